//! Reads a tally: the estimate of each measure, with its confidence interval.

use super::cells::{Cell, Cells};
use super::declaration::{Measure, Measured, Statistic};
use super::layout::{BATCHES, Layout, Place};
use super::tally::Tally;
use crate::parameter::Settings;
use crate::statistics::{Interval, Moments, Rate, mean};

/// A tally with its meaning. Before any trial has run, every count and sum reads as zero.
pub(crate) struct Measurements<'a> {
    pub(crate) layout: Layout<'a>,
    pub(crate) settings: &'a Settings,
    pub(crate) tally: &'a Tally,
    pub(crate) max_weight: f64,
}

impl Measurements<'_> {
    /// The estimates of `measures`. A vector gives this element.
    pub(crate) fn cells(&self, measures: &[Measure], element: usize) -> Cells {
        measures.iter().fold(Cells::default(), |cells, measure| {
            cells.with(measure.name(), self.estimate(measure, measure.along.map_or(0, |_| element)))
        })
    }

    fn estimate(&self, measure: &Measure, element: usize) -> Cell {
        let name = measure.name();
        match measure.statistic {
            Statistic::Mean | Statistic::BinaryMean => self.mean(measure, element).into(),
            Statistic::BoundedMean(most) => {
                let [sum, squares] = self.sums(self.place(name, element));
                let Interval { value, low, high } = mean(self.tally.trials, sum, squares);
                Interval { value, low: low.clamp(0.0, most), high: high.clamp(0.0, most) }.into()
            }
            Statistic::Total => self.counts::<1>(self.place(name, element))[0].into(),
            Statistic::Derived(derive) => derive(self),
            _ => self.rate_at(name, element).interval(self.max_weight).into(),
        }
    }

    /// The estimate of a measure that keeps three moments.
    pub(crate) fn mean(&self, measure: &Measure, element: usize) -> Interval {
        match measure.is_rate() {
            true => self.rate_at(measure.name(), element).interval_with_value(1.0),
            false => self.moments(measure.name(), element).interval(),
        }
    }

    pub(crate) fn moments(&self, name: &str, element: usize) -> Moments {
        let place = self.place(name, element);
        let ([zeros, ones, negatives], [sum, squares, cubes, batch_deviations]) =
            (self.counts(place), self.sums(place));
        let (trials, [batches]) =
            (self.tally.trials, self.counts(Place { count: BATCHES, sum: 0 }));
        Moments { trials, batches, zeros, ones, negatives, sum, squares, cubes, batch_deviations }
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
        let (place, trials) = (self.place(name, element), self.tally.trials);
        let ([errors], [weight_sum, weight_squares]) = (self.counts(place), self.sums(place));
        match self.layout.slot(name).map(|slot| slot.measure.statistic) {
            Some(Statistic::Count(of)) => {
                self.rate_at(of, element).of_bits(weight_sum, weight_squares)
            }
            Some(Statistic::BinaryMean) => Rate::plain(self.moments(name, element).ones, trials),
            Some(Statistic::Rate(derive)) => derive(self),
            _ => {
                let floor = self.layout.floor().map(|sum| self.sums(Place { count: 0, sum }));
                Rate { weight_sum, weight_squares, ..Rate::plain(errors, trials) }
                    .allowing_for(floor.unwrap_or_default())
            }
        }
    }

    fn total(&self, name: &str) -> u64 {
        self.counts::<1>(self.place(name, 0))[0]
    }
}
