//! The cyclic redundancy checks of TS 36.212 5.1.1 and TS 38.212 5.1, on bit-sliced rows.

use std::ops::BitXor;

use crate::simd::{BitRow, LaneMask, VectorPath, dispatch};

/// A generator polynomial.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Crc {
    /// Protects a transport block.
    Crc24A,
    /// Protects each code block, when there are several.
    Crc24B,
    /// Protects a small transport block in NR.
    Crc16,
}

impl Crc {
    /// The number of parity bits.
    #[inline(always)]
    pub const fn bits(self) -> usize {
        match self {
            Self::Crc24A | Self::Crc24B => 24,
            Self::Crc16 => 16,
        }
    }

    /// The generator's exponents below the highest.
    #[inline(always)]
    const fn exponents(self) -> &'static [usize] {
        match self {
            Self::Crc24A => &[23, 18, 17, 14, 11, 10, 7, 6, 5, 4, 3, 1, 0],
            Self::Crc24B => &[23, 6, 5, 1, 0],
            Self::Crc16 => &[12, 5, 0],
        }
    }
}

/// Computes and checks CRCs, and owns the space that the division needs.
pub struct CrcDivider {
    path: VectorPath,
    dividend: Vec<BitRow>,
}

impl CrcDivider {
    pub fn new(path: VectorPath) -> Self {
        Self { path, dividend: Vec::new() }
    }

    /// Overwrites the last [`Crc::bits`] rows of `block` with the parity of the others.
    pub fn attach(&mut self, crc: Crc, block: &mut [BitRow]) {
        let message_bits = block.len() - crc.bits();
        block[message_bits..].fill(0);
        let parity = self.remainder(crc, block);
        block[message_bits..].copy_from_slice(parity);
    }

    /// The lanes in which `block` ends with the right parity.
    pub fn check(&mut self, crc: Crc, block: &[BitRow]) -> LaneMask {
        !self.remainder(crc, block).iter().fold(0, |any, row| any | row)
    }

    fn remainder(&mut self, crc: Crc, block: &[BitRow]) -> &[BitRow] {
        // Zeros in front change no remainder. They fill up the first word, and stand for the
        // quotient before its start.
        let words = crc.bits() + block.len().div_ceil(WIDEST).max(crc.bits());
        let length = words * WIDEST;
        self.dividend.clear();
        self.dividend.resize(length - block.len(), 0);
        self.dividend.extend_from_slice(block);
        let rows = &mut self.dividend[..];
        // Each polynomial has its own copy of the loop, with the exponents as constants.
        match (self.path.level(), crc) {
            (None, _) => divide(crc, rows, BitXor::bitxor),
            (Some(level), Crc::Crc24A) => dispatch!(level, _ => divide_wide(Crc::Crc24A, rows)),
            (Some(level), Crc::Crc24B) => dispatch!(level, _ => divide_wide(Crc::Crc24B, rows)),
            (Some(level), Crc::Crc16) => dispatch!(level, _ => divide_wide(Crc::Crc16, rows)),
        }
        &self.dividend[length - crc.bits()..]
    }
}

/// The rows that one step of the division clears at most.
const WIDEST: usize = 16;
const MAX_BITS: usize = 24;

/// Over GF(2), g(D^2) = g(D)^2. So dividing by g(D^16) first keeps the remainder modulo g(D),
/// and clears 16 rows at each step. Then g(D^4) takes what is left four rows at a time.
#[inline(always)]
fn divide_wide(crc: Crc, rows: &mut [BitRow]) {
    let bits = crc.bits();
    let xor = |a: [BitRow; WIDEST], b: [BitRow; WIDEST]| std::array::from_fn(|i| a[i] ^ b[i]);
    divide(crc, rows.as_chunks_mut().0, xor);

    let mut quads = [0_u64; MAX_BITS * (1 + WIDEST / 4)];
    let quads = &mut quads[..bits * (1 + WIDEST / 4)];
    let rest = rows[rows.len() - bits * WIDEST..].as_chunks::<4>().0;
    for (quad, &[a, b, c, d]) in quads[bits..].iter_mut().zip(rest) {
        *quad = u64::from(a) | u64::from(b) << 16 | u64::from(c) << 32 | u64::from(d) << 48;
    }
    divide(crc, quads, BitXor::bitxor);

    let start = rows.len() - 5 * bits;
    let rest = &mut rows[start..];
    rest[..bits].fill(0);
    for (rows, quad) in rest[bits..].as_chunks_mut().0.iter_mut().zip(&quads[quads.len() - bits..])
    {
        *rows = [0, 16, 32, 48].map(|shift| (quad >> shift) as BitRow);
    }
    divide(crc, rest, BitXor::bitxor);
}

/// Long division, highest power first. With N rows in a word it is by g(D^N). `words` must start
/// with [`Crc::bits`] zeros, and the remainder is left in as many words at their end.
#[inline(always)]
fn divide<W: Copy + Default>(crc: Crc, words: &mut [W], xor: impl Fn(W, W) -> W + Copy) {
    let (bits, quotient_end) = (crc.bits(), words.len() - crc.bits());
    for start in 0..quotient_end - bits {
        let window = &mut words[start..][..=bits];
        window[bits] = less_multiples(crc, window, xor);
    }
    let mut remainder = [W::default(); MAX_BITS];
    for (start, word) in (quotient_end - bits..).zip(&mut remainder[..bits]) {
        let window = &mut words[start..][..=bits];
        *word = less_multiples(crc, window, xor);
        window[bits] = W::default();
    }
    words[quotient_end..].copy_from_slice(&remainder[..bits]);
}

/// The last word of `window`, less what the words of the quotient before it have put there.
#[inline(always)]
fn less_multiples<W: Copy>(crc: Crc, window: &[W], xor: impl Fn(W, W) -> W) -> W {
    let mut word = window[crc.bits()];
    for &exponent in crc.exponents().iter().rev() {
        word = xor(word, window[exponent]);
    }
    word
}
