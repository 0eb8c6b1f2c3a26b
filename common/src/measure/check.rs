//! Refuses a tally that no trials could give.

use std::collections::BTreeMap;

use super::declaration::{Measured, Statistic};
use super::histogram;
use super::layout::Slot;
use super::measurements::Measurements;
use crate::document::quoted;

/// Allows for rounding in the sums.
const SLACK: f64 = 1.0 + 1e-6;

impl Measurements<'_> {
    /// The tally's sums must be finite.
    pub(crate) fn check(&self) -> Result<(), String> {
        let (tally, size) = (self.tally, self.layout.size);
        let least_sums = self.layout.floor().unwrap_or(size.sum);
        if tally.fixed_counts().len() != size.count
            || ![least_sums, size.sum].contains(&tally.sums.len())
        {
            return Err(format!(
                "this point's tally has {} counts and {least_sums} sums",
                size.count
            ));
        }
        if !self.has_possible_bins() {
            return Err("the bins do not add up to the values of the histograms".into());
        }
        let is_wrong = |slot: &&Slot| !(0..slot.length).all(|it| self.is_possible(slot, it));
        self.layout.slots.iter().find(is_wrong).map_or(Ok(()), |slot| {
            let name = quoted(slot.measure.name());
            Err(format!("no {} trials give these counts and sums of {name}", tally.trials))
        })
    }

    fn has_possible_bins(&self) -> bool {
        let histograms = self
            .layout
            .slots
            .iter()
            .filter(|it| matches!(it.measure.statistic, Statistic::Histogram));
        let places = histograms.flat_map(|slot| (0..slot.length).map(|it| slot.place(it).count));
        let mut left: BTreeMap<usize, u64> = places.map(|it| (it, self.tally.counts[it])).collect();
        let (bins, fixed) = (self.tally.bins(), self.tally.fixed_counts().len());
        let mut take = |&(key, count): &(u64, u64)| {
            let (place, counts_values) = histogram::owner(key);
            let left = left.get_mut(&place)?;
            *left = left.checked_sub(if counts_values { count } else { 0 })?;
            (1..1 << 50).contains(&count).then_some(())
        };
        self.tally.counts.len() == fixed + 2 * bins.len() + bins.len().min(1)
            && bins.is_sorted_by(|a, b| a.0 < b.0)
            && bins.iter().all(|bin| take(bin).is_some())
            && left.values().all(|&count| count == 0)
    }

    fn is_possible(&self, slot: &Slot, element: usize) -> bool {
        let (place, trials, max_weight) = (slot.place(element), self.tally.trials, self.max_weight);
        let ([count], [sum, squares]) = (self.counts(place), self.sums(place));
        let is_within = |sum: f64, most: f64| (0.0..=most * SLACK).contains(&sum);
        match slot.measure.statistic {
            Statistic::Flag if count > trials => false,
            Statistic::Flag if max_weight == 1.0 => [sum, squares] == [count as f64; 2],
            Statistic::Flag => {
                is_within(sum, count as f64 * max_weight) && is_within(squares, sum * max_weight)
            }
            Statistic::Count(of) => {
                let failures = self.rate_at(of, element);
                is_within(sum, failures.weight_sum) && is_within(squares, failures.weight_squares)
            }
            Statistic::Mean | Statistic::BinaryMean => {
                let moments = self.moments(slot.measure.name(), element);
                let must_be_binary = matches!(slot.measure.statistic, Statistic::BinaryMean);
                moments.is_possible()
                    && moments.trials <= trials
                    && (moments.is_binary() || !must_be_binary)
            }
            Statistic::BoundedMean(_) => {
                sum >= 0.0
                    && is_within(squares, sum * sum)
                    && is_within(sum * sum, trials as f64 * squares)
            }
            Statistic::Total | Statistic::Product(_) => count <= trials,
            Statistic::Histogram => {
                let [values, with_values] = self.counts(place);
                (values.min(1)..=values.min(trials)).contains(&with_values)
            }
            Statistic::AssumedFloor if self.tally.sums.len() > place.sum => {
                max_weight > 1.0
                    && is_within(sum, trials as f64)
                    && is_within(squares, sum * max_weight * (1.0 + 1e-3))
            }
            _ => true,
        }
    }
}
