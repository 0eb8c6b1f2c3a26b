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
/// The largest magnitude of an LLR from the channel. An extrinsic value can be a third larger, so
/// one constituent decoder alone can overrule a wrong LLR. Where rate matching leaves a bit with no
/// parity of the other, equal limits would make an error floor.
const CHANNEL_LIMIT: i16 = 95;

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
        let round = |llr: i16| llr.saturating_add(HALF_STEP) >> DROPPED_BITS;
        Self(llrs.0.map(|llr| round(llr).clamp(-CHANNEL_LIMIT, CHANNEL_LIMIT) as i8))
    }

    /// The same on a vector path.
    #[inline(always)]
    pub(super) fn round_vector<S: Simd>(llrs: i16x16<S>) -> Self {
        let (low, high) = rounded(llrs).split();
        Self(low.saturating_narrow(high).to_array())
    }
}

/// Rounded and clipped, but still on 16 bits.
#[inline(always)]
pub(super) fn rounded<S: Simd>(llrs: i16x16<S>) -> i16x16<S> {
    let steps = llrs.saturating_add(i16x16::splat(llrs.simd, HALF_STEP)) >> DROPPED_BITS;
    steps.max(-CHANNEL_LIMIT).min(CHANNEL_LIMIT)
}

#[inline]
pub(super) fn saturate(value: i16) -> i8 {
    value.clamp(i8::MIN.into(), i8::MAX.into()) as i8
}
