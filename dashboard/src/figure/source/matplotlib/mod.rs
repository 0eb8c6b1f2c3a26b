//! A figure as a Python script for matplotlib, which reads its points from a CSV file.

mod map;
mod script;
mod series;

use serde_json::json;

use self::script::{Script, literal, tick_lists};
use super::number::{length, list};
use crate::figure::font::Font;
use crate::figure::layout::Layout;
use crate::figure::legend::Legend;
use crate::figure::style::LINE_WIDTH;
use crate::figure::theme::{POINTS_PER_INCH, WIDTH};
use crate::figure::ticks::SLANT_DEGREES;
use bmust_common::presentation::FigureType;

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

pub(super) fn write(layout: &Layout, fonts: &[&Font]) -> String {
    let script = Script { layout };
    let map = layout.chart.map.as_ref().zip(layout.colour_bar.as_ref());
    let mut lines = vec![HEAD.to_owned()];
    lines.extend(if map.is_none() { series::styles(&script) } else { Vec::new() });
    lines.push(READ.into());
    lines.extend(script.frame(fonts));
    lines.extend(match map {
        Some((map, bar)) => map::cells(&script, map, bar),
        None => series::drawing_loop(&script),
    });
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

impl Script<'_> {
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
            r#""axes.labelpad": 2, "axes.axisbelow": True, "legend.fancybox": False, "hatch.linewidth": 0.4"#.into(),
        ];
        let inches = |units: f64| length(theme.in_points(units) / POINTS_PER_INCH);
        [
            format!("plt.rcParams.update({{\n    {},\n}})", settings.join(",\n    ")),
            format!(
                "fig = plt.figure(figsize=({}, {}))\nax = fig.add_axes({})",
                inches(WIDTH),
                inches(*height),
                self.box_between(frame.left, frame.right)
            ),
            "ax.grid(which=\"both\", color=\"0.85\", linewidth=0.3)\n\
             ax.tick_params(which=\"both\", direction=\"in\", width=0.5, length=2, pad=3)"
                .into(),
        ]
    }

    fn axis(&self, axis: usize) -> Vec<String> {
        let Layout { chart, frame, ticks, labels, .. } = self.layout;
        let (name, scale) = (["x", "y"][axis], &frame.scales[axis]);
        let [low, high] = self.layout.limits(axis).map(|end| self.at(axis, end));
        let kind = if chart.axis(axis).is_log { "log" } else { "linear" };
        let look = match axis == 0 && self.layout.is_slanted {
            true => format!(r#", rotation={SLANT_DEGREES}, ha="right""#),
            false if ticks[axis].iter().any(|it| it.lines.len() > 1) => ", linespacing=1".into(),
            false => String::new(),
        };
        let mut lines = vec![
            format!(
                r#"ax.set({name}label={}, {name}scale="{kind}", {name}lim=({low}, {high}))"#,
                literal(&labels[axis])
            ),
            format!("ax.set_{name}ticks({}{look})", tick_lists(&ticks[axis], scale)),
        ];
        if kind == "log" {
            lines.push(format!(r#"ax.{name}axis.set_minor_formatter("")"#));
        }
        if axis == 0 && chart.kind == FigureType::Bars {
            lines.push("ax.xaxis.grid(False)".into());
        }
        for (_, share) in frame.rules().filter(|rule| rule.0 == axis) {
            let value = self.at(axis, scale.value(share));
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
            Some([x @ (0.0 | 1.0), y @ (0.0 | 1.0)])
                if self.layout.frame.strips == [[0.0; 2]; 2] =>
            {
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
