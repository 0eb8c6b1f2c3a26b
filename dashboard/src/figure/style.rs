//! Colours, dashes and markers, such that no series depends on colour alone.

use std::f64::consts::TAU;
use std::fmt::Write;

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

#[derive(Clone, Copy, PartialEq, Debug)]
pub(super) enum Shape {
    Circle,
    Square,
    Diamond,
    /// It points this many quarter turns clockwise from the top.
    Triangle(u8),
    Star,
    Cross,
    Plus,
    Asterisk,
}

/// There is one more marker than there are colours, so 56 series each get their own pair.
const SHAPES: [Shape; 8] = [
    Shape::Circle,
    Shape::Square,
    Shape::Triangle(0),
    Shape::Diamond,
    Shape::Triangle(2),
    Shape::Star,
    Shape::Triangle(3),
    Shape::Triangle(1),
];
const OVERLAY_SHAPES: [Shape; 3] = [Shape::Cross, Shape::Plus, Shape::Asterisk];

/// The look of one series.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(super) struct Style {
    pub(super) colour: Colour,
    /// Empty for a solid line, and none for no line.
    pub(super) dash: Option<&'static [f64]>,
    pub(super) shape: Option<Shape>,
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
        let shape = pen.marker.map_or(self.shape, Shape::of_marker);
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

impl Shape {
    fn of_marker(marker: Marker) -> Option<Self> {
        Some(match marker {
            Marker::Circle => Self::Circle,
            Marker::Square => Self::Square,
            Marker::Diamond => Self::Diamond,
            Marker::Triangle(quarters) => Self::Triangle(quarters),
            Marker::Star => Self::Star,
            Marker::Cross => Self::Cross,
            Marker::Plus => Self::Plus,
            Marker::Asterisk => Self::Asterisk,
            Marker::None => return None,
        })
    }

    /// The distance of its outermost corners from its centre.
    pub(super) fn radius(self) -> f64 {
        match self {
            Self::Circle => 3.1,
            Self::Square => 3.9,
            Self::Diamond => 4.0,
            Self::Triangle(_) => 4.2,
            Self::Star | Self::Cross | Self::Plus | Self::Asterisk => 4.8,
        }
    }

    /// Its SVG path at a place.
    pub(super) fn path(self, centre: [f64; 2]) -> String {
        self.path_of_radius(centre, self.radius())
    }

    pub(super) fn path_of_radius(self, [x, y]: [f64; 2], radius: f64) -> String {
        // Every second corner lies at `inner`. The first lies `turn` clockwise from the top.
        let (corners, inner, turn) = match self {
            Self::Circle => {
                let half = |across: f64| format!("a{radius} {radius} 0 1 0 {across} 0");
                return format!(
                    "M{:.2} {y:.2}{}{}Z",
                    x - radius,
                    half(2.0 * radius),
                    half(-2.0 * radius)
                );
            }
            Self::Square => (4, radius, 0.125),
            Self::Diamond => (4, radius, 0.0),
            Self::Triangle(quarters) => (3, radius, f64::from(quarters) / 4.0),
            Self::Star => (10, 2.2, 0.0),
            Self::Cross => (8, 0.0, 0.125),
            Self::Plus => (8, 0.0, 0.0),
            Self::Asterisk => (12, 0.0, 0.0),
        };
        let mut path = String::from("M");
        for corner in 0..corners {
            let (sin, cos) = libm::sincos(TAU * (turn + f64::from(corner) / f64::from(corners)));
            let radius = if corner % 2 == 0 { radius } else { inner };
            let _ = write!(path, "{:.2} {:.2} ", x + radius * sin, y - radius * cos);
        }
        path + "Z"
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
