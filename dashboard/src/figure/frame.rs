//! The box of the data, and where each point, line and bar lies in it.

use std::collections::HashMap;

use super::chart::{Chart, Point};
use super::scale::{Scale, is_on_axis};
use crate::data::estimate::{Estimate, Interval};

/// The width of the strip past the end of an axis, for points whose target is not reached.
pub(super) const NOT_REACHED_STRIP: f64 = 24.0;
pub(super) const ARROW_LENGTH: f64 = 13.0;
pub(super) const CAP_LENGTH: f64 = 5.0;
/// The distance between the marks of series that would otherwise cover each other.
const DODGE: f64 = 9.0;

/// A straight line from one place on the canvas to another.
pub(super) type Segment = [[f64; 2]; 2];

/// The box of the data on the canvas. Axis 0 is horizontal, and axis 1 vertical.
pub(super) struct Frame {
    pub(super) left: f64,
    pub(super) right: f64,
    pub(super) top: f64,
    pub(super) bottom: f64,
    /// The width of the strip at the high end of each axis, or zero.
    pub(super) strips: [f64; 2],
    pub(super) scales: [Scale; 2],
}

impl Frame {
    /// The canvas coordinate of a fraction, from 0 to 1, of an axis.
    pub(super) fn place(&self, axis: usize, share: f64) -> f64 {
        match axis {
            0 => self.left + share * (self.right - self.strips[0] - self.left),
            _ => self.bottom - share * (self.bottom - self.top - self.strips[1]),
        }
    }

    /// The value at a canvas coordinate.
    pub(super) fn value(&self, axis: usize, place: f64) -> f64 {
        let [from, to] = [0.0, 1.0].map(|share| self.place(axis, share));
        self.scales[axis].value((place - from) / (to - from))
    }

    /// The middle of the markers in an axis's strip.
    pub(super) fn not_reached(&self, axis: usize) -> f64 {
        self.place(axis, 1.0) + 7.5 * upwards(axis)
    }

    /// The lines across the frame, each as an axis and a share of it: one before each strip, and one
    /// where y is zero.
    pub(super) fn rules(&self) -> impl Iterator<Item = (usize, f64)> {
        let zero = self.scales[1].share(0.0);
        let has_zero = !self.scales[1].ticks.is_empty() && 0.0 < zero && zero < 1.0;
        let strips = [0, 1].map(|axis| (self.strips[axis] > 0.0).then_some((axis, 1.0)));
        strips.into_iter().flatten().chain(has_zero.then_some((1, zero)))
    }

    /// Where an estimate lies along an axis, unless it is outside the axis's range.
    fn locate(&self, axis: usize, estimate: Estimate) -> Option<f64> {
        match estimate {
            Estimate::Known(Interval { value, .. }) | Estimate::AtMost(value) => {
                let share = self.scales[axis].share(value);
                is_on_axis(share).then(|| self.place(axis, share))
            }
            Estimate::NotReached(_) => Some(self.not_reached(axis)),
            Estimate::Absent(_) => None,
        }
    }

    /// The line through the points, broken at those that have no value and at the frame.
    pub(super) fn line(&self, points: &[Point]) -> Vec<Segment> {
        let shares = |point: &Point| {
            let (x, y) = (point.x.known()?, point.y.known()?);
            Some([self.scales[0].share(x.value), self.scales[1].share(y.value)])
        };
        let segments =
            points.array_windows().filter_map(|[from, to]| clip(shares(from)?, shares(to)?));
        segments.map(|ends| ends.map(|[x, y]| [self.place(0, x), self.place(1, y)])).collect()
    }

    /// The bars and arrows of a point that is drawn at `centre`.
    pub(super) fn whiskers(&self, point: &Point, centre: [f64; 2]) -> Vec<Segment> {
        [self.whisker(0, point.x, centre), self.whisker(1, point.y, centre)].concat()
    }

    fn whisker(&self, axis: usize, estimate: Estimate, centre: [f64; 2]) -> Vec<Segment> {
        let at = |along: f64, aside: f64| match axis {
            0 => [along, centre[1] + aside],
            _ => [centre[0] + aside, along],
        };
        if let Some(direction) = arrow_direction(estimate) {
            let direction = direction * upwards(axis);
            let tip = centre[axis] + direction * ARROW_LENGTH;
            let [left, right] = [-2.6, 2.6].map(|aside| at(tip - direction * 4.0, aside));
            return vec![[centre, at(tip, 0.0)], [left, at(tip, 0.0)], [at(tip, 0.0), right]];
        }
        let Some(Interval { low, high, .. }) = estimate.known().filter(|it| it.low < it.high)
        else {
            return Vec::new();
        };
        let shares = [low, high].map(|end| self.scales[axis].share(end));
        let ends = shares.map(|share| self.place(axis, share.clamp(0.0, 1.0)));
        // An end without a cap goes on beyond the frame.
        let capped = ends.into_iter().zip(shares).filter(|end| is_on_axis(end.1));
        let caps = capped.map(|(end, _)| [at(end, -CAP_LENGTH / 2.0), at(end, CAP_LENGTH / 2.0)]);
        [ends.map(|end| at(end, 0.0))].into_iter().chain(caps).collect()
    }
}

/// 1 if the number lies above its marker, and -1 if below.
pub(super) fn arrow_direction(estimate: Estimate) -> Option<f64> {
    match estimate {
        Estimate::AtMost(_) => Some(-1.0),
        Estimate::NotReached(_) => Some(1.0),
        _ => None,
    }
}

/// The direction on the canvas in which an axis grows.
fn upwards(axis: usize) -> f64 {
    if axis == 0 { 1.0 } else { -1.0 }
}

/// The part of a segment that lies in the unit square (Liang and Barsky).
pub(super) fn clip(from: [f64; 2], to: [f64; 2]) -> Option<Segment> {
    let (mut enter, mut leave) = (0.0_f64, 1.0_f64);
    for (start, end) in from.into_iter().zip(to) {
        if is_on_axis(start) && is_on_axis(end) {
            continue;
        }
        if start == end {
            return None;
        }
        let [at_zero, at_one] = [0.0, 1.0].map(|edge| (edge - start) / (end - start));
        enter = enter.max(at_zero.min(at_one));
        leave = leave.min(at_zero.max(at_one));
    }
    let between = |share: f64| [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]));
    (enter <= leave).then(|| [between(enter), between(leave)])
}

/// Where each point of each series is drawn. Those that share a category, or a place in a strip,
/// stand side by side.
pub(super) fn centres(chart: &Chart, frame: &Frame) -> Vec<Vec<Option<[f64; 2]>>> {
    let locate = |point: &Point| Some([frame.locate(0, point.x)?, frame.locate(1, point.y)?]);
    let mut centres: Vec<Vec<_>> =
        chart.series.iter().map(|series| series.points.iter().map(locate).collect()).collect();

    let mut crowds: HashMap<(usize, u64), Vec<&mut f64>> = HashMap::new();
    for (point, centre) in chart.points().zip(centres.iter_mut().flatten()) {
        let sideways = match (point.x, point.y) {
            (Estimate::NotReached(_), _) => Some(1),
            (_, Estimate::NotReached(_)) => Some(0),
            _ => (!chart.categories.is_empty()).then_some(0),
        };
        if let (Some(axis), Some(centre)) = (sideways, centre) {
            crowds.entry((axis, centre[axis].to_bits())).or_default().push(&mut centre[axis]);
        }
    }
    let room = match chart.categories.len() {
        0 => 3.0 * DODGE,
        count => 0.7 * (frame.right - frame.left) / count as f64,
    };
    for crowd in crowds.into_values() {
        let count = crowd.len() as f64;
        for (index, place) in crowd.into_iter().enumerate() {
            *place += DODGE.min(room / count) * (index as f64 - (count - 1.0) / 2.0);
        }
    }
    centres
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_segment_is_cut_at_the_frame() {
        assert_eq!(clip([0.5, 0.5], [1.0, -0.5]), Some([[0.5, 0.5], [0.75, 0.0]]));
        assert_eq!(clip([-1.0, 0.5], [3.0, 0.5]), Some([[0.0, 0.5], [1.0, 0.5]]));
        assert_eq!(clip([0.0, 2.0], [1.0, 2.0]), None);
        assert_eq!(clip([0.5, 2.0], [2.0, 0.9]), None);
    }
}
