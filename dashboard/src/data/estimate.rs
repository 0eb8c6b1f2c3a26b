//! A number with its 95% interval, or what stands in its place, and arithmetic on such numbers.

use bmust_common::presentation::Operation;
use bmust_common::{Column, RowRef, Status, Value};

/// A value with its 95% interval. An exact value is its own interval; an unknown end is infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Interval {
    pub(crate) value: f64,
    pub(crate) low: f64,
    pub(crate) high: f64,
}

/// What is known of one number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Estimate {
    Known(Interval),
    /// No errors were seen.
    AtMost(f64),
    /// No SNR gave the target; the number lies above this, if a bound is known.
    NotReached(Option<f64>),
    /// Every SNR gave the target; the number lies below this, if a bound is known.
    BelowRange(Option<f64>),
    Absent(NoValue),
}

/// Why there is no number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum NoValue {
    Pending,
    Failed,
    Skipped,
    Undefined,
    OffCurve,
    NoRow,
    SeveralRows,
}

impl NoValue {
    pub(crate) fn as_str(self) -> &'static str {
        match self {
            Self::Pending => "no result yet",
            Self::Failed => "failed",
            Self::Skipped => "skipped",
            Self::Undefined => "undefined",
            Self::OffCurve => "outside the curve",
            Self::NoRow => "no row matches",
            Self::SeveralRows => "several rows match",
        }
    }
}

impl Interval {
    pub(crate) fn exact(value: f64) -> Self {
        Self { value, low: value, high: value }
    }

    /// Whether nothing is known of either end, as for a mean whose trials were all equal.
    pub(crate) fn is_unknown(self) -> bool {
        !self.low.is_finite() && !self.high.is_finite()
    }

    /// Whether there is an interval to draw.
    pub(crate) fn has_bar(self) -> bool {
        self.low < self.high && !self.is_unknown()
    }

    /// A number has no interval if one that it was worked out from has none.
    pub(crate) fn derived_from(self, sources: [Self; 2]) -> Self {
        match sources.iter().any(|source| source.is_unknown()) {
            true => Self { low: f64::NEG_INFINITY, high: f64::INFINITY, ..self },
            false => self,
        }
    }

    /// The image under an increasing function.
    pub(crate) fn map(self, increasing: impl Fn(f64) -> f64) -> Self {
        let [value, low, high] = [self.value, self.low, self.high].map(increasing);
        Self { value, low, high }
    }

    /// The logarithm; an interval that reaches zero has no lower end.
    pub(crate) fn ln(self) -> Self {
        self.map(|number| libm::log(number.max(0.0)))
    }

    /// A weighted sum of independent estimates. Their distances to the lower ends add in squares,
    /// as do those to the upper ends, which keeps skew (Zou and Donner's method, MOVER).
    pub(crate) fn weighted_sum(terms: impl IntoIterator<Item = (f64, Self)>) -> Self {
        let (mut value, mut below, mut above) = (0.0, 0.0, 0.0);
        for (weight, term) in terms.into_iter().filter(|&(weight, _)| weight != 0.0) {
            let ends = [term.low, term.high].map(|end| weight * (end - term.value));
            value += weight * term.value;
            below = libm::hypot(below, ends[0].min(ends[1]));
            above = libm::hypot(above, ends[0].max(ends[1]));
        }
        Self { value, low: value - below, high: value + above }
    }
}

impl From<Interval> for Estimate {
    fn from(interval: Interval) -> Self {
        if interval.value.is_finite() {
            Self::Known(interval)
        } else {
            Self::Absent(NoValue::Undefined)
        }
    }
}

impl Estimate {
    pub(crate) fn known(self) -> Option<Interval> {
        match self {
            Self::Known(interval) => Some(interval),
            _ => None,
        }
    }

    /// The value of `other`, if it lies outside this one's interval by more than rounding.
    pub(crate) fn excludes(self, other: Self) -> Option<f64> {
        let (own, other) = (self.known()?, other.known()?.value);
        let rounding = 1e-9 * own.value.abs();
        (other < own.low - rounding || other > own.high + rounding).then_some(other)
    }

    pub(crate) fn against(self, baseline: Self, operation: Operation) -> Self {
        let from_ratio = |ratio: f64| match operation {
            Operation::GainPercent => 100.0 * (ratio - 1.0),
            _ => ratio,
        };
        let is_difference = operation == Operation::Difference;
        match (self, baseline) {
            (Self::Absent(why), _) | (_, Self::Absent(why)) => Self::Absent(why),
            (Self::Known(a), Self::Known(b)) if is_difference => {
                Interval::weighted_sum([(1.0, a), (-1.0, b)]).into()
            }
            (Self::Known(a), Self::Known(b)) if a.value > 0.0 && b.value > 0.0 => {
                let log_ratio = Interval::weighted_sum([(1.0, a.ln()), (-1.0, b.ln())]);
                log_ratio.map(|log| from_ratio(libm::exp(log))).derived_from([a, b]).into()
            }
            (Self::NotReached(bound), Self::Known(b)) if is_difference => {
                Self::NotReached(bound.map(|bound| bound - b.high).filter(|left| left.is_finite()))
            }
            (Self::BelowRange(bound), Self::Known(b)) if is_difference => {
                Self::BelowRange(bound.map(|bound| bound - b.low).filter(|left| left.is_finite()))
            }
            (Self::AtMost(bound), Self::Known(b)) if b.low > 0.0 => {
                Self::AtMost(if is_difference { bound - b.low } else { from_ratio(bound / b.low) })
            }
            _ => Self::Absent(NoValue::Undefined),
        }
    }

    /// The cells for the value, the two ends and the status.
    pub(crate) fn cells(self) -> [Value; 4] {
        let (value, low, high, status) = match self {
            Self::Known(Interval { value, low, high }) => {
                (Some(value), Some(low), Some(high), Status::Found.as_str())
            }
            Self::AtMost(bound) => (None, None, Some(bound), Status::UpperBound.as_str()),
            Self::NotReached(bound) => (None, bound, None, Status::NotReached.as_str()),
            Self::BelowRange(bound) => (None, None, bound, Status::BELOW_RANGE),
            Self::Absent(why) => (None, None, None, why.as_str()),
        };
        [value.into(), low.into(), high.into(), status.into()]
    }
}

/// Reads one column's estimates from rows.
#[derive(Clone, Copy)]
pub(crate) struct EstimateReader {
    column: usize,
    ends: Option<(usize, usize)>,
    status: Option<usize>,
}

impl EstimateReader {
    pub(crate) fn new(columns: &[Column], column: usize) -> Self {
        let find = |name: &str| columns.iter().position(|column| column.name == name);
        let ends = columns[column].interval.as_ref().and_then(|[lo, hi]| find(lo).zip(find(hi)));
        Self { column, ends, status: find("status") }
    }

    pub(crate) fn has_status(&self, row: RowRef, status: Status) -> bool {
        self.status(row) == Some(status.as_str())
    }

    fn status<'a>(&self, row: RowRef<'a>) -> Option<&'a str> {
        row.cell(self.status?).as_str()
    }

    pub(crate) fn read(&self, row: RowRef) -> Estimate {
        let ends = self.ends.map(|(low, high)| (row[low].as_f64(), row[high].as_f64()));
        let (low, high) = ends.unwrap_or_default();
        match (row[self.column].as_f64(), high) {
            (Some(value), _) if ends.is_none() => Estimate::Known(Interval::exact(value)),
            (Some(value), _) => Estimate::Known(Interval {
                value,
                low: low.unwrap_or(f64::NEG_INFINITY),
                high: high.unwrap_or(f64::INFINITY),
            }),
            _ if self.has_status(row, Status::NotReached) => Estimate::NotReached(low),
            _ if self.status(row) == Some(Status::BELOW_RANGE) => Estimate::BelowRange(high),
            _ if self.has_status(row, Status::Skipped) => Estimate::Absent(NoValue::Skipped),
            _ if self.has_status(row, Status::Failed) => Estimate::Absent(NoValue::Failed),
            (None, Some(bound)) => Estimate::AtMost(bound),
            _ if self.has_status(row, Status::Running) => Estimate::Absent(NoValue::Pending),
            _ => Estimate::Absent(NoValue::Undefined),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn known(value: f64, low: f64, high: f64) -> Estimate {
        Estimate::Known(Interval { value, low, high })
    }

    fn assert_near(estimate: Estimate, expected: [f64; 3]) {
        let Interval { value, low, high } = estimate.known().unwrap();
        let misses = [value, low, high].into_iter().zip(expected).map(|(a, b)| (a - b).abs());
        assert!(misses.fold(0.0, f64::max) < 1e-9, "{estimate:?}");
    }

    #[test]
    fn a_difference_pairs_each_end_with_the_opposite_end_of_the_baseline() {
        let (a, b) = (known(10.0, 9.7, 10.5), known(4.0, 2.8, 4.4));
        assert_near(a.against(b, Operation::Difference), [6.0, 5.5, 7.3]);
    }

    #[test]
    fn a_gain_over_an_exact_baseline_scales_the_interval() {
        let (a, b) = (known(3.6, 3.4, 4.0), Interval::exact(2.0).into());
        assert_near(a.against(b, Operation::GainPercent), [80.0, 70.0, 100.0]);
        assert_near(b.against(a, Operation::Ratio), [2.0 / 3.6, 0.5, 2.0 / 3.4]);
    }

    #[test]
    fn bounds_stay_bounds() {
        let (baseline, not_reached) = (known(30.0, 29.5, 30.5), Estimate::NotReached(Some(50.0)));
        let loss = not_reached.against(baseline, Operation::Difference);
        assert_eq!(loss, Estimate::NotReached(Some(19.5)));
        let ratio = Estimate::AtMost(59.0).against(baseline, Operation::Ratio);
        assert_eq!(ratio, Estimate::AtMost(2.0));
        let undefined = baseline.against(not_reached, Operation::Difference);
        assert_eq!(undefined, Estimate::Absent(NoValue::Undefined));
    }
}
