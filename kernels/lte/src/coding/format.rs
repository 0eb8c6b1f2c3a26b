//! What the encoder and the decoder of a transport block agree on: TS 36.212 5.3.2.

use std::ops::Range;

use super::qpp;
use super::rate_matching::{block_symbols, circular_buffer, part_starts};
use super::segmentation::{CRC_BITS, Segmentation};
use bmust_phy::crc::Crc;
use bmust_phy::gold::gold_sequence;
use bmust_phy::modulation::Modulation;

/// The sizes and permutations of one kind of transport block.
#[derive(Clone, Debug)]
pub(crate) struct TransportFormat {
    payload_bits: usize,
    /// G: the bits that one subframe carries.
    part_bits: usize,
    pub(crate) codes: Vec<BlockCode>,
    pub(super) blocks: Vec<CodeBlock>,
    /// One bit of the scrambling sequence for each coded bit, of one part after another.
    pub(crate) scrambling: Vec<bool>,
}

/// The tables that code blocks with the same length and filler share.
#[derive(Clone, Debug)]
pub(crate) struct BlockCode {
    pub(super) filler_bits: usize,
    pub(crate) interleaver: Vec<u16>,
    /// The codeword's bits in the order in which they are sent.
    pub(crate) transmit_order: Vec<u16>,
    /// Where in that order each part of the block starts.
    part_starts: Vec<usize>,
}

/// One code block's place in the transport block and in the subframe.
#[derive(Clone, Debug)]
pub(super) struct CodeBlock {
    /// Its index in [`TransportFormat::codes`].
    pub(super) code: usize,
    /// The bits that it carries of the payload and its CRC.
    pub(super) carried: Range<usize>,
    /// Its coded bits in each part.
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
        Self::in_parts(payload_bits, symbols, modulation, &[c_init])
    }

    /// A block that is sent in one subframe for each of the scrambling `seeds`, with `symbols`
    /// resource elements in each.
    pub(crate) fn in_parts(
        payload_bits: usize,
        symbols: usize,
        modulation: Modulation,
        seeds: &[u32],
    ) -> Self {
        let segmentation = Segmentation::new(payload_bits);
        let least_bits = symbols / segmentation.blocks * modulation.order();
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
                codes.push(BlockCode::new(bits, filler_bits, seeds.len(), least_bits));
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
        let mut scrambling = Vec::with_capacity(seeds.len() * coded.end);
        for &c_init in seeds {
            scrambling.extend(gold_sequence(c_init).take(coded.end));
        }
        Self { payload_bits, part_bits: coded.end, codes, blocks, scrambling }
    }

    /// The transport block size.
    pub(crate) fn payload_bits(&self) -> usize {
        self.payload_bits
    }

    /// The bits that all its subframes carry.
    pub(crate) fn coded_bits(&self) -> usize {
        self.scrambling.len()
    }

    /// C.
    pub(crate) fn code_blocks(&self) -> usize {
        self.blocks.len()
    }

    pub(super) fn is_in_parts(&self) -> bool {
        self.part_bits < self.coded_bits()
    }

    /// A code block's coded bits, piece by piece, each with the bits of the codeword that it sends.
    /// A piece ends with its part, or with the circular buffer.
    pub(super) fn pieces(&self, place: &CodeBlock) -> impl Iterator<Item = (Range<usize>, &[u16])> {
        let BlockCode { transmit_order, part_starts, .. } = &self.codes[place.code];
        part_starts.iter().enumerate().flat_map(move |(part, &start)| {
            let offset = part * self.part_bits;
            let (mut next, end) = (offset + place.coded.start, offset + place.coded.end);
            let mut lap = &transmit_order[start..];
            std::iter::from_fn(move || {
                let (first, bits) = (next, &lap[..lap.len().min(end - next)]);
                (next, lap) = (next + bits.len(), &transmit_order[..]);
                (first < end).then_some((first..next, bits))
            })
        })
    }

    /// The check that ends each code block. A lone block has only the transport block's.
    pub(super) fn block_crc(&self) -> Crc {
        if self.blocks.len() > 1 { Crc::Crc24B } else { Crc::Crc24A }
    }
}

impl BlockCode {
    /// `least_bits` is E_min: the smallest share that a code block has of a subframe.
    fn new(bits: usize, filler_bits: usize, parts: usize, least_bits: usize) -> Self {
        let buffer = circular_buffer(bits, filler_bits);
        Self {
            filler_bits,
            interleaver: qpp::interleaver(bits),
            part_starts: part_starts(&buffer, parts, least_bits),
            transmit_order: buffer.into_iter().flatten().collect(),
        }
    }

    /// K.
    pub(crate) fn bits(&self) -> usize {
        self.interleaver.len()
    }
}
