//! All that a turbo decoder remembers about a batch of code blocks between half iterations.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, i16x16, mask16x16, u8x32};

use super::{CHANNEL_LIMIT, MEMORY, STREAMS};
use crate::simd::{LANES, SoftRow, VectorPath};

/// What is known of one systematic bit. The second decoder visits these in scattered order, so
/// the two rows share a cache line.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Systematic {
    pub(super) channel: SoftRow,
    /// The channel's value plus the extrinsic value from the last half iteration.
    pub(super) informed: SoftRow,
}

/// The soft bits of a batch of code blocks, and what decoding has added to them.
#[derive(Clone)]
pub(in crate::coding) struct DecoderState {
    pub(super) systematic: Vec<Systematic>,
    pub(super) parity: [Vec<SoftRow>; 2],
    pub(super) tails: [[[SoftRow; 2]; MEMORY]; 2],
}

/// For each lane, the lane of another batch that it takes over, if any.
type LaneSources = [Option<usize>; LANES];

impl DecoderState {
    pub(in crate::coding) fn new(block_bits: usize) -> Self {
        Self {
            systematic: vec![Systematic::default(); block_bits],
            parity: std::array::from_fn(|_| vec![SoftRow::default(); block_bits]),
            tails: Default::default(),
        }
    }

    /// Starts on new blocks. `soft_bit(i)` is the codeword's bit `i`, within the channel limit.
    #[inline(always)]
    pub(in crate::coding) fn load(&mut self, soft_bit: impl Fn(usize) -> SoftRow) {
        let [first, second] = &mut self.parity;
        let steps = self.systematic.iter_mut().zip(first).zip(second);
        for (k, ((systematic, first), second)) in steps.enumerate() {
            let channel = soft_bit(STREAMS * k);
            *systematic = Systematic { channel, informed: channel };
            *first = soft_bit(STREAMS * k + 1);
            *second = soft_bit(STREAMS * k + 2);
        }
        let tail_start = STREAMS * self.systematic.len();
        for (i, row) in self.tails.as_flattened_mut().as_flattened_mut().iter_mut().enumerate() {
            *row = soft_bit(tail_start + i);
        }
    }

    /// Marks the first bits as known zeros. The first encoder's parity of them is zero too.
    pub(in crate::coding) fn set_filler(&mut self, filler_bits: usize) {
        let zero = SoftRow([CHANNEL_LIMIT; LANES]);
        self.systematic[..filler_bits].fill(Systematic { channel: zero, informed: zero });
        self.parity[0][..filler_bits].fill(zero);
    }

    /// Copies lanes of `other` into this batch, and leaves its other lanes as they are.
    pub(in crate::coding) fn adopt(
        &mut self,
        other: &Self,
        sources: &LaneSources,
        path: VectorPath,
    ) {
        match path.level() {
            None => self.zip_rows(other, |row, from| {
                for (value, source) in row.0.iter_mut().zip(sources) {
                    *value = source.map_or(*value, |lane| from.0[lane]);
                }
            }),
            Some(level) => dispatch!(level, simd => self.adopt_vector(simd, other, sources)),
        }
    }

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
    fn zip_rows(&mut self, other: &Self, visit: impl Fn(&mut SoftRow, &SoftRow)) {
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
