//! The values that the fields of a [`LinkConfig`](crate::LinkConfig) may take.

use std::ops::RangeInclusive;

/// Single precision keeps rounding well below the noise up to here.
pub const SNR_DB: RangeInclusive<f64> = -40.0..=100.0;
/// The true and the assumed RMS delay spread. The cyclic prefix limits the true one further.
pub const DELAY_SPREAD_NS: RangeInclusive<f64> = 0.0..=5000.0;
/// The true and the assumed Doppler shift: 500 km/h at 6 GHz is 2780 Hz.
pub const DOPPLER_HZ: RangeInclusive<f64> = 0.0..=3000.0;
/// The symbols of a PDSCH of mapping type A.
pub const SYMBOLS: RangeInclusive<usize> = 3..=14;
/// The DM-RS symbols of a slot.
pub const DMRS_SYMBOLS: RangeInclusive<usize> = 1..=4;
/// The resource blocks of the widest band.
pub const PRBS: usize = 273;
/// One for each redundancy version.
pub const TRANSMISSIONS: usize = 4;
/// From back-to-back repetition to the round trip of 16 HARQ processes.
pub const HARQ_INTERVAL_SLOTS: RangeInclusive<usize> = 1..=16;
/// Iterations of the LDPC decoder.
pub const ITERATIONS: RangeInclusive<u8> = 1..=100;
/// The number of the user's own taps.
pub const TAPS: RangeInclusive<usize> = 1..=128;
/// The delay of one of them: up to a symbol at 15 kHz. The cyclic prefix limits all but the faintest.
pub const TAP_DELAY_NS: RangeInclusive<f64> = 0.0..=71_000.0;
/// Its power, relative to the others.
pub const TAP_POWER_DB: RangeInclusive<f64> = -200.0..=200.0;
