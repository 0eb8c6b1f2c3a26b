//! The values that the fields of a [`LinkConfig`](crate::LinkConfig) may take.

use std::ops::RangeInclusive;

/// Single precision keeps rounding well below the noise up to here.
pub const SNR_DB: RangeInclusive<f64> = -40.0..=100.0;
/// The RMS delay spread of a TDL profile.
pub const DELAY_SPREAD_NS: RangeInclusive<f64> = 0.0..=600_000.0;
/// The Wiener filter looks for paths within the cyclic prefix only, so a link takes up to 0.3 times
/// its own prefix: 5000 ns at 15 kHz.
pub const ASSUMED_DELAY_SPREAD_NS: RangeInclusive<f64> = 0.0..=90_000.0;
/// The delay of any path. A link takes up to one of its OFDM symbols with the prefix, so that only
/// neighbours interfere: 83,333 ns at 15 kHz.
pub const DELAY_NS: RangeInclusive<f64> = 0.0..=3_000_000.0;
/// The power of one of the user's own taps.
pub const TAP_POWER_DB: RangeInclusive<f64> = -200.0..=200.0;
/// The most taps in a profile of the user's own.
pub const TAPS: usize = 128;
/// The true and the assumed Doppler shift: 500 km/h at 6 GHz is 2780 Hz.
pub const DOPPLER_HZ: RangeInclusive<f64> = 0.0..=3000.0;
/// N of time interleaving.
pub const INTERLEAVING_PARTS: [usize; 5] = [1, 2, 4, 8, 16];
/// M of time interleaving.
pub const INTERLEAVING_GAPS: [usize; 4] = [4, 8, 16, 32];
/// Full iterations of the turbo decoder.
pub const ITERATIONS: RangeInclusive<u8> = 1..=32;
/// The factor on extrinsic information.
pub const EXTRINSIC_SCALING: RangeInclusive<f64> = 0.1..=1.0;
