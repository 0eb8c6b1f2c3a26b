//! Optimal power allocation and capacity of two-layer superposition.
//!
//! This is sections III to V of Vargas and Kim (doi 10.1109/TWC.2019.2950205). [`allocate`] is
//! their Algorithm 1. Rates are in bits per resource element.

mod broadcast;
mod cell;
mod channels;
mod fading;
mod multicast;
mod solver;
mod utility;

pub use broadcast::{BroadcastPlan, UnicastRates};
pub use cell::{Cell, Draws, Environment};
pub use channels::{Channels, Power, Rates, SNR_RANGE_DB};
pub use fading::Fading;
pub use multicast::{MulticastDrop, PowerRule, Scheme};
pub use solver::{Goal, MAX_GAP, Solution, allocate};
pub use utility::{Utilities, UtilityUser};

/// Grows whenever a result changes.
pub const KERNEL_VERSION: u32 = 1;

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
