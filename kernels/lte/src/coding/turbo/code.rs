//! The encoder, and the trellis that its constituent codes follow.

use bmust_phy::simd::BitRow;

/// d(0), d(1) and d(2): the systematic bits and the parity of each constituent encoder.
pub(crate) const STREAMS: usize = 3;

/// Delay elements of a constituent encoder, and so the steps that terminate it.
pub(super) const MEMORY: usize = 3;
pub(crate) const STATES: usize = 1 << MEMORY;

/// D: the length of each stream. The 12 tail bits are shared among the three.
pub(crate) const fn stream_bits(block_bits: usize) -> usize {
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
pub(crate) const fn branch(state: usize, input: usize) -> (usize, usize) {
    let bits = state as BitRow;
    let mut register = Register([bits >> 2, bits >> 1 & 1, bits & 1]);
    let parity = register.step(input as BitRow);
    ((register.0[0] as usize) << 2 | state >> 1, parity as usize)
}

/// Replaces `codeword` with the three streams of `block`, side by side.
pub(crate) fn encode(block: &[BitRow], interleaver: &[u16], codeword: &mut Vec<[BitRow; STREAMS]>) {
    let [mut first, mut second] = <[Register; 2]>::default();
    codeword.resize(stream_bits(block.len()), [0; STREAMS]);
    let (body, tail) = codeword.split_at_mut(block.len());
    for ((streams, &bit), &interleaved) in body.iter_mut().zip(block).zip(interleaver) {
        *streams = [bit, first.step(bit), second.step(block[usize::from(interleaved)])];
    }
    let tails = [first.terminate(), second.terminate()];
    tail.as_flattened_mut().copy_from_slice(tails.as_flattened().as_flattened());
}
