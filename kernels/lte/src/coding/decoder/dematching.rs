//! Undoes scrambling and rate matching: a repeated bit's LLRs add up, a punctured bit has
//! none, and a filler bit is known to be 0.
//!
//! It reads the LLRs in their order, and only then rearranges the decoder's smaller rows.

use std::ops::Range;

use fearless_simd::i16x16;
use fearless_simd::prelude::*;

use crate::coding::format::{CodeBlock, TransportFormat};
use crate::coding::turbo::{STREAMS, SoftBits, stream_bits};
use bmust_phy::simd::{LlrRow, VectorPath, dispatch};

/// Takes one code block out of the subframe.
pub(super) struct Dematcher {
    path: VectorPath,
    filler_bits: usize,
    /// The code block's place in the subframe.
    coded: Range<usize>,
    /// For each coded bit, -1 if it is scrambled and else 1.
    signs: Vec<i16>,
    /// The coded bits of the first lap of the circular buffer.
    lap: usize,
    /// Where each bit of the codeword is on a lap, or `lap` if it is not sent.
    positions: Vec<u16>,
}

impl Dematcher {
    pub(super) fn new(format: &TransportFormat, place: &CodeBlock, path: VectorPath) -> Self {
        let (code, coded) = (&format.codes[place.code], place.coded.clone());
        let flips = format.scrambling[coded.clone()].iter();
        let signs = flips.map(|&flip| if flip { -1 } else { 1 }).collect();
        let lap = code.transmit_order.len().min(coded.len());
        let mut positions = vec![lap as u16; STREAMS * stream_bits(code.bits())];
        for (position, &bit) in (0..).zip(&code.transmit_order[..lap]) {
            positions[usize::from(bit)] = position;
        }
        Self { path, filler_bits: code.filler_bits, coded, signs, lap, positions }
    }

    /// Starts `state` on this block of the subframe `llrs`. `sums` is space to work in.
    pub(super) fn load<B: SoftBits>(&self, state: &mut B, llrs: &[LlrRow], sums: &mut Vec<B::Row>) {
        let (llrs, nothing) = (&llrs[self.coded.clone()], B::row(LlrRow::default()));
        sums.resize(sums.len().max(self.lap + 1), nothing);
        let sums = &mut sums[..=self.lap];
        sums[self.lap] = nothing;
        match self.path.level() {
            None => {
                self.add_up::<B>(llrs, &mut sums[..self.lap]);
                state.load(&self.positions, |&position| sums[usize::from(position)]);
            }
            Some(level) => dispatch!(level, simd => {
                self.add_up_vector::<_, B>(simd, llrs, &mut sums[..self.lap]);
                state.load(&self.positions, #[inline(always)] |&position| sums[usize::from(position)]);
            }),
        }
        state.set_filler(self.filler_bits);
    }

    fn add_up<B: SoftBits>(&self, llrs: &[LlrRow], sums: &mut [B::Row]) {
        for (first, row) in sums.iter_mut().enumerate() {
            let sum = |lane: usize| {
                let copies = llrs.iter().zip(&self.signs).skip(first).step_by(self.lap);
                copies
                    .map(|(row, &sign)| row.0[lane].wrapping_mul(sign))
                    .fold(0, i16::saturating_add)
            };
            *row = B::row(LlrRow(std::array::from_fn(sum)));
        }
    }

    #[inline(always)]
    fn add_up_vector<S: Simd, B: SoftBits>(&self, simd: S, llrs: &[LlrRow], sums: &mut [B::Row]) {
        let signs = &self.signs[..llrs.len()];
        let repeated = (llrs.len() - self.lap).min(self.lap);
        let (again, once) = sums.split_at_mut(repeated);
        for (mut position, row) in again.iter_mut().enumerate() {
            let mut sum = i16x16::splat(simd, 0);
            while position < llrs.len() {
                sum = sum.saturating_add(load(simd, &llrs[position]) * signs[position]);
                position += self.lap;
            }
            *row = B::vector_row(sum);
        }
        let (llrs, signs) = (&llrs[repeated..][..once.len()], &signs[repeated..][..once.len()]);
        let (pairs, odd_one) = once.as_chunks_mut::<2>();
        let inputs = llrs.as_chunks::<2>().0.iter().zip(signs.as_chunks::<2>().0);
        for (rows, (llrs, signs)) in pairs.iter_mut().zip(inputs) {
            B::store_rows([load(simd, &llrs[0]) * signs[0], load(simd, &llrs[1]) * signs[1]], rows);
        }
        if let ([row], [.., llr], &[.., sign]) = (odd_one, llrs, signs) {
            *row = B::vector_row(load(simd, llr) * sign);
        }
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, row: &LlrRow) -> i16x16<S> {
    i16x16::load_array_ref(simd, &row.0)
}
