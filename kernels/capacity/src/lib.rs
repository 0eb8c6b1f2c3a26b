//! Optimal power allocation and capacity of two-layer superposition.
//!
//! This is sections III to V of Vargas and Kim (doi 10.1109/TWC.2019.2950205). [`allocate`] is
//! their Algorithm 1. Rates are in bits per resource element.

#![cfg_attr(not(test), deny(clippy::disallowed_methods))]

mod broadcast;
mod cell;
mod channels;
mod error;
mod fading;
mod limits;
mod multicast;
mod solver;
mod utility;

pub use broadcast::{BroadcastPlan, UnicastRates};
pub use cell::{Cell, Draws, Environment};
pub use channels::{Channels, Power, Rates};
pub use error::Error;
pub use fading::Fading;
pub use limits::SNR_RANGE_DB;
pub use multicast::{MulticastDrop, PowerRule, Scheme};
pub use solver::{Goal, MAX_GAP, Solution, allocate};
pub use utility::{Utilities, UtilityUser};

/// Grows whenever a result changes.
pub const KERNEL_VERSION: u32 = 1;
