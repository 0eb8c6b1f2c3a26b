//! Colours, dashes and markers, such that no series depends on colour alone.

use std::f64::consts::TAU;
use std::fmt::Write;

/// Okabe and Ito's palette for colour-blind readers, without the yellow that is faint on white.
const COLOURS: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];

const DASHES: [&str; MAX_VARIANTS] = ["none", "6 3", "1.5 2.5", "7 2.5 1.5 2.5"];

/// How many series of one colour can be told apart by their dashes.
pub(super) const MAX_VARIANTS: usize = 4;

/// A marker: the distances of its corners from its centre, in turn, and where the first lies.
#[derive(Clone, Copy, PartialEq, Debug)]
struct Shape {
    corners: usize,
    radii: [f64; 2],
    /// Clockwise from the top, as a share of a turn.
    turn: f64,
}

const fn polygon(corners: usize, radius: f64, turn: f64) -> Shape {
    Shape { corners, radii: [radius; 2], turn }
}

/// There is one more marker than there are colours, so 56 series each get their own pair.
const SHAPES: [Shape; 8] = [
    polygon(0, 3.1, 0.0),
    polygon(4, 3.9, 0.125),
    polygon(3, 4.2, 0.0),
    polygon(4, 4.0, 0.0),
    polygon(3, 4.2, 0.5),
    Shape { corners: 10, radii: [4.8, 2.2], turn: 0.0 },
    polygon(3, 4.2, 0.75),
    polygon(3, 4.2, 0.25),
];

/// The look of one series.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(super) struct Style {
    pub(super) colour: &'static str,
    pub(super) dash: &'static str,
    pub(super) is_hollow: bool,
    shape: Shape,
}

impl Style {
    /// The series of a family share their colour. Without variants, dashes tell apart the
    /// families that share one.
    pub(super) fn new(family: usize, variant: Option<usize>) -> Self {
        let dash = variant.unwrap_or(family / COLOURS.len()) % MAX_VARIANTS;
        let shape = family + variant.map_or(0, |variant| variant / 2 * SHAPES.len() / 2);
        Self {
            colour: COLOURS[family % COLOURS.len()],
            dash: DASHES[dash],
            is_hollow: variant.unwrap_or(family / SHAPES.len()) % 2 == 1,
            shape: SHAPES[shape % SHAPES.len()],
        }
    }

    /// The SVG path of the marker at a place.
    pub(super) fn marker(&self, [x, y]: [f64; 2]) -> String {
        let Shape { corners, radii, turn } = self.shape;
        if corners == 0 {
            let (radius, diameter) = (radii[0], 2.0 * radii[0]);
            let half = |across: f64| format!("a{radius} {radius} 0 1 0 {across} 0");
            return format!("M{:.2} {y:.2}{}{}Z", x - radius, half(diameter), half(-diameter));
        }
        let mut path = String::from("M");
        for corner in 0..corners {
            let (sin, cos) = libm::sincos(TAU * (turn + corner as f64 / corners as f64));
            let radius = radii[corner % 2];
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
        let plain: Vec<Style> = (0..48).map(|family| Style::new(family, None)).collect();
        let varied: Vec<Style> = (0..48).map(|n| Style::new(n / 4, Some(n % 4))).collect();
        for styles in [plain, varied] {
            assert!(are_distinct(&styles));
            let markers: Vec<_> = styles.iter().map(|s| (s.shape, s.is_hollow)).collect();
            assert!(are_distinct(&markers[..16]));
        }
    }
}
