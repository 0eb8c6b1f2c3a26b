//! The time-domain waveform: OFDM with a cyclic prefix, and the interference that it suffers.

mod fft;
mod interference;
mod timing;
mod waveform;

pub use interference::{EffectiveChannel, coherent_power};
pub use timing::synchronised;
pub use waveform::Ofdm;
