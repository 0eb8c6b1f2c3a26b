//! The turbo code of TS 36.212 5.1.3.2, and its decoders on 8 and on 16 bits. Each constituent
//! decoder is the BCJR algorithm in its max-log-MAP form.

mod bytes;
mod code;
mod interface;
mod scaling;
mod words;

pub(crate) use bytes::ByteBcjr;
#[cfg(test)]
pub(crate) use code::{STATES, branch};
pub(crate) use code::{STREAMS, encode, stream_bits};
pub(crate) use interface::{SoftBits, TurboDecoder};
pub(crate) use words::WordBcjr;
