//! The 16-bit soft bits of a batch of code blocks.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, i16x16, mask16x16, u8x32};

use super::fixed_point::CHANNEL_LIMIT;
use crate::coding::turbo::code::{MEMORY, STREAMS};
use crate::coding::turbo::interface::{LaneSources, SoftBits};
use crate::coding::turbo::scaling::Scaling;
use bmust_phy::simd::{BitRow, LANES, LlrRow, VectorPath};

/// What is known of one systematic bit. The second decoder visits these in scattered order, so
/// the two rows share a cache line.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Systematic {
    pub(super) channel: LlrRow,
    /// The channel's value plus the extrinsic value from the last half iteration.
    pub(super) informed: LlrRow,
}

/// The LLRs of a batch of code blocks, and what decoding has added to them.
pub(crate) struct DecoderState {
    pub(super) systematic: Vec<Systematic>,
    pub(super) parity: [Vec<LlrRow>; 2],
    pub(super) tails: [[[LlrRow; 2]; MEMORY]; 2],
}

/// What one constituent decoder reads and writes.
pub(super) struct Pass<'a> {
    /// In the block's order.
    pub(super) systematic: &'a mut [Systematic],
    /// The bit of the block that each step of the trellis takes in.
    pub(super) order: &'a [u16],
    pub(super) parity: &'a [LlrRow],
    pub(super) tail: &'a [[LlrRow; 2]; MEMORY],
    pub(super) scaling: Scaling,
    /// The signs of the a-posteriori values, in the block's order.
    pub(super) decisions: &'a mut [BitRow],
}

impl SoftBits for DecoderState {
    type Row = LlrRow;

    fn new(block_bits: usize) -> Self {
        Self {
            systematic: vec![Systematic::default(); block_bits],
            parity: std::array::from_fn(|_| vec![LlrRow::default(); block_bits]),
            tails: Default::default(),
        }
    }

    fn row(llrs: LlrRow) -> LlrRow {
        LlrRow(llrs.0.map(|llr| llr.clamp(-CHANNEL_LIMIT, CHANNEL_LIMIT)))
    }

    #[inline(always)]
    fn vector_row<S: Simd>(llrs: i16x16<S>) -> LlrRow {
        LlrRow(llrs.max(-CHANNEL_LIMIT).min(CHANNEL_LIMIT).to_array())
    }

    #[inline(always)]
    fn load<T>(&mut self, codeword: &[T], soft: impl Fn(&T) -> LlrRow) {
        let (body, tails) = codeword.as_chunks::<STREAMS>().0.split_at(self.systematic.len());
        let [first, second] = &mut self.parity;
        let steps = self.systematic.iter_mut().zip(first).zip(second);
        for (((systematic, first), second), bits) in steps.zip(body) {
            let channel = soft(&bits[0]);
            *systematic = Systematic { channel, informed: channel };
            (*first, *second) = (soft(&bits[1]), soft(&bits[2]));
        }
        let rows = self.tails.as_flattened_mut().as_flattened_mut();
        for (row, bit) in rows.iter_mut().zip(tails.as_flattened()) {
            *row = soft(bit);
        }
    }

    fn set_filler(&mut self, filler_bits: usize) {
        let zero = LlrRow([CHANNEL_LIMIT; LANES]);
        self.systematic[..filler_bits].fill(Systematic { channel: zero, informed: zero });
        self.parity[0][..filler_bits].fill(zero);
    }

    fn adopt(&mut self, other: &Self, sources: &LaneSources, path: VectorPath) {
        match path.level() {
            None => self.zip_rows(other, |row, from| {
                for (value, source) in row.0.iter_mut().zip(sources) {
                    *value = source.map_or(*value, |lane| from.0[lane]);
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
        let bytes = u8x32::from_fn(simd, |i| (2 * sources[i / 2].unwrap_or(0) + i % 2) as u8);
        let taken = sources.map(|source| -i16::from(source.is_some()));
        let taken = mask16x16::from_slice(simd, &taken);
        self.zip_rows(
            other,
            #[inline(always)]
            |row, from| {
                let moved = i16x16::load_array(simd, from.0).swizzle_dyn(bytes);
                row.0 = taken.select(moved, i16x16::load_array(simd, row.0)).to_array();
            },
        );
    }

    #[inline(always)]
    fn zip_rows(&mut self, other: &Self, visit: impl Fn(&mut LlrRow, &LlrRow)) {
        for (bit, from) in self.systematic.iter_mut().zip(&other.systematic) {
            visit(&mut bit.channel, &from.channel);
            visit(&mut bit.informed, &from.informed);
        }
        for (stream, from) in self.parity.iter_mut().zip(&other.parity) {
            for (row, from) in stream.iter_mut().zip(from) {
                visit(row, from);
            }
        }
        let tails = self.tails.as_flattened_mut().as_flattened_mut();
        for (row, from) in tails.iter_mut().zip(other.tails.as_flattened().as_flattened()) {
            visit(row, from);
        }
    }
}
