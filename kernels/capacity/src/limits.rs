//! The range of inputs that the solver serves.

/// The SNRs that a channel may have, in dB.
pub const SNR_RANGE_DB: std::ops::RangeInclusive<f64> = -150.0..=150.0;
