//! What defines a channel's distribution.

use super::profile::Paths;

/// The Doppler shift of a line of sight, as a share of the highest: TR 38.901 7.7.2.
pub const LINE_OF_SIGHT_SHIFT: f64 = 0.7;

/// The distribution of a channel: the true one, or the one that a receiver assumes.
#[derive(Clone, Debug)]
pub struct Statistics {
    pub paths: Paths,
    /// The highest Doppler shift of the Jakes spectrum.
    pub doppler_hz: f64,
    /// On one resource element at one antenna.
    pub noise_variance: f64,
    pub waveform: Waveform,
}

/// How the signal crosses the channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Waveform {
    /// `y = Hx + n` on each resource element, with the channel at the middle of the symbol.
    FrequencyDomain,
    /// OFDM through a channel that changes from sample to sample. The FFT's size is a power of two
    /// from 8 up, or 24 times a power of four, and exceeds the band's subcarriers.
    TimeDomain { fft_size: usize },
}
