//! LTE link simulation of superposed broadcast and unicast.

mod coding;
mod simd;

pub use coding::{Mcs, McsTable, Modulation};
pub use simd::{UnknownVectorPath, VectorPath};

/// Changes whenever a change to this crate changes any simulated result.
pub const KERNEL_VERSION: u32 = 1;
