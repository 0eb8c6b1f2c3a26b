//! The time-domain waveform: OFDM with a cyclic prefix, and the interference that it suffers.

mod fft;
mod interference;
mod quad;
mod waveform;

pub use interference::EffectiveChannel;
pub use waveform::Ofdm;
