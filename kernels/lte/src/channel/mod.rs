//! The fading channel.

mod profile;
mod tables;

pub use profile::{ChannelProfile, Tap};
