//! The 8-bit soft bits of a batch of code blocks.

use bmust_phy::simd::{LANES, LlrRow, VectorPath};
use fearless_simd::prelude::*;
use fearless_simd::{dispatch, i16x16, mask8x32, u8x32};

use super::fixed_point::{SoftRow, rounded};
use super::folded::{Folded, RowPair, load, store};
use crate::coding::turbo::code::{MEMORY, STREAMS};
use crate::coding::turbo::interface::{LaneSources, SoftBits};
use crate::coding::turbo::scaling::Scaling;

/// The soft bits of a batch of code blocks, and what decoding has added to them.
pub(crate) struct DecoderState {
    pub(super) systematic: Folded,
    pub(super) parity: [Folded; 2],
    /// From the last half iteration, in the order of its steps.
    pub(super) extrinsic: Folded,
    /// Whether those are still all zero.
    pub(super) is_fresh: bool,
    /// The systematic bit and the parity bit of each step.
    pub(super) tails: [[RowPair; MEMORY]; 2],
}

/// What one constituent decoder reads and writes.
pub(super) struct Pass<'a> {
    /// The systematic bits plus the other decoder's extrinsic values.
    pub(super) informed: &'a Folded,
    pub(super) parity: &'a Folded,
    pub(super) tail: &'a [RowPair; MEMORY],
    pub(super) scaling: Scaling,
    pub(super) extrinsic: &'a mut Folded,
    /// The signs of the a-posteriori values, folded too: each word holds two rows of bits.
    pub(super) decisions: &'a mut [u32],
}

impl SoftBits for DecoderState {
    type Row = SoftRow;

    fn new(block_bits: usize) -> Self {
        let rows = || Folded::new(block_bits);
        Self {
            systematic: rows(),
            parity: [rows(), rows()],
            extrinsic: rows(),
            is_fresh: true,
            tails: Default::default(),
        }
    }

    fn row(llrs: LlrRow) -> SoftRow {
        SoftRow::round(llrs)
    }

    #[inline(always)]
    fn vector_row<S: Simd>(llrs: i16x16<S>) -> SoftRow {
        SoftRow::round_vector(llrs)
    }

    #[inline(always)]
    fn store_rows<S: Simd>([first, second]: [i16x16<S>; 2], rows: &mut RowPair) {
        store(rounded(first).saturating_narrow(rounded(second)), rows);
    }

    #[inline(always)]
    fn load<T>(&mut self, codeword: &[T], soft: impl Fn(&T) -> SoftRow) {
        let (body, tails) = codeword.as_chunks::<STREAMS>().0.split_at(self.systematic.steps());
        let [first, second] = &mut self.parity;
        for (stream, rows) in [&mut self.systematic, first, second].into_iter().enumerate() {
            // Every K is a multiple of 8, and so many rows at a time make the loop itself cheap.
            let (pairs, body) = (rows.pairs_mut().as_chunks_mut::<4>().0, body.as_chunks::<4>().0);
            for (pairs, (early, late)) in pairs.iter_mut().zip(body.iter().zip(body.iter().rev())) {
                for (pair, (early, late)) in
                    pairs.iter_mut().zip(early.iter().zip(late.iter().rev()))
                {
                    pair[0] = soft(&early[stream]);
                    pair[1] = soft(&late[stream]);
                }
            }
        }
        self.extrinsic.pairs_mut().fill(RowPair::default());
        self.is_fresh = true;
        let rows = self.tails.as_flattened_mut().as_flattened_mut().iter_mut();
        for (row, bit) in rows.zip(tails.as_flattened()) {
            *row = soft(bit);
        }
    }

    fn set_filler(&mut self, filler_bits: usize) {
        let zero = SoftRow([i8::MAX; LANES]);
        for step in 0..filler_bits {
            (self.systematic[step], self.parity[0][step]) = (zero, zero);
        }
    }

    fn adopt(&mut self, other: &Self, sources: &LaneSources, path: VectorPath) {
        self.is_fresh &= other.is_fresh;
        match path.level() {
            None => self.zip_pairs(other, |pair, from| {
                for (row, from) in pair.iter_mut().zip(from) {
                    for (value, source) in row.0.iter_mut().zip(sources) {
                        *value = source.map_or(*value, |lane| from.0[lane]);
                    }
                }
            }),
            // This is `fearless_simd`'s own dispatch, since SSE4.2 shuffles bytes far faster than SSE2.
            Some(level) => dispatch!(level, simd => self.adopt_vector(simd, other, sources)),
        }
    }
}

impl DecoderState {
    #[inline(always)]
    fn adopt_vector<S: Simd>(&mut self, simd: S, other: &Self, sources: &LaneSources) {
        let lanes = u8x32::from_fn(simd, |i| sources[i % LANES].unwrap_or(0) as u8);
        let taken: [i8; 2 * LANES] =
            std::array::from_fn(|i| -i8::from(sources[i % LANES].is_some()));
        let taken = mask8x32::from_slice(simd, &taken);
        self.zip_pairs(
            other,
            #[inline(always)]
            |pair, from| {
                let moved = load(simd, from).swizzle_dyn_within_blocks(lanes);
                store(taken.select(moved, load(simd, pair)), pair);
            },
        );
    }

    #[inline(always)]
    fn zip_pairs(&mut self, other: &Self, visit: impl Fn(&mut RowPair, &RowPair)) {
        let [first, second] = &mut self.parity;
        for (ours, theirs) in [
            (self.systematic.pairs_mut(), other.systematic.pairs()),
            (first.pairs_mut(), other.parity[0].pairs()),
            (second.pairs_mut(), other.parity[1].pairs()),
            (self.extrinsic.pairs_mut(), other.extrinsic.pairs()),
            (self.tails.as_flattened_mut(), other.tails.as_flattened()),
        ] {
            for (pair, from) in ours.iter_mut().zip(theirs) {
                visit(pair, from);
            }
        }
    }
}
