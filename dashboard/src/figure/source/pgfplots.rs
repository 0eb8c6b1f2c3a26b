//! A figure as a `tikzpicture` for pgfplots.

use bmust_common::presentation::Label;

use super::number::{coordinate, length, list};
use crate::figure::chart::{Point, Series};
use crate::figure::frame::{ARROW_LENGTH, CAP_LENGTH, arrow_direction, centres};
use crate::figure::layout::{FooterLine, Layout, SLANT_DEGREES};
use crate::figure::legend::Legend;
use crate::figure::style::{LINE_WIDTH, Shape};
use crate::figure::theme::{LEADING, WIDTH};

/// TeX's lengths end at 16,384 points, so nothing is placed more than this many frames away.
const FARTHEST_SHARE: f64 = 25.0;
const GAP: &str = "(nan, nan)";
const COORDINATES_PER_LINE: usize = 4;

/// pgfplots has no filled star.
const STAR: &str = r"\pgfdeclareplotmark{filled star}{\pgfpathmoveto{\pgfpointpolar{90}{\pgfplotmarksize}}%
  \foreach \corner in {162, 234, 306, 378, 450} {%
    \pgfpathlineto{\pgfpointpolar{\corner - 36}{0.46\pgfplotmarksize}}%
    \pgfpathlineto{\pgfpointpolar{\corner}{\pgfplotmarksize}}}%
  \pgfpathclose\pgfusepathqfillstroke}";

pub(super) fn write(layout: &Layout) -> String {
    let (chart, picture) = (layout.chart, Picture { layout });
    let mut lines =
        vec![r"% Needs \usepackage{pgfplots}. Put it into a figure with \input.".to_owned()];
    if !chart.has_note && !layout.caption_hint().is_empty() {
        lines.push(format!("% For the caption: {}", Label::text(&layout.caption_hint()).latex()));
    }
    lines.extend([r"\begin{tikzpicture}", r"\pgfplotsset{compat=1.16}"].map(String::from));
    if chart.shown().any(|series| series.style.shape == Some(Shape::Star)) {
        lines.push(STAR.into());
    }
    for (series, number) in chart.shown().zip(1..) {
        let colour = series.style.colour[1..].to_uppercase();
        lines.push(format!(r"\definecolor{{colour{number}}}{{HTML}}{{{colour}}}"));
        lines.push(format!(
            r"\tikzset{{series{number}/.style={{{}}}}}",
            picture.style(series, number)
        ));
    }
    lines.push(format!("\\begin{{axis}}[\n  {},\n]", picture.options().join(",\n  ")));
    lines.extend(picture.rules());
    let placed = chart.series.iter().zip(centres(chart, &layout.frame));
    for ((series, centres), number) in placed.filter(|(series, _)| !series.is_hidden).zip(1..) {
        lines.push(format!("\n% {}", series.name.latex()).trim_end().into());
        if let Some(legend) = &layout.legend {
            let entry = stacked(&legend.entries[number - 1].lines);
            lines.push(format!(r"\addlegendimage{{series{number}}}\addlegendentry{{{entry}}}"));
        }
        lines.extend(picture.plots(series, &centres, number));
    }
    lines.push(r"\end{axis}".into());
    lines.extend(picture.footer());
    lines.push("\\end{tikzpicture}%\n".into());
    lines.join("\n")
}

struct Picture<'a> {
    layout: &'a Layout<'a>,
}

impl Picture<'_> {
    fn points(&self, units: f64) -> String {
        format!("{:.2}pt", self.layout.theme.in_points(units))
    }

    /// The document's own typeface, at a size that every one has.
    fn font(&self, size: f64) -> String {
        let size = self.layout.theme.in_points(size).round();
        format!(r"\fontsize{{{size}}}{{{}}}\selectfont", length(LEADING * size))
    }

    /// As wide as the PDF, or as a narrower column, less `margins`.
    fn width(&self, margins: f64) -> String {
        format!(r"{{min(\linewidth, {}) - {}}}", self.points(WIDTH), self.points(margins))
    }

    fn options(&self) -> Vec<String> {
        let Layout { theme, frame, chart, .. } = self.layout;
        let width = self.width(WIDTH - frame.right + frame.left);
        let mut options = vec![
            format!("scale only axis, width={width}, height={}", self.points(theme.frame_height)),
            "unbounded coords=jump, scaled ticks=false, tick pos=left, tick style={black}".into(),
            "major tick length=2.2pt, minor tick length=1.1pt".into(),
            "grid=both, grid style={black!15, line width=0.4pt}, minor grid style={line width=0.2pt}".into(),
            format!("tick label style={{font={}, inner sep=2pt}}", self.font(theme.tick_size)),
            format!("label style={{font={}, inner sep=1pt, align=center}}", self.font(theme.label_size)),
        ];
        for (axis, name) in ["x", "y"].into_iter().enumerate() {
            let [low, high] = self.layout.limits(axis).map(coordinate);
            let mode = if [&chart.x, &chart.y][axis].is_log { "log" } else { "normal" };
            let (scale, ticks) = (&frame.scales[axis], &self.layout.ticks[axis]);
            options.push(format!("{name}label={{{}}}", stacked(&self.layout.labels[axis])));
            options.push(format!("{name}mode={mode}, {name}min={low}, {name}max={high}"));
            if ticks.is_empty() {
                options.push(format!(r"{name}tick=\empty"));
                continue;
            }
            let places = list(ticks.iter().map(|(share, _)| coordinate(scale.value(*share))));
            let labels = list(ticks.iter().map(|(_, label)| format!("{{{}}}", label.latex())));
            options.extend([
                format!("{name}tick={{{places}}}"),
                format!("{name}ticklabels={{{labels},}}"),
            ]);
        }
        if self.layout.is_slanted {
            options.push(format!(
                "xticklabel style={{rotate={SLANT_DEGREES}, anchor=north east, inner sep=1pt}}"
            ));
        }
        options.extend(self.layout.legend.iter().flat_map(|legend| self.legend(legend)));
        options
    }

    fn legend(&self, legend: &Legend) -> [String; 3] {
        let Layout { theme, frame, .. } = self.layout;
        let (corner, size) = (legend.corner, legend.size());
        // It holds on to the sides that lie towards the frame, since its text may be narrower here.
        let side = |share: f64| if share < 0.3 { 0 } else { 1 + usize::from(share > 0.7) };
        let (sides, padding, look) = match legend.inside {
            Some(place) => (place.map(side), 4.0, "draw=black!50, line width=0.3pt"),
            None => ([1, 0], 0.0, "draw=none, fill=none"),
        };
        let [x, y] = [0, 1]
            .map(|it| corner[it] - padding + (size[it] + 2.0 * padding) * sides[it] as f64 / 2.0);
        let x = length((x - frame.left) / (frame.right - frame.left));
        let y = length((frame.bottom - y) / theme.frame_height);
        let anchor =
            format!("{} {}", ["north", "", "south"][sides[1]], ["west", "", "east"][sides[0]]);
        let anchor = if sides == [1, 1] { "center" } else { anchor.trim() };
        let cells = "cells={anchor=west, align=left}, nodes={inner xsep=1.5pt, inner ysep=1pt}";
        let gap = "/tikz/every even column/.append style={column sep=4pt}";
        [
            format!("transpose legend, legend columns={}, legend style={{{gap}}}", legend.rows),
            format!("legend style={{at={{({x}, {y})}}, anchor={anchor}, {look}, inner sep=1.5pt}}"),
            format!("legend style={{font={}, {cells}}}", self.font(theme.legend_size)),
        ]
    }

    fn style(&self, series: &Series, number: usize) -> String {
        let style = &series.style;
        let mut options =
            vec![format!("color=colour{number}, line width={}", self.points(LINE_WIDTH))];
        match style.dash {
            Some(dash) => {
                let part = |[on, off]: &[f64; 2]| {
                    format!("on {} off {}", self.points(*on), self.points(*off))
                };
                let pattern: Vec<String> = dash.as_chunks().0.iter().map(part).collect();
                options.extend(
                    (!dash.is_empty()).then(|| format!("dash pattern={}", pattern.join(" "))),
                );
            }
            None => options.push("only marks".into()),
        }
        if let Some(shape) = style.shape {
            // A square's size is half its side.
            let (mark, degrees, scale) = match shape {
                Shape::Circle => ("*", 0, 1.0),
                Shape::Square => ("square*", 0, 0.71),
                Shape::Diamond => ("square*", 45, 0.71),
                Shape::Triangle(quarters) => ("triangle*", -90 * i32::from(quarters), 1.0),
                Shape::Star => ("filled star", 0, 1.0),
                Shape::Cross => ("x", 0, 1.0),
                Shape::Plus => ("+", 0, 1.0),
                Shape::Asterisk => ("asterisk", 0, 1.0),
            };
            let fill = if style.is_hollow { "white".into() } else { format!("colour{number}") };
            options.push(format!("mark={mark}, mark size={}", self.points(scale * shape.radius())));
            options.push(format!(
                "mark options={{solid, line width=0.5pt, fill={fill}, rotate={degrees}}}"
            ));
        }
        if series.points.iter().any(|point| point.is_provisional) {
            options.push("opacity=0.45".into());
        }
        list(options)
    }

    fn rules(&self) -> Vec<String> {
        let frame = &self.layout.frame;
        let rule = |(axis, share): (usize, f64)| {
            let value = coordinate(frame.scales[axis].value(share));
            let [from, to] =
                self.layout.limits(1 - axis).map(|end| pair(axis, &value, &coordinate(end)));
            format!(r"\addplot[black, line width=0.4pt, forget plot] coordinates {{{from} {to}}};")
        };
        frame.rules().map(rule).collect()
    }

    /// The bars, the curve and the bounds of one series.
    fn plots(&self, series: &Series, centres: &[Option<[f64; 2]>], number: usize) -> Vec<String> {
        let frame = &self.layout.frame;
        let has_categories = !self.layout.chart.categories.is_empty();
        let drawn = || {
            series.points.iter().zip(centres).filter_map(|(point, centre)| {
                let centre = (*centre)?;
                Some((
                    [point.x, point.y],
                    [0, 1].map(|axis| coordinate(frame.value(axis, centre[axis]))),
                ))
            })
        };
        let mut plots = Vec::new();
        let mut plot = |options: String, coordinates: Vec<String>| {
            if coordinates.iter().any(|pair| pair != GAP) {
                let rows = coordinates
                    .chunks(COORDINATES_PER_LINE)
                    .map(|row| format!("\n  {}", row.join(" ")));
                plots.push(format!(
                    "\\addplot[{options}, forget plot] coordinates {{{}}};",
                    rows.collect::<String>()
                ));
            }
        };
        for (axis, cap) in ["|", "-"].into_iter().enumerate() {
            let bars = drawn().filter_map(|(estimates, at)| {
                let interval = estimates[axis].known().filter(|it| it.low < it.high)?;
                let [from, to] = [interval.low, interval.high]
                    .map(|end| pair(axis, &self.near(axis, end), &at[1 - axis]));
                Some(format!("{from} {to} {GAP}"))
            });
            let size = self.points(CAP_LENGTH / 2.0);
            plot(
                format!("color=colour{number}, line width=0.5pt, mark={cap}, mark size={size}"),
                bars.collect(),
            );
        }
        let on_curve = |point: &Point| {
            let values = [point.x.known()?.value, point.y.known()?.value];
            let is_near =
                |axis: usize| frame.scales[axis].share(values[axis]).abs() < FARTHEST_SHARE;
            (is_near(0) && is_near(1))
                .then(|| pair(0, &coordinate(values[0]), &coordinate(values[1])))
        };
        if !has_categories {
            let curve =
                series.points.iter().map(|point| on_curve(point).unwrap_or_else(|| GAP.into()));
            plot(
                format!("series{number}, mark repeat={}", series.marker_stride()),
                curve.collect(),
            );
        }
        let apart = drawn()
            .filter(|(both, _)| has_categories || both.iter().any(|it| it.known().is_none()));
        plot(
            format!("series{number}, only marks"),
            apart.map(|(_, [x, y])| pair(0, &x, &y)).collect(),
        );
        for (estimates, [x, y]) in drawn() {
            for (axis, direction) in
                [0, 1].into_iter().filter_map(|it| Some((it, arrow_direction(estimates[it])?)))
            {
                let step = pair(axis, &self.points(direction * ARROW_LENGTH), "0pt");
                plots.push(format!(r"\draw[->, color=colour{number}, line width=0.5pt] (axis cs:{x}, {y}) -- ++{step};"));
            }
        }
        plots
    }

    /// The end of a bar, brought to just beyond the frame if it lies farther.
    fn near(&self, axis: usize, value: f64) -> String {
        let scale = &self.layout.frame.scales[axis];
        let share = scale.share(value);
        coordinate(if (-0.2..=1.2).contains(&share) {
            value
        } else {
            scale.value(share.clamp(-0.2, 1.2))
        })
    }

    fn footer(&self) -> Vec<String> {
        let paragraphs = self.layout.footer.chunk_by(|a, b| a.size == b.size);
        let node = |lines: &[FooterLine]| {
            let text: Vec<String> = lines.iter().map(|line| line.text.latex()).collect();
            let (font, width) = (self.font(lines[0].size), self.width(24.0));
            let options = format!(
                "below, inner xsep=0pt, align=flush center, text width={width}, font={font}"
            );
            format!(
                "\\node[{options}]\n  at (current bounding box.south) {{{}}};",
                text.join("\n  ")
            )
        };
        paragraphs.map(node).collect()
    }
}

/// A place, from its coordinate `along` an axis and the other one.
fn pair(axis: usize, along: &str, aside: &str) -> String {
    if axis == 0 { format!("({along}, {aside})") } else { format!("({aside}, {along})") }
}

/// The lines of a label, for a node with `align`.
fn stacked(lines: &[Label]) -> String {
    lines.iter().map(Label::latex).collect::<Vec<_>>().join(r"\\")
}
