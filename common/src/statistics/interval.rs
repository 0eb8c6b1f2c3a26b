//! An estimate with its 95% interval.

/// The 97.5% point of the normal law.
pub(crate) const Z_95: f64 = 1.959_963_984_540_054;

/// An estimate with its 95% interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub value: f64,
    pub low: f64,
    pub high: f64,
}
