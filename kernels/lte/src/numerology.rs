//! The numerologies of MBSFN transmission: TS 36.211 4.1, 6.2.3, 6.10.2 and 6.12.
//!
//! At 0.37 kHz a slot of 3 ms takes the place of the subframe, and this crate calls it one.

use std::sync::Arc;

use bmust_phy::grid::{Comb, Grid};

/// Staggered reference signals move up by so many subcarriers from one subframe to the next.
const STAGGER: usize = 3;

/// The shape of a subframe.
#[derive(Debug, PartialEq)]
pub(crate) struct Numerology {
    pub(crate) spacing_hz: f64,
    pub(crate) prefix_s: f64,
    pub(crate) prb_subcarriers: usize,
    pub(crate) control_symbols: usize,
    /// After the control region. They are counted from its end.
    pub(crate) symbols: usize,
    /// The reference signals, or pilots, of subframe 0.
    combs: &'static [Comb],
    /// The subframes after which the pilots are in the same places again.
    pub(crate) pilot_period: usize,
    /// The symbols of the slot or subframe whose number seeds the pilots' sequence.
    pub(crate) seed_symbols: usize,
    /// The pilots of the sequence that a band skips for each resource block that it lacks of 110.
    pub(crate) skipped_pilots_per_prb: f64,
    /// The carrier's time that one subframe takes, on average.
    pub(crate) period_us: f64,
}

const fn comb(symbol: usize, offset: usize, step: usize) -> Comb {
    Comb { symbol, offset, step }
}

pub(crate) const KHZ_15: Numerology = Numerology {
    spacing_hz: 15e3,
    prefix_s: 1.0 / 15e3 / 4.0,
    prb_subcarriers: 12,
    control_symbols: 2,
    symbols: 10,
    combs: &[comb(0, 0, 2), comb(4, 1, 2), comb(8, 0, 2)],
    pilot_period: 1,
    seed_symbols: 6,
    skipped_pilots_per_prb: 3.0,
    period_us: 1000.0,
};

pub(crate) const KHZ_7_5: Numerology = Numerology {
    spacing_hz: 7500.0,
    prefix_s: 1.0 / 7500.0 / 4.0,
    prb_subcarriers: 24,
    control_symbols: 0,
    symbols: 6,
    combs: &[comb(1, 0, 4), comb(3, 2, 4), comb(5, 0, 4)],
    seed_symbols: 3,
    ..KHZ_15
};

pub(crate) const KHZ_2_5: Numerology = Numerology {
    spacing_hz: 2500.0,
    prefix_s: 100e-6,
    prb_subcarriers: 72,
    symbols: 2,
    combs: &[comb(0, 0, 4), comb(1, 2, 4)],
    seed_symbols: 2,
    skipped_pilots_per_prb: 9.0,
    ..KHZ_7_5
};

pub(crate) const KHZ_1_25: Numerology = Numerology {
    spacing_hz: 1250.0,
    prefix_s: 200e-6,
    prb_subcarriers: 144,
    symbols: 1,
    combs: &[comb(0, 0, 6)],
    pilot_period: 2,
    seed_symbols: 1,
    ..KHZ_7_5
};

pub(crate) const KHZ_0_37_TYPE_1: Numerology = Numerology {
    spacing_hz: 1.0 / 2700e-6,
    prefix_s: 300e-6,
    prb_subcarriers: 486,
    combs: &[comb(0, 0, 12)],
    pilot_period: 4,
    skipped_pilots_per_prb: 40.5 / 2.0,
    // 40 ms hold 13 slots and the cell acquisition subframe.
    period_us: 40_000.0 / 13.0,
    ..KHZ_1_25
};

pub(crate) const KHZ_0_37_TYPE_2: Numerology = Numerology {
    combs: &[comb(0, 0, 6)],
    pilot_period: 2,
    skipped_pilots_per_prb: 81.0 / 2.0,
    ..KHZ_0_37_TYPE_1
};

impl Numerology {
    /// An OFDM symbol with its prefix.
    pub(crate) fn symbol_s(&self) -> f64 {
        self.prefix_s + 1.0 / self.spacing_hz
    }

    pub(crate) fn subframe_s(&self) -> f64 {
        (self.control_symbols + self.symbols) as f64 * self.symbol_s()
    }

    /// The number of the subframe that carries the block. A whole period of pilots ends with it.
    pub(crate) fn own_subframe(&self) -> usize {
        (self.pilot_period - 1).max(1)
    }

    /// The symbols of so many subframes in a row. Only one may have a control region.
    pub(crate) fn grid(&self, band_prbs: usize, subframes: usize) -> Arc<Grid> {
        Arc::new(Grid {
            spacing_hz: self.spacing_hz,
            prefix_s: self.prefix_s,
            prb_subcarriers: self.prb_subcarriers,
            band_prbs,
            skips_dc: true,
            symbol_positions: (0..subframes * self.symbols).collect(),
        })
    }

    /// The pilots of the subframe with this number.
    pub(crate) fn combs(&self, subframe: usize) -> impl Iterator<Item = Comb> {
        let shift = STAGGER * (subframe % self.pilot_period);
        self.combs.iter().map(move |comb| Comb { offset: comb.offset + shift, ..*comb })
    }

    /// The resource elements of a resource block that carry data, on average over the pilots' period.
    pub(crate) fn data_res_per_prb(&self) -> f64 {
        let width = self.prb_subcarriers as f64;
        let pilots: f64 = self.combs.iter().map(|comb| width / comb.step as f64).sum();
        self.symbols as f64 * width - pilots
    }

    /// Two paths whose delays differ by a multiple of this look alike on one symbol's pilots.
    pub(crate) fn alias_delay_s(&self) -> f64 {
        1.0 / (self.combs[0].step as f64 * self.spacing_hz)
    }
}

#[cfg(test)]
pub(crate) const ALL: [&Numerology; 6] =
    [&KHZ_15, &KHZ_7_5, &KHZ_2_5, &KHZ_1_25, &KHZ_0_37_TYPE_1, &KHZ_0_37_TYPE_2];

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn subframes_and_resource_blocks_have_the_standards_sizes() {
        let expected =
            [(1.0, 102.0), (1.0, 126.0), (1.0, 108.0), (1.0, 120.0), (3.0, 445.5), (3.0, 405.0)];
        for (numerology, (milliseconds, data_res)) in ALL.into_iter().zip(expected) {
            assert!((numerology.subframe_s() * 1e3 - milliseconds).abs() < 1e-12);
            assert!(
                (numerology.spacing_hz * numerology.prb_subcarriers as f64 - 180e3).abs() < 1e-6
            );
            assert_eq!(numerology.data_res_per_prb(), data_res);
        }
    }

    #[test]
    fn dc_is_unused() {
        let grid = KHZ_15.grid(50, 1);
        assert_eq!([0, 299, 300, 599].map(|subcarrier| grid.bin(subcarrier)), [-300, -1, 1, 300]);
    }
}
