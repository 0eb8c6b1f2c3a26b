//! Channel state information (CSI) from pilots, by linear interpolation or a Wiener (LMMSE) filter.

mod assumptions;
mod bias;
mod estimator;
mod least_squares;
mod linear;
mod wiener;

pub use assumptions::WienerAssumptions;
pub use estimator::Estimator;
pub use least_squares::PilotGains;
pub use linear::{interpolation_bias, interpolation_error};
