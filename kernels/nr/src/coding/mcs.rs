//! Modulation and coding schemes: TS 38.214 5.1.3.1.

use bmust_phy::modulation::Modulation;

use super::tables::{MCS_1, MCS_2, MCS_3};

/// Code rates are whole multiples of one over this.
pub(super) const RATE_DENOMINATOR: usize = 2048;

/// The MCS index tables of TS 38.214 5.1.3.1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum McsTable {
    /// Up to 64QAM.
    Table1,
    /// Up to 256QAM.
    Table2,
    /// Up to 64QAM, from a code rate of 0.03.
    Table3,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Mcs {
    pub(crate) modulation: Modulation,
    /// The target code rate times [`RATE_DENOMINATOR`].
    pub(super) rate: usize,
}

impl McsTable {
    fn rows(self) -> &'static [(u8, u16)] {
        match self {
            Self::Table1 => &MCS_1,
            Self::Table2 => &MCS_2,
            Self::Table3 => &MCS_3,
        }
    }

    /// The highest index that is not reserved.
    pub fn highest_index(self) -> u8 {
        self.rows().len() as u8 - 1
    }

    pub(crate) fn mcs(self, index: u8) -> Option<Mcs> {
        let &(order, rate) = self.rows().get(usize::from(index))?;
        let modulation = match order {
            2 => Modulation::Qpsk,
            4 => Modulation::Qam16,
            6 => Modulation::Qam64,
            _ => Modulation::Qam256,
        };
        Some(Mcs { modulation, rate: rate.into() })
    }

    pub(super) fn highest_modulation(self) -> Modulation {
        if self == Self::Table2 { Modulation::Qam256 } else { Modulation::Qam64 }
    }
}
