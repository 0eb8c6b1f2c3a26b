//! What the encoder and the decoder of a transport block agree on: TS 36.212 5.3.2.

use std::ops::Range;

use super::qpp;
use super::rate_matching::{block_symbols, transmit_order};
use super::segmentation::{CRC_BITS, Segmentation};
use bmust_phy::crc::Crc;
use bmust_phy::gold::gold_sequence;
use bmust_phy::modulation::Modulation;

/// The sizes and permutations of one kind of transport block.
#[derive(Clone, Debug)]
pub(crate) struct TransportFormat {
    payload_bits: usize,
    pub(crate) codes: Vec<BlockCode>,
    pub(super) blocks: Vec<CodeBlock>,
    /// One bit of the scrambling sequence for each coded bit.
    pub(crate) scrambling: Vec<bool>,
}

/// The tables that code blocks with the same length and filler share.
#[derive(Clone, Debug)]
pub(crate) struct BlockCode {
    pub(super) filler_bits: usize,
    pub(crate) interleaver: Vec<u16>,
    /// The codeword's bits in the order in which they are sent.
    pub(crate) transmit_order: Vec<u16>,
}

/// One code block's place in the transport block and in the subframe.
#[derive(Clone, Debug)]
pub(super) struct CodeBlock {
    /// Its index in [`TransportFormat::codes`].
    pub(super) code: usize,
    /// The bits that it carries of the payload and its CRC.
    pub(super) carried: Range<usize>,
    /// Its coded bits.
    pub(super) coded: Range<usize>,
}

impl TransportFormat {
    /// A block of `payload_bits` sent in `symbols` resource elements, scrambled from `c_init`.
    pub(crate) fn new(
        payload_bits: usize,
        symbols: usize,
        modulation: Modulation,
        c_init: u32,
    ) -> Self {
        let segmentation = Segmentation::new(payload_bits);
        let block_crc_bits = if segmentation.blocks > 1 { CRC_BITS } else { 0 };
        let mut codes = Vec::<BlockCode>::new();
        let mut blocks = Vec::new();
        let (mut carried, mut coded) = (0..0, 0..0);
        for index in 0..segmentation.blocks {
            let bits = segmentation.block_bits(index);
            let filler_bits = if index == 0 { segmentation.filler_bits } else { 0 };
            if codes
                .last()
                .is_none_or(|code| (code.bits(), code.filler_bits) != (bits, filler_bits))
            {
                codes.push(BlockCode::new(bits, filler_bits));
            }
            let block_symbols = block_symbols(symbols, segmentation.blocks, index);
            carried = carried.end..carried.end + bits - filler_bits - block_crc_bits;
            coded = coded.end..coded.end + block_symbols * modulation.order();
            blocks.push(CodeBlock {
                code: codes.len() - 1,
                carried: carried.clone(),
                coded: coded.clone(),
            });
        }
        let scrambling = gold_sequence(c_init).take(coded.end).collect();
        Self { payload_bits, codes, blocks, scrambling }
    }

    /// The transport block size.
    pub(crate) fn payload_bits(&self) -> usize {
        self.payload_bits
    }

    /// G: the bits that the subframe carries.
    pub(crate) fn coded_bits(&self) -> usize {
        self.scrambling.len()
    }

    /// The check that ends each code block. A lone block has only the transport block's.
    pub(super) fn block_crc(&self) -> Crc {
        if self.blocks.len() > 1 { Crc::Crc24B } else { Crc::Crc24A }
    }
}

impl BlockCode {
    fn new(bits: usize, filler_bits: usize) -> Self {
        let transmit_order = transmit_order(bits, filler_bits);
        Self { filler_bits, interleaver: qpp::interleaver(bits), transmit_order }
    }

    /// K.
    pub(crate) fn bits(&self) -> usize {
        self.interleaver.len()
    }
}
