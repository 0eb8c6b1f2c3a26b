//! The fading channel: a tapped delay line with a Jakes spectrum on each tap.
//!
//! Its covariance is the product of one over time and one over frequency, and both have low rank.
//! So a trial's channel is drawn as a few independent Gaussian coefficients of their eigenmodes.

mod antennas;
mod fading;
mod modes;
mod power;
mod profile;
mod response;
mod statistics;
mod tdl;
mod time_correlation;

pub use antennas::AntennaCorrelation;
pub use fading::Fading;
pub use modes::TimeModes;
pub(crate) use power::PowerTerms;
pub use profile::{Path, Paths};
pub use response::{Response, SymbolResponse};
pub use statistics::{LINE_OF_SIGHT_SHIFT, Statistics, Waveform};
pub use tdl::{TDL_A, TDL_B, TDL_C, TDL_D, TDL_E, Tdl};
pub(crate) use time_correlation::TimeCorrelation;
