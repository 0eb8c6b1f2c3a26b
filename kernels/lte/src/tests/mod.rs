//! Tests that look inside the whole link.

mod accuracy;
#[path = "../../../phy/tests/support/differential.rs"]
mod differential;
mod fft;
pub(crate) mod floating_point;
mod interference;
mod receiver;
mod widths;
