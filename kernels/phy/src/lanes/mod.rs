//! Single-precision arithmetic on the lanes of a batch.
//!
//! Each stage from mapper to demapper is written once, over [`Lanes`]. On the plain path that is
//! ordinary `f32` and `u32` arithmetic on one trial; on a vector path it is all 16 at once. Only
//! operations that IEEE 754 rounds correctly are offered, so every path gives the same bits.

mod complex;
mod dispatch;
mod functions;
mod numbers;
mod plain;
mod rows;
mod vector;

pub use complex::Iq;
pub use dispatch::on_lanes;
pub use functions::{exp2, ln, unit_half_circle};
pub(crate) use functions::{exponential_of_word, rough_half_circle};
pub use numbers::{Fixed, Real, Word};
pub use plain::OneLane;
pub use rows::{IqRow, Lanes, Row};
pub use vector::AllLanes;
