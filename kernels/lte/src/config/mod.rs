//! What is simulated: the transmission, the channel and the receiver.

mod channel;
mod derived;
mod error;
mod fields;
pub mod limits;
mod validation;

pub use channel::{ChannelProfile, Tap};
pub use error::ConfigError;
pub use fields::{
    Allocation, Bandwidth, Cancellation, Demapper, Estimation, EstimationBand, Layer, LinkConfig,
    Sampling, Scheme, Waveform,
};
