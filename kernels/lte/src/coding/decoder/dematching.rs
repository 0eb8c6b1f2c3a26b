//! Undoes scrambling and rate matching: a repeated bit's soft values add up, a punctured bit has
//! none, and a filler bit is known to be 0.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, i16x16};

use crate::coding::format::BlockCode;
use crate::coding::turbo::{CHANNEL_LIMIT, DecoderState};
use crate::simd::{LANES, SoftRow, VectorPath};

const FILLER: SoftRow = SoftRow([CHANNEL_LIMIT; LANES]);

/// Loads `state` with one code block's share of the subframe.
pub(super) fn load(
    state: &mut DecoderState,
    code: &BlockCode,
    soft: &[SoftRow],
    scrambling: &[bool],
    path: VectorPath,
) {
    let received = Received { code, soft, scrambling: &scrambling[..soft.len()] };
    match path.level() {
        None => state.load(|bit| received.plain(bit)),
        Some(level) => dispatch!(level, simd => state.load(
            #[inline(always)]
            |bit| received.vector(simd, bit)
        )),
    }
}

struct Received<'a> {
    code: &'a BlockCode,
    soft: &'a [SoftRow],
    scrambling: &'a [bool],
}

impl Received<'_> {
    fn plain(&self, bit: usize) -> SoftRow {
        let Some(first) = self.code.transmit_position[bit] else { return FILLER };
        let copies = (usize::from(first)..self.soft.len()).step_by(self.code.transmit_order.len());
        SoftRow(std::array::from_fn(|lane| {
            let sum = copies.clone().fold(0_i16, |sum, position| {
                let value = self.soft[position].0[lane];
                sum.saturating_add(if self.scrambling[position] {
                    value.saturating_neg()
                } else {
                    value
                })
            });
            sum.clamp(-CHANNEL_LIMIT, CHANNEL_LIMIT)
        }))
    }

    #[inline(always)]
    fn vector<S: Simd>(&self, simd: S, bit: usize) -> SoftRow {
        let Some(first) = self.code.transmit_position[bit] else { return FILLER };
        let mut position = usize::from(first);
        let mut sum = i16x16::splat(simd, 0);
        while let Some(row) = self.soft.get(position) {
            // The sequence is random, so a branch on it would be mispredicted half of the time.
            let flip = i16x16::splat(simd, -i16::from(self.scrambling[position]));
            sum = sum.saturating_add((i16x16::load_array(simd, row.0) ^ flip).saturating_sub(flip));
            position += self.code.transmit_order.len();
        }
        SoftRow(sum.max(-CHANNEL_LIMIT).min(CHANNEL_LIMIT).to_array())
    }
}
