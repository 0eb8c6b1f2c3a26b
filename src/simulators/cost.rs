//! The sizes of a simulator's first calls, and what they say of a whole batch.

use std::collections::BTreeMap;

use serde::Serialize;

/// A first call has about this many trials.
const FIRST_TRIALS: u64 = 8;
/// A call that takes longer loses much work to a stop, and one that takes less is mostly overhead.
const SLOW_SECONDS: f64 = 5.0;
const FAST_SECONDS: f64 = 0.002;
/// What an advised batch takes at most, in place of a slow one and of a fast one.
const ADVISED_SECONDS: [f64; 2] = [2.0, 0.1];
/// What the reply to an advised batch holds at most: a third of the limit.
const ADVISED_VALUES: u64 = 10_000_000;

/// What a study's first calls gave.
#[derive(Clone, Serialize)]
pub(crate) struct Sampled {
    pub(crate) model: String,
    pub(crate) outputs: Vec<String>,
    pub(crate) trials: u64,
    /// Of the largest call that was made. If that is fewer, the times are estimates.
    pub(crate) tried_trials: u64,
    pub(crate) cpu_seconds: f64,
    /// By the clock, which also counts waiting and child processes.
    pub(crate) seconds: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) advised_batch: Option<u64>,
    pub(crate) software: String,
    /// What the estimate takes that call to cost.
    #[serde(skip)]
    pub(crate) nominal_seconds: f64,
}

pub(super) fn first_size(batch: u64) -> u64 {
    size_up_to(batch, FIRST_TRIALS)
}

/// A divisor of the batch if one is near, since code that splits its batch may need that.
pub(super) fn size_up_to(batch: u64, limit: u64) -> u64 {
    let limit = limit.clamp(1, batch.max(1));
    let pairs = (1..=batch.isqrt()).filter(|it| batch.is_multiple_of(*it));
    let divisors = pairs.flat_map(|divisor| [divisor, batch / divisor]);
    divisors.filter(|&size| size <= limit && 4 * size > limit).max().unwrap_or(limit)
}

/// The least time that calls of each size have taken. The very first also pays for caches.
#[derive(Default)]
pub(super) struct Times(BTreeMap<u64, f64>);

impl Times {
    pub(super) fn add(&mut self, trials: u64, seconds: f64) {
        let least = self.0.entry(trials).or_insert(seconds);
        *least = least.min(seconds);
    }

    pub(super) fn largest(&self) -> (u64, f64) {
        self.0.last_key_value().map_or((1, 0.0), |(trials, seconds)| (*trials, *seconds))
    }

    /// Whether the largest call has shown what its trials cost, beside what any call does.
    pub(super) fn is_telling(&self) -> bool {
        let least = self.0.values().copied().fold(f64::INFINITY, f64::min);
        self.largest().1 > (2.0 * least).max(0.2)
    }

    fn seconds_per_trial(&self) -> f64 {
        let ((trials, seconds), first) = (self.largest(), self.0.first_key_value());
        match first.filter(|(fewer, less)| **fewer < trials && **less < seconds) {
            Some((fewer, less)) => (seconds - less) / (trials - fewer) as f64,
            None => seconds / trials as f64,
        }
    }

    pub(super) fn at(&self, batch: u64) -> f64 {
        let (trials, seconds) = self.largest();
        seconds + batch.saturating_sub(trials) as f64 * self.seconds_per_trial()
    }
}

/// A round batch that suits better than one that takes these times.
pub(super) fn advised_batch(
    batch: u64,
    seconds: f64,
    cpu_seconds: f64,
    values_per_trial: u64,
) -> Option<u64> {
    let [slow, fast] = ADVISED_SECONDS;
    let factor = if seconds > SLOW_SECONDS {
        slow / seconds
    } else if cpu_seconds < FAST_SECONDS && seconds < fast {
        (fast / cpu_seconds).min(100.0)
    } else {
        return None;
    };
    let most = (ADVISED_VALUES / values_per_trial.max(1)).max(batch);
    let trials = ((batch as f64 * factor) as u64).clamp(1, most);
    Some(10u64.pow(trials.ilog10())).filter(|advised| *advised != batch)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn small_calls_give_the_cost_of_a_batch_and_a_better_one() {
        assert_eq!([1000, 20, 1009, 3].map(first_size), [8, 5, 8, 3]);
        let mut times = Times::default();
        for (trials, seconds) in [(8, 9.0), (8, 0.58), (200, 2.5)] {
            times.add(trials, seconds);
        }
        assert!((times.at(1000) - 10.5).abs() < 1e-9);
        assert_eq!(advised_batch(1000, 10.5, 0.0, 1), Some(100));
        assert_eq!(advised_batch(1000, 0.5, 0.0, 1), None);
        assert_eq!(advised_batch(1000, 0.001, 1e-4, 1), Some(100_000));
        assert_eq!(advised_batch(1000, 0.001, 1e-4, 500), Some(10_000));
        assert_eq!(advised_batch(1, 60.0, 60.0, 1), None);
    }
}
