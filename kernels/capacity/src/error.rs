//! What the allocation refuses.

use crate::limits::SNR_RANGE_DB;

/// Why a problem has no solution.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum Error {
    #[error("there must be at least one user, and each must have the same channels")]
    Shape,
    #[error("an SNR of {0} dB is not within {SNR_RANGE_DB:?} dB")]
    Snr(f64),
    #[error("each channel needs a size, of at least 1e-9 of their total")]
    Sizes,
    #[error("the common reward must be from 0 to 1e9, and the floor must not be negative")]
    Goal,
    #[error("a common rate of {floor} bits/RE cannot be met; the highest that can is {highest}")]
    Floor { floor: f64, highest: f64 },
    #[error("the power allocation did not converge; its relative gap is {gap:e}")]
    NotConverged { gap: f64 },
}
