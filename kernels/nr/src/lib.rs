//! 5G NR link simulation of superposed broadcast and unicast.
//!
//! Describe an operating point with a [`LinkConfig`], and run its trials with a [`Link`]. A trial is
//! one transport block with its retransmissions, bit-true from payload to LDPC decoder, and gives
//! the same result on every machine.

#![cfg_attr(not(test), deny(clippy::disallowed_methods))]

mod chain;
mod channel;
mod coding;
mod compat;
mod config;
mod dmrs;
mod link;
mod numerology;
mod precoding;
mod receiver;
mod sampling;
mod self_test;
mod slot;
mod tally;
#[cfg(test)]
#[path = "../../phy/tests/support/test_data.rs"]
mod test_data;
mod transmitter;
#[cfg(test)]
mod uncoded_tests;

pub use bmust_phy::simd::VectorPath;
pub use bmust_phy::superposition::Superposition;
pub use coding::{McsTable, decode_noise};
pub use config::{
    Bundle, Cancellation, ChannelProfile, ConfigError, Demapper, Detector, Estimation, Layer,
    LinkConfig, Sampling, Scheme, limits,
};
pub use link::Link;
pub use self_test::passes_self_test;
pub use tally::{LinkTally, Weighted};

/// Changes whenever a change to this crate or to `bmust-phy` changes any simulated result.
pub const KERNEL_VERSION: u32 = 3;
