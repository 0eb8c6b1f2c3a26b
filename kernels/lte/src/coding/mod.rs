//! Channel coding of TS 36.212, from transport block to scrambled bits and back.
//!
//! Everything works on a batch of [`LANES`](crate::simd::LANES) subframes, one to a lane, so that
//! interleaving and rate matching move whole rows.

mod crc;
mod decoder;
mod encoder;
mod format;
mod mcs;
mod qpp;
mod rate_matching;
mod scrambling;
mod segmentation;
mod tbs;
#[cfg(test)]
mod tests;
mod turbo;
mod workload;

pub(crate) use decoder::{Decoded, DecoderSettings, TransportDecoder};
pub(crate) use encoder::TransportEncoder;
pub(crate) use format::TransportFormat;
pub use mcs::McsTable;
pub(crate) use mcs::{Mcs, Modulation};
pub(crate) use scrambling::{gold_sequence, pdsch_scrambling_seed, pmch_scrambling_seed};
pub(crate) use segmentation::crc_bits;
pub use workload::decode_noise;
