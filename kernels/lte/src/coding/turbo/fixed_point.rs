//! The ranges of the decoder's 16-bit numbers.

use bmust_phy::demapper::LLR_LIMIT;

use super::code::MEMORY;

/// The largest magnitude of an LLR from the channel.
pub(crate) const CHANNEL_LIMIT: i16 = LLR_LIMIT;
/// The largest magnitude of an extrinsic value.
pub(super) const EXTRINSIC_LIMIT: i16 = 1023;
/// The most by which two branch metrics of one step can differ.
pub(super) const BRANCH_LIMIT: i16 = 2 * CHANNEL_LIMIT + EXTRINSIC_LIMIT;
/// The metric of a state in which the trellis neither starts nor ends.
pub(super) const IMPOSSIBLE: i16 = -(MEMORY as i16) * BRANCH_LIMIT;

/// The factor on extrinsic values, in steps of 1/32.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Scaling(pub(super) i16);

impl Scaling {
    pub(super) const FRACTION_BITS: u32 = 5;
    pub(super) const ONE: Self = Self(1 << Self::FRACTION_BITS);
    pub(super) const ROUNDING: i16 = Self::ONE.0 / 2;

    pub(super) fn nearest(factor: f64) -> Self {
        Self((factor.clamp(0.0, 1.0) * f64::from(Self::ONE.0)).round() as i16)
    }
}
