//! What is simulated: the transmission, the channel and the receiver.

mod broadcast;
mod cautions;
mod channel;
mod cost;
mod derived;
mod error;
mod fields;
pub mod limits;
mod pilot_use;
mod validation;

pub use broadcast::{BroadcastBandwidth, PilotPattern, SubcarrierSpacing};
pub use channel::{ChannelProfile, Tap};
pub use error::ConfigError;
pub use fields::{
    Allocation, Bandwidth, Cancellation, Demapper, Estimation, EstimationBand, Layer, LinkConfig,
    Sampling, Scheme, Waveform,
};
