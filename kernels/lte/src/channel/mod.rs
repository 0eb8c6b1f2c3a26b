//! The fading channel: a tapped delay line with a Jakes spectrum on each tap.
//!
//! Its covariance is the product of one over time and one over frequency, and both have low rank.
//! So a subframe's channel is drawn as a few independent Gaussian coefficients of their eigenmodes.

mod fading;
mod modes;
mod profile;
mod response;
mod tables;
#[cfg(test)]
mod tests;

pub(crate) use fading::{Fading, LINE_OF_SIGHT_SHIFT, Statistics, correlate_antennas};
pub(crate) use modes::phasor;
pub use profile::{ChannelProfile, Tap};
pub(crate) use profile::{Path, Paths, from_db};
pub(crate) use response::Response;
