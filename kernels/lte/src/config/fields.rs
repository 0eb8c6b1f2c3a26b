//! A link's configuration, and the choices of each field.

use bmust_phy::superposition::Superposition;

use super::broadcast::{BroadcastBandwidth, PilotPattern, SubcarrierSpacing};
use super::channel::{ChannelProfile, Tap};
use crate::coding::McsTable;
use crate::compat::{Cancellation, Demapper, Estimation, Layer, Sampling, Scheme};

bmust_phy::link_config! {
    /// One operating point of the link. The default is the paper's, at 10 dB.
    ///
    /// The fields are named as the keys of a campaign file. One that does not apply, such as
    /// `alpha` under [`Scheme::Om`], has no effect.
    #[non_exhaustive]
    pub struct LinkConfig {
        /// The table of both MCS indices.
        pub mcs_table: McsTable = McsTable::Table1A,
        pub bandwidth: Bandwidth = Bandwidth::Mhz10,
        /// If given, it takes the place of `bandwidth`.
        pub broadcast_bandwidth: Option<BroadcastBandwidth> = None,
        pub subcarrier_spacing: SubcarrierSpacing = SubcarrierSpacing::Khz15,
        pub pilot_pattern: PilotPattern = PilotPattern::Type1,
        /// N: the subframes over which a counted PMCH block is spread.
        pub interleaving_parts: usize = 1,
        /// M: the subframes from one part to the next.
        pub interleaving_gap: usize = 4,
        /// Whether a counted PMCH is interleaved in frequency. With `None` it is if it has several
        /// parts.
        pub frequency_interleaving: Option<bool> = None,
        pub allocation: Allocation = Allocation::Adjacent,
        pub waveform: Waveform = Waveform::FrequencyDomain,

        pub channel: ChannelProfile = ChannelProfile::TdlB,
        /// If given, these paths take the place of `channel`.
        pub taps: Option<Vec<Tap>> = None,

        pub estimation_band: EstimationBand = EstimationBand::Allocation,
        /// The most full iterations of the turbo decoder.
        pub iterations: u8 = 8,
        /// The factor on the turbo decoder's extrinsic information.
        pub extrinsic_scaling: f64 = 1.0,

        /// Genie-aided SIC: the receiver is given the broadcast layer's bits, and decodes nothing.
        /// Importance sampling uses such a link where that layer is hardly ever lost.
        pub(crate) knows_broadcast: bool = false,
        /// Lets a test reach every code block size, which the standard's tables do not.
        #[cfg(test)]
        pub(crate) forced_payload_bits: Option<usize> = None,
        /// Lets a test run the decoder of either width on the same trials.
        #[cfg(test)]
        pub(crate) forced_width: Option<crate::coding::Width> = None,
    }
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
    /// `y = Hx + n` on each resource element; the channel is constant within a symbol, so there
    /// is no ICI, and no ISI.
    FrequencyDomain,
    /// OFDM with its cyclic prefix, through a channel that changes from sample to sample.
    TimeDomain,
}

/// The reference signals from which the unicast layer's channel is estimated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EstimationBand {
    /// Those in the user's own resource blocks.
    Allocation,
    /// All.
    Full,
}
