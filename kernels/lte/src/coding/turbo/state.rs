//! All that a turbo decoder remembers about a batch of code blocks between half iterations.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, i16x16, mask16x16, u8x32};

use super::code::{MEMORY, STREAMS};
use super::fixed_point::{CHANNEL_LIMIT, Scaling};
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
#[derive(Clone)]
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

/// For each lane, the lane of another batch that it takes over, if any.
type LaneSources = [Option<usize>; LANES];

impl DecoderState {
    pub(crate) fn new(block_bits: usize) -> Self {
        Self {
            systematic: vec![Systematic::default(); block_bits],
            parity: std::array::from_fn(|_| vec![LlrRow::default(); block_bits]),
            tails: Default::default(),
        }
    }

    /// Starts on new blocks. `llr(i)` is the codeword's bit `i`, within the channel limit.
    #[inline(always)]
    pub(crate) fn load(&mut self, llr: impl Fn(usize) -> LlrRow) {
        let [first, second] = &mut self.parity;
        let steps = self.systematic.iter_mut().zip(first).zip(second);
        for (k, ((systematic, first), second)) in steps.enumerate() {
            let channel = llr(STREAMS * k);
            *systematic = Systematic { channel, informed: channel };
            *first = llr(STREAMS * k + 1);
            *second = llr(STREAMS * k + 2);
        }
        let tail_start = STREAMS * self.systematic.len();
        for (i, row) in self.tails.as_flattened_mut().as_flattened_mut().iter_mut().enumerate() {
            *row = llr(tail_start + i);
        }
    }

    /// Marks the first bits as known zeros. The first encoder's parity of them is zero too.
    pub(crate) fn set_filler(&mut self, filler_bits: usize) {
        let zero = LlrRow([CHANNEL_LIMIT; LANES]);
        self.systematic[..filler_bits].fill(Systematic { channel: zero, informed: zero });
        self.parity[0][..filler_bits].fill(zero);
    }

    /// Copies lanes of `other` into this batch, and leaves its other lanes as they are.
    pub(crate) fn adopt(&mut self, other: &Self, sources: &LaneSources, path: VectorPath) {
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
