//! What a range of trials adds up to.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// No count is this large. It ends those that have fixed places, and the bins of histograms follow:
/// for each that is not empty, how far its key lies beyond the last one's, and then its count.
const BINS_FOLLOW: u64 = (1 << 53) - 1;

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
        let (mut bins, more_bins) = (self.bins(), next.bins());
        self.counts.truncate(self.fixed_counts().len());
        self.counts.resize(self.counts.len().max(next.fixed_counts().len()), 0);
        self.sums.resize(self.sums.len().max(next.sums.len()), 0.0);
        for (count, more) in self.counts.iter_mut().zip(next.fixed_counts()) {
            *count = count.saturating_add(*more);
        }
        for (sum, more) in self.sums.iter_mut().zip(&next.sums) {
            *sum += more;
        }
        bins.extend(more_bins);
        bins.sort();
        self.append_bins(
            bins.chunk_by(|a, b| a.0 == b.0).map(|same| {
                (same[0].0, same.iter().fold(0, |all: u64, it| all.saturating_add(it.1)))
            }),
        );
    }

    pub(super) fn fixed_counts(&self) -> &[u64] {
        self.counts.split(|&count| count == BINS_FOLLOW).next().unwrap_or_default()
    }

    /// Each as its key and its count, in order.
    pub(super) fn bins(&self) -> Vec<(u64, u64)> {
        let pairs =
            self.counts.get(self.fixed_counts().len() + 1..).unwrap_or_default().as_chunks().0;
        let mut key = 0u64;
        let read = |&[step, count]: &[u64; 2]| {
            key = key.saturating_add(step);
            (key, count)
        };
        pairs.iter().map(read).collect()
    }

    /// For a tally that has none. Their keys must rise.
    pub(super) fn append_bins(&mut self, bins: impl Iterator<Item = (u64, u64)>) {
        let mut last = None;
        for (key, count) in bins {
            self.counts.extend(last.is_none().then_some(BINS_FOLLOW));
            self.counts.extend([key - last.replace(key).unwrap_or_default(), count]);
        }
    }
}
