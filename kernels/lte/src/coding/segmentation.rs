//! Code block segmentation: TS 36.212 5.1.2.

use super::qpp::{MAX_BLOCK_BITS, block_lengths};
use bmust_phy::crc::Crc;

/// The parity bits of a transport block, and those of each code block.
pub(super) const CRC_BITS: usize = Crc::Crc24A.bits();

/// How a transport block is cut into code blocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Segmentation {
    /// C.
    pub(super) blocks: usize,
    /// C−: the first so many blocks are short.
    pub(super) short_blocks: usize,
    /// K+.
    pub(super) long_bits: usize,
    /// K−, or 0 when there is one block.
    pub(super) short_bits: usize,
    /// F: zeros at the start of the first block.
    pub(super) filler_bits: usize,
}

impl Segmentation {
    pub(super) fn new(payload_bits: usize) -> Self {
        let blocks = code_blocks(payload_bits);
        let total_bits = payload_bits + crc_bits(payload_bits);
        let long_bits =
            block_lengths().find(|k| blocks * k >= total_bits).unwrap_or(MAX_BLOCK_BITS);
        let spare_bits = blocks * long_bits - total_bits;
        match block_lengths().rfind(|&k| k < long_bits) {
            Some(short_bits) if blocks > 1 => {
                let step = long_bits - short_bits;
                let (short_blocks, filler_bits) = (spare_bits / step, spare_bits % step);
                Self { blocks, short_blocks, long_bits, short_bits, filler_bits }
            }
            _ => {
                Self { blocks, short_blocks: 0, long_bits, short_bits: 0, filler_bits: spare_bits }
            }
        }
    }

    /// K of block `index`.
    pub(super) fn block_bits(&self, index: usize) -> usize {
        if index < self.short_blocks { self.short_bits } else { self.long_bits }
    }
}

fn code_blocks(payload_bits: usize) -> usize {
    match payload_bits + CRC_BITS {
        ..=MAX_BLOCK_BITS => 1,
        bits => bits.div_ceil(MAX_BLOCK_BITS - CRC_BITS),
    }
}

/// The parity bits of the transport block and of its code blocks together.
pub(crate) fn crc_bits(payload_bits: usize) -> usize {
    match code_blocks(payload_bits) {
        1 => CRC_BITS,
        blocks => CRC_BITS * (1 + blocks),
    }
}
