//! Sets of physical resource blocks (PRBs).

use std::ops::Range;
use std::sync::Arc;

use super::numerology::Grid;

/// Some of a grid's resource blocks, over all its symbols.
#[derive(Clone, Debug)]
pub struct Prbs {
    /// Ascending.
    prbs: Vec<usize>,
    grid: Arc<Grid>,
}

impl Prbs {
    /// The whole band.
    pub fn all(grid: &Arc<Grid>) -> Self {
        Self::adjacent(grid, 0..grid.band_prbs)
    }

    pub fn adjacent(grid: &Arc<Grid>, prbs: Range<usize>) -> Self {
        Self { prbs: prbs.collect(), grid: grid.clone() }
    }

    /// The middle block of each of `count` equal parts of the band.
    pub fn distributed(grid: &Arc<Grid>, count: usize) -> Self {
        let middle = |index: usize| (2 * index + 1) * grid.band_prbs / (2 * count);
        Self { prbs: (0..count).map(middle).collect(), grid: grid.clone() }
    }

    /// The same resource blocks of another grid.
    pub fn on(&self, grid: &Arc<Grid>) -> Self {
        Self { prbs: self.prbs.clone(), grid: grid.clone() }
    }

    #[inline]
    pub fn grid(&self) -> &Arc<Grid> {
        &self.grid
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = usize> {
        self.prbs.iter().copied()
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.prbs.len()
    }

    pub fn is_empty(&self) -> bool {
        self.prbs.is_empty()
    }

    /// Where `prb` stands in the set.
    #[inline]
    pub fn position(&self, prb: usize) -> Option<usize> {
        // Most sets start at the edge of the band and have no gaps.
        if self.prbs.get(prb) == Some(&prb) {
            Some(prb)
        } else {
            self.prbs.binary_search(&prb).ok()
        }
    }

    /// Each group of adjacent resource blocks, cut into equal parts of at most `max_prbs`.
    pub fn windows(&self, max_prbs: usize) -> Vec<Range<usize>> {
        let mut windows = Vec::new();
        for group in self.prbs.chunk_by(|prb, next| prb + 1 == *next) {
            let count = group.len().div_ceil(max_prbs);
            let edge = |index: usize| group[0] + index * group.len() / count;
            windows.extend((0..count).map(|index| edge(index)..edge(index + 1)));
        }
        windows
    }

    /// Ascending.
    pub fn subcarriers(&self) -> Vec<usize> {
        let width = self.grid.prb_subcarriers;
        self.iter().flat_map(|prb| prb * width..(prb + 1) * width).collect()
    }

    /// From the lowest resource block to the highest, gaps included.
    pub fn span(&self) -> Range<usize> {
        self.prbs.first().zip(self.prbs.last()).map_or(0..0, |(&first, last)| first..last + 1)
    }

    pub fn first_subcarrier(&self) -> usize {
        self.span().start * self.grid.prb_subcarriers
    }

    /// One more than the highest subcarrier: the length of a buffer that subcarriers index.
    pub fn subcarrier_end(&self) -> usize {
        self.span().end * self.grid.prb_subcarriers
    }
}
