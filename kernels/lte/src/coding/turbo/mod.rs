//! The turbo code of TS 36.212 5.1.3.2, and its max-log-MAP decoder.

mod plain;
mod state;
mod vector;

use fearless_simd::dispatch;

pub(super) use self::state::DecoderState;
use crate::simd::{BitRow, SoftRow, VectorPath};

/// d(0), d(1) and d(2): the systematic bits and the parity of each constituent encoder.
pub(super) const STREAMS: usize = 3;

/// Delay elements of a constituent encoder, and so the steps that terminate it.
const MEMORY: usize = 3;
pub(super) const STATES: usize = 1 << MEMORY;

/// The largest magnitude of a soft bit from the channel.
pub(super) const CHANNEL_LIMIT: i16 = 511;
/// The largest magnitude of an extrinsic value.
const EXTRINSIC_LIMIT: i16 = 1023;
/// The most by which two branch metrics of one step can differ.
const BRANCH_LIMIT: i16 = 2 * CHANNEL_LIMIT + EXTRINSIC_LIMIT;
/// The metric of a state in which the trellis neither starts nor ends.
const IMPOSSIBLE: i16 = -(MEMORY as i16) * BRANCH_LIMIT;

/// D: the length of each stream. The 12 tail bits are shared among the three.
pub(super) const fn stream_bits(block_bits: usize) -> usize {
    block_bits + 4
}

/// A constituent encoder's delay elements, newest first.
#[derive(Default)]
struct Register([BitRow; MEMORY]);

impl Register {
    /// Shifts in `input` and returns the parity: g0 = 1 + D² + D³ and g1 = 1 + D + D³.
    #[inline(always)]
    const fn step(&mut self, input: BitRow) -> BitRow {
        let [d1, d2, d3] = self.0;
        let fed_back = input ^ d2 ^ d3;
        self.0 = [fed_back, d1, d2];
        fed_back ^ d1 ^ d3
    }

    /// Empties the register, and returns x and z of each step in turn (5.1.3.2.2).
    fn terminate(mut self) -> [[BitRow; 2]; MEMORY] {
        std::array::from_fn(|_| {
            let input = self.0[1] ^ self.0[2];
            [input, self.step(input)]
        })
    }
}

/// The trellis: the next state and the parity bit when `input` arrives in `state`.
#[inline(always)]
pub(super) const fn branch(state: usize, input: usize) -> (usize, usize) {
    let bits = state as BitRow;
    let mut register = Register([bits >> 2, bits >> 1 & 1, bits & 1]);
    let parity = register.step(input as BitRow);
    ((register.0[0] as usize) << 2 | state >> 1, parity as usize)
}

/// Replaces `codeword` with the three streams of `block`, side by side.
pub(super) fn encode(block: &[BitRow], interleaver: &[u16], codeword: &mut Vec<[BitRow; STREAMS]>) {
    let [mut first, mut second] = <[Register; 2]>::default();
    codeword.resize(stream_bits(block.len()), [0; STREAMS]);
    let (body, tail) = codeword.split_at_mut(block.len());
    for ((streams, &bit), &interleaved) in body.iter_mut().zip(block).zip(interleaver) {
        *streams = [bit, first.step(bit), second.step(block[usize::from(interleaved)])];
    }
    let tails = [first.terminate(), second.terminate()];
    tail.as_flattened_mut().copy_from_slice(tails.as_flattened().as_flattened());
}

/// The factor on extrinsic values, in steps of 1/32.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Scaling(i16);

impl Scaling {
    const FRACTION_BITS: u32 = 5;
    const ONE: Self = Self(1 << Self::FRACTION_BITS);
    const ROUNDING: i16 = Self::ONE.0 / 2;

    fn nearest(factor: f64) -> Self {
        Self((factor.clamp(0.0, 1.0) * f64::from(Self::ONE.0)).round() as i16)
    }
}

/// What one constituent decoder reads and writes.
struct Pass<'a> {
    /// In the block's order.
    systematic: &'a mut [state::Systematic],
    /// The bit of the block that each step of the trellis takes in.
    order: &'a [u16],
    parity: &'a [SoftRow],
    tail: &'a [[SoftRow; 2]; MEMORY],
    scaling: Scaling,
    /// The signs of the a-posteriori values, in the block's order.
    decisions: &'a mut [BitRow],
}

/// Runs half iterations over the whole trellis, with no windows, for one block length.
pub(super) struct TurboDecoder {
    path: VectorPath,
    scaling: Scaling,
    orders: [Vec<u16>; 2],
    decisions: Vec<BitRow>,
    plain_metrics: Vec<[i32; STATES]>,
    checkpoints: Vec<[SoftRow; STATES]>,
}

impl TurboDecoder {
    pub(super) fn new(interleaver: &[u16], extrinsic_scaling: f64, path: VectorPath) -> Self {
        Self {
            path,
            scaling: Scaling::nearest(extrinsic_scaling),
            orders: [(0..).take(interleaver.len()).collect(), interleaver.to_vec()],
            decisions: vec![0; interleaver.len()],
            plain_metrics: Vec::new(),
            checkpoints: Vec::new(),
        }
    }

    /// Runs constituent decoder 0 or 1, and returns its decision on every bit.
    pub(super) fn half_iteration(
        &mut self,
        state: &mut DecoderState,
        constituent: usize,
    ) -> &[BitRow] {
        let pass = Pass {
            systematic: &mut state.systematic,
            order: &self.orders[constituent],
            parity: &state.parity[constituent],
            tail: &state.tails[constituent],
            scaling: self.scaling,
            decisions: &mut self.decisions,
        };
        match self.path.level() {
            None => plain::run(pass, &mut self.plain_metrics),
            Some(level) => dispatch!(level, simd => vector::run(simd, pass, &mut self.checkpoints)),
        }
        &self.decisions
    }
}
