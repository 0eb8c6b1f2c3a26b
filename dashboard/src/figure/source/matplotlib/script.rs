//! Lengths, text and markers as matplotlib takes them.

use bmust_common::presentation::{Label, Marker};
use serde_json::json;

use crate::figure::layout::Layout;
use crate::figure::scale::Scale;
use crate::figure::source::number::{coordinate, length, list};
use crate::figure::theme::WIDTH;
use crate::figure::ticks::TickLabel;

/// matplotlib's own DejaVu Sans is not condensed, so it is set smaller to take the same room.
const SANS_SCALE: f64 = 0.9;

pub(super) struct Script<'a> {
    pub(super) layout: &'a Layout<'a>,
}

impl Script<'_> {
    pub(super) fn points(&self, units: f64) -> String {
        format!("{:.1}", self.layout.theme.in_points(units))
    }

    pub(super) fn font_size(&self, size: f64) -> String {
        self.points(if self.layout.theme.is_serif { size } else { SANS_SCALE * size })
    }

    /// A value along an axis.
    pub(super) fn at(&self, axis: usize, value: f64) -> String {
        coordinate(value, &self.layout.frame.scales[axis])
    }

    /// The argument of `add_axes`, for a box as high as the frame.
    pub(super) fn box_between(&self, left: f64, right: f64) -> String {
        let Layout { theme, frame, height, .. } = self.layout;
        let place = [
            left / WIDTH,
            1.0 - frame.bottom / height,
            (right - left) / WIDTH,
            theme.frame_height / height,
        ];
        format!("({})", list(place.map(length)))
    }

    /// The arguments for a marker of this radius.
    pub(super) fn marker(&self, shape: Marker, radius: f64) -> String {
        // The size of a square, a diamond or a triangle is its side.
        let (marker, scale) = match shape {
            Marker::Circle => (r#""o""#, 2.0),
            Marker::Square => (r#""s""#, 1.4),
            Marker::Diamond => (r#""D""#, 1.4),
            Marker::Triangle(quarters) => {
                ([r#""^""#, r#"">""#, r#""v""#, r#""<""#][usize::from(quarters)], 1.6)
            }
            Marker::Star => (r#""*""#, 2.0),
            Marker::Cross => (r#""x""#, 1.4),
            Marker::Plus => (r#""+""#, 2.0),
            Marker::Asterisk => ("(6, 2, 0)", 2.0),
        };
        format!("marker={marker}, ms={}", self.points(scale * radius))
    }
}

/// The list of the ticks' places, and that of their labels.
pub(super) fn tick_lists(ticks: &[TickLabel], scale: &Scale) -> String {
    let places = list(ticks.iter().map(|tick| coordinate(scale.value(tick.share), scale)));
    format!("[{places}], [{}]", list(ticks.iter().map(|tick| literal(&tick.lines))))
}

/// The lines of a label as one Python string, which is written as JSON's are.
pub(super) fn literal(lines: &[Label]) -> String {
    json!(lines.iter().map(Label::mathtext).collect::<Vec<_>>().join("\n")).to_string()
}
