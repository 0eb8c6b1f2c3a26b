//! An error rate, from trials that may carry weights.

use std::cmp::Ordering;

use super::binomial;
use super::interval::{Interval, Z_95};

/// With fewer errors than this, the spread of their weights says too little about the variance.
const ERRORS_TO_TRUST_WEIGHTS: u64 = 10;

/// From this many trials with bit errors on, a stop rule trusts the variance of their counts.
const TRIALS_TO_TRUST_COUNTS: u64 = 100;
/// From this many errors on, the binomial is as good as normal, and slow to sum.
const NORMAL_ERRORS: f64 = 1e6;

/// Heavy weights are rare, so most runs see less variance than there is. This margin keeps the
/// intervals at 95% on the links whose weights vary most.
const UNSEEN_VARIANCE_MARGIN: f64 = 1.3;

/// A run misses more errors than this in one case out of twenty, so it can hide no higher floor.
const MAX_UNSEEN_ERRORS: f64 = 3.0;

/// The deviance from which a rate is surely not the target. It is 3.5 sigma, since a stop rule
/// looks at a point several times.
const SURE_DEVIANCE: f64 = 12.0;

/// The errors in a run of trials. Each scores its weight, which is 1 under plain sampling.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rate {
    pub(crate) trials: u64,
    pub(crate) errors: u64,
    pub(crate) weight_sum: f64,
    pub(crate) weight_squares: f64,
    /// The weight of the errors on good channels that importance sampling may have missed.
    pub(crate) unseen_weight: f64,
    /// Set where a stop rule counts bit errors: the most of its bits that a trial is taken to lose,
    /// for as long as too few have lost any to show that.
    pub(crate) burst: Option<f64>,
    /// The share of the trials that in effect sent no bits, and so could show no error.
    pub(crate) idle: f64,
}

impl Rate {
    /// With no errors, this many expected ones show that a rate is surely below its target.
    pub(crate) const ERRORS_TO_BE_SURE: f64 = 0.51 * SURE_DEVIANCE;

    /// Errors that all have the weight 1.
    pub fn plain(errors: u64, trials: u64) -> Self {
        let weights = errors as f64;
        Self { trials, errors, weight_sum: weights, weight_squares: weights, ..Self::default() }
    }

    /// From Σs and Σs² of each trial's share s of wrong bits. A share may be a computed probability
    /// that is tiny and never 0. So `errors` is the number of equal shares that would say as much.
    pub(crate) fn of_shares(trials: u64, weight_sum: f64, weight_squares: f64) -> Self {
        let rate = Self { trials, weight_sum, weight_squares, ..Self::default() };
        let errors = (rate.effective_errors().round() as u64).max((weight_sum > 0.0).into());
        Self { errors: errors.min(trials), ..rate }
    }

    /// Allows for errors whose weights would add up to `sum`, and their squares to `squares`.
    pub(crate) fn allowing_for(self, [sum, squares]: [f64; 2]) -> Self {
        let weight = if sum > 0.0 { squares / sum } else { 0.0 };
        Self { unseen_weight: sum.min(MAX_UNSEEN_ERRORS * weight), ..self }
    }

    /// By how much errors that were missed may raise the rate.
    pub(crate) fn unseen(&self) -> f64 {
        self.unseen_weight / self.trials.max(1) as f64
    }

    /// The bit error rate of these block errors, from the sums of their weights times their shares
    /// of wrong bits. Bit errors come in bursts, so the independent trials are still the blocks.
    pub(crate) fn of_bits(self, sum: f64, squares: f64) -> Self {
        let share = if self.weight_sum > 0.0 { sum / self.weight_sum } else { 0.0 };
        let unseen_weight = self.unseen_weight * share;
        Self { weight_sum: sum, weight_squares: squares, unseen_weight, ..self }
    }

    /// On which side of `target` the true rate surely lies; `Equal` while that is open.
    pub(crate) fn compare(&self, target: f64) -> Ordering {
        let seen = self.value();
        let term = |p: f64, q: f64| if p > 0.0 { p * libm::log(p / q) } else { 0.0 };
        let divergence = term(seen, target) + term(1.0 - seen, 1.0 - target);
        if 2.0 * self.effective_trials() * divergence < SURE_DEVIANCE {
            Ordering::Equal
        } else if seen > target {
            Ordering::Greater
        } else {
            Ordering::Less
        }
    }

    pub(crate) fn value(&self) -> f64 {
        (self.weight_sum / self.trials.max(1) as f64).min(1.0)
    }

    /// The errors of equal weight that would say as much.
    pub(crate) fn effective_errors(&self) -> f64 {
        if self.weight_squares > 0.0 {
            self.weight_sum * (self.weight_sum / self.weight_squares)
        } else {
            0.0
        }
    }

    /// What a stop rule counts. For bit errors, that is the independent ones that would say as much:
    /// a burst counts as one, and so does a trial until many have had errors.
    pub(crate) fn errors_to_stop(&self) -> f64 {
        let is_trusted = self.burst.is_some() && self.errors >= TRIALS_TO_TRUST_COUNTS;
        let by_variance = if is_trusted { self.value() * self.effective_trials() } else { 0.0 };
        self.effective_errors().max(by_variance)
    }

    /// The typical share of wrong bits in a trial that has any: Σs² / Σs. None while few have.
    pub(crate) fn seen_burst(&self) -> Option<f64> {
        (self.errors >= ERRORS_TO_TRUST_WEIGHTS).then(|| self.weight_squares / self.weight_sum)
    }

    /// The plain trials that would give the same variance.
    pub(crate) fn effective_trials(&self) -> f64 {
        let (trials, value) = (self.trials as f64, self.value());
        let variance = self.weight_squares / trials - value * value;
        let most = trials * (1.0 - self.idle) / self.burst.unwrap_or(1.0);
        if self.weight_sum == self.weight_squares || variance <= 0.0 {
            return if self.errors == 0 { most } else { trials };
        }
        let effective =
            (trials * value * (1.0 - value) / (UNSEEN_VARIANCE_MARGIN * variance)).max(1.0);
        if self.errors < ERRORS_TO_TRUST_WEIGHTS { effective.min(most) } else { effective }
    }

    /// As [`Self::interval`], but with no errors the value is 0. That suits what follows from a
    /// rate, such as a throughput.
    pub(crate) fn interval_with_value(&self, max_weight: f64) -> Interval {
        Interval { value: self.value(), ..self.interval(max_weight) }
    }

    /// The exact binomial confidence interval, at the effective number of trials (Korn and
    /// Graubard).
    ///
    /// With no errors there is no value, only a bound. An error then might have had any weight up
    /// to `max_weight`.
    pub(crate) fn interval(&self, max_weight: f64) -> Interval {
        if self.weight_sum <= 0.0 {
            let (_, unweighted) =
                binomial::bounds(0.0, (self.trials as f64 * (1.0 - self.idle)).max(1.0));
            return Interval {
                value: f64::NAN,
                low: 0.0,
                high: if self.idle < 1.0 { (unweighted * max_weight).min(1.0) } else { 1.0 },
            };
        }
        let (value, trials) = (self.value(), self.effective_trials());
        let errors = value * trials;
        let (low, high) = if errors < 1.0 {
            (value * binomial::bounds(1.0, trials).0 * trials, binomial::bounds(1.0, trials).1)
        } else if errors.min(trials - errors) > NORMAL_ERRORS
            && self.weight_sum != self.weight_squares
        {
            let half_width = Z_95 * (value * (1.0 - value) / trials).sqrt();
            (value - half_width, value + half_width)
        } else {
            binomial::bounds(errors.round(), errors.round() / value)
        };
        Interval { value, low: low.min(value), high: (high.max(value) + self.unseen()).min(1.0) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn plain_trials_get_the_exact_interval() {
        for (errors, trials) in [(1, 49), (5, 10), (200, 200), (193, 200), (100, 1_000_000)] {
            let interval = Rate::plain(errors, trials).interval(1.0);
            let (low, high) = binomial::bounds(errors as f64, trials as f64);
            assert_eq!(interval.value, errors as f64 / trials as f64);
            assert!((interval.low / low - 1.0).abs() < 1e-9, "{errors} in {trials}");
            assert!((interval.high / high - 1.0).abs() < 1e-9, "{errors} in {trials}");
        }
    }

    #[test]
    fn no_errors_give_a_bound_and_no_value() {
        let interval = Rate::plain(0, 1000).interval(10.0);
        assert!(interval.value.is_nan());
        assert!((interval.high - 0.036_821).abs() < 1e-5);
    }

    #[test]
    fn an_assumed_floor_widens_the_interval_until_the_run_would_have_seen_it() {
        let seen = Rate { weight_sum: 2.0, weight_squares: 0.02, ..Rate::plain(200, 10_000) };
        let high =
            |errors: f64| seen.allowing_for([0.5 * errors, 0.25 * errors]).interval(128.0).high;
        assert_eq!(high(0.0), seen.interval(128.0).high);
        for errors in [0.1, 1.0, 3.0] {
            assert!((high(errors) - high(0.0) - 0.5 * errors / 1e4).abs() < 1e-12, "{errors}");
        }
        assert_eq!(high(100.0), high(3.0));
        let [plain, wider] = [seen, seen.allowing_for([0.5, 0.25])].map(|it| it.interval(128.0));
        assert_eq!((wider.value, wider.low), (plain.value, plain.low));
    }

    #[test]
    fn weighted_intervals_hold_the_truth() {
        let mut random = fastrand::Rng::with_seed(3);
        let truth = 0.1 * 1e-3 / 3.0;
        let covers = |_: &u32| {
            let mut rate = Rate { trials: 1000, ..Rate::default() };
            for _ in 0..rate.trials {
                if random.f64() < 0.1 {
                    let weight = 1e-3 * random.f64().powi(2);
                    rate.errors += 1;
                    rate.weight_sum += weight;
                    rate.weight_squares += weight * weight;
                }
            }
            let interval = rate.interval(1.0);
            (interval.low..=interval.high).contains(&truth)
        };
        let covered = (0..1000).filter(covers).count();
        assert!((930..995).contains(&covered), "{covered}");
    }
}
