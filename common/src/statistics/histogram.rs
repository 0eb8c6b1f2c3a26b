//! Quantiles from a histogram that merges exactly, and their confidence intervals.
//!
//! A value's bin is its sign, its exponent and the first 8 bits of its mantissa, so no bin is wider
//! than 0.4% of its values. A value on a bin's edge, such as 0 or a small whole number, has a bin
//! to itself, and comes out exactly.
//!
//! The interval is Woodruff's: that of the CDF at the quantile, mapped back to values. The values
//! of one trial are a cluster. With `m` values in a trial, `c` of them at or below `x`, the CDF is
//! `F = Σc / Σm` and has the variance `Σ(c - F m)² / (Σm)²`.

use super::interval::{Interval, Z_95};
use super::mean::student_quantile;

const DROPPED_BITS: u32 = f64::MANTISSA_DIGITS - 1 - 8;
/// The bin of 0. Those of negative values lie below it.
const ZERO: u64 = 1 << (u64::BITS - DROPPED_BITS);
/// A variance in a tail is also taken where this many trials' worth of values lie beyond.
const TRIALS_FOR_A_VARIANCE: f64 = 50.0;

/// Bins rise with the values, and are below 2^21. `value` must be finite.
pub(crate) fn bin_of(value: f64) -> u64 {
    let bits = value.abs().to_bits();
    let steps = 2 * (bits >> DROPPED_BITS) + u64::from(bits.trailing_zeros() < DROPPED_BITS);
    if value < 0.0 { ZERO - steps } else { ZERO + steps }
}

fn edges(bin: u64) -> [f64; 2] {
    let steps = bin.abs_diff(ZERO);
    let [near, far] = [steps / 2, steps.div_ceil(2)].map(|it| f64::from_bits(it << DROPPED_BITS));
    if bin < ZERO { [-far, -near] } else { [near, far] }
}

/// Sums over the trials, of all values up to the end of one bin.
#[derive(Clone, Copy, Default)]
pub(crate) struct Bin {
    pub(crate) number: u64,
    /// Σc
    pub(crate) values: f64,
    /// Σc²
    pub(crate) squares: f64,
    /// Σcm
    pub(crate) products: f64,
}

pub(crate) struct Distribution {
    /// Those that have values, in order.
    pub(crate) bins: Vec<Bin>,
    /// Those that gave any value.
    pub(crate) trials: u64,
}

impl Distribution {
    /// What too few values lie beyond is NaN, since nothing is extrapolated.
    pub(crate) fn quantile(&self, probability: f64) -> Interval {
        let all = self.bins.last().copied().unwrap_or_default();
        let (rank, beyond) = (probability * all.values, (1.0 - probability) * all.values);
        // The margin forgives the rounding of a probability such as 0.999.
        if rank.min(beyond) < 1.0 - 1e-6 {
            return Interval::UNKNOWN;
        }
        let place = self.place(rank);
        let (bin, below) = (self.bins[place], place.checked_sub(1).map(|it| self.bins[it].values));
        let ([low, high], below) = (edges(bin.number), below.unwrap_or_default());
        let value = low + (high - low) * (rank - below) / (bin.values - below);

        // The ranks of the order statistics that bound it, among the independent values that would
        // say as much: the binomial's quantiles, by Cornish and Fisher's expansion.
        let effective = all.values / self.design_effect(probability);
        let is_clustered = all.squares > all.values;
        let z = if is_clustered { student_quantile(self.trials as f64 - 1.0) } else { Z_95 };
        let skew = (z * z - 1.0) * (1.0 - 2.0 * probability) / 6.0;
        let centre = effective * probability + skew + 0.5;
        let half_width = z * (effective * probability * (1.0 - probability)).sqrt();
        let bound = |rank: f64, edge: usize| match (1.0..=effective).contains(&rank) {
            true => edges(self.bins[self.place(rank * (all.values / effective))].number)[edge],
            false => f64::NAN,
        };
        let (low, high) =
            (bound((centre - half_width).floor(), 0), bound((centre + half_width).ceil(), 1));
        Interval {
            value,
            low: if low > value { value } else { low },
            high: if high < value { value } else { high },
        }
    }

    /// Of the bin that holds the value of this rank.
    fn place(&self, rank: f64) -> usize {
        self.bins.partition_point(|bin| bin.values < rank).min(self.bins.len() - 1)
    }

    /// How many times the CDF's variance is that of independent values. A far tail holds too few
    /// trials to show it, so the larger of that and one nearer the middle counts.
    fn design_effect(&self, probability: f64) -> f64 {
        let all = self.bins[self.bins.len() - 1];
        let (most, mean_size) = (all.squares / all.values, all.values / self.trials as f64);
        let tail = (TRIALS_FOR_A_VARIANCE * mean_size / all.values).min(0.5);
        let places = [probability, probability.clamp(tail, 1.0 - tail)]
            .map(|it| self.place(it * all.values));
        let effect = |bin: &Bin| {
            let share = bin.values / all.values;
            let variance = bin.squares - 2.0 * share * bin.products + share * share * all.squares;
            (share < 1.0).then(|| variance / (all.values * share * (1.0 - share)))
        };
        let near = places.into_iter().flat_map(|place| &self.bins[place.saturating_sub(1)..=place]);
        near.filter_map(effect).reduce(f64::max).unwrap_or(most).min(most).max(1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_value_lies_in_a_narrow_bin_and_bins_rise_with_the_values() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut draw = || (random.f64() - 0.5) * 10f64.powi(random.i32(-300..30));
        for _ in 0..10_000 {
            let (value, other) = (draw(), draw());
            let [low, high] = edges(bin_of(value));
            assert!(low <= value && value <= high && high - low <= 0.004 * value.abs(), "{value}");
            assert!(value > other || bin_of(value) <= bin_of(other), "{value} {other}");
        }
        for exact in [0.0, -0.0, 1.0, -3.0, 0.25, 511.0] {
            assert_eq!(edges(bin_of(exact)), [exact; 2]);
        }
    }
}
