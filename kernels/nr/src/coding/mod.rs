//! The DL-SCH of TS 38.212 7.2, from transport block to scrambled bits and back.
//!
//! Rows hold one bit or LLR of each trial of a batch, so rate matching moves whole rows. Only the
//! LDPC decoder takes the trials one by one, which lets each stop as soon as it is decoded.

mod decodable;
mod decoder;
mod encoder;
mod format;
mod ldpc;
mod mcs;
mod rate_matching;
mod segmentation;
mod soft_buffer;
mod tables;
mod tbs;
#[cfg(test)]
mod tests;
mod workload;

pub(crate) use decodable::is_decodable;
pub(crate) use decoder::TransportDecoder;
pub(crate) use encoder::TransportEncoder;
pub(crate) use format::{Grant, TransportFormat, scrambling_seed};
pub(crate) use mcs::Mcs;
pub use mcs::McsTable;
pub(crate) use segmentation::Segmentation;
pub(crate) use soft_buffer::STEPS_PER_NAT;
pub(crate) use tbs::{limited_buffer_bits, transport_block_bits};
pub use workload::decode_noise;
