//! Refuses a tally that no trials could give.

use super::declaration::{Measured, Statistic};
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
        if tally.counts.len() != size.count || ![least_sums, size.sum].contains(&tally.sums.len()) {
            return Err(format!(
                "this point's tally has {} counts and {least_sums} sums",
                size.count
            ));
        }
        let is_wrong = |slot: &&Slot| !(0..slot.length).all(|it| self.is_possible(slot, it));
        self.layout.slots.iter().find(is_wrong).map_or(Ok(()), |slot| {
            let name = quoted(slot.measure.name());
            Err(format!("no {} trials give these counts and sums of {name}", tally.trials))
        })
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
                moments.is_possible() && (moments.is_binary() || !slot.measure.is_rate())
            }
            Statistic::BoundedMean(_) => {
                sum >= 0.0
                    && is_within(squares, sum * sum)
                    && is_within(sum * sum, trials as f64 * squares)
            }
            Statistic::Total => count <= trials,
            Statistic::AssumedFloor if self.tally.sums.len() > place.sum => {
                max_weight > 1.0
                    && is_within(sum, trials as f64)
                    && is_within(squares, sum * max_weight * (1.0 + 1e-3))
            }
            Statistic::AssumedFloor | Statistic::Rate(_) | Statistic::Derived(_) => true,
        }
    }
}
