//! The decoder's 16-bit numbers.
//!
//! A branch pays the magnitude of each soft bit that it contradicts, so path metrics are never
//! positive. The best path stays near zero, and only hopeless paths saturate.

use bmust_phy::demapper::FINE_LLR_LIMIT;

/// The largest magnitude of an LLR from the channel.
pub(super) const CHANNEL_LIMIT: i16 = FINE_LLR_LIMIT;
/// The largest magnitude of an extrinsic value, which can overrule any such LLR.
pub(super) const EXTRINSIC_LIMIT: i16 = 2 * CHANNEL_LIMIT + 1;
/// The metric of a state in which the trellis neither starts nor ends.
pub(super) const IMPOSSIBLE: i16 = i16::MIN;
/// After so many steps the best metric is taken from all. It divides every K.
pub(super) const NORMALISED: usize = 4;
