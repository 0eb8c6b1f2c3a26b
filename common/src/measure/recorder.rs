//! Packs what trials have measured into a tally.

use super::declaration::{Measure, Statistic};
use super::histogram::Bins;
use super::layout::{BATCHES, Layout, Place};
use super::tally::Tally;
use crate::statistics::Moments;

/// Keeps a chunk's tally, as JSON, well within what the coordinator takes in one report.
const MAX_COUNTS: usize = 1_000_000;

/// What a model's trials report to. A measure that is not a vector has only the element 0.
pub struct Recorder<'a> {
    layout: Layout<'a>,
    tally: Tally,
    bins: Bins,
}

impl<'a> Recorder<'a> {
    pub(crate) fn new(layout: Layout<'a>, trials: u64) -> Self {
        let (counts, sums) = (vec![0; layout.size.count], vec![0.0; layout.size.sum]);
        Self { layout, tally: Tally { trials, counts, sums }, bins: Bins::default() }
    }

    /// False for an optional measure that the study has not asked for.
    pub fn wants(&self, measure: &Measure) -> bool {
        self.layout.slot(measure.name()).is_some()
    }

    /// The values of some trials of weight 1. For a flag, 1 is a failure and 0 is none.
    pub fn values(&mut self, measure: &Measure, element: usize, values: &[f64]) {
        if measure.has_moments() {
            return self.moments(measure, element, &Moments::of_batch(values));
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
        add(&mut self.tally, place, counts, sums);
    }

    /// Records every measure from tables that have a row for each of `trials`, and that fit the
    /// measures' lengths. `table` gives them by name.
    pub(crate) fn tables<'t>(&mut self, trials: usize, table: impl Fn(&str) -> &'t [f64]) {
        for index in 0..self.layout.slots.len() {
            let (measure, length) =
                (self.layout.slots[index].measure, self.layout.slots[index].length);
            match measure.statistic {
                Statistic::Mean if measure.skips_nan => {
                    for element in 0..length {
                        let column = table(measure.name()).iter().skip(element).step_by(length);
                        let kept: Vec<f64> = column.copied().filter(|it| !it.is_nan()).collect();
                        self.values(&measure, element, &kept);
                    }
                }
                Statistic::Mean | Statistic::BinaryMean => {
                    let columns = Moments::of_columns(table(measure.name()), length);
                    for (element, moments) in columns.iter().enumerate() {
                        self.moments(&measure, element, moments);
                    }
                }
                Statistic::Product(names) => self.products(index, names.map(&table), trials),
                Statistic::Histogram => self.histograms(index, table(measure.name()), trials),
                _ => {}
            }
        }
    }

    fn moments(&mut self, measure: &Measure, element: usize, it: &Moments) {
        let first = self.layout.slots.iter().find(|slot| slot.measure.has_moments());
        let is_first = element == 0 && first.is_some_and(|it| it.measure.name() == measure.name());
        self.tally.counts[BATCHES] += u64::from(is_first);
        let counts = [it.zeros, it.ones, it.negatives, it.trials, it.trials.min(1)];
        let counts = &counts[..if measure.skips_nan { 5 } else { 3 }];
        self.sums(measure, element, counts, &[it.sum, it.squares, it.cubes, it.batch_deviations]);
    }

    /// Over the trials that have both values: their number, Σxy, Σx and Σy.
    fn products(&mut self, slot: usize, tables: [&[f64]; 2], trials: usize) {
        let slot = &self.layout.slots[slot];
        for element in 0..slot.length {
            let [xs, ys] = tables.map(|table| {
                let width = table.len() / trials;
                table.iter().skip(element * width / slot.length).step_by(width)
            });
            let (mut count, mut sums) = (0, [0.0; 3]);
            for (x, y) in xs.zip(ys).filter(|(x, y)| !x.is_nan() && !y.is_nan()) {
                (count, sums) = (count + 1, [sums[0] + x * y, sums[1] + x, sums[2] + y]);
            }
            add(&mut self.tally, slot.place(element), &[count], &sums);
        }
    }

    fn histograms(&mut self, slot: usize, table: &[f64], trials: usize) {
        let (slot, width, mut scratch) =
            (&self.layout.slots[slot], table.len() / trials, Vec::new());
        let is_vector = slot.measure.quantity.along.is_some();
        let combinations = if is_vector { slot.length - width } else { slot.length };
        let each = slot.length / combinations;
        for (values, first) in
            table.chunks(width / combinations).zip((0..slot.length).step_by(each).cycle())
        {
            let parts = [values].into_iter().chain(values.chunks(1)).take(each);
            for (part, element) in parts.zip(first..) {
                let place = slot.place(element);
                let count = self.bins.add(place.count, part, &mut scratch);
                add(&mut self.tally, place, &[count, count.min(1)], &[]);
            }
        }
    }

    pub(crate) fn finish(mut self) -> Result<Tally, String> {
        if let Some(floor) = self.layout.floor().filter(|&it| self.tally.sums[it..] == [0.0; 2]) {
            self.tally.sums.truncate(floor);
        }
        self.tally.append_bins(self.bins.into_pairs());
        if self.tally.counts.len() > MAX_COUNTS {
            return Err(format!(
                "the histograms of one chunk fill more than {} bins; lower `batch`, or name fewer \
                 outputs in `of`",
                MAX_COUNTS / 2
            ));
        }
        Ok(self.tally)
    }
}

fn add(tally: &mut Tally, place: Place, counts: &[u64], sums: &[f64]) {
    tally.counts[place.count..].iter_mut().zip(counts).for_each(|(all, it)| *all += it);
    tally.sums[place.sum..].iter_mut().zip(sums).for_each(|(all, it)| *all += it);
}
