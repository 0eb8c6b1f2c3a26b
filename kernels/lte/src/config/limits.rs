//! The values that the fields of a [`LinkConfig`](crate::LinkConfig) may take.

use std::ops::RangeInclusive;

/// Single precision keeps rounding well below the noise up to here.
pub const SNR_DB: RangeInclusive<f64> = -40.0..=100.0;
/// The RMS delay spread of a TDL profile.
pub const DELAY_SPREAD_NS: RangeInclusive<f64> = 0.0..=20_000.0;
/// The Wiener filter looks for paths within the cyclic prefix only.
pub const ASSUMED_DELAY_SPREAD_NS: RangeInclusive<f64> = 0.0..=5000.0;
/// The delay of any path: up to one OFDM symbol with its prefix, so that only neighbours interfere.
pub const DELAY_NS: RangeInclusive<f64> = 0.0..=83_333.0;
/// The power of one of the user's own taps.
pub const TAP_POWER_DB: RangeInclusive<f64> = -200.0..=200.0;
/// The most taps in a profile of the user's own.
pub const TAPS: usize = 128;
/// The true and the assumed Doppler shift: 500 km/h at 6 GHz is 2780 Hz.
pub const DOPPLER_HZ: RangeInclusive<f64> = 0.0..=3000.0;
/// Full iterations of the turbo decoder.
pub const ITERATIONS: RangeInclusive<u8> = 1..=32;
/// The factor on extrinsic information.
pub const EXTRINSIC_SCALING: RangeInclusive<f64> = 0.1..=1.0;
