//! What is simulated: the transmission, the channel and the receiver.

mod cautions;
mod cost;
mod derived;
pub mod limits;
mod profile;
mod validation;

pub(crate) use derived::CELL_ID;
pub use profile::ChannelProfile;
pub use validation::ConfigError;

use bmust_phy::superposition::Superposition;

use crate::coding::McsTable;

/// One operating point of the link. The default is the paper's LTE setting carried over, at 10 dB.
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
    /// The MCS of the group-common PDSCH.
    pub broadcast_mcs: u8,
    /// The MCS of every user's PDSCH.
    pub unicast_mcs: u8,
    /// Es/N0 per resource element and receive antenna, of all streams and both layers together.
    pub snr_db: f64,

    pub subcarrier_spacing_khz: u32,
    pub bandwidth_mhz: u32,
    /// The adjacent resource blocks of the unicast user.
    pub unicast_prbs: usize,
    /// The lowest of them, counted from 0 at the edge of the band.
    pub first_prb: usize,
    /// The PDSCH's symbols in a slot.
    pub symbols: usize,
    /// How many of them carry DM-RS.
    pub dmrs_symbols: usize,
    /// The CDM groups without data: with 1, data fills the odd subcarriers of a DM-RS symbol.
    pub dmrs_cdm_groups: usize,

    /// 1, 2 or 4.
    pub transmit_antennas: usize,
    /// The spatial layers of each PDSCH: 1 or 2.
    pub streams: usize,
    /// The resource blocks that share a precoder.
    pub bundle: Bundle,
    /// The most times that a block is sent: 1 to 4.
    pub transmissions: usize,
    /// The slots from one transmission of a block to its next.
    pub harq_interval_slots: usize,

    pub channel: ChannelProfile,
    /// The RMS delay spread to which TDL-A to TDL-E are scaled.
    pub delay_spread_ns: f64,
    /// The highest Doppler shift of the Jakes spectrum.
    pub doppler_hz: f64,
    /// Receive antennas: 1, 2 or 4.
    pub antennas: usize,
    /// The gains at receive antennas `i` and `j` correlate by this to the power `|i - j|`.
    pub antenna_correlation: f64,
    /// The same for the transmit antennas.
    pub transmit_correlation: f64,

    pub estimation: Estimation,
    /// If given, the Wiener filter assumes an exponential profile of this RMS delay spread in place
    /// of the channel's own taps.
    pub assumed_delay_spread_ns: Option<f64>,
    /// If given, the Wiener filter assumes this Doppler shift in place of the channel's.
    pub assumed_doppler_hz: Option<f64>,
    pub detector: Detector,
    pub demapper: Demapper,
    pub cancellation: Cancellation,
    /// The most iterations of the LDPC decoder.
    pub iterations: u8,

    pub sampling: Sampling,
    /// Lets a test reach every lifting size, which the standard's block sizes do not.
    #[cfg(test)]
    pub(crate) forced_payload_bits: Option<usize>,
}

impl Default for LinkConfig {
    fn default() -> Self {
        Self {
            layer: Layer::Broadcast,
            scheme: Scheme::Bmust,
            alpha: 0.75,
            superposition: Superposition::Sum,
            mcs_table: McsTable::Table1,
            broadcast_mcs: 3,
            unicast_mcs: 12,
            snr_db: 10.0,
            subcarrier_spacing_khz: 15,
            bandwidth_mhz: 10,
            unicast_prbs: 5,
            first_prb: 0,
            symbols: 12,
            dmrs_symbols: 2,
            dmrs_cdm_groups: 1,
            transmit_antennas: 1,
            streams: 1,
            bundle: Bundle::TwoPrbs,
            transmissions: 1,
            harq_interval_slots: 4,
            channel: ChannelProfile::TdlB,
            delay_spread_ns: 1000.0,
            doppler_hz: 220.0,
            antennas: 2,
            antenna_correlation: 0.0,
            transmit_correlation: 0.0,
            estimation: Estimation::Ideal,
            assumed_delay_spread_ns: None,
            assumed_doppler_hz: None,
            detector: Detector::Mmse,
            demapper: Demapper::Gaussian,
            cancellation: Cancellation::Codeword,
            iterations: 20,
            sampling: Sampling::Plain,
            #[cfg(test)]
            forced_payload_bits: None,
        }
    }
}

/// One of the two superposed transmissions. The spatial layers of either are called streams.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layer {
    /// A group-common PDSCH on the whole band.
    Broadcast,
    /// One user's PDSCH.
    Unicast,
}

/// How the layers share the carrier.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheme {
    /// Superposed in every slot.
    Bmust,
    /// Orthogonal multiplexing: a slot carries one layer, at full power.
    Om,
}

/// The precoding granularity of TS 38.214 5.1.2.3. Bundles are counted from the edge of the band.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Bundle {
    TwoPrbs,
    FourPrbs,
    Wideband,
}

/// What the receiver knows of the channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Estimation {
    /// The true channel.
    Ideal,
    /// Least squares at the DM-RS, interpolated in frequency and then in time.
    Linear,
    /// A Wiener filter over frequency and time.
    Lmmse,
}

/// How two streams are told apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Detector {
    /// A linear filter, after which the other stream counts as noise.
    Mmse,
    /// Max-log maximum likelihood over all pairs of symbols.
    Ml,
}

/// How a layer is demapped while the other is still superposed on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Demapper {
    /// The other layer is taken as Gaussian noise.
    Gaussian,
    /// Over the true superposed constellation.
    Joint,
}

/// How the unicast receiver removes the broadcast layer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cancellation {
    /// Decodes it, encodes it again and subtracts it. If its CRC fails, the slot is of no use.
    Codeword,
    /// Subtracts the most likely broadcast symbol of each resource element, without decoding.
    Symbol,
    /// Leaves it to the demapper.
    Off,
}

/// How the trials are drawn. Both ways estimate the same rates, without bias.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sampling {
    /// Every trial is an ordinary one, and is decoded.
    Plain,
    /// Deep fades are drawn more often, good channels are seldom decoded, and errors are weighted.
    Importance,
}
