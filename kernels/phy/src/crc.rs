//! The cyclic redundancy checks of TS 36.212 5.1.1 and TS 38.212 5.1, on bit-sliced rows.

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
        self.dividend.clear();
        self.dividend.extend_from_slice(block);
        let rows = &mut self.dividend[..];
        // Each polynomial has its own copy of the loop, with the exponents as constants.
        match (self.path.level(), crc) {
            (None, _) => divide::<1>(crc, rows),
            (Some(level), Crc::Crc24A) => dispatch!(level, _ => divide_wide(Crc::Crc24A, rows)),
            (Some(level), Crc::Crc24B) => dispatch!(level, _ => divide_wide(Crc::Crc24B, rows)),
            (Some(level), Crc::Crc16) => dispatch!(level, _ => divide_wide(Crc::Crc16, rows)),
        }
    }
}

/// Over GF(2), g(D^2) = g(D)^2. So dividing by g(D^16) first keeps the remainder modulo g(D),
/// and clears 16 rows at each step.
#[inline(always)]
fn divide_wide(crc: Crc, rows: &mut [BitRow]) -> &mut [BitRow] {
    let rows = divide::<16>(crc, rows);
    let rows = divide::<8>(crc, rows);
    let rows = divide::<4>(crc, rows);
    let rows = divide::<2>(crc, rows);
    divide::<1>(crc, rows)
}

/// Long division by g(D^STEP), highest power first. Returns the rows that remain.
#[inline(always)]
fn divide<const STEP: usize>(crc: Crc, mut rows: &mut [BitRow]) -> &mut [BitRow] {
    while rows.len() >= (crc.bits() + 1) * STEP {
        let (words, _) = rows.as_chunks_mut::<STEP>();
        let quotient = words[0];
        for exponent in crc.exponents() {
            let word = &mut words[crc.bits() - exponent];
            *word = std::array::from_fn(|i| word[i] ^ quotient[i]);
        }
        rows = &mut rows[STEP..];
    }
    rows
}
