//! Estimates and their 95% intervals. All of it uses `libm`, so every machine gives the same digits.

mod binomial;
mod mean;
mod rate;

pub(crate) use mean::mean;
pub(crate) use rate::Rate;

/// The 97.5% point of the normal law.
pub(crate) const Z_95: f64 = 1.959_963_984_540_054;

/// An estimate with its 95% interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Interval {
    pub(crate) value: f64,
    pub(crate) low: f64,
    pub(crate) high: f64,
}

impl Interval {
    /// The cells of a column and its two bounds. What is not finite stays empty.
    pub(crate) fn cells(self, names: [&'static str; 3]) -> crate::study::Cells {
        names.into_iter().zip([self.value, self.low, self.high].map(Into::into)).collect()
    }
}
