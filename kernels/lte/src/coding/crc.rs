//! The 24-bit cyclic redundancy checks of TS 36.212 5.1.1, on bit-sliced rows.

use fearless_simd::dispatch;

use crate::simd::{BitRow, LaneMask, VectorPath};

/// Parity bits of either check.
pub(super) const CRC_BITS: usize = 24;

/// A generator polynomial.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Crc {
    /// Protects the transport block.
    A,
    /// Protects each code block, when there are several.
    B,
}

/// The exponents of each generator below D^24.
const GENERATOR_A: [usize; 13] = [23, 18, 17, 14, 11, 10, 7, 6, 5, 4, 3, 1, 0];
const GENERATOR_B: [usize; 5] = [23, 6, 5, 1, 0];

/// Computes and checks CRCs, and owns the space that the division needs.
pub(super) struct CrcDivider {
    path: VectorPath,
    dividend: Vec<BitRow>,
}

impl CrcDivider {
    pub(super) fn new(path: VectorPath) -> Self {
        Self { path, dividend: Vec::new() }
    }

    /// Overwrites the last 24 rows of `block` with the parity of the others.
    pub(super) fn attach(&mut self, crc: Crc, block: &mut [BitRow]) {
        let message_bits = block.len() - CRC_BITS;
        block[message_bits..].fill(0);
        let parity = self.remainder(crc, block);
        block[message_bits..].copy_from_slice(parity);
    }

    /// The lanes in which `block` ends with the right parity.
    pub(super) fn check(&mut self, crc: Crc, block: &[BitRow]) -> LaneMask {
        !self.remainder(crc, block).iter().fold(0, |any, row| any | row)
    }

    fn remainder(&mut self, crc: Crc, block: &[BitRow]) -> &[BitRow] {
        self.dividend.clear();
        self.dividend.extend_from_slice(block);
        let rows = &mut self.dividend[..];
        match (self.path.level(), crc) {
            (None, Crc::A) => divide::<1>(&GENERATOR_A, rows),
            (None, Crc::B) => divide::<1>(&GENERATOR_B, rows),
            (Some(level), Crc::A) => dispatch!(level, _ => divide_wide(&GENERATOR_A, rows)),
            (Some(level), Crc::B) => dispatch!(level, _ => divide_wide(&GENERATOR_B, rows)),
        }
    }
}

/// Over GF(2), g(D^2) = g(D)^2. So dividing by g(D^16) first keeps the remainder modulo g(D),
/// and clears 16 rows at each step.
#[inline(always)]
fn divide_wide<'a>(generator: &[usize], rows: &'a mut [BitRow]) -> &'a mut [BitRow] {
    let rows = divide::<16>(generator, rows);
    let rows = divide::<8>(generator, rows);
    let rows = divide::<4>(generator, rows);
    let rows = divide::<2>(generator, rows);
    divide::<1>(generator, rows)
}

/// Long division by g(D^STEP), highest power first. Returns the rows that remain.
#[inline(always)]
fn divide<'a, const STEP: usize>(
    generator: &[usize],
    mut rows: &'a mut [BitRow],
) -> &'a mut [BitRow] {
    while rows.len() >= (CRC_BITS + 1) * STEP {
        let (words, _) = rows.as_chunks_mut::<STEP>();
        let quotient = words[0];
        for exponent in generator {
            let word = &mut words[CRC_BITS - exponent];
            *word = std::array::from_fn(|i| word[i] ^ quotient[i]);
        }
        rows = &mut rows[STEP..];
    }
    rows
}
