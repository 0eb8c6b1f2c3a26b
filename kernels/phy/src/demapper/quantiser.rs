//! The fixed-point format of LLRs.

use crate::lanes::{Lanes, Real};
use crate::simd::{BitRow, LlrRow};

/// The largest magnitude of an LLR.
pub const LLR_LIMIT: i16 = 511;
/// The same with [fine steps](super::SoftDemapper::with_fine_steps).
#[doc(hidden)]
pub const FINE_LLR_LIMIT: i16 = 4095;
/// The scale of LLRs whose signs alone count. Hardly any rounds to zero, and nearly all clip.
#[doc(hidden)]
pub const SIGN_STEPS_PER_NAT: f32 = 1e6;

/// Rounds and clips `magnitude`, and gives it the sign of `sign`.
#[inline(always)]
pub fn quantise<L: Lanes>(lanes: L, magnitude: L::Real, sign: L::Real, llrs: &mut LlrRow) {
    quantise_within(lanes, LLR_LIMIT, magnitude, sign, llrs);
}

#[inline(always)]
pub(super) fn quantise_within<L: Lanes>(
    lanes: L,
    limit: i16,
    magnitude: L::Real,
    sign: L::Real,
    llrs: &mut LlrRow,
) {
    lanes.store_llr((magnitude + 0.5).at_most(lanes.splat(limit.into())).times_sign_of(sign), llrs);
}

/// The likelier bit in each lane.
#[inline]
pub fn hard_decisions(llrs: &LlrRow) -> BitRow {
    llrs.0.iter().enumerate().fold(0, |bits, (lane, &value)| bits | BitRow::from(value < 0) << lane)
}
