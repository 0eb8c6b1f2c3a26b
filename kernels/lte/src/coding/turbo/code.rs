//! The encoder, and the trellis that its constituent codes follow.

use bmust_phy::simd::{BitRow, LANES};

/// d(0), d(1) and d(2): the systematic bits and the parity of each constituent encoder.
pub(crate) const STREAMS: usize = 3;

/// Delay elements of a constituent encoder, and so the steps that terminate it.
pub(super) const MEMORY: usize = 3;
pub(crate) const STATES: usize = 1 << MEMORY;

/// D: the length of each stream. The 12 tail bits are shared among the three.
pub(crate) const fn stream_bits(block_bits: usize) -> usize {
    block_bits + 4
}

/// The delay elements of the constituent encoders, newest first. The first encoder's rows are the
/// low halves of the words, and the second's the high halves.
#[derive(Default)]
struct Register([u32; MEMORY]);

impl Register {
    /// Shifts in `input` and returns the parity: g0 = 1 + D² + D³ and g1 = 1 + D + D³.
    #[inline(always)]
    const fn step(&mut self, input: u32) -> u32 {
        let [d1, d2, d3] = self.0;
        let fed_back = input ^ d2 ^ d3;
        self.0 = [fed_back, d1, d2];
        fed_back ^ d1 ^ d3
    }

    /// Empties the register, and returns x and z of each step in turn (5.1.3.2.2).
    fn terminate(mut self) -> [[u32; 2]; MEMORY] {
        std::array::from_fn(|_| {
            let input = self.0[1] ^ self.0[2];
            [input, self.step(input)]
        })
    }
}

/// The trellis: the next state and the parity bit when `input` arrives in `state`.
#[inline(always)]
pub(crate) const fn branch(state: usize, input: usize) -> (usize, usize) {
    let bits = state as u32;
    let mut register = Register([bits >> 2, bits >> 1 & 1, bits & 1]);
    let parity = register.step(input as u32);
    ((register.0[0] as usize) << 2 | state >> 1, parity as usize)
}

/// Replaces `codeword` with the three streams of `block`, side by side.
pub(crate) fn encode(block: &[BitRow], interleaver: &[u16], codeword: &mut Vec<[BitRow; STREAMS]>) {
    let mut register = Register::default();
    codeword.resize(stream_bits(block.len()), [0; STREAMS]);
    let (body, tail) = codeword.split_at_mut(block.len());
    // Every K is a multiple of 8, and so many steps at a time spare the moves between registers.
    let steps = body.as_chunks_mut::<8>().0.iter_mut().zip(block.as_chunks::<8>().0);
    for ((streams, bits), interleaved) in steps.zip(interleaver.as_chunks::<8>().0) {
        for ((streams, &bit), &interleaved) in streams.iter_mut().zip(bits).zip(interleaved) {
            let second = block[usize::from(interleaved)];
            let parity = register.step(u32::from(bit) | u32::from(second) << LANES);
            *streams = [bit, parity as BitRow, (parity >> LANES) as BitRow];
        }
    }
    let both = register.terminate();
    let tails = [0, LANES].map(|shift| both.map(|step| step.map(|bits| (bits >> shift) as BitRow)));
    tail.as_flattened_mut().copy_from_slice(tails.as_flattened().as_flattened());
}
