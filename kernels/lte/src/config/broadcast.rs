//! The choices that LTE-based 5G Broadcast adds to the link.

use crate::numerology::{self, Numerology};

/// The subcarrier spacings of MBSFN transmission, each with its cyclic prefix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SubcarrierSpacing {
    /// A prefix of 16.67 µs.
    Khz15,
    /// 33.33 µs.
    Khz7_5,
    /// 100 µs.
    Khz2_5,
    /// 200 µs.
    Khz1_25,
    /// 300 µs, in slots of 3 ms.
    Khz0_37,
}

/// The reference signals at 0.37 kHz.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PilotPattern {
    /// Every 12th subcarrier, staggered over 4 slots. It has MCS tables of its own.
    Type1,
    /// Every 6th subcarrier, staggered over 2 slots.
    Type2,
}

/// The widths of television channels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BroadcastBandwidth {
    Mhz6,
    Mhz7,
    Mhz8,
}

impl BroadcastBandwidth {
    /// The resource blocks across the band.
    pub fn prbs(self) -> usize {
        match self {
            Self::Mhz6 => 30,
            Self::Mhz7 => 35,
            Self::Mhz8 => 40,
        }
    }
}

impl SubcarrierSpacing {
    pub(super) fn numerology(self, pattern: PilotPattern) -> &'static Numerology {
        match (self, pattern) {
            (Self::Khz15, _) => &numerology::KHZ_15,
            (Self::Khz7_5, _) => &numerology::KHZ_7_5,
            (Self::Khz2_5, _) => &numerology::KHZ_2_5,
            (Self::Khz1_25, _) => &numerology::KHZ_1_25,
            (Self::Khz0_37, PilotPattern::Type1) => &numerology::KHZ_0_37_TYPE_1,
            (Self::Khz0_37, PilotPattern::Type2) => &numerology::KHZ_0_37_TYPE_2,
        }
    }
}
