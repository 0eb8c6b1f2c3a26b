//! How a pilot run of importance sampling is queued and stored.
//!
//! It runs no trial of its point, and has no measures. But the queue knows only chunks and their
//! tallies, so it travels as the chunk [`CHUNK`], and its survey as the sums.

use std::ops::Range;

use bmust_phy::sampling::Survey;

use crate::measure::Tally;

pub(crate) const CHUNK: Range<u64> = 0..1;
/// About what it costs, in plain trials.
pub(super) const COST_IN_TRIALS: f64 = 1000.0;

pub(super) fn store(survey: &Survey) -> Tally {
    Tally { trials: CHUNK.end, counts: Vec::new(), sums: survey.to_numbers() }
}

/// None if no pilot run is stored like this.
pub(crate) fn load(stored: &Tally) -> Option<Survey> {
    Survey::from_numbers(&stored.sums).filter(|_| stored.counts.is_empty())
}
