//! The time-domain waveform: OFDM with a cyclic prefix, and the ICI and ISI that it suffers.

mod fft;
mod interference;
mod timing;
mod waveform;

// For the test against `rustfft`, which takes its sizes from a standard.
#[doc(hidden)]
pub use fft::Transform;
pub use interference::{EffectiveChannel, coherent_power};
pub use timing::synchronised;
pub use waveform::Ofdm;
