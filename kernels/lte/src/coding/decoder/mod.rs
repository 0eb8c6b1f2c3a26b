//! From LLRs to transport block.
//!
//! LLRs are positive for 0. Max-log-MAP is indifferent to their scale, so the demapper picks one
//! that suits the decoder's [`Width`].

mod blocks;
mod combining;
mod dematching;
mod regrouping;
mod settings;
mod transport;

pub(crate) use settings::{BYTE_STEPS_PER_NAT, DecoderSettings, Width};
pub(crate) use transport::{Decoded, TransportDecoder};
