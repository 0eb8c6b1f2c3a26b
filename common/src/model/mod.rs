//! What one trial is. A new model is one module here, and one line in [`registry`].

mod assumed_floor;
pub(crate) mod cell;
mod cells;
mod interface;
pub(crate) mod known_faults;
mod lte;
mod nr;
mod point;
pub(crate) mod registry;
mod snr;
mod tally;
mod taps;
#[cfg(test)]
mod tests;
pub(crate) mod user;

pub use cells::Cells;
pub use interface::{ErrorModel, Model};
pub(crate) use point::Stage;
pub use point::{Point, PointError, PointId};
pub(crate) use registry::ModelRef;
pub use registry::{DEFAULT_MODEL, kernel_version};
pub use snr::SNR_DB;
pub use tally::Tally;
