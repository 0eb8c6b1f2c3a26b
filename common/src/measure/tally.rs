//! What a range of trials adds up to.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// Counts and sums over a range of trials. Only the point's model knows what each one means.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Tally {
    pub trials: u64,
    pub counts: Vec<u64>,
    pub sums: Vec<f64>,
}

impl Tally {
    /// Adds the trials that follow this tally's. Rounding depends on the order, so tallies always
    /// merge in the order of their trials.
    pub fn merge(&mut self, next: &Self) {
        self.trials = self.trials.saturating_add(next.trials);
        self.counts.resize(self.counts.len().max(next.counts.len()), 0);
        self.sums.resize(self.sums.len().max(next.sums.len()), 0.0);
        for (count, more) in self.counts.iter_mut().zip(&next.counts) {
            *count = count.saturating_add(*more);
        }
        for (sum, more) in self.sums.iter_mut().zip(&next.sums) {
            *sum += more;
        }
    }
}
