//! Colours, dashes and markers, such that no series depends on colour alone.

use bmust_common::presentation::{FigureStyle, LineStyle, Marker, Pen};

use super::colour::Colour;

pub(super) const LINE_WIDTH: f64 = 1.4;
pub(super) const BAND_OPACITY: f64 = 0.2;
/// Of a point that is still running.
pub(super) const PALE_OPACITY: f64 = 0.45;
/// The vertical distance between the lines of a bar's hatching.
pub(super) const HATCH_STEP: f64 = 8.0;

/// Okabe and Ito's palette for colour-blind readers, without the yellow that is faint on white.
const COLOURS: [u32; 7] = [0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9, 0x000000];
/// Those of them that stay dark enough when printed in grey.
const DARK_COLOURS: [u32; 5] = [0x000000, 0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7];
/// No series of the campaign has these.
const OVERLAY_COLOURS: [u32; 4] = [0x6b6b6b, 0xaa4499, 0x8a8a2a, 0xa0522d];

/// The lengths of the strokes and the gaps, in turn.
const DASHES: [&[f64]; MAX_VARIANTS] = [&[], &[6.0, 3.0], &[1.5, 2.5], &[7.0, 2.5, 1.5, 2.5]];

/// How many series of one colour can be told apart by their dashes.
pub(super) const MAX_VARIANTS: usize = 4;

/// There is one more marker than there are colours, so 56 series each get their own pair.
const SHAPES: [Marker; 8] = [
    Marker::Circle,
    Marker::Square,
    Marker::Triangle(0),
    Marker::Diamond,
    Marker::Triangle(2),
    Marker::Star,
    Marker::Triangle(3),
    Marker::Triangle(1),
];
const OVERLAY_SHAPES: [Marker; 3] = [Marker::Cross, Marker::Plus, Marker::Asterisk];

/// The look of one series.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(super) struct Style {
    pub(super) colour: Colour,
    /// Empty for a solid line, and none for no line.
    pub(super) dash: Option<&'static [f64]>,
    pub(super) shape: Option<Marker>,
    pub(super) is_hollow: bool,
}

impl Style {
    /// The series of a family share their colour. Without variants, dashes tell apart the
    /// families that share one; for print in grey, they tell apart all neighbours.
    pub(super) fn new(family: usize, variant: Option<usize>, style: FigureStyle) -> Self {
        let (colours, own_dash) = match style {
            FigureStyle::Ieee => (&DARK_COLOURS[..], family + family / SHAPES.len()),
            _ => (&COLOURS[..], family / COLOURS.len()),
        };
        let shape = family + variant.map_or(0, |variant| variant / 2 * SHAPES.len() / 2);
        Self {
            colour: Colour(colours[family % colours.len()]),
            dash: Some(DASHES[variant.unwrap_or(own_dash) % MAX_VARIANTS]),
            shape: Some(SHAPES[shape % SHAPES.len()]),
            is_hollow: variant.unwrap_or(family / SHAPES.len()) % 2 == 1,
        }
    }

    /// The style of a figure's overlay number `index`, from 0.
    pub(super) fn of_overlay(index: usize, has_line: bool, has_markers: bool) -> Self {
        let dash = DASHES[MAX_VARIANTS - 1 - index % MAX_VARIANTS];
        Self {
            colour: Colour(OVERLAY_COLOURS[index / OVERLAY_SHAPES.len() % OVERLAY_COLOURS.len()]),
            dash: has_line.then_some(dash),
            shape: has_markers.then_some(OVERLAY_SHAPES[index % OVERLAY_SHAPES.len()]),
            is_hollow: false,
        }
    }

    /// With what an author has chosen. If that leaves neither a line nor a marker, the line stays.
    pub(super) fn with(self, pen: Pen) -> Self {
        let dash = pen.line.map_or(self.dash, |line| match line {
            LineStyle::Solid => Some(DASHES[0]),
            LineStyle::Dashed => Some(DASHES[1]),
            LineStyle::Dotted => Some(DASHES[2]),
            LineStyle::DashDot => Some(DASHES[3]),
            LineStyle::None => None,
        });
        let shape = pen.marker.unwrap_or(self.shape);
        let dash = dash.or(self.dash.filter(|_| shape.is_none()));
        Self { colour: pen.colour.map_or(self.colour, Colour), dash, shape, ..self }
    }

    /// A bar is hatched where a line would be dashed: by lines that rise, that fall, or both.
    pub(super) fn hatching(&self) -> [bool; 2] {
        let dash = DASHES.iter().position(|dash| Some(*dash) == self.dash).unwrap_or(0);
        [dash % 2 == 1, dash >= 2]
    }

    /// How much of its colour fills a bar. A black whisker shows on any.
    pub(super) fn fill_strength(&self) -> f64 {
        match self.hatching() {
            [false, false] if self.colour.lightness() < 0.2 => 0.45,
            [false, false] => 0.7,
            _ => 0.18,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn are_distinct<T: PartialEq>(items: &[T]) -> bool {
        items.iter().enumerate().all(|(index, item)| !items[..index].contains(item))
    }

    #[test]
    fn no_two_series_look_the_same_and_the_first_sixteen_differ_by_marker_alone() {
        for style in [FigureStyle::Plain, FigureStyle::Ieee] {
            let plain: Vec<_> = (0..48).map(|family| Style::new(family, None, style)).collect();
            let varied: Vec<_> = (0..48).map(|n| Style::new(n / 4, Some(n % 4), style)).collect();
            for styles in [plain, varied] {
                assert!(are_distinct(&styles));
                let markers: Vec<_> = styles.iter().map(|s| (s.shape, s.is_hollow)).collect();
                assert!(are_distinct(&markers[..16]));
            }
        }
        for (line, markers) in [(true, false), (false, true)] {
            assert!(are_distinct(&Vec::from_iter(
                (0..12).map(|n| Style::of_overlay(n, line, markers))
            )));
        }
    }

    #[test]
    fn in_grey_the_ieee_style_has_dark_lines_that_differ_by_their_dashes() {
        let styles: Vec<_> =
            (0..8).map(|family| Style::new(family, None, FigureStyle::Ieee)).collect();
        assert!(are_distinct(&Vec::from_iter(styles[..4].iter().map(|style| style.dash))));
        for Style { colour, .. } in styles {
            assert!(colour.lightness() < 0.6, "{colour}");
        }
    }
}
