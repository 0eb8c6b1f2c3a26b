//! Packs what trials have measured into a tally.

use super::declaration::{Measure, Statistic};
use super::layout::{BATCHES, Layout};
use super::tally::Tally;
use crate::statistics::Moments;

/// What a model's trials report to. A measure that is not a vector has only the element 0.
pub struct Recorder<'a> {
    layout: Layout<'a>,
    tally: Tally,
}

impl<'a> Recorder<'a> {
    pub(crate) fn new(layout: Layout<'a>, trials: u64) -> Self {
        let (counts, sums) = (vec![0; layout.size.count], vec![0.0; layout.size.sum]);
        Self { layout, tally: Tally { trials, counts, sums } }
    }

    /// The values of some trials of weight 1. For a flag, 1 is a failure and 0 is none.
    pub fn values(&mut self, measure: &Measure, element: usize, values: &[f64]) {
        if measure.has_moments() {
            let first = self.layout.slots.iter().find(|slot| slot.measure.has_moments());
            let is_first =
                element == 0 && first.is_some_and(|it| it.measure.name() == measure.name());
            self.tally.counts[BATCHES] += u64::from(is_first);
            let it = Moments::of_batch(values);
            let sums = [it.sum, it.squares, it.cubes, it.batch_deviations];
            return self.sums(measure, element, &[it.zeros, it.ones, it.negatives], &sums);
        }
        for &value in values {
            let (count, sums) = ([u64::from(value != 0.0)], [value, value * value]);
            match measure.statistic {
                Statistic::Flag => self.sums(measure, element, &count, &sums),
                Statistic::Total => self.sums(measure, element, &count, &[]),
                _ => self.sums(measure, element, &[], &sums),
            }
        }
    }

    /// For a kernel that has added up its own trials: all that the measure's [`Statistic`] keeps.
    pub fn sums(&mut self, measure: &Measure, element: usize, counts: &[u64], sums: &[f64]) {
        let slot = self.layout.slot(measure.name()).filter(|slot| element < slot.length);
        let place = slot.expect("a model records only what it declares").place(element);
        self.tally.counts[place.count..].iter_mut().zip(counts).for_each(|(all, it)| *all += it);
        self.tally.sums[place.sum..].iter_mut().zip(sums).for_each(|(all, it)| *all += it);
    }

    pub(crate) fn finish(mut self) -> Tally {
        if let Some(floor) = self.layout.floor().filter(|&it| self.tally.sums[it..] == [0.0; 2]) {
            self.tally.sums.truncate(floor);
        }
        self.tally
    }
}
