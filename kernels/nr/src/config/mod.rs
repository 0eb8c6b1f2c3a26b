//! What is simulated: the transmission, the channel and the receiver.

mod cautions;
mod cost;
mod derived;
pub mod limits;
mod profile;
mod validation;

pub(crate) use derived::CELL_ID;
pub use profile::ChannelProfile;

use bmust_phy::superposition::Superposition;

use crate::coding::McsTable;
pub use crate::compat::{Cancellation, ConfigError, Demapper, Estimation, Layer, Sampling, Scheme};

bmust_phy::link_config! {
    /// One operating point of the link. The default is the paper's setting carried over, at 10 dB.
    ///
    /// The fields are named as the keys of a campaign file. One that does not apply, such as
    /// `bundle` with one transmit antenna, has no effect.
    #[non_exhaustive]
    pub struct LinkConfig {
        /// The table of both MCS indices.
        pub mcs_table: McsTable = McsTable::Table1,
        pub subcarrier_spacing_khz: u32 = 15,
        pub bandwidth_mhz: u32 = 10,
        /// The lowest of the user's adjacent resource blocks, counted from 0 at the band's edge.
        pub first_prb: usize = 0,
        /// The PDSCH's symbols in a slot.
        pub symbols: usize = 12,
        /// How many of them carry DM-RS.
        pub dmrs_symbols: usize = 2,
        /// The CDM groups without data: with 1, data fills the odd subcarriers of a DM-RS symbol.
        pub dmrs_cdm_groups: usize = 1,

        /// 1, 2 or 4.
        pub transmit_antennas: usize = 1,
        /// The MIMO layers of each PDSCH: 1 or 2.
        pub streams: usize = 1,
        /// The resource blocks that share a precoder.
        pub bundle: Bundle = Bundle::TwoPrbs,
        /// The most times that a block is sent: 1 to 4.
        pub transmissions: usize = 1,
        /// The slots from one transmission of a block to its next.
        pub harq_interval_slots: usize = 4,

        pub channel: ChannelProfile = ChannelProfile::TdlB,
        /// The same as `antenna_correlation`, for the transmit antennas.
        pub transmit_correlation: f64 = 0.0,

        pub detector: Detector = Detector::Mmse,
        /// The most iterations of the LDPC decoder.
        pub iterations: u8 = 20,
        /// Lets a test reach every lifting size, which the standard's block sizes do not.
        #[cfg(test)]
        pub(crate) forced_payload_bits: Option<usize> = None,
    }
}

/// The precoding granularity of TS 38.214 5.1.2.3. Bundles are counted from the edge of the band.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Bundle {
    TwoPrbs,
    FourPrbs,
    Wideband,
}

/// How two streams (MIMO layers) are told apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Detector {
    /// A linear filter, after which the other stream counts as noise.
    Mmse,
    /// Max-log maximum likelihood over all pairs of symbols.
    Ml,
}
