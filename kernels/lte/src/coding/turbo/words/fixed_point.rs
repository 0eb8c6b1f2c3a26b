//! The ranges of the decoder's 16-bit numbers.

use bmust_phy::demapper::LLR_LIMIT;

use crate::coding::turbo::code::MEMORY;

/// The largest magnitude of an LLR from the channel.
pub(super) const CHANNEL_LIMIT: i16 = LLR_LIMIT;
/// The largest magnitude of an extrinsic value.
pub(super) const EXTRINSIC_LIMIT: i16 = 1023;
/// The most by which two branch metrics of one step can differ.
pub(super) const BRANCH_LIMIT: i16 = 2 * CHANNEL_LIMIT + EXTRINSIC_LIMIT;
/// The metric of a state in which the trellis neither starts nor ends.
pub(super) const IMPOSSIBLE: i16 = -(MEMORY as i16) * BRANCH_LIMIT;
