//! Reads a tally: the estimate of each measure, with its confidence interval.

use super::cells::{Cell, Cells};
use super::declaration::{Measure, Measured, Opportunities, Statistic, Values};
use super::histogram;
use super::layout::{BATCHES, Layout, Place};
use super::row::PointRow;
use super::tally::Tally;
use crate::Value;
use crate::parameter::Settings;
use crate::statistics::{Distribution, Interval, Moments, Rate, mean};

/// The status of a point where a simulator has returned more errors than bits.
const NOT_A_RATE: &str = "not-a-rate";

/// A tally with its meaning. Before any trial has run, every count and sum reads as zero.
pub(crate) struct Measurements<'a> {
    pub(crate) layout: Layout<'a>,
    pub(crate) settings: &'a Settings,
    pub(crate) tally: &'a Tally,
    pub(crate) max_weight: f64,
}

impl Measurements<'_> {
    /// The estimates of `measures` that belong in a row. A rate with no errors has only a bound,
    /// unless it is given `as_means`.
    pub(crate) fn cells(&self, measures: &[Measure], row: &PointRow, as_means: bool) -> Cells {
        let mut cells = Cells::default();
        for measure in measures {
            let name = measure.name();
            let Some(element) = self.layout.element(name, row) else { continue };
            cells =
                match self.checked_rate(name, element).filter(|_| measure.is_rate() && !as_means) {
                    Some(rate) => cells.with(name, rate.interval(self.max_weight)),
                    None => cells.with(name, self.estimate(measure, element, row)),
                };
            if let Some(what) = measure.quantity.count {
                let count = match measure.statistic {
                    Statistic::Errors(errors, _) => {
                        self.moments(errors, element).sum.round() as u64
                    }
                    _ => self.moments(name, element).trials,
                };
                cells = cells.with(&format!("{name}_{what}"), count);
            }
        }
        cells
    }

    fn estimate(&self, measure: &Measure, element: usize, row: &PointRow) -> Cell {
        let place = self.place(measure.name(), element);
        match measure.statistic {
            Statistic::BoundedMean(most) => {
                let [sum, squares] = self.sums(place);
                let Interval { value, low, high } = mean(self.tally.trials, sum, squares);
                Interval { value, low: low.clamp(0.0, most), high: high.clamp(0.0, most) }.into()
            }
            Statistic::Total => self.counts::<1>(place)[0].into(),
            Statistic::Derived(derive) => derive(self),
            _ => self.mean(measure, element, row).into(),
        }
    }

    /// The estimate of a rate, a formula, or a measure that keeps three moments.
    pub(crate) fn mean(&self, measure: &Measure, element: usize, row: &PointRow) -> Interval {
        let name = measure.name();
        if let Statistic::Formula(formula) = measure.statistic {
            return self.formula(formula, (element, self.layout.length(name)), row).0;
        }
        let is_flag = measure.values == Values::Flags && self.moments(name, element).is_binary();
        match self.checked_rate(name, element).filter(|_| measure.is_rate() || is_flag) {
            Some(rate) if rate.trials > 0 => rate.interval_with_value(self.max_weight),
            None if measure.has_moments() => self.moments(name, element).interval(),
            _ => Interval::UNKNOWN,
        }
    }

    /// The trials from which a stop rule may trust the interval of [`Self::mean`]. None for a constant.
    pub(crate) fn trials_to_trust(
        &self,
        measure: &Measure,
        element: usize,
        row: &PointRow,
    ) -> Option<f64> {
        match measure.statistic {
            Statistic::Formula(formula) => {
                self.formula(formula, (element, self.layout.length(measure.name())), row).1
            }
            _ if measure.is_rate() => Some(0.0),
            _ => self.with_skipped(&self.moments(measure.name(), element)),
        }
    }

    /// [`Moments::trials_to_trust`], with those that give a NaN.
    pub(super) fn with_skipped(&self, moments: &Moments) -> Option<f64> {
        let all_for_each_kept = self.tally.trials.max(1) as f64 / moments.trials.max(1) as f64;
        (!moments.is_constant()).then(|| moments.trials_to_trust() * all_for_each_kept)
    }

    pub(crate) fn moments(&self, name: &str, element: usize) -> Moments {
        let place = self.place(name, element);
        let ([zeros, ones, negatives, kept, own_batches], [sum, squares, cubes, batch_deviations]) =
            (self.counts(place), self.sums(place));
        let [trials, batches] = match self.layout.slot(name).is_some_and(|it| it.measure.skips_nan)
        {
            true => [kept, own_batches],
            false => [self.tally.trials, self.counts::<1>(Place { count: BATCHES, sum: 0 })[0]],
        };
        Moments { trials, batches, zeros, ones, negatives, sum, squares, cubes, batch_deviations }
    }

    /// None for a simulator's values that cannot be errors out of their opportunities.
    pub(crate) fn checked_rate(&self, name: &str, element: usize) -> Option<Rate> {
        let (place, trials) = (self.place(name, element), self.tally.trials);
        let ([errors], [weight_sum, weight_squares]) = (self.counts(place), self.sums(place));
        match self.layout.slot(name).map(|slot| slot.measure.statistic) {
            Some(Statistic::Count(of)) => {
                Some(self.rate_at(of, element).of_bits(weight_sum, weight_squares))
            }
            Some(Statistic::Mean | Statistic::BinaryMean) => {
                self.moments(name, element).as_rate(1.0)
            }
            Some(Statistic::Errors(errors, Opportunities::Fixed(each))) => {
                self.moments(errors, element).as_rate(each)
            }
            Some(Statistic::Errors(errors, Opportunities::Counted(all))) => {
                self.ratio([errors, all], element)
            }
            Some(Statistic::Rate(derive)) => Some(derive(self)),
            _ => {
                let floor = self.layout.floor().map(|sum| self.sums(Place { count: 0, sum }));
                let seen = Rate { weight_sum, weight_squares, ..Rate::plain(errors, trials) };
                Some(seen.allowing_for(floor.unwrap_or_default()))
            }
        }
    }

    /// The rate `R = Σe / Σb`. By the delta method, a trial scores `R + (e - R b) / mean(b)`.
    fn ratio(&self, names: [&str; 2], element: usize) -> Option<Rate> {
        let other = self.layout.matching(names[1], element, self.layout.length(names[0]));
        let (errors, all) = (self.moments(names[0], element), self.moments(names[1], other));
        let trials = errors.trials;
        // The trials of equal size that would say as much are (Σb)² / Σb².
        let busy = if all.sum > 0.0 { all.mean() * all.sum / all.squares } else { 0.0 };
        let idle = if trials == 0 || busy > 1.0 - 1e-9 { 0.0 } else { 1.0 - busy };
        if errors.sum == 0.0 && errors.negatives == 0 {
            return Some(Rate { idle, ..Rate::plain(0, trials) });
        }
        let [products] = self.sums(self.layout.product(names)?.place(element));
        let rate = errors.sum / all.sum;
        let residuals =
            (errors.squares - 2.0 * rate * products + rate * rate * all.squares).max(0.0);
        let weight_sum = trials as f64 * rate;
        let weight_squares = residuals / (all.mean() * all.mean()) + weight_sum * rate;
        (errors.negatives + all.negatives == 0 && rate <= 1.0)
            .then(|| Rate { idle, ..Rate::of_shares(trials, weight_sum, weight_squares) })
    }

    /// The status of a row, unless one of these rates has values that no error rate can have.
    pub(crate) fn status(
        &self,
        usual: impl Into<Value>,
        measures: &[Measure],
        row: &PointRow,
    ) -> Value {
        let is_impossible = |it: &Measure| {
            let element = self.layout.element(it.name(), row).filter(|_| it.counts_bits());
            element.is_some_and(|element| self.checked_rate(it.name(), element).is_none())
        };
        if measures.iter().any(is_impossible) { NOT_A_RATE.into() } else { usual.into() }
    }

    /// Gives the distribution of a histogram's element.
    pub(crate) fn distributions(&self) -> impl Fn(&Measure, usize) -> Distribution {
        let bins = self.tally.bins();
        move |measure, element| {
            let place = self.place(measure.name(), element);
            histogram::read(&bins, place.count, self.counts::<2>(place)[1])
        }
    }

    fn place(&self, name: &str, element: usize) -> Place {
        self.layout.slot(name).map_or(self.layout.size, |slot| slot.place(element))
    }

    pub(super) fn counts<const N: usize>(&self, Place { count, .. }: Place) -> [u64; N] {
        std::array::from_fn(|part| self.tally.counts.get(count + part).copied().unwrap_or_default())
    }

    pub(super) fn sums<const N: usize>(&self, Place { sum, .. }: Place) -> [f64; N] {
        std::array::from_fn(|part| self.tally.sums.get(sum + part).copied().unwrap_or_default())
    }
}

impl Measured for Measurements<'_> {
    fn settings(&self) -> &Settings {
        self.settings
    }

    fn max_weight(&self) -> f64 {
        self.max_weight
    }

    fn rate_at(&self, name: &str, element: usize) -> Rate {
        self.checked_rate(name, element).unwrap_or_default()
    }

    fn total(&self, name: &str) -> u64 {
        self.counts::<1>(self.place(name, 0))[0]
    }
}
