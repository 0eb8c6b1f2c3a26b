//! Scalar helpers for set-up code. They use `libm`, so every machine gets the same bits.

use std::f64::consts::TAU;

use num_complex::{Complex32, Complex64};

/// The power ratio of a level in dB.
pub fn from_db(level_db: f64) -> f64 {
    libm::exp10(level_db / 10.0)
}

/// e^(j 2 pi cycles).
pub fn phasor(cycles: f64) -> Complex64 {
    let (sine, cosine) = libm::sincos(TAU * cycles);
    Complex64::new(cosine, sine)
}

/// Rounds to single precision.
pub fn to_f32(value: Complex64) -> Complex32 {
    Complex32::new(value.re as f32, value.im as f32)
}
