//! The decoder on 16 bits, for LLRs of any scale.

mod decoder;
mod fixed_point;
mod plain;
mod state;
mod vector;

pub(crate) use decoder::WordBcjr;
