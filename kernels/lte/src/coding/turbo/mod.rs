//! The turbo code of TS 36.212 5.1.3.2, and its max-log-MAP decoder.

mod code;
mod decoder;
mod fixed_point;
mod plain;
mod state;
mod vector;

#[cfg(test)]
pub(crate) use code::{STATES, branch};
pub(crate) use code::{STREAMS, encode, stream_bits};
pub(crate) use decoder::TurboDecoder;
pub(crate) use fixed_point::CHANNEL_LIMIT;
pub(crate) use state::DecoderState;
