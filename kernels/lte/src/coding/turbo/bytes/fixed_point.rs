//! The decoder's 8-bit numbers.
//!
//! Soft bits are signed. Path metrics are unsigned costs: a branch pays the magnitude of each soft
//! bit that it contradicts, so the best path stays near zero and only hopeless paths saturate.

use bmust_phy::simd::{LANES, LlrRow};
use fearless_simd::i16x16;
use fearless_simd::prelude::*;

/// The demapper's LLRs lose so many bits, which takes their range to that of a byte.
const DROPPED_BITS: u32 = 2;
const HALF_STEP: i16 = 1 << (DROPPED_BITS - 1);

/// The cost of a state in which the trellis neither starts nor ends.
pub(super) const IMPOSSIBLE: u8 = u8::MAX;
/// After so many steps the least cost is taken from all. It divides half of every K.
pub(super) const NORMALISED: usize = 4;

/// One soft bit of each code block of a batch. Positive means that the bit is 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(align(16))]
pub(crate) struct SoftRow(pub(super) [i8; LANES]);

impl SoftRow {
    /// Rounds and clips the demapper's LLRs.
    pub(super) fn round(llrs: LlrRow) -> Self {
        Self(llrs.0.map(|llr| saturate(llr.saturating_add(HALF_STEP) >> DROPPED_BITS)))
    }

    /// The same on a vector path.
    #[inline(always)]
    pub(super) fn round_vector<S: Simd>(llrs: i16x16<S>) -> Self {
        let (low, high) = rounded(llrs).split();
        Self(low.saturating_narrow(high).to_array())
    }
}

/// Rounded, but not yet clipped.
#[inline(always)]
pub(super) fn rounded<S: Simd>(llrs: i16x16<S>) -> i16x16<S> {
    llrs.saturating_add(i16x16::splat(llrs.simd, HALF_STEP)) >> DROPPED_BITS
}

#[inline]
pub(super) fn saturate(value: i16) -> i8 {
    value.clamp(i8::MIN.into(), i8::MAX.into()) as i8
}
