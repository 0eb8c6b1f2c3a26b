//! Modulation and coding schemes: TS 36.213 7.1.7 and 11.1.

use super::tbs;
use bmust_phy::modulation::Modulation;

/// The table that gives an MCS index its meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum McsTable {
    /// Table 7.1.7.1-1, up to 64QAM.
    Table1,
    /// Table 7.1.7.1-1A, up to 256QAM.
    Table1A,
}

impl McsTable {
    /// The scheme at `index`, or `None` if the index is reserved.
    pub(crate) fn mcs(self, index: u8) -> Option<Mcs> {
        let (modulation, tbs_index) = match (self, index) {
            (Self::Table1, 0..=9) => (Modulation::Qpsk, index),
            (Self::Table1, 10..=16) => (Modulation::Qam16, index - 1),
            (Self::Table1, 17..=28) => (Modulation::Qam64, index - 2),
            (Self::Table1A, 0..=4) => (Modulation::Qpsk, 2 * index),
            (Self::Table1A, 5..=10) => (Modulation::Qam16, index + 5),
            (Self::Table1A, 11..=19) => (Modulation::Qam64, index + 5),
            (Self::Table1A, 20) => (Modulation::Qam256, 25),
            (Self::Table1A, 21..=27) => (Modulation::Qam256, index + 6),
            _ => return None,
        };
        Some(Mcs { modulation, tbs_index })
    }

    /// The same at 0.37 kHz with pilots of type 1, which leave more room for data. Table 11.1-1
    /// stands in for table 1, and 11.1-2 for 1A.
    pub(crate) fn mcs_with_sparse_pilots(self, index: u8) -> Option<Mcs> {
        let (modulation, tbs_index) = match (self, index) {
            (Self::Table1, 0..=10) => (Modulation::Qpsk, index),
            (Self::Table1, 11..=20) => (Modulation::Qam16, index - 1),
            (Self::Table1, 21..=28) => (Modulation::Qam64, index - 2),
            (Self::Table1A, 0..=5) => (Modulation::Qpsk, 2 * index),
            (Self::Table1A, 6..=14) => (Modulation::Qam16, index + 5),
            (Self::Table1A, 15..=20) => (Modulation::Qam64, index + 5),
            (Self::Table1A, 21..=27) => (Modulation::Qam256, index + 6),
            _ => return None,
        };
        Some(Mcs { modulation, tbs_index })
    }
}

/// A row of an [`McsTable`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Mcs {
    modulation: Modulation,
    tbs_index: u8,
}

impl Mcs {
    /// The constellation.
    pub(crate) fn modulation(self) -> Modulation {
        self.modulation
    }

    /// The transport block size on `prb` resource blocks, or `None` outside 1 to 110.
    pub(crate) fn transport_block_bits(self, prb: usize) -> Option<usize> {
        let sizes = &tbs::SIZES[usize::from(self.tbs_index)];
        sizes.get(prb.checked_sub(1)?).map(|&bits| bits as usize)
    }
}
