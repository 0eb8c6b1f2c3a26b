//! The mean of independent trials.

use super::interval::{Interval, Z_95};

/// The mean with Student's interval. With no trials it is NaN, and with one its bounds are.
pub(crate) fn mean(trials: u64, sum: f64, sum_of_squares: f64) -> Interval {
    let count = trials as f64;
    let value = sum / count;
    let variance = (sum_of_squares - sum * value).max(0.0) / (count - 1.0);
    let half_width = student_quantile(count - 1.0) * (variance / count).sqrt();
    Interval { value, low: value - half_width, high: value + half_width }
}

/// The 97.5% point: tabled for few degrees of freedom, and by Fisher's expansion beyond them.
pub(crate) fn student_quantile(freedom: f64) -> f64 {
    const TABLED: [f64; 6] = [f64::NAN, 12.7062, 4.3027, 3.1824, 2.7764, 2.5706];
    TABLED.get(freedom as usize).copied().unwrap_or_else(|| {
        let square = Z_95 * Z_95;
        let first = (square + 1.0) / 4.0;
        let second = ((5.0 * square + 16.0) * square + 3.0) / 96.0;
        let third = (((3.0 * square + 19.0) * square + 17.0) * square - 15.0) / 384.0;
        Z_95 * (1.0 + (first + (second + third / freedom) / freedom) / freedom)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_match_the_tables() {
        for (freedom, tabled) in [(6.0, 2.4469), (10.0, 2.2281), (30.0, 2.0423), (1000.0, 1.9623)] {
            assert!((student_quantile(freedom) - tabled).abs() < 2e-3, "{freedom}");
        }
    }

    #[test]
    fn the_mean_of_three_has_students_interval() {
        let interval = mean(3, 1.0 + 2.0 + 3.0, 1.0 + 4.0 + 9.0);
        assert_eq!(interval.value, 2.0);
        assert!((interval.high - 4.4842).abs() < 1e-3);
        assert!(mean(1, 2.0, 4.0).high.is_nan());
    }
}
