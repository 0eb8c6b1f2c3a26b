//! The resource grid of an MBSFN subframe: TS 36.211 6.2 and 6.10.2.
//!
//! Subcarriers count from the lowest frequency and skip DC. Symbols count from the first after the
//! control region, so symbol 0 here is symbol 2 of the subframe.

use std::ops::Range;
use std::sync::Arc;

use bmust_phy::grid::{Comb, Grid, Pilots, Prbs, Run};

const SUBCARRIER_SPACING_HZ: f64 = 15e3;
/// The extended cyclic prefix: a quarter of the FFT's window.
pub(crate) const PREFIX_S: f64 = 1.0 / SUBCARRIER_SPACING_HZ / 4.0;

pub(crate) const CONTROL_SYMBOLS: usize = 2;
pub(crate) const SYMBOLS: usize = 10;
pub(crate) const PRB_SUBCARRIERS: usize = 12;

/// The reference signals, or pilots, fill every other subcarrier of three symbols.
pub(crate) const PILOT_COMBS: [Comb; 3] = [
    Comb { symbol: 0, offset: 0, step: 2 },
    Comb { symbol: 4, offset: 1, step: 2 },
    Comb { symbol: 8, offset: 0, step: 2 },
];
/// In one resource block and one pilot symbol.
pub(crate) const PRB_PILOTS: usize = PRB_SUBCARRIERS / 2;
pub(crate) const DATA_RES_PER_PRB: usize =
    SYMBOLS * PRB_SUBCARRIERS - PILOT_COMBS.len() * PRB_PILOTS;

/// Masks of a resource block's subcarriers.
const ALL_SUBCARRIERS: u16 = 0xfff;
const EVEN_SUBCARRIERS: u16 = 0x555;

/// The data of the first resource block, by symbol.
const DATA_RUNS: [Run; SYMBOLS] = {
    let (mut runs, mut symbol, mut comb) = ([Run::new(0, 0, 0); SYMBOLS], 0, 0);
    while symbol < SYMBOLS {
        let mut mask = ALL_SUBCARRIERS;
        if comb < PILOT_COMBS.len() && PILOT_COMBS[comb].symbol == symbol {
            mask ^= EVEN_SUBCARRIERS << PILOT_COMBS[comb].offset;
            comb += 1;
        }
        runs[symbol] = Run::new(symbol, 0, mask);
        symbol += 1;
    }
    runs
};

/// The symbols after the control region, on a band of so many resource blocks.
pub(crate) fn grid(band_prbs: usize) -> Arc<Grid> {
    Arc::new(Grid {
        spacing_hz: SUBCARRIER_SPACING_HZ,
        prefix_s: PREFIX_S,
        prb_subcarriers: PRB_SUBCARRIERS,
        band_prbs,
        skips_dc: true,
        symbol_positions: (0..SYMBOLS).collect(),
    })
}

pub(crate) fn pilots(grid: &Grid) -> Pilots {
    Pilots::new(grid, &PILOT_COMBS)
}

/// A resource block's pilots of `PILOT_COMBS[comb]`.
pub(crate) fn pilot_run(prb: usize, comb: usize) -> Run {
    let Comb { symbol, offset, .. } = PILOT_COMBS[comb];
    Run::new(symbol, prb * PRB_SUBCARRIERS, EVEN_SUBCARRIERS << offset)
}

/// A resource block's data in one symbol.
pub(crate) fn data_run(prb: usize, symbol: usize) -> Run {
    DATA_RUNS[symbol].shifted(prb * PRB_SUBCARRIERS)
}

/// One resource block after another, so that its part of the channel's response is read from cache.
pub(crate) fn data_runs(prbs: &Prbs) -> impl Iterator<Item = Run> {
    prbs.iter().flat_map(|prb| (0..SYMBOLS).map(move |symbol| data_run(prb, symbol)))
}

/// The resource block of a run.
pub(crate) fn prb_of(run: Run) -> usize {
    run.start / PRB_SUBCARRIERS
}

/// Where a data run's symbols stand among those of a transport block on `prbs`, if it lies there.
/// Symbols fill frequency first, then time (6.3.5).
pub(crate) fn symbol_indices(prbs: &Prbs, run: Run) -> Option<Range<usize>> {
    let pilot_symbols_before = PILOT_COMBS.iter().filter(|comb| comb.symbol < run.symbol).count();
    let before = run.symbol * PRB_SUBCARRIERS - pilot_symbols_before * PRB_PILOTS;
    let first = before * prbs.len() + prbs.position(prb_of(run))? * run.len();
    Some(first..first + run.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn data_fills_frequency_first_and_avoids_the_pilots() {
        let prbs = Prbs::distributed(&grid(50), 5);
        assert!(prbs.iter().eq([5, 15, 25, 35, 45]));
        let (mut next, mut used) = (0, Vec::new());
        for symbol in 0..SYMBOLS {
            for run in prbs.iter().map(|prb| data_run(prb, symbol)) {
                assert_eq!(symbol_indices(&prbs, run), Some(next..next + run.len()));
                next += run.len();
                used.extend(run.subcarriers().map(|subcarrier| (symbol, subcarrier)));
            }
        }
        assert_eq!(next, 510);
        for run in prbs.iter().flat_map(|prb| (0..3).map(move |comb| pilot_run(prb, comb))) {
            used.extend(run.subcarriers().map(|subcarrier| (run.symbol, subcarrier)));
        }
        used.sort_unstable();
        used.dedup();
        assert_eq!(used.len(), 5 * SYMBOLS * PRB_SUBCARRIERS);
    }

    #[test]
    fn dc_is_unused() {
        assert_eq!(
            [0, 299, 300, 599].map(|subcarrier| grid(50).bin(subcarrier)),
            [-300, -1, 1, 300]
        );
    }
}
