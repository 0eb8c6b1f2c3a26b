//! LTE link simulation of superposed broadcast and unicast.
//!
//! Describe an operating point with a [`LinkConfig`], and run its trials with a [`Link`]. A trial is
//! one subframe, bit-true from payload to turbo decoder, and gives the same result on every machine.

mod air;
mod chain;
mod channel;
mod coding;
mod config;
mod front_end;
mod grid;
mod lanes;
mod linear_algebra;
mod link;
mod modulation;
mod ofdm;
mod random;
mod receiver;
mod reference_signal;
mod sampling;
mod simd;
mod stages;
mod tally;
mod transmitter;

pub use channel::{ChannelProfile, Tap};
pub use coding::McsTable;
#[doc(hidden)]
pub use coding::decode_noise;
pub use config::{
    Allocation, Bandwidth, Cancellation, ConfigError, Demapper, Estimation, EstimationBand, Layer,
    LinkConfig, Sampling, Scheme, Waveform, limits,
};
pub use link::Link;
pub use simd::{UnknownVectorPath, VectorPath};
#[doc(hidden)]
pub use stages::visit_stages;
pub use tally::LinkTally;

/// Changes whenever a change to this crate changes any simulated result.
pub const KERNEL_VERSION: u32 = 2;
