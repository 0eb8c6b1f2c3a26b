//! The decoder on 8 bits, for LLRs that are true to scale.

mod decoder;
mod fixed_point;
mod folded;
mod plain;
mod state;
mod vector;

pub(crate) use decoder::ByteBcjr;
