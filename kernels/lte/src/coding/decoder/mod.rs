//! From LLRs to transport block.
//!
//! LLRs are positive for 0 and are clipped to ±511. Max-log-MAP is indifferent to their
//! scale, so the demapper picks one for each subframe that makes good use of that range.

mod combining;
mod dematching;
mod regrouping;
mod transport;

pub(crate) use regrouping::DecoderSettings;
pub(crate) use transport::{Decoded, TransportDecoder};
