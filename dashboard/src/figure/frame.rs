//! The box of the data, and where each point, line and bar lies in it.

use super::chart::Point;
use super::clip::clip;
use super::scale::{Scale, is_on_axis};
use crate::data::estimate::{Estimate, Interval};

/// The width of the strip past an end of an axis, for thresholds that lie beyond the search.
pub(super) const STRIP: f64 = 24.0;
pub(super) const ARROW_LENGTH: f64 = 13.0;
pub(super) const CAP_LENGTH: f64 = 5.0;

/// A straight line from one place on the canvas to another.
pub(super) type Segment = [[f64; 2]; 2];

/// The box of the data on the canvas. Axis 0 is horizontal, and axis 1 vertical.
pub(super) struct Frame {
    pub(super) left: f64,
    pub(super) right: f64,
    pub(super) top: f64,
    pub(super) bottom: f64,
    /// For each axis, the widths of the strips at its low and its high end, or zero.
    pub(super) strips: [[f64; 2]; 2],
    pub(super) has_rule_at_zero: bool,
    pub(super) scales: [Scale; 2],
}

impl Frame {
    /// The canvas coordinate of a fraction, from 0 to 1, of an axis.
    pub(super) fn place(&self, axis: usize, share: f64) -> f64 {
        let [low, high] = self.strips[axis];
        match axis {
            0 => self.left + low + share * (self.right - high - self.left - low),
            _ => self.bottom - low - share * (self.bottom - self.top - high - low),
        }
    }

    /// The value at a canvas coordinate.
    pub(super) fn value(&self, axis: usize, place: f64) -> f64 {
        let [from, to] = [0.0, 1.0].map(|share| self.place(axis, share));
        self.scales[axis].value((place - from) / (to - from))
    }

    /// The middle of the markers in the strip at the low or the high end of an axis.
    pub(super) fn in_strip(&self, axis: usize, is_high: bool) -> f64 {
        self.place(axis, f64::from(is_high)) + if is_high { 7.5 } else { -7.5 } * upwards(axis)
    }

    /// The lines across the frame, each as an axis and a share of it: one before each strip, and one
    /// where y is zero.
    pub(super) fn rules(&self) -> impl Iterator<Item = (usize, f64)> {
        let zero = self.scales[1].share(0.0);
        let has_zero = !self.scales[1].ticks.is_empty() && 0.0 < zero && zero < 1.0;
        let strip =
            |axis: usize, end: usize| (self.strips[axis][end] > 0.0).then_some((axis, end as f64));
        let strips = [strip(0, 0), strip(0, 1), strip(1, 0), strip(1, 1)].into_iter().flatten();
        strips.chain((has_zero && self.has_rule_at_zero).then_some((1, zero)))
    }

    /// Where an estimate lies along an axis, unless it is outside the axis's range.
    pub(super) fn locate(&self, axis: usize, estimate: Estimate) -> Option<f64> {
        match estimate {
            Estimate::Known(Interval { value, .. }) | Estimate::AtMost(value) => {
                let share = self.scales[axis].share(value);
                is_on_axis(share).then(|| self.place(axis, share))
            }
            Estimate::NotReached(_) => Some(self.in_strip(axis, true)),
            Estimate::BelowRange(_) => Some(self.in_strip(axis, false)),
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

    /// The bars and arrows of a point that is drawn at `centre`. `has_bar` is for each axis.
    pub(super) fn whiskers(
        &self,
        point: &Point,
        centre: [f64; 2],
        has_bar: [bool; 2],
    ) -> Vec<Segment> {
        let estimates = [point.x, point.y].into_iter().enumerate();
        let drawn = estimates.filter(|&(axis, it)| has_bar[axis] || it.known().is_none());
        drawn.flat_map(|(axis, estimate)| self.whisker(axis, estimate, centre)).collect()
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
        let Some(Interval { low, high, .. }) = estimate.known() else {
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
        Estimate::AtMost(_) | Estimate::BelowRange(_) => Some(-1.0),
        Estimate::NotReached(_) => Some(1.0),
        _ => None,
    }
}

/// The direction on the canvas in which an axis grows.
fn upwards(axis: usize) -> f64 {
    if axis == 0 { 1.0 } else { -1.0 }
}
