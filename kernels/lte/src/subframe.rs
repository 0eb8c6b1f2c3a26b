//! Where a transport block's symbols lie in an MBSFN subframe: TS 36.211 6.3.5.
//!
//! Subcarriers count from the lowest frequency and skip DC. Symbols count from the first after the
//! control region.

use std::ops::Range;

use bmust_phy::grid::{MAX_RUN, Prbs, Run};

use crate::numerology::Numerology;

/// Every run starts at a multiple of so many subcarriers, since every resource block's width is one.
const RUN_ALIGNMENT: usize = 6;

/// The data resource elements of some resource blocks, in runs.
pub(crate) struct DataMap {
    pub(crate) prbs: Prbs,
    /// Up the band, and symbol by symbol at each place, so that the channel's response there is read
    /// from cache.
    pub(crate) runs: Vec<Run>,
    /// The data resource elements of each symbol.
    pub(crate) symbol_lengths: Vec<usize>,
    /// By a run's start and symbol.
    places: Vec<Option<Place>>,
}

#[derive(Clone, Copy)]
struct Place {
    /// In [`DataMap::runs`].
    position: u32,
    /// Among the block's modulation symbols.
    first: u32,
}

impl DataMap {
    pub(crate) fn new(numerology: &Numerology, prbs: Prbs) -> Self {
        let (symbols, width) = (numerology.symbols, numerology.prb_subcarriers);
        let mut combs = vec![None; symbols];
        for comb in numerology.combs(numerology.own_subframe()) {
            combs[comb.symbol] = Some(comb);
        }
        let mut runs = Vec::new();
        for end in prbs.iter().map(|prb| (prb + 1) * width) {
            for start in (end - width..end).step_by(MAX_RUN) {
                let length = (end - start).min(MAX_RUN);
                runs.extend(combs.iter().enumerate().map(|(symbol, comb)| {
                    let is_data =
                        |at: &usize| comb.is_none_or(|it| (start + at) % it.step != it.offset);
                    let mask = (0..length).filter(is_data).fold(0, |mask, at| mask | 1 << at);
                    Run::new(symbol, start, mask)
                }));
            }
        }
        let mut map = Self {
            places: vec![None; prbs.subcarrier_end() / RUN_ALIGNMENT * symbols],
            symbol_lengths: vec![0; symbols],
            runs: Vec::new(),
            prbs,
        };
        // Modulation symbols fill frequency first, then time.
        let mut first = 0;
        for symbol in 0..symbols {
            for (position, &run) in runs.iter().enumerate().skip(symbol).step_by(symbols) {
                let index = map.index(run);
                map.places[index] = Some(Place { position: position as u32, first });
                map.symbol_lengths[symbol] += run.len();
                first += run.len() as u32;
            }
        }
        Self { runs, ..map }
    }

    /// The data resource elements.
    pub(crate) fn len(&self) -> usize {
        self.symbol_lengths.iter().sum()
    }

    /// Where a data run of the subframe stands in [`runs`](Self::runs), if it is one of them.
    pub(crate) fn position(&self, run: Run) -> Option<usize> {
        self.place(run).map(|place| place.position as usize)
    }

    /// Where a data run's symbols stand among those of the block, if it lies here.
    pub(crate) fn symbol_indices(&self, run: Run) -> Option<Range<usize>> {
        self.place(run).map(|place| place.first as usize..place.first as usize + run.len())
    }

    fn place(&self, run: Run) -> Option<Place> {
        *self.places.get(self.index(run))?
    }

    fn index(&self, run: Run) -> usize {
        run.start / RUN_ALIGNMENT * self.symbol_lengths.len() + run.symbol
    }
}

#[cfg(test)]
mod tests {
    use bmust_phy::grid::Pilots;

    use super::*;
    use crate::numerology;

    #[test]
    fn data_fills_frequency_first_and_avoids_the_pilots() {
        for numerology in numerology::ALL {
            let grid = numerology.grid(50, 1);
            let map = DataMap::new(numerology, Prbs::distributed(&grid, 5));
            assert!(map.prbs.iter().eq([5, 15, 25, 35, 45]));
            let mut elements = vec![(0, 0); map.len()];
            for &run in &map.runs {
                for (index, subcarrier) in map.symbol_indices(run).unwrap().zip(run.subcarriers()) {
                    elements[index] = (run.symbol, subcarrier);
                }
            }
            assert!(elements.is_sorted_by(|a, b| a < b));

            let combs: Vec<_> = numerology.combs(numerology.own_subframe()).collect();
            let pilots = Pilots::new(&grid, &combs);
            for prb in map.prbs.iter() {
                elements.extend(&pilots.elements()[pilots.numbers(&(prb..prb + 1))]);
            }
            let all = 5 * numerology.symbols * numerology.prb_subcarriers;
            assert_eq!(elements.len(), all);
            elements.sort_unstable();
            elements.dedup();
            assert_eq!(elements.len(), all);
            assert_eq!(map.position(Run::new(0, 0, 1)), None);
        }
    }
}
