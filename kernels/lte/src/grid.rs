//! The resource grid of an MBSFN subframe: TS 36.211 6.2 and 6.10.2.
//!
//! Subcarriers count from the lowest frequency and skip DC. Symbols count from the first after the
//! control region, so symbol 0 here is symbol 2 of the subframe.

use std::ops::Range;

use crate::config::{Allocation, Bandwidth};

pub(crate) const SUBCARRIER_SPACING_HZ: f64 = 15e3;
/// The part of a symbol that the receiver transforms.
pub(crate) const WINDOW_S: f64 = 1.0 / SUBCARRIER_SPACING_HZ;
/// The extended cyclic prefix.
pub(crate) const PREFIX_S: f64 = WINDOW_S / 4.0;

pub(crate) const CONTROL_SYMBOLS: usize = 2;
pub(crate) const SYMBOLS: usize = 10;
pub(crate) const PRB_SUBCARRIERS: usize = 12;

/// The symbols whose every other subcarrier is a reference signal, a pilot for short.
pub(crate) const PILOT_SYMBOLS: [usize; 3] = [0, 4, 8];
/// The first pilot subcarrier in each of them.
const PILOT_OFFSETS: [usize; 3] = [0, 1, 0];
/// In one resource block and one pilot symbol.
pub(crate) const PRB_PILOTS: usize = PRB_SUBCARRIERS / 2;
pub(crate) const DATA_RES_PER_PRB: usize =
    SYMBOLS * PRB_SUBCARRIERS - PILOT_SYMBOLS.len() * PRB_PILOTS;

/// The resource elements of one resource block and one symbol: its data, or its pilots.
///
/// The link works run by run, so that the rows of all its stages stay in the first-level cache.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Run {
    pub(crate) symbol: usize,
    first_subcarrier: usize,
    step: usize,
    len: usize,
}

impl Run {
    pub(crate) fn data(prb: usize, symbol: usize) -> Self {
        match PILOT_SYMBOLS.iter().position(|&pilot_symbol| pilot_symbol == symbol) {
            Some(index) => Self::new(prb, symbol, 1 - PILOT_OFFSETS[index], 2),
            None => Self::new(prb, symbol, 0, 1),
        }
    }

    /// The pilots of symbol `PILOT_SYMBOLS[index]`.
    pub(crate) fn pilots(prb: usize, index: usize) -> Self {
        Self::new(prb, PILOT_SYMBOLS[index], PILOT_OFFSETS[index], 2)
    }

    fn new(prb: usize, symbol: usize, offset: usize, step: usize) -> Self {
        let first_subcarrier = prb * PRB_SUBCARRIERS + offset;
        Self { symbol, first_subcarrier, step, len: PRB_SUBCARRIERS / step }
    }

    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        self.len
    }

    pub(crate) fn prb(self) -> usize {
        self.first_subcarrier / PRB_SUBCARRIERS
    }

    #[inline(always)]
    pub(crate) fn subcarriers(self) -> impl Iterator<Item = usize> {
        (0..self.len).map(move |index| self.first_subcarrier + index * self.step)
    }
}

/// A set of resource blocks in a band.
#[derive(Clone, Debug)]
pub(crate) struct Prbs {
    /// Ascending.
    prbs: Vec<usize>,
    band_prbs: usize,
}

impl Prbs {
    pub(crate) fn all(bandwidth: Bandwidth) -> Self {
        Self::allocated(bandwidth, bandwidth.prbs(), Allocation::Adjacent)
    }

    pub(crate) fn allocated(bandwidth: Bandwidth, count: usize, allocation: Allocation) -> Self {
        let band_prbs = bandwidth.prbs();
        let prb = |index: usize| match allocation {
            Allocation::Adjacent => index,
            // The middle of each of `count` equal parts of the band.
            Allocation::Distributed => (2 * index + 1) * band_prbs / (2 * count),
        };
        Self { prbs: (0..count).map(prb).collect(), band_prbs }
    }

    /// Other resource blocks of the same band.
    pub(crate) fn with(&self, prbs: Range<usize>) -> Self {
        Self { prbs: prbs.collect(), band_prbs: self.band_prbs }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = usize> {
        self.prbs.iter().copied()
    }

    pub(crate) fn len(&self) -> usize {
        self.prbs.len()
    }

    /// Where `prb` stands in the set.
    pub(crate) fn position(&self, prb: usize) -> Option<usize> {
        // Most sets start at the edge of the band and have no gaps.
        if self.prbs.get(prb) == Some(&prb) {
            Some(prb)
        } else {
            self.prbs.binary_search(&prb).ok()
        }
    }

    /// The stretches of adjacent resource blocks.
    pub(crate) fn stretches(&self) -> impl Iterator<Item = Range<usize>> {
        let stretches = self.prbs.chunk_by(|prb, next| prb + 1 == *next);
        stretches.map(|stretch| stretch[0]..stretch[0] + stretch.len())
    }

    pub(crate) fn subcarriers(&self) -> impl Iterator<Item = usize> {
        self.iter().flat_map(|prb| prb * PRB_SUBCARRIERS..(prb + 1) * PRB_SUBCARRIERS)
    }

    /// One more than the highest subcarrier: the length of a buffer that subcarriers index.
    pub(crate) fn subcarrier_end(&self) -> usize {
        self.prbs.last().map_or(0, |prb| (prb + 1) * PRB_SUBCARRIERS)
    }

    /// A subcarrier's frequency, in subcarrier spacings from the unused one at DC.
    pub(crate) fn bin(&self, subcarrier: usize) -> i32 {
        let from_centre = subcarrier as i32 - (self.band_prbs * PRB_SUBCARRIERS / 2) as i32;
        from_centre + i32::from(from_centre >= 0)
    }

    /// Where a data run's symbols stand among those of a transport block on these resource blocks.
    /// Symbols fill frequency first, then time (6.3.5).
    pub(crate) fn elements(&self, run: Run) -> Option<Range<usize>> {
        let pilot_symbols_before = PILOT_SYMBOLS.iter().filter(|&&at| at < run.symbol).count();
        let before = run.symbol * PRB_SUBCARRIERS - pilot_symbols_before * PRB_PILOTS;
        let first = before * self.len() + self.position(run.prb())? * run.len;
        Some(first..first + run.len)
    }
}

/// When the window of `symbol` starts.
pub(crate) fn window_start_s(symbol: usize) -> f64 {
    symbol as f64 * (PREFIX_S + WINDOW_S) + PREFIX_S
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn data_fills_frequency_first_and_avoids_the_pilots() {
        let prbs = Prbs::allocated(Bandwidth::Mhz10, 5, Allocation::Distributed);
        assert_eq!(prbs.prbs, [5, 15, 25, 35, 45]);
        let (mut next, mut used) = (0, Vec::new());
        for symbol in 0..SYMBOLS {
            for run in prbs.iter().map(|prb| Run::data(prb, symbol)) {
                assert_eq!(prbs.elements(run), Some(next..next + run.len()));
                next += run.len();
                used.extend(run.subcarriers().map(|subcarrier| (symbol, subcarrier)));
            }
        }
        assert_eq!(next, 510);
        for run in prbs.iter().flat_map(|prb| (0..3).map(move |index| Run::pilots(prb, index))) {
            used.extend(run.subcarriers().map(|subcarrier| (run.symbol, subcarrier)));
        }
        used.sort_unstable();
        used.dedup();
        assert_eq!(used.len(), 5 * SYMBOLS * PRB_SUBCARRIERS);
    }

    #[test]
    fn a_distributed_allocation_never_repeats_a_block() {
        for count in 1..=75 {
            let prbs = Prbs::allocated(Bandwidth::Mhz15, count, Allocation::Distributed).prbs;
            assert!(prbs.is_sorted_by(|a, b| a < b) && prbs[count - 1] < 75, "{prbs:?}");
        }
    }

    #[test]
    fn dc_is_unused() {
        let band = Prbs::all(Bandwidth::Mhz10);
        assert_eq!([0, 299, 300, 599].map(|subcarrier| band.bin(subcarrier)), [-300, -1, 1, 300]);
    }
}
