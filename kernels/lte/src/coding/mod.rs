//! Channel coding of TS 36.212, from transport block to scrambled bits and back.
//!
//! Everything works on a batch of [`LANES`](bmust_phy::simd::LANES) subframes, one to a lane, so that
//! interleaving and rate matching move whole rows.

mod benchmark;
mod decodable;
mod decoder;
mod encoder;
mod format;
mod mcs;
pub(crate) mod qpp;
mod rate_matching;
mod scaled_tbs;
mod scrambling;
mod segmentation;
mod tbs;
#[cfg(test)]
mod tests;
pub(crate) mod turbo;

pub(crate) use benchmark::noise_decoder;
pub(crate) use decodable::is_decodable;
pub(crate) use decoder::{BYTE_STEPS_PER_NAT, Decoded, DecoderSettings, TransportDecoder, Width};
pub(crate) use encoder::TransportEncoder;
pub(crate) use format::TransportFormat;
pub(crate) use mcs::Mcs;
pub use mcs::McsTable;
pub(crate) use scaled_tbs::{interleaved_bits, long_slot_bits};
pub(crate) use scrambling::{pdsch_scrambling_seed, pmch_scrambling_seed};
pub(crate) use segmentation::crc_bits;
