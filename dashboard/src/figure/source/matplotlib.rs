//! A figure as a Python script for matplotlib, which reads its points from a CSV file.

use bmust_common::presentation::Label;
use serde_json::json;

use super::number::{coordinate, length, list};
use crate::figure::chart::Series;
use crate::figure::font::Font;
use crate::figure::frame::{ARROW_LENGTH, CAP_LENGTH, arrow_direction};
use crate::figure::layout::{Layout, SLANT_DEGREES};
use crate::figure::legend::Legend;
use crate::figure::style::{LINE_WIDTH, Shape};
use crate::figure::theme::{POINTS_PER_INCH, WIDTH};

/// Nothing that a user wrote stands in its first lines, where a comment could set the encoding.
const HEAD: &str = r#""""Draws the points of the CSV file that has this script's name. An argument names the output."""

import csv
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
"#;

const READ: &str = r#"
script = Path(__file__)
with script.with_suffix(".csv").open(encoding="utf-8", newline="") as file:
    rows = list(csv.DictReader(file))
"#;

const COLUMNS: &str = r#"for number, style in SERIES.items():
    own = [row for row in rows if int(row["series"]) == number]
    x, x_low, x_high, y, y_low, y_high = (
        np.array([float(row[name] or "nan") for row in own])
        for name in ("x", "x_low", "x_high", "y", "y_low", "y_high")
    )"#;

const CURVE: &str = r#"    handles += ax.plot(x, y, **style)
    thin = {"color": style["color"], "linewidth": 0.5}"#;

/// matplotlib's own DejaVu Sans is not condensed, so it is set smaller to take the same room.
const SANS_SCALE: f64 = 0.9;

pub(super) fn write(layout: &Layout, fonts: &[&Font]) -> String {
    let script = Script { layout };
    let mut lines = vec![HEAD.to_owned(), "SERIES = {".into()];
    for (index, series) in layout.chart.shown().enumerate() {
        let lines_of_entry = layout.legend.as_ref().map(|legend| &legend.entries[index].lines[..]);
        let label = lines_of_entry.unwrap_or(std::slice::from_ref(&series.name));
        lines.push(format!(
            "    {}: dict(label={}, {}),",
            index + 1,
            literal(label),
            script.style(series)
        ));
    }
    lines.extend(["}".into(), READ.into()]);
    lines.extend(script.frame(fonts));
    lines.extend(["\nhandles = []", COLUMNS].map(String::from));
    lines.extend(script.marks());
    lines.push(String::new());
    lines.extend([0, 1].into_iter().flat_map(|axis| script.axis(axis)));
    lines.extend(layout.legend.as_ref().map(|legend| script.legend(legend)));
    for line in &layout.footer {
        let (y, text) = (
            length(1.0 - line.baseline / layout.height),
            literal(std::slice::from_ref(&line.text)),
        );
        lines.push(format!(
            r#"fig.text(0.5, {y}, {text}, ha="center", size={})"#,
            script.font_size(line.size)
        ));
    }
    lines.push("fig.savefig(sys.argv[1] if len(sys.argv) > 1 else script.with_suffix(\".pdf\"), dpi=400)\n".into());
    lines.join("\n")
}

struct Script<'a> {
    layout: &'a Layout<'a>,
}

impl Script<'_> {
    fn points(&self, units: f64) -> String {
        format!("{:.1}", self.layout.theme.in_points(units))
    }

    fn font_size(&self, size: f64) -> String {
        self.points(if self.layout.theme.is_serif { size } else { SANS_SCALE * size })
    }

    fn style(&self, series: &Series) -> String {
        let style = &series.style;
        let mut options = vec![format!("color={}", json!(style.colour))];
        options.push(match style.dash.filter(|_| self.layout.chart.categories.is_empty()) {
            None => r#"ls="none""#.into(),
            Some([]) => r#"ls="-""#.into(),
            Some(dash) => format!(
                "dashes=({})",
                list(dash.iter().map(|part| format!("{:.1}", part / LINE_WIDTH)))
            ),
        });
        if let Some(shape) = style.shape {
            // The size of a square, a diamond or a triangle is its side.
            let (marker, scale) = match shape {
                Shape::Circle => (r#""o""#, 2.0),
                Shape::Square => (r#""s""#, 1.4),
                Shape::Diamond => (r#""D""#, 1.4),
                Shape::Triangle(quarters) => {
                    ([r#""^""#, r#"">""#, r#""v""#, r#""<""#][usize::from(quarters)], 1.6)
                }
                Shape::Star => (r#""*""#, 2.0),
                Shape::Cross => (r#""x""#, 1.4),
                Shape::Plus => (r#""+""#, 2.0),
                Shape::Asterisk => ("(6, 2, 0)", 2.0),
            };
            options.push(format!("marker={marker}, ms={}", self.points(scale * shape.radius())));
        }
        options.extend(style.is_hollow.then(|| r#"mfc="white""#.into()));
        options.extend(
            (series.marker_stride() > 1).then(|| format!("markevery={}", series.marker_stride())),
        );
        options.extend(
            series.points.iter().any(|point| point.is_provisional).then(|| "alpha=0.45".into()),
        );
        list(options)
    }

    fn frame(&self, fonts: &[&Font]) -> [String; 3] {
        let Layout { theme, frame, height, .. } = self.layout;
        let (own, maths) =
            if theme.is_serif { ("STIXGeneral", "stix") } else { ("DejaVu Sans", "dejavusans") };
        let fallbacks =
            fonts.iter().map(|font| font.system_name.as_str()).filter(|name| !name.is_empty());
        // Beside maths, matplotlib takes all text from the first font.
        let families = fallbacks.chain([own]).chain(theme.is_serif.then_some("DejaVu Sans"));
        let settings = [
            format!(r#""font.family": [{}]"#, list(families.map(|name| json!(name).to_string()))),
            format!(
                r#""font.size": {}, "axes.labelsize": {}"#,
                self.font_size(theme.tick_size),
                self.font_size(theme.label_size)
            ),
            format!(r#""mathtext.fontset": "{maths}", "text.usetex": False, "pdf.fonttype": 42"#),
            format!(
                r#""lines.linewidth": {}, "lines.markeredgewidth": 0.5, "axes.linewidth": 0.5"#,
                self.points(LINE_WIDTH)
            ),
            r#""axes.labelpad": 2, "axes.axisbelow": True, "legend.fancybox": False"#.into(),
        ];
        let inches = |units: f64| length(theme.in_points(units) / POINTS_PER_INCH);
        let place = [
            frame.left / WIDTH,
            1.0 - frame.bottom / height,
            (frame.right - frame.left) / WIDTH,
            theme.frame_height / height,
        ];
        [
            format!("plt.rcParams.update({{\n    {},\n}})", settings.join(",\n    ")),
            format!(
                "fig = plt.figure(figsize=({}, {}))\nax = fig.add_axes(({}))",
                inches(WIDTH),
                inches(*height),
                list(place.map(length))
            ),
            "ax.grid(which=\"both\", color=\"0.85\", linewidth=0.3)\n\
             ax.tick_params(which=\"both\", direction=\"in\", width=0.5, length=2, pad=3)"
                .into(),
        ]
    }

    /// The body of the loop over the series. It has only the lines that this figure needs.
    fn marks(&self) -> Vec<String> {
        let Layout { chart, frame, .. } = self.layout;
        let mut lines = Vec::new();
        if !chart.categories.is_empty() {
            let step = length((0.6 / chart.shown().count().max(1) as f64).min(0.1));
            lines.push(format!("    x += {step} * (number - (len(SERIES) + 1) / 2)"));
        }
        lines.push(CURVE.into());
        for (axis, name) in ["x", "y"].into_iter().enumerate() {
            let estimates = chart.points().map(|point| [point.x, point.y][axis]);
            if estimates.clone().filter_map(|it| it.known()).any(|it| it.low < it.high) {
                let cap = self.points(CAP_LENGTH / 2.0);
                lines.push(format!("    spread = [{name} - {name}_low, {name}_high - {name}]"));
                lines.push("    if np.nansum(spread) > 0:".into());
                lines.push(format!(r#"        ax.errorbar(x, y, {name}err=spread, fmt="none", capsize={cap}, zorder=1.9, **thin)"#));
            }
        }
        let has_arrows =
            chart.points().flat_map(|it| [it.x, it.y]).any(|it| arrow_direction(it).is_some());
        if has_arrows {
            let arrow = self.points(ARROW_LENGTH);
            lines.push("    # An arrow starts at an upper bound, or beyond the scale if a target is not reached.".into());
            lines.push(format!(
                r#"    arrows = {{"upper-bound": -{arrow}, "not-reached": {arrow}}}"#
            ));
            for (axis, name) in ["x", "y"].into_iter().enumerate() {
                let beyond = coordinate(frame.value(axis, frame.not_reached(axis)));
                lines.push(format!(r#"    d{name} = np.array([arrows.get(row["{name}_status"], 0) for row in own])"#));
                lines.push(format!("    {name} = np.select([d{name} < 0, d{name} > 0], [{name}_high, {beyond}], {name})"));
            }
            lines.push(
                r#"    for i in np.flatnonzero(abs(dx) + abs(dy)):
        ax.plot(x[i], y[i], **style)
        arrow = dict(arrowstyle="<-", mutation_scale=5, shrinkA=0, shrinkB=0, **thin)
        ax.annotate("", (x[i], y[i]), (dx[i], dy[i]), textcoords="offset points", arrowprops=arrow)"#
                    .into(),
            );
        }
        lines
    }

    fn axis(&self, axis: usize) -> Vec<String> {
        let Layout { chart, frame, ticks, labels, .. } = self.layout;
        let (name, scale) = (["x", "y"][axis], &frame.scales[axis]);
        let [low, high] = self.layout.limits(axis).map(coordinate);
        let kind = if [&chart.x, &chart.y][axis].is_log { "log" } else { "linear" };
        let places = list(ticks[axis].iter().map(|(share, _)| coordinate(scale.value(*share))));
        let names = list(ticks[axis].iter().map(|(_, label)| literal(std::slice::from_ref(label))));
        let is_slanted = axis == 0 && self.layout.is_slanted;
        let slant = if is_slanted {
            format!(r#", rotation={SLANT_DEGREES}, ha="right""#)
        } else {
            String::new()
        };
        let mut lines = vec![
            format!(
                r#"ax.set({name}label={}, {name}scale="{kind}", {name}lim=({low}, {high}))"#,
                literal(&labels[axis])
            ),
            format!("ax.set_{name}ticks([{places}], [{names}]{slant})"),
        ];
        if kind == "log" {
            lines.push(format!(r#"ax.{name}axis.set_minor_formatter("")"#));
        }
        for (_, share) in frame.rules().filter(|rule| rule.0 == axis) {
            let value = coordinate(scale.value(share));
            lines.push(format!(
                r#"ax.ax{}line({value}, color="black", linewidth=0.4)"#,
                ["v", "h"][axis]
            ));
        }
        lines
    }

    fn legend(&self, legend: &Legend) -> String {
        let (corner, size) = (legend.corner, legend.size());
        let place = match legend.inside {
            Some([x @ (0.0 | 1.0), y @ (0.0 | 1.0)]) if self.layout.frame.strips == [0.0; 2] => {
                format!(
                    r#"loc="{} {}""#,
                    ["upper", "lower"][y as usize],
                    ["left", "right"][x as usize]
                )
            }
            _ => {
                let x = length((corner[0] + size[0] / 2.0) / WIDTH);
                let y = length(1.0 - (corner[1] + size[1] / 2.0) / self.layout.height);
                format!(
                    r#"loc="center", bbox_to_anchor=({x}, {y}), bbox_transform=fig.transFigure"#
                )
            }
        };
        let columns = legend.entries.len().div_ceil(legend.rows);
        let look = if legend.inside.is_some() {
            r#"framealpha=1, edgecolor="0.5""#
        } else {
            "frameon=False"
        };
        format!(
            "ax.legend(\n    handles, [style[\"label\"] for style in SERIES.values()],\n    \
             {place}, ncol={columns}, fontsize={}, {look},\n    \
             labelspacing=0.25, borderpad=0.3, handletextpad=0.4, columnspacing=1,\n\
             ).get_frame().set_linewidth(0.3)",
            self.font_size(self.layout.theme.legend_size),
        )
    }
}

/// The lines of a label as one Python string, which is written as JSON's are.
fn literal(lines: &[Label]) -> String {
    json!(lines.iter().map(Label::mathtext).collect::<Vec<_>>().join("\n")).to_string()
}
