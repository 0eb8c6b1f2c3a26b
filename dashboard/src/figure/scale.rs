//! The range of an axis, and its ticks.

use bmust_common::presentation::Label;

use super::chart::Axis;
use crate::data::estimate::{Estimate, Interval};
use crate::display::exact_number;

/// About how many labelled ticks a linear axis gets.
const LINEAR_TICKS: f64 = 7.0;
const MAX_LABELLED_DECADES: f64 = 9.0;
/// A log axis that is shorter than this gets the ticks of a linear one.
const MIN_DECADES: f64 = 0.5;
/// A side of a heat map has a tick at each value, if no two are nearer than this share of it.
const MIN_TICK_DISTANCE: f64 = 0.065;
/// On an axis whose values are this many times its length, labels have all their digits.
const NARROW: f64 = 1000.0;
/// Keeps the arithmetic finite whatever the rows hold.
const LARGEST: f64 = 1e100;

/// Maps values to fractions of an axis, from 0 to 1.
pub(super) struct Scale {
    /// The ends; on a log axis, their logarithms.
    low: f64,
    high: f64,
    is_log: bool,
    pub(super) ticks: Vec<Tick>,
}

pub(super) struct Tick {
    pub(super) share: f64,
    /// Empty for a minor tick.
    pub(super) label: String,
    /// A superscript after the label.
    pub(super) exponent: String,
}

impl Scale {
    /// A scale that holds the estimates with their intervals, unless the axis fixes its range.
    /// With no estimates and no range, it has no ticks.
    pub(super) fn fit(axis: &Axis, estimates: impl Iterator<Item = Estimate> + Clone) -> Self {
        let is_log = axis.is_log;
        let extent = |estimate| match estimate {
            // A point with one error has a very long lower bar, which should not stretch the axis.
            Estimate::Known(it) if it.is_unknown() => [it.value; 3],
            Estimate::Known(Interval { value, low, high }) if is_log => {
                [low.max(value / 3.0), value, high]
            }
            Estimate::Known(Interval { value, low, high }) => [low, value, high],
            // The arrow below a bound needs room.
            Estimate::AtMost(bound) => [if is_log { bound / 2.0 } else { bound }, bound, bound],
            _ => [f64::NAN; 3],
        };
        let values = estimates.flat_map(extent).map(|value| transform(value, is_log));
        let values = values.filter(|value| value.abs() < LARGEST);
        let ends = values.clone().reduce(f64::min).zip(values.clone().reduce(f64::max));
        let are_whole = ends.is_some() && values.clone().all(|value| value.fract() == 0.0);

        let (low, high) = match (axis.range, ends) {
            (Some([low, high]), _) => (transform(low, is_log), transform(high, is_log)),
            (None, None) => return Self { low: 0.0, high: 1.0, is_log, ticks: Vec::new() },
            (None, Some((low, high))) if is_log => {
                (low.floor().min(high.ceil() - 1.0), high.ceil())
            }
            (None, Some((low, high))) => {
                let margin = 0.04 * (high - low);
                (if low == 0.0 { 0.0 } else { low - margin }, high + margin)
            }
        };
        let is_one_value = high - low <= 1e-12 * low.abs().max(1e-90);
        let margin = match is_one_value {
            true if are_whole => (0.1 * low.abs()).max(1.0),
            true => (0.1 * low.abs()).max(1e-3),
            false => 0.0,
        };
        let mut scale = Self { low: low - margin, high: high + margin, is_log, ticks: Vec::new() };
        // A narrow range may hold no whole number, and no round multiple of a power of ten.
        scale.ticks = match (is_log, scale.high - scale.low) {
            (true, decades) if decades >= MIN_DECADES => scale.log_ticks(),
            (_, width) => {
                scale.linear_ticks(are_whole && (axis.range.is_none() || width >= 2.0) && !is_log)
            }
        };
        scale
    }

    /// The values at the two ends.
    pub(super) fn ends(&self) -> [f64; 2] {
        [self.low, self.high].map(|end| if self.is_log { libm::exp10(end) } else { end })
    }

    /// How many times its values exceed its length. The more, the more digits they need.
    pub(super) fn narrowness(&self) -> f64 {
        let [low, high] = self.ends();
        low.abs().max(high.abs()) / (high - low)
    }

    /// A scale that holds a heat map's cells at these places, unless the axis fixes its range.
    pub(super) fn of_cells(axis: &Axis, places: &[f64]) -> Self {
        let edges = edges(places, axis.is_log);
        let range = axis.range.or(edges.first().zip(edges.last()).map(|(low, high)| [*low, *high]));
        let axis = Axis { label: Label::default(), categories: Vec::new(), range, ..*axis };
        let mut scale = Self::fit(&axis, places.iter().map(|&place| Interval::exact(place).into()));
        let ticks = places.iter().map(|&it| scale.tick(it, exact_number(it).replace('-', "−")));
        let ticks: Vec<Tick> = ticks.filter(|tick| is_on_axis(tick.share)).collect();
        let has_room = |[a, b]: &[Tick; 2]| {
            let letters = a.label.chars().count().midpoint(b.label.chars().count());
            b.share - a.share >= MIN_TICK_DISTANCE * (letters as f64 / 2.0).max(1.0)
        };
        if !ticks.is_empty() && ticks.array_windows().all(has_room) {
            scale.ticks = ticks;
        }
        scale
    }

    /// A scale with the places 0, 1, ... and a name at each.
    pub(super) fn of_categories(names: &[String]) -> Self {
        let high = names.len() as f64 - 0.5;
        let mut scale = Self { low: -0.5, high, is_log: false, ticks: Vec::new() };
        let ticks = names.iter().enumerate().map(|(at, name)| scale.tick(at as f64, name.clone()));
        scale.ticks = ticks.collect();
        scale
    }

    /// Always finite; outside 0 to 1 for a value that is off the axis.
    pub(super) fn share(&self, value: f64) -> f64 {
        let share = (transform(value, self.is_log) - self.low) / (self.high - self.low);
        if share.is_nan() { -1e6 } else { share.clamp(-1e6, 1e6) }
    }

    /// The inverse of [`Self::share`].
    pub(super) fn value(&self, share: f64) -> f64 {
        let place = self.low + share * (self.high - self.low);
        // Rounding would otherwise turn a tick at zero into 1e-16.
        let place = if place.abs() < 1e-12 * (self.high - self.low) { 0.0 } else { place };
        if self.is_log { libm::exp10(place) } else { place }
    }

    fn tick(&self, value: f64, label: String) -> Tick {
        Tick { share: self.share(value), label, exponent: String::new() }
    }

    fn linear_ticks(&self, are_whole: bool) -> Vec<Tick> {
        let [low, high] = self.ends();
        let rough = ((high - low) / LINEAR_TICKS).max(if are_whole { 1.0 } else { 0.0 });
        let exponent = libm::log10(rough).floor() as i32;
        let leading = rough / decimal(1, exponent);
        let multiple =
            [(1.2, 1), (2.5, 2), (6.0, 5)].into_iter().find(|(most, _)| leading <= *most);
        let multiple = multiple.map_or(10, |(_, multiple)| multiple);
        let step = decimal(multiple, exponent);
        let steps = (low / step - 1e-9).ceil() as i64..=(high / step + 1e-9).floor() as i64;
        let ticks = steps.map(|count| decimal(count * multiple, exponent)).map(|value| {
            let is_narrow = self.narrowness() > NARROW && (1e-3..1e15).contains(&value.abs());
            let decimals = (-exponent - i32::from(multiple == 10)).max(0) as usize;
            let label = match is_narrow || (-3..0).contains(&exponent) && value.abs() < 1e9 {
                true => format!("{value:.decimals$}"),
                false => exact_number(value),
            };
            self.tick(value, label.replace('-', "−"))
        });
        ticks.collect()
    }

    fn log_ticks(&self) -> Vec<Tick> {
        let (first, last) = (self.low.floor() as i32, self.high.ceil() as i32);
        let stride = ((self.high - self.low) / MAX_LABELLED_DECADES).ceil().max(1.0) as i32;
        let is_short = self.high - self.low < 1.0;
        let mut ticks = Vec::new();
        for decade in (first..=last).filter(|decade| decade % stride == 0) {
            let exponent = decade.to_string().replace('-', "−");
            ticks.push(Tick { exponent, ..self.tick(decimal(1, decade), "10".into()) });
            for value in (2..10).filter(|_| stride == 1).map(|digit| decimal(digit, decade)) {
                let label = if is_short { exact_number(value) } else { String::new() };
                ticks.push(self.tick(value, label));
            }
        }
        ticks.retain(|tick| is_on_axis(tick.share));
        ticks
    }
}

pub(super) fn is_on_axis(share: f64) -> bool {
    (-1e-6..=1.0 + 1e-6).contains(&share)
}

/// The edges of cells at these places, halfway between neighbours as the axis shows them. So each
/// spot of a map has the colour of the nearest result, however uneven the grid is.
pub(super) fn edges(places: &[f64], is_log: bool) -> Vec<f64> {
    let places: Vec<f64> = places.iter().map(|&place| transform(place, is_log)).collect();
    let inner: Vec<f64> = places.array_windows().map(|[a, b]| a.midpoint(*b)).collect();
    let Some((first, last)) = places.first().zip(places.last()) else { return Vec::new() };
    let low = inner.first().map_or(first - 0.5, |edge| 2.0 * first - edge);
    let high = inner.last().map_or(last + 0.5, |edge| 2.0 * last - edge);
    let edges = [low].into_iter().chain(inner).chain([high]);
    edges.map(|edge| if is_log { libm::exp10(edge) } else { edge }).collect()
}

fn transform(value: f64, is_log: bool) -> f64 {
    if is_log { libm::log10(value) } else { value }
}

/// The number nearest to `digits` x 10^`exponent`, so that it prints as those digits.
fn decimal(digits: i64, exponent: i32) -> f64 {
    format!("{digits}e{exponent}").parse().unwrap_or(f64::NAN)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fit(values: &[f64], is_log: bool) -> Scale {
        let axis = Axis { label: Default::default(), is_log, range: None, categories: Vec::new() };
        Scale::fit(&axis, values.iter().map(|&value| Interval::exact(value).into()))
    }

    fn labels(values: &[f64], is_log: bool) -> String {
        let ticks = fit(values, is_log).ticks.into_iter().filter(|tick| !tick.label.is_empty());
        ticks.map(|tick| tick.label + &tick.exponent).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round_numbers() {
        assert_eq!(labels(&[-2.0, 9.0], false), "−2 0 2 4 6 8");
        assert_eq!(labels(&[0.75, 1.0], false), "0.75 0.80 0.85 0.90 0.95 1.00");
        assert_eq!(labels(&[1.0, 3.0], false), "1 2 3");
        assert_eq!(labels(&[12.0], false), "11 12 13");
        assert_eq!(labels(&[2e-3, 1.0], true), "10−3 10−2 10−1 100");
    }

    #[test]
    fn a_narrow_range_has_ticks_too() {
        let labels = |range, is_log| {
            let axis = Axis {
                label: Default::default(),
                is_log,
                range: Some(range),
                categories: Vec::new(),
            };
            let ticks = Scale::fit(&axis, [Interval::exact(1.0).into()].into_iter()).ticks;
            ticks.into_iter().map(|tick| tick.label).collect::<Vec<_>>().join(" ")
        };
        assert_eq!(labels([1.2, 1.8], false), "1.2 1.3 1.4 1.5 1.6 1.7 1.8");
        assert_eq!(labels([0.011, 0.015], true).split(' ').next_back(), Some("0.015"));
    }

    #[test]
    fn any_values_lie_on_an_axis_with_a_few_ticks() {
        let sizes = [0.0, 1e-80, 1e-9, 0.3, 1.0, 1.0 + 1e-12, 7.0, 1e15, 1e90];
        let values: Vec<f64> = sizes.iter().flat_map(|&size| [size, -size]).collect();
        for pair in values.iter().flat_map(|&a| values.iter().map(move |&b| [a, b])) {
            for is_log in [false, pair.iter().all(|&value| value > 0.0)] {
                let scale = fit(&pair, is_log);
                assert!((1..100).contains(&scale.ticks.len()), "{pair:?}");
                assert!(pair.iter().all(|&value| is_on_axis(scale.share(value))), "{pair:?}");
            }
        }
    }
}
