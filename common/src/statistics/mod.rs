//! Estimates and their 95% confidence intervals. All of it uses `libm`, so every machine gives the
//! same digits.

mod binomial;
mod histogram;
mod interval;
mod mean;
mod moments;
mod rate;

pub(crate) use histogram::{Bin, Distribution, bin_of};
pub use interval::Interval;
pub(crate) use interval::Z_95;
pub(crate) use mean::{mean, student_quantile};
pub(crate) use moments::Moments;
pub use rate::Rate;
