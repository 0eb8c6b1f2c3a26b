//! What the links of all standards share: two superposed layers, the receiver's options, refusals,
//! importance sampling and the self-test.
//!
//! A standard declares its configuration with [`link_config!`](crate::link_config), and implements
//! [`Standard`] for it. This module serves bmust's own crates, and may change in any release.

mod choices;
mod options;
mod profiles;
mod rated_layer;
mod raw_errors;
mod refusal;
mod released;
mod self_test;
mod standard;

pub use choices::{Cancellation, Demapper, Estimation, Layer, Sampling, Scheme};
pub use options::Options;
pub use rated_layer::RatedLayer;
pub use raw_errors::{ChannelBits, RawErrors};
pub use refusal::{MAX_HIDDEN_DB, PAPER_DOPPLER_HZ, Refusal, list, one_of, within};
pub use self_test::SelfTest;
pub use standard::{OnLost, Standard, Trials};
