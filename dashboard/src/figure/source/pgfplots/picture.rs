//! Lengths, fonts and coordinates as pgfplots takes them.

use bmust_common::presentation::{Label, Marker};

use crate::display::exact_number;
use crate::figure::layout::Layout;
use crate::figure::scale::Scale;
use crate::figure::source::number::{coordinate, length, list};
use crate::figure::theme::{LEADING, WIDTH};
use crate::figure::ticks::TickLabel;

/// pgfplots works with about five digits. So on an axis whose values are this many times its
/// length, coordinates count from its start. Even a log scale is straight over so short a range.
const NARROW: f64 = 200.0;

pub(super) struct Picture<'a> {
    pub(super) layout: &'a Layout<'a>,
    /// For each axis that is narrow, the value that its coordinates count from.
    pub(super) origins: [Option<f64>; 2],
}

impl<'a> Picture<'a> {
    pub(super) fn new(layout: &'a Layout<'a>) -> Self {
        let origin = |scale: &Scale| {
            let first = scale.value(scale.ticks.first()?.share);
            coordinate(first, scale).parse().ok().filter(|_| scale.narrowness() > NARROW)
        };
        Self { layout, origins: layout.frame.scales.each_ref().map(origin) }
    }

    pub(super) fn points(&self, units: f64) -> String {
        format!("{:.2}pt", self.layout.theme.in_points(units))
    }

    /// The document's own typeface, at a size that every one has.
    pub(super) fn font(&self, size: f64) -> String {
        let size = self.layout.theme.in_points(size).round();
        format!(r"\fontsize{{{size}}}{{{}}}\selectfont", length(LEADING * size))
    }

    /// As wide as the PDF, or as a narrower column, less `margins`.
    pub(super) fn width(&self, margins: f64) -> String {
        format!(r"{{min(\linewidth, {}) - {}}}", self.points(WIDTH), self.points(margins))
    }

    /// The coordinate of a value along an axis.
    pub(super) fn at(&self, axis: usize, value: f64) -> String {
        let scale = &self.layout.frame.scales[axis];
        let Some(origin) = self.origins[axis] else { return coordinate(value, scale) };
        let [low, high] = scale.ends();
        let decimals = (5.0 - libm::log10(high - low)).ceil().max(0.0) as usize;
        exact_number(format!("{:.decimals$}", value - origin).parse().unwrap_or_default())
    }

    /// The coordinates of a place on the canvas.
    pub(super) fn coordinates(&self, place: [f64; 2]) -> [String; 2] {
        [0, 1].map(|axis| self.at(axis, self.layout.frame.value(axis, place[axis])))
    }

    /// The same, in brackets.
    pub(super) fn place(&self, place: [f64; 2]) -> String {
        let [x, y] = self.coordinates(place);
        pair(0, &x, &y)
    }

    /// The options for a marker of this radius, filled with the colour `fill`.
    pub(super) fn marker(&self, shape: Marker, radius: f64, fill: &str) -> String {
        // A square's size is half its side.
        let (mark, degrees, scale) = match shape {
            Marker::Circle => ("*", 0, 1.0),
            Marker::Square => ("square*", 0, 0.71),
            Marker::Diamond => ("square*", 45, 0.71),
            Marker::Triangle(quarters) => ("triangle*", -90 * i32::from(quarters), 1.0),
            Marker::Star => ("filled star", 0, 1.0),
            Marker::Cross => ("x", 0, 1.0),
            Marker::Plus => ("+", 0, 1.0),
            Marker::Asterisk => ("asterisk", 0, 1.0),
        };
        let options = format!("solid, line width=0.5pt, fill={fill}, rotate={degrees}");
        format!(
            "mark={mark}, mark size={}, mark options={{{options}}}",
            self.points(scale * radius)
        )
    }
}

/// The options that label the ticks of the axis `name`. `at` gives the coordinate of a share of it.
pub(super) fn tick_options(
    name: &str,
    ticks: &[TickLabel],
    at: impl Fn(f64) -> String,
) -> Vec<String> {
    if ticks.is_empty() {
        return vec![format!(r"{name}tick=\empty")];
    }
    let places = list(ticks.iter().map(|tick| at(tick.share)));
    let labels = list(ticks.iter().map(|tick| format!("{{{}}}", stacked(&tick.lines))));
    vec![format!("{name}tick={{{places}}}"), format!("{name}ticklabels={{{labels},}}")]
}

/// A place, from its coordinate `along` an axis and the other one.
pub(super) fn pair(axis: usize, along: &str, aside: &str) -> String {
    if axis == 0 { format!("({along}, {aside})") } else { format!("({aside}, {along})") }
}

/// The lines of a label, for a node with `align`.
pub(super) fn stacked(lines: &[Label]) -> String {
    lines.iter().map(Label::latex).collect::<Vec<_>>().join(r"\\")
}

/// What breaks a line.
pub(super) const GAP: &str = "(nan, nan)";

/// A plot with no legend entry; none if it has no points. `ending` follows its coordinates.
pub(super) fn plot(options: &str, coordinates: &[String], ending: &str) -> Option<String> {
    const PER_LINE: usize = 4;
    let rows: String =
        coordinates.chunks(PER_LINE).map(|row| format!("\n  {}", row.join(" "))).collect();
    (coordinates.iter().any(|pair| pair != GAP))
        .then(|| format!("\\addplot[{options}, forget plot] coordinates {{{rows}}}{ending};"))
}
