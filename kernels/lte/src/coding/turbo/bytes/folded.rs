//! A row for each step of the trellis, laid out for a decoder that starts from both ends.

use std::ops::{Index, IndexMut};

use bmust_phy::simd::{VectorPath, dispatch};
use fearless_simd::prelude::*;
use fearless_simd::{i8x16, i8x32};

use super::fixed_point::SoftRow;

/// Two rows that fill one 256-bit vector.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub(super) struct RowPair(pub(super) [SoftRow; 2]);

impl RowPair {
    #[inline(always)]
    pub(super) fn load<S: Simd>(&self, simd: S) -> i8x32<S> {
        let [low, high] = &self.0;
        i8x16::load_array_ref(simd, &low.0).combine(i8x16::load_array_ref(simd, &high.0))
    }

    #[inline(always)]
    pub(super) fn store<S: Simd>(&mut self, value: i8x32<S>) {
        let (low, high) = value.split();
        low.store_array(&mut self.0[0].0);
        high.store_array(&mut self.0[1].0);
    }
}

/// The trellis is folded in the middle, so that its first step shares a pair with its last, the
/// second with the last but one, and so on. The index is the step.
#[derive(Clone)]
pub(super) struct Folded(pub(super) Vec<RowPair>);

impl Folded {
    pub(super) fn new(steps: usize) -> Self {
        Self(vec![RowPair::default(); steps / 2])
    }

    pub(super) fn steps(&self) -> usize {
        2 * self.0.len()
    }

    /// How many rows lie before that of a step.
    #[inline]
    pub(super) fn place(&self, step: usize) -> usize {
        if step < self.0.len() { 2 * step } else { 2 * (self.steps() - 1 - step) + 1 }
    }

    /// Takes each row from its place in `other`.
    pub(super) fn gather(&mut self, other: &Self, places: &[[u16; 2]]) {
        for (pair, places) in self.0.iter_mut().zip(places) {
            for (row, place) in pair.0.iter_mut().zip(places.map(usize::from)) {
                *row = other.0[place / 2].0[place % 2];
            }
        }
    }

    /// The sums saturate.
    pub(super) fn add(&mut self, other: &Self, path: VectorPath) {
        let pairs = self.0.iter_mut().zip(&other.0);
        match path.level() {
            None => {
                for (sums, terms) in pairs.flat_map(|(sums, terms)| sums.0.iter_mut().zip(terms.0))
                {
                    sums.0 = std::array::from_fn(|lane| sums.0[lane].saturating_add(terms.0[lane]));
                }
            }
            Some(level) => dispatch!(level, simd => for (sums, terms) in pairs {
                sums.store(sums.load(simd).saturating_add(terms.load(simd)));
            }),
        }
    }
}

impl Index<usize> for Folded {
    type Output = SoftRow;

    #[inline]
    fn index(&self, step: usize) -> &SoftRow {
        let place = self.place(step);
        &self.0[place / 2].0[place % 2]
    }
}

impl IndexMut<usize> for Folded {
    #[inline]
    fn index_mut(&mut self, step: usize) -> &mut SoftRow {
        let place = self.place(step);
        &mut self.0[place / 2].0[place % 2]
    }
}
