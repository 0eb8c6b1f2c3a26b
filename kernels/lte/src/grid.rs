//! The resource grid of an MBSFN subframe: TS 36.211 6.2 and 6.10.2.

pub(crate) const PREFIX_S: f64 = 0.25 / 15e3;
pub(crate) const DATA_RES_PER_PRB: usize = 102;
