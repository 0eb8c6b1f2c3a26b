//! The resource grid: its spacing and size, sets of its resource blocks, and where its pilots lie.
//!
//! Subcarriers count from the lowest frequency of the band. Symbols count from the first that is
//! simulated.

mod numerology;
mod pilots;
mod prbs;
mod run;

pub use numerology::{Element, Grid};
pub use pilots::{Comb, Pilots};
pub use prbs::Prbs;
pub use run::{MAX_RUN, Run};
