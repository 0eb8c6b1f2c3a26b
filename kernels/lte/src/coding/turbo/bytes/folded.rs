//! A row for each step of the trellis, laid out for a decoder that starts from both ends.

use std::ops::{Index, IndexMut, Range};

use bmust_phy::simd::{VectorPath, dispatch};
use fearless_simd::prelude::*;
use fearless_simd::{i8x16, i8x32};

use super::fixed_point::SoftRow;

/// Two rows fill one 256-bit vector.
pub(super) type RowPair = [SoftRow; 2];

#[inline(always)]
pub(super) fn load<S: Simd>(simd: S, [low, high]: &RowPair) -> i8x32<S> {
    i8x16::load_array_ref(simd, &low.0).combine(i8x16::load_array_ref(simd, &high.0))
}

#[inline(always)]
pub(super) fn store<S: Simd>(value: i8x32<S>, [low, high]: &mut RowPair) {
    let halves = value.split();
    halves.0.store_array(&mut low.0);
    halves.1.store_array(&mut high.0);
}

/// The trellis is folded in the middle, so that its first step shares a pair with its last, the
/// second with the last but one, and so on. The index is the step.
pub(super) struct Folded {
    rows: Vec<SoftRow>,
    /// It leaves out a row at one end, so that no pair straddles two cache lines.
    used: Range<usize>,
}

impl Folded {
    pub(super) fn new(steps: usize) -> Self {
        let rows = vec![SoftRow::default(); steps + 1];
        let start = rows.as_ptr().addr() / size_of::<SoftRow>() % 2;
        Self { rows, used: start..start + steps }
    }

    pub(super) fn steps(&self) -> usize {
        self.used.len()
    }

    #[inline]
    pub(super) fn pairs(&self) -> &[RowPair] {
        self.rows[self.used.clone()].as_chunks().0
    }

    #[inline]
    pub(super) fn pairs_mut(&mut self) -> &mut [RowPair] {
        self.rows[self.used.clone()].as_chunks_mut().0
    }

    /// How many rows lie before that of a step.
    #[inline]
    pub(super) fn place(&self, step: usize) -> usize {
        if step < self.steps() / 2 { 2 * step } else { 2 * (self.steps() - 1 - step) + 1 }
    }

    /// Takes each row from its place in `other`.
    pub(super) fn gather(&mut self, other: &Self, places: &[[u16; 2]]) {
        let rows = other.pairs().as_flattened();
        // Every K is a multiple of 8, and so many rows at a time make the loop itself cheap.
        let ours = self.pairs_mut().as_flattened_mut().as_chunks_mut::<8>().0;
        for (ours, places) in ours.iter_mut().zip(places.as_flattened().as_chunks::<8>().0) {
            for (row, &place) in ours.iter_mut().zip(places) {
                *row = rows[usize::from(place)];
            }
        }
    }

    /// The sums saturate.
    pub(super) fn add(&mut self, other: &Self, path: VectorPath) {
        let pairs = self.pairs_mut().iter_mut().zip(other.pairs());
        match path.level() {
            None => {
                for (sums, terms) in pairs.flat_map(|(sums, terms)| sums.iter_mut().zip(terms)) {
                    sums.0 = std::array::from_fn(|lane| sums.0[lane].saturating_add(terms.0[lane]));
                }
            }
            Some(level) => dispatch!(level, simd => for (sums, terms) in pairs {
                store(load(simd, sums).saturating_add(load(simd, terms)), sums);
            }),
        }
    }
}

impl Index<usize> for Folded {
    type Output = SoftRow;

    #[inline]
    fn index(&self, step: usize) -> &SoftRow {
        &self.rows[self.used.start + self.place(step)]
    }
}

impl IndexMut<usize> for Folded {
    #[inline]
    fn index_mut(&mut self, step: usize) -> &mut SoftRow {
        let place = self.used.start + self.place(step);
        &mut self.rows[place]
    }
}
