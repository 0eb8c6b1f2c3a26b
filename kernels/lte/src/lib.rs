//! LTE link simulation of superposed broadcast and unicast.
//!
//! Describe an operating point with a [`LinkConfig`], and run its trials with a [`Link`]. A trial is
//! one transport block, bit-true from payload to turbo decoder, and gives the same result on every
//! machine.
//!
//! This crate holds what the LTE standard defines: the coding, the MBSFN subframes and their
//! reference signals. The channel, the receiver's parts and the sampling come from [`bmust_phy`].

#![cfg_attr(not(test), deny(clippy::disallowed_methods))]

mod chain;
mod coding;
mod compat;
mod config;
mod front_end;
mod interleaver;
mod link;
mod numerology;
mod receiver;
mod reference_signal;
mod sampling;
mod self_test;
mod stages;
mod subframe;
#[cfg(test)]
#[path = "../../phy/tests/support/test_data.rs"]
mod test_data;
#[cfg(test)]
mod tests;
mod transmitter;

pub use bmust_phy::superposition::Superposition;
pub use coding::McsTable;
pub use compat::{LinkTally, UnknownVectorPath, VectorPath};
pub use config::{
    Allocation, Bandwidth, BroadcastBandwidth, Cancellation, ChannelProfile, ConfigError, Demapper,
    Estimation, EstimationBand, Layer, LinkConfig, PilotPattern, Sampling, Scheme,
    SubcarrierSpacing, Tap, Waveform, limits,
};
pub use link::Link;
pub use self_test::passes_self_test;
#[doc(hidden)]
pub use stages::{decode_noise, visit_stages};

/// Changes whenever a change to this crate, or to `bmust_phy`, changes any simulated result.
pub const KERNEL_VERSION: u32 = 4;
