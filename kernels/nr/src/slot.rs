//! The resource grid of a slot, and the order in which a PDSCH fills it: TS 38.211 7.3.1.5.

use std::ops::Range;
use std::sync::Arc;

use bmust_phy::grid::{Comb, Grid, MAX_RUN, Pilots, Run};

use crate::config::LinkConfig;
use crate::dmrs;
use crate::numerology::{PRB_SUBCARRIERS, SLOT_SYMBOLS};

const EVEN_SUBCARRIERS: u16 = 0x555;
const ODD_SUBCARRIERS: u16 = 0xaaa;
const LOWER_HALF: u16 = 0x03f;
const UPPER_HALF: u16 = 0xfc0;

/// The PDSCH's symbols in the slots of so many transmissions.
pub(crate) fn grid(config: &LinkConfig, transmissions: usize) -> Arc<Grid> {
    let starts = (0..transmissions).map(|it| it * config.harq_interval_slots * SLOT_SYMBOLS);
    let positions = starts.flat_map(|start| config.symbol_positions().map(move |at| start + at));
    Arc::new(Grid {
        spacing_hz: config.spacing_hz(),
        // The mean prefix. The standard lengthens one in each half millisecond.
        prefix_s: config.slot_s() / SLOT_SYMBOLS as f64 - 1.0 / config.spacing_hz(),
        prb_subcarriers: PRB_SUBCARRIERS,
        band_prbs: config.band_prbs(),
        skips_dc: false,
        symbol_positions: positions.collect(),
    })
}

/// Data resource elements of one resource block that carry at most [`MAX_RUN`] modulation symbols.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DataRun {
    pub(crate) run: Run,
    prb: usize,
    /// The modulation symbols of one resource block: in earlier OFDM symbols,
    earlier: usize,
    /// in this one,
    width: usize,
    /// and which of those are the run's.
    offset: usize,
    pub(crate) symbols: usize,
}

impl DataRun {
    /// The run's place among the modulation symbols of a PDSCH on `prbs`, if it is part of that.
    /// They go by stream first, then by subcarrier, and last by OFDM symbol.
    pub(crate) fn place(self, prbs: &Range<usize>) -> Option<Range<usize>> {
        prbs.contains(&self.prb).then(|| {
            let first =
                self.earlier * prbs.len() + (self.prb - prbs.start) * self.width + self.offset;
            first..first + self.symbols
        })
    }
}

/// Where the data and the DM-RS of a slot lie. Symbols count from the PDSCH's first.
pub(crate) struct Slot {
    pub(crate) grid: Arc<Grid>,
    pub(crate) pilots: Pilots,
    /// Those of resource block 0.
    data_runs: Vec<DataRun>,
}

impl Slot {
    /// `config` must be valid.
    pub(crate) fn new(config: &LinkConfig) -> Self {
        let (grid, positions) = (grid(config, 1), config.symbol_positions());
        let dmrs_positions =
            dmrs::positions(config.dmrs_symbols, positions.end).unwrap_or_default();
        let (mut combs, mut data_runs, mut earlier) = (Vec::new(), Vec::new(), 0);
        for (symbol, position) in positions.enumerate() {
            let masks: &[u16] = if dmrs_positions.contains(&position) {
                combs.push(Comb { symbol, offset: 0, step: 2 });
                if config.dmrs_cdm_groups == 1 { &[ODD_SUBCARRIERS] } else { &[] }
            } else if config.streams * PRB_SUBCARRIERS <= MAX_RUN {
                &[LOWER_HALF | UPPER_HALF]
            } else {
                &[LOWER_HALF, UPPER_HALF]
            };
            let symbols =
                masks.first().map_or(0, |mask| mask.count_ones() as usize * config.streams);
            let width = symbols * masks.len();
            data_runs.extend(masks.iter().enumerate().map(|(index, &mask)| {
                let run = Run::new(symbol, 0, mask);
                DataRun { run, prb: 0, earlier, width, offset: index * symbols, symbols }
            }));
            earlier += width;
        }
        Self { pilots: Pilots::new(&grid, &combs).with_ports(config.streams), grid, data_runs }
    }

    /// One resource block after another, so that its part of the channel is read from cache.
    pub(crate) fn data_runs(&self, prbs: Range<usize>) -> impl Iterator<Item = DataRun> {
        prbs.flat_map(move |prb| {
            let moved = move |it: &DataRun| DataRun {
                run: it.run.shifted(prb * PRB_SUBCARRIERS),
                prb,
                ..*it
            };
            self.data_runs.iter().map(moved)
        })
    }

    /// The DM-RS of a resource block, in the order of the pilots' numbers.
    pub(crate) fn pilot_runs(&self, prb: usize) -> impl Iterator<Item = Run> {
        let run = move |comb: &Comb| Run::new(comb.symbol, prb * PRB_SUBCARRIERS, EVEN_SUBCARRIERS);
        self.pilots.combs().iter().map(run)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::Layer;

    #[test]
    fn data_fills_all_but_the_dmrs_by_stream_then_subcarrier_then_symbol() {
        let layouts = [(12, 2, 1, 1), (12, 3, 1, 2), (14, 4, 2, 2), (3, 1, 2, 1), (13, 2, 2, 1)];
        for (symbols, dmrs_symbols, dmrs_cdm_groups, streams) in layouts {
            let config = LinkConfig {
                symbols,
                dmrs_symbols,
                dmrs_cdm_groups,
                streams,
                first_prb: 7,
                ..LinkConfig::default()
            };
            let (slot, prbs) = (Slot::new(&config), config.prbs(Layer::Unicast));
            let mut ours = vec![None; config.elements(Layer::Unicast) * streams];
            for data in slot.data_runs(0..config.band_prbs()) {
                let elements =
                    data.run.subcarriers().flat_map(|at| [(data.run.symbol, at)].repeat(streams));
                for (place, element) in data.place(&prbs).unwrap_or_default().zip(elements) {
                    ours[place] = Some(element);
                }
            }
            let has_dmrs = |symbol| slot.pilots.combs().iter().any(|comb| comb.symbol == symbol);
            let all = (0..symbols).flat_map(|symbol| (84..144).map(move |at| (symbol, at)));
            let data = all.filter(|&(symbol, at)| !has_dmrs(symbol) || at % 2 >= dmrs_cdm_groups);
            assert!(data.flat_map(|element| [Some(element)].repeat(streams)).eq(ours));
            assert_eq!(slot.grid.symbol_positions[slot.pilots.combs()[0].symbol], 2);
        }
    }
}
