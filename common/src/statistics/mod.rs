//! Estimates and their 95% confidence intervals. All of it uses `libm`, so every machine gives the
//! same digits.

mod binomial;
mod interval;
mod mean;
mod moments;
mod rate;

pub use interval::Interval;
pub(crate) use interval::Z_95;
pub(crate) use mean::mean;
pub(crate) use moments::Moments;
pub use rate::Rate;
