//! From the antennas to the LLRs of the counted layer.

mod antennas;
mod cancellation;
mod decoding;
mod demapping;
mod estimation;
mod user;

pub(crate) use antennas::{Subframes, combiner};
pub(crate) use user::Receiver;
