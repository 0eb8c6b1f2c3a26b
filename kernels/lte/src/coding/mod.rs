//! Channel coding of TS 36.212, from transport block to scrambled bits and back.

mod mcs;
mod qpp;
mod tbs;

pub use mcs::{Mcs, McsTable, Modulation};
