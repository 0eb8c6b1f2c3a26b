//! What one trial is. A new model is one module here, and one line in [`registry`].

mod call;
pub(crate) mod cell;
mod interface;
pub(crate) mod known_faults;
mod link;
mod lte;
mod nr;
pub(crate) mod pilot_run;
mod point;
pub(crate) mod registry;
mod snr;
#[cfg(test)]
mod tests;
pub(crate) mod user;

pub use call::{Call, Outputs};
pub(crate) use interface::THROUGHPUT_LOSS;
pub use interface::{ImportanceSampling, Model, Restatement, Trials};
pub(crate) use point::Stage;
pub use point::{Point, PointError, PointId};
pub(crate) use registry::ModelRef;
pub use registry::{DEFAULT_MODEL, kernel_version};
pub use snr::SNR_DB;
