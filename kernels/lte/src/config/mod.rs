//! What is simulated: the transmission, the channel and the receiver.

mod broadcast;
mod cautions;
mod channel;
mod cost;
mod derived;
mod fields;
pub mod limits;
mod pilot_use;
mod validation;

pub use broadcast::{BroadcastBandwidth, PilotPattern, SubcarrierSpacing};
pub use channel::{ChannelProfile, Tap};
pub use fields::{Allocation, Bandwidth, EstimationBand, LinkConfig, Waveform};

pub use crate::compat::{Cancellation, ConfigError, Demapper, Estimation, Layer, Sampling, Scheme};
