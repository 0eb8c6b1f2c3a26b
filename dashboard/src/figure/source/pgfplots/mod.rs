//! A figure as a `tikzpicture` for pgfplots.

mod map;
mod picture;
mod series;

use bmust_common::presentation::{FigureType, Label};

use self::picture::{Picture, pair, stacked, tick_options};
use super::number::length;
use crate::display::exact_number;
use crate::figure::layout::{FooterLine, Layout};
use crate::figure::legend::Legend;
use crate::figure::theme::WIDTH;
use crate::figure::ticks::SLANT_DEGREES;

pub(super) fn write(layout: &Layout) -> String {
    let picture = Picture::new(layout);
    let mut lines =
        vec![r"% Needs \usepackage{pgfplots}. Put it into a figure with \input.".to_owned()];
    if !layout.chart.has_note && !layout.note.is_empty() {
        lines.push(format!("% For the caption: {}", Label::text(&layout.note).latex()));
    }
    for (name, origin) in ["x", "y"].into_iter().zip(picture.origins) {
        let origin = origin.map(exact_number);
        lines.extend(
            origin.map(|it| format!("% Each {name} counts from {it}, to keep its digits.")),
        );
    }
    lines.extend([r"\begin{tikzpicture}", r"\pgfplotsset{compat=1.16}"].map(String::from));
    lines.extend(series::definitions(&picture));
    lines.extend(layout.colour_bar.as_ref().map(|_| map::CELL.into()));
    lines.push(format!("\\begin{{axis}}[\n  {},\n]", picture.options().join(",\n  ")));
    lines.extend(picture.rules());
    lines.extend(series::plots(&picture));
    lines.extend(map::cells(&picture));
    lines.push(r"\end{axis}".into());
    lines.extend(picture.footer());
    lines.push("\\end{tikzpicture}%\n".into());
    lines.join("\n")
}

impl Picture<'_> {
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
            let [low, high] = self.layout.limits(axis).map(|end| self.at(axis, end));
            let is_log = chart.axis(axis).is_log && self.origins[axis].is_none();
            let (mode, ticks) = (if is_log { "log" } else { "normal" }, &self.layout.ticks[axis]);
            options.push(format!("{name}label={{{}}}", stacked(&self.layout.labels[axis])));
            options.push(format!("{name}mode={mode}, {name}min={low}, {name}max={high}"));
            options.extend(tick_options(name, ticks, |it| {
                self.at(axis, frame.scales[axis].value(it))
            }));
            if ticks.iter().any(|tick| tick.lines.len() > 1) {
                options
                    .push(format!("{name}ticklabel style={{align={}}}", ["center", "right"][axis]));
            }
        }
        options.extend((chart.kind == FigureType::Bars).then(|| "xmajorgrids=false".into()));
        options.extend(self.layout.colour_bar.iter().flat_map(|bar| map::options(self, bar)));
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
        // pgfplots stacks a transposed legend that has one row.
        let grid = match legend.rows {
            1 => "legend columns=-1".into(),
            rows => format!("transpose legend, legend columns={rows}"),
        };
        [
            format!("{grid}, legend style={{{gap}}}"),
            format!("legend style={{at={{({x}, {y})}}, anchor={anchor}, {look}, inner sep=1.5pt}}"),
            format!("legend style={{font={}, {cells}}}", self.font(theme.legend_size)),
        ]
    }

    fn rules(&self) -> Vec<String> {
        let frame = &self.layout.frame;
        let rule = |(axis, share): (usize, f64)| {
            let value = self.at(axis, frame.scales[axis].value(share));
            let [from, to] =
                self.layout.limits(1 - axis).map(|end| pair(axis, &value, &self.at(1 - axis, end)));
            format!(r"\addplot[black, line width=0.4pt, forget plot] coordinates {{{from} {to}}};")
        };
        frame.rules().map(rule).collect()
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
