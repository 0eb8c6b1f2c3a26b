//! A link's configuration, and the choices of each field.

use bmust_phy::superposition::Superposition;

use super::broadcast::{BroadcastBandwidth, PilotPattern, SubcarrierSpacing};
use super::channel::{ChannelProfile, Tap};
use crate::coding::McsTable;

/// One operating point of the link. The default is the paper's, at 10 dB.
///
/// The fields are named as the keys of a campaign file. One that does not apply, such as `alpha`
/// under [`Scheme::Om`], has no effect.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LinkConfig {
    /// The layer whose block errors are counted.
    pub layer: Layer,
    /// Whether the other layer is superposed on it.
    pub scheme: Scheme,
    /// The broadcast layer's share of the power under [`Scheme::Bmust`].
    pub alpha: f64,
    pub superposition: Superposition,
    /// The table of both MCS indices.
    pub mcs_table: McsTable,
    /// The MCS of PMCH.
    pub broadcast_mcs: u8,
    /// The MCS of every user's PDSCH.
    pub unicast_mcs: u8,
    /// Es/N0 per resource element and receive antenna.
    pub snr_db: f64,

    pub bandwidth: Bandwidth,
    /// If given, it takes the place of `bandwidth`.
    pub broadcast_bandwidth: Option<BroadcastBandwidth>,
    pub subcarrier_spacing: SubcarrierSpacing,
    pub pilot_pattern: PilotPattern,
    /// N: the subframes over which a counted PMCH block is spread.
    pub interleaving_parts: usize,
    /// M: the subframes from one part to the next.
    pub interleaving_gap: usize,
    /// Whether a counted PMCH is interleaved in frequency. With `None` it is if it has several parts.
    pub frequency_interleaving: Option<bool>,
    /// The resource blocks of the unicast user.
    pub unicast_prbs: usize,
    pub allocation: Allocation,
    pub waveform: Waveform,

    pub channel: ChannelProfile,
    /// If given, these paths take the place of `channel`.
    pub taps: Option<Vec<Tap>>,
    /// The RMS delay spread to which a TDL profile is scaled.
    pub delay_spread_ns: f64,
    /// The highest Doppler shift of the Jakes spectrum.
    pub doppler_hz: f64,
    /// Receive antennas: 1, 2 or 4.
    pub antennas: usize,
    /// The gains of antennas `i` and `j` correlate by this to the power `|i - j|`.
    pub antenna_correlation: f64,

    pub estimation: Estimation,
    pub estimation_band: EstimationBand,
    /// If given, the Wiener filter assumes an exponential profile of this RMS delay spread in place
    /// of the channel's own taps.
    pub assumed_delay_spread_ns: Option<f64>,
    /// If given, the Wiener filter assumes this Doppler shift in place of the channel's.
    pub assumed_doppler_hz: Option<f64>,
    pub demapper: Demapper,
    pub cancellation: Cancellation,
    /// The most full iterations of the turbo decoder.
    pub iterations: u8,
    /// The factor on the turbo decoder's extrinsic information.
    pub extrinsic_scaling: f64,

    pub sampling: Sampling,
    /// Whether codeword cancellation is given the broadcast layer's bits, and decodes nothing.
    /// Importance sampling uses such a link where that layer is hardly ever lost.
    pub(crate) knows_broadcast: bool,
    /// Lets a test reach every code block size, which the standard's tables do not.
    #[cfg(test)]
    pub(crate) forced_payload_bits: Option<usize>,
    /// Lets a test run the decoder of either width on the same trials.
    #[cfg(test)]
    pub(crate) forced_width: Option<crate::coding::Width>,
}

impl Default for LinkConfig {
    fn default() -> Self {
        Self {
            layer: Layer::Broadcast,
            scheme: Scheme::Bmust,
            alpha: 0.75,
            superposition: Superposition::Sum,
            mcs_table: McsTable::Table1A,
            broadcast_mcs: 3,
            unicast_mcs: 12,
            snr_db: 10.0,
            bandwidth: Bandwidth::Mhz10,
            broadcast_bandwidth: None,
            subcarrier_spacing: SubcarrierSpacing::Khz15,
            pilot_pattern: PilotPattern::Type1,
            interleaving_parts: 1,
            interleaving_gap: 4,
            frequency_interleaving: None,
            unicast_prbs: 5,
            allocation: Allocation::Adjacent,
            waveform: Waveform::FrequencyDomain,
            channel: ChannelProfile::TdlB,
            taps: None,
            delay_spread_ns: 1000.0,
            doppler_hz: 220.0,
            antennas: 2,
            antenna_correlation: 0.0,
            estimation: Estimation::Ideal,
            estimation_band: EstimationBand::Allocation,
            assumed_delay_spread_ns: None,
            assumed_doppler_hz: None,
            demapper: Demapper::Gaussian,
            cancellation: Cancellation::Codeword,
            iterations: 8,
            extrinsic_scaling: 1.0,
            sampling: Sampling::Plain,
            knows_broadcast: false,
            #[cfg(test)]
            forced_payload_bits: None,
            #[cfg(test)]
            forced_width: None,
        }
    }
}

/// One of the two transport channels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layer {
    /// PMCH, on the whole band.
    Broadcast,
    /// One user's PDSCH.
    Unicast,
}

/// How the layers share the carrier.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scheme {
    /// Superposed in every subframe.
    Bmust,
    /// Orthogonal multiplexing: a subframe carries one layer, at full power.
    Om,
}

/// The channel bandwidths of TS 36.101 table 5.6-1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bandwidth {
    Mhz1_4,
    Mhz3,
    Mhz5,
    Mhz10,
    Mhz15,
    Mhz20,
}

impl Bandwidth {
    /// From the narrowest up.
    pub const ALL: [Self; 6] =
        [Self::Mhz1_4, Self::Mhz3, Self::Mhz5, Self::Mhz10, Self::Mhz15, Self::Mhz20];

    /// The resource blocks across the band.
    pub fn prbs(self) -> usize {
        match self {
            Self::Mhz1_4 => 6,
            Self::Mhz3 => 15,
            Self::Mhz5 => 25,
            Self::Mhz10 => 50,
            Self::Mhz15 => 75,
            Self::Mhz20 => 100,
        }
    }

    /// The samples in a symbol's window at 15 kHz, at the usual LTE sampling rate.
    pub(crate) fn fft_size(self) -> usize {
        match self {
            Self::Mhz1_4 => 128,
            Self::Mhz3 => 256,
            Self::Mhz5 => 512,
            Self::Mhz10 => 1024,
            Self::Mhz15 => 1536,
            Self::Mhz20 => 2048,
        }
    }
}

/// Where the unicast user's resource blocks lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Allocation {
    /// Side by side, from the lower edge of the band.
    Adjacent,
    /// Evenly spread over the band.
    Distributed,
}

/// How the signal crosses the channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Waveform {
    /// `y = Hx + n` on each resource element; the channel is constant within a symbol.
    FrequencyDomain,
    /// OFDM with its cyclic prefix, through a channel that changes from sample to sample.
    TimeDomain,
}

/// What the receiver knows of the channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Estimation {
    /// The true channel.
    Ideal,
    /// Least squares at the reference signals, interpolated in frequency and then in time.
    Linear,
    /// A Wiener filter over frequency and time, whose error variance reaches the demapper.
    Lmmse,
}

/// The reference signals from which the unicast layer's channel is estimated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EstimationBand {
    /// Those in the user's own resource blocks.
    Allocation,
    /// All.
    Full,
}

/// How a layer is demapped while the other is still superposed on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Demapper {
    /// The other layer is taken as Gaussian noise.
    Gaussian,
    /// Over the true superposed constellation.
    Joint,
}

/// How the unicast receiver removes the broadcast layer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cancellation {
    /// Decodes PMCH, encodes it again and subtracts it. If its CRC fails, the block is lost.
    Codeword,
    /// Subtracts the most likely broadcast symbol of each resource element, without decoding.
    Symbol,
    /// Leaves it to the demapper.
    Off,
}

/// How the trials are drawn. Both ways estimate the same rates, without bias.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sampling {
    /// Every trial is an ordinary subframe, and is decoded.
    Plain,
    /// Deep fades are drawn more often, good channels are seldom decoded, and errors are weighted.
    Importance,
}

impl Sampling {
    /// No error counts for more than this.
    pub fn max_weight(self) -> f64 {
        match self {
            Self::Plain => 1.0,
            Self::Importance => bmust_phy::sampling::MAX_WEIGHT,
        }
    }
}
