//! The turbo code of TS 36.212 5.1.3.2, and its max-log-MAP decoders on 8 and on 16 bits.

mod bytes;
mod code;
mod interface;
mod scaling;
mod words;

pub(crate) use bytes::ByteDecoder;
#[cfg(test)]
pub(crate) use code::{STATES, branch};
pub(crate) use code::{STREAMS, encode, stream_bits};
pub(crate) use interface::{SoftBits, TurboDecoder};
pub(crate) use words::WordDecoder;
