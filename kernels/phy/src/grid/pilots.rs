//! Where the reference signals, or pilots, lie.

use std::ops::Range;

use super::numerology::{Element, Grid};

/// The pilots of one symbol: subcarrier `offset` of the band, and every `step`-th after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Comb {
    pub symbol: usize,
    pub offset: usize,
    pub step: usize,
}

/// The pilots of a band, numbered by resource block, then symbol, then subcarrier.
#[derive(Clone, Debug)]
pub struct Pilots {
    combs: Vec<Comb>,
    elements: Vec<Element>,
    /// The number of each resource block's first pilot, and last the number of pilots.
    prb_starts: Vec<usize>,
    ports: usize,
}

impl Pilots {
    /// `combs` are in the order of their symbols, with at most one in each.
    pub fn new(grid: &Grid, combs: &[Comb]) -> Self {
        let (mut elements, mut prb_starts) = (Vec::new(), vec![0]);
        for prb in 0..grid.band_prbs {
            let (start, end) = (prb * grid.prb_subcarriers, (prb + 1) * grid.prb_subcarriers);
            for &Comb { symbol, offset, step } in combs {
                let first = offset + start.saturating_sub(offset).next_multiple_of(step);
                elements.extend((first..end).step_by(step).map(|subcarrier| (symbol, subcarrier)));
            }
            prb_starts.push(elements.len());
        }
        Self { combs: combs.to_vec(), elements, prb_starts, ports: 1 }
    }

    /// The same pilots, sent by one or two antenna ports at once, each with its [`cover`](Self::cover).
    /// For two, a resource block must have an even number of pilots in each symbol. Only the Wiener
    /// filter can part them.
    pub fn with_ports(self, ports: usize) -> Self {
        Self { ports, ..self }
    }

    pub fn ports(&self) -> usize {
        self.ports
    }

    /// The orthogonal cover code: the sign with which `port` sends the pilot of this number.
    #[inline]
    pub fn cover(port: usize, number: usize) -> f32 {
        if (port * number).is_multiple_of(2) { 1.0 } else { -1.0 }
    }

    pub fn combs(&self) -> &[Comb] {
        &self.combs
    }

    /// Every pilot, by its number.
    pub fn elements(&self) -> &[Element] {
        &self.elements
    }

    /// The numbers of the pilots in these resource blocks.
    #[inline]
    pub fn numbers(&self, prbs: &Range<usize>) -> Range<usize> {
        self.prb_starts[prbs.start]..self.prb_starts[prbs.end]
    }
}
