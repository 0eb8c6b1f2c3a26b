//! The mean of an output that may have any distribution: skewed, mostly zero, or true and false.

use super::interval::Interval;
use super::mean::student_quantile;
use super::rate::Rate;

/// Below this share of the squared mean, rounding spoils a variance that is taken from raw sums.
const LEAST_RELATIVE_VARIANCE: f64 = 1e-8;
/// The fewest trials whose variance a stop rule may rely on.
const LEAST_TRIALS: f64 = 100.0;
/// Cochran's rule asks for 25 trials per squared skewness. A sample understates its skewness.
const TRIALS_PER_SQUARED_SKEWNESS: f64 = 50.0;

/// Counts and sums over one output's values.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Moments {
    pub(crate) trials: u64,
    pub(crate) batches: u64,
    pub(crate) zeros: u64,
    pub(crate) ones: u64,
    pub(crate) negatives: u64,
    pub(crate) sum: f64,
    pub(crate) squares: f64,
    pub(crate) cubes: f64,
    /// The sum of the squared distances of the values from the mean of their own batch.
    pub(crate) batch_deviations: f64,
}

impl Moments {
    pub(crate) fn of_batch(values: &[f64]) -> Self {
        let mut moments = Self { trials: values.len() as u64, batches: 1, ..Self::default() };
        let origin = values.first().copied().unwrap_or_default();
        let (mut offsets, mut offset_squares) = (0.0, 0.0);
        for &value in values {
            moments.zeros += u64::from(value == 0.0);
            moments.ones += u64::from(value == 1.0);
            moments.negatives += u64::from(value < 0.0);
            moments.sum += value;
            moments.squares += value * value;
            moments.cubes += value * value * value;
            offsets += value - origin;
            offset_squares += (value - origin) * (value - origin);
        }
        let count = values.len().max(1) as f64;
        moments.batch_deviations = (offset_squares - offsets * offsets / count).max(0.0);
        moments
    }

    /// Those of each column of a table that has `width` values in a row.
    pub(crate) fn of_columns(table: &[f64], width: usize) -> Vec<Self> {
        if width == 1 {
            return vec![Self::of_batch(table)];
        }
        // A list for each sum lets the compiler work on several columns at once.
        const LANES: usize = 64;
        let (count, mut all) = (table.len() / width, Vec::with_capacity(width));
        for first in (0..width).step_by(LANES) {
            let columns = first..width.min(first + LANES);
            let (origins, mut sums) = (&table[columns.clone()], [[0.0; LANES]; 8]);
            for row in table.chunks_exact(width) {
                for (lane, (&value, origin)) in
                    (0..LANES).zip(row[columns.clone()].iter().zip(origins))
                {
                    let (offset, square) = (value - origin, value * value);
                    let is = |holds: bool| if holds { 1.0 } else { 0.0 };
                    sums[0][lane] += is(value == 0.0);
                    sums[1][lane] += is(value == 1.0);
                    sums[2][lane] += is(value < 0.0);
                    sums[3][lane] += value;
                    sums[4][lane] += square;
                    sums[5][lane] += square * value;
                    sums[6][lane] += offset;
                    sums[7][lane] += offset * offset;
                }
            }
            all.extend((0..columns.len()).map(|lane| {
                let [zeros, ones, negatives, sum, squares, cubes, offsets, offset_squares] =
                    std::array::from_fn(|part| sums[part][lane]);
                let [zeros, ones, negatives] = [zeros, ones, negatives].map(|it| it as u64);
                let batch_deviations = (offset_squares - offsets * offsets / count as f64).max(0.0);
                let (trials, batches) = (count as u64, 1);
                Self {
                    trials,
                    batches,
                    zeros,
                    ones,
                    negatives,
                    sum,
                    squares,
                    cubes,
                    batch_deviations,
                }
            }));
        }
        all
    }

    /// If each value is a trial's share of errors, their rate. None if some cannot be a share.
    pub(crate) fn as_rate(&self, opportunities: f64) -> Option<Rate> {
        let (weight_sum, weight_squares) =
            (self.sum / opportunities, self.squares / opportunities / opportunities);
        let are_shares = self.negatives == 0 && weight_squares <= weight_sum * (1.0 + 1e-9);
        are_shares.then(|| Rate::of_shares(self.trials, weight_sum, weight_squares))
    }

    pub(crate) fn mean(&self) -> f64 {
        self.sum / self.trials as f64
    }

    /// Of the mean; 0 while all values are equal.
    pub(crate) fn standard_error(&self) -> f64 {
        self.spread().map_or(0.0, |spread| (spread.variance / self.trials as f64).sqrt())
    }

    /// Whether many values were all the same. Zeros do not count, since they may hide a rare event.
    pub(crate) fn is_constant(&self) -> bool {
        self.trials as f64 >= LEAST_TRIALS && self.spread().is_none() && self.sum != 0.0
    }

    /// Whether the values vary so little that rounding spoils a covariance from their raw sums.
    pub(crate) fn is_nearly_constant(&self) -> bool {
        let square = self.mean() * self.mean();
        self.squares / self.trials as f64 - square <= LEAST_RELATIVE_VARIANCE * square
    }

    pub(crate) fn is_binary(&self) -> bool {
        self.zeros.saturating_add(self.ones) == self.trials
    }

    pub(crate) fn is_possible(&self) -> bool {
        let counted = self.zeros.saturating_add(self.ones).saturating_add(self.negatives);
        // The squares of tiny values round to zero.
        let most_squared_sum = self.trials as f64 * (self.squares * (1.0 + 1e-6) + 1e-290);
        counted <= self.trials
            && self.batches <= self.trials
            && self.batch_deviations >= 0.0
            && self.sum * self.sum <= most_squared_sum
            && (!self.is_binary() || self.sum == self.ones as f64)
    }

    /// The mean. Its bounds are NaN while all values are equal: how far a rare one lies is unknown.
    pub(crate) fn interval(&self) -> Interval {
        let (count, value) = (self.trials as f64, self.sum / self.trials as f64);
        let Some(Spread { variance, skewness, freedom }) = self.spread() else {
            return Interval { value, low: f64::NAN, high: f64::NAN };
        };
        if self.is_binary() {
            return Rate::plain(self.ones, self.trials).interval(1.0);
        }
        // Student's interval falls short on the side of a long tail, so Hall's widens that side.
        let (quantile, error) = (student_quantile(freedom), (variance / count).sqrt());
        let below = quantile.max(hall_quantile(quantile, skewness / count.sqrt()));
        let above = quantile.max(-hall_quantile(-quantile, skewness / count.sqrt()));
        let least = if self.negatives == 0 { 0.0 } else { f64::NEG_INFINITY };
        Interval { value, low: (value - below * error).max(least), high: value + above * error }
    }

    /// The trials from which a stop rule may trust the interval; infinite while there is none.
    pub(crate) fn trials_to_trust(&self) -> f64 {
        self.spread().map_or(f64::INFINITY, |Spread { skewness, .. }| {
            LEAST_TRIALS + TRIALS_PER_SQUARED_SKEWNESS * skewness * skewness
        })
    }

    fn spread(&self) -> Option<Spread> {
        let (count, mean) = (self.trials as f64, self.sum / self.trials as f64);
        let second = self.squares / count - mean * mean;
        let spread = if second > LEAST_RELATIVE_VARIANCE * mean * mean {
            let third = self.cubes / count - mean * (3.0 * second + mean * mean);
            let skewness = Some(third / (second * second.sqrt())).filter(|ratio| ratio.is_finite());
            let variance = second * count / (count - 1.0);
            Spread { variance, skewness: skewness.unwrap_or_default(), freedom: count - 1.0 }
        } else {
            let freedom = count - self.batches as f64;
            Spread { variance: self.batch_deviations / freedom, skewness: 0.0, freedom }
        };
        (spread.freedom >= 1.0 && spread.variance > 0.0).then_some(spread)
    }
}

struct Spread {
    variance: f64,
    skewness: f64,
    freedom: f64,
}

/// The quantile of a studentised mean that has this skewness (P. Hall, 1992).
fn hall_quantile(normal_quantile: f64, skewness_of_mean: f64) -> f64 {
    if skewness_of_mean.abs() < 1e-6 {
        return normal_quantile;
    }
    let shifted = normal_quantile - skewness_of_mean / 6.0;
    3.0 * (libm::cbrt(1.0 + skewness_of_mean * shifted) - 1.0) / skewness_of_mean
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_values_give_a_mean_and_no_interval() {
        for value in [0.0, 1.0, 0.1, -3e20] {
            let interval = Moments::of_batch(&[value; 1000]).interval();
            assert!((interval.value - value).abs() <= 1e-12 * value.abs());
            assert!(interval.low.is_nan() && interval.high.is_nan(), "{value}");
        }
    }

    #[test]
    fn true_and_false_get_the_exact_interval() {
        let values: Vec<f64> = (0..1000).map(|index| f64::from(index < 3)).collect();
        assert_eq!(Moments::of_batch(&values).interval(), Rate::plain(3, 1000).interval(1.0));
    }

    #[test]
    fn the_width_follows_the_values_at_any_offset_and_scale() {
        let width = |offset: f64, scale: f64| {
            let values: Vec<f64> =
                (0..1000).map(|i| offset + scale * f64::from(i % 5 - 2)).collect();
            let moments = Moments::of_batch(&values);
            assert!(moments.is_possible());
            (moments.interval().high - moments.interval().low) / scale
        };
        for (offset, scale) in [(0.0, 1.0), (1e3, 1.0), (1e9, 1.0), (0.0, 1e-20), (0.0, 1e-120)] {
            assert!((width(offset, scale) / 0.175_60 - 1.0).abs() < 1e-3, "{offset}, {scale}");
        }
    }
}
