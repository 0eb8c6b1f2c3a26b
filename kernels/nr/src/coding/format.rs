//! All that the encoder and the decoder of a transport block agree on.

use std::ops::Range;

use bmust_phy::gold::gold_sequence;

use super::ldpc::LdpcCode;
use super::mcs::Mcs;
use super::rate_matching::{CircularBuffer, Selection, extent};
use super::segmentation::Segmentation;

/// The redundancy version of each transmission.
pub(super) const REDUNDANCY_VERSIONS: [usize; 4] = [0, 2, 3, 1];

/// c_init of the PDSCH: TS 38.211 7.3.1.1.
pub(crate) const fn scrambling_seed(rnti: u32, codeword: u32, n_id: u32) -> u32 {
    (rnti << 15) + (codeword << 14) + n_id
}

/// The resources and identities of a transport block.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Grant {
    pub(crate) mcs: Mcs,
    pub(crate) payload_bits: usize,
    /// Data resource elements of one stream.
    pub(crate) elements: usize,
    pub(crate) streams: usize,
    /// TBS_LBRM, or `None` for a full buffer.
    pub(crate) limited_buffer_bits: Option<usize>,
    pub(crate) transmissions: usize,
    pub(crate) scrambling_seed: u32,
}

pub(crate) struct TransportFormat {
    pub(crate) segmentation: Segmentation,
    pub(super) code: LdpcCode,
    /// Where each code block lies among the coded bits.
    pub(super) blocks: Vec<Range<usize>>,
    /// By transmission: for the shorter code blocks, and for the longer ones.
    selections: Vec<[Selection; 2]>,
    /// Whether each coded bit is inverted.
    pub(super) scrambling: Vec<bool>,
}

impl Grant {
    /// N_ref.
    pub(super) fn buffer_limit(&self, code_blocks: usize) -> usize {
        self.limited_buffer_bits.map_or(usize::MAX, |bits| 3 * bits / (2 * code_blocks))
    }
}

impl TransportFormat {
    pub(crate) fn new(grant: &Grant) -> Self {
        let segmentation = Segmentation::new(grant.payload_bits, grant.mcs);
        let (code, count) = (segmentation.code(), segmentation.code_blocks);
        let order = grant.mcs.modulation.order();
        let element_bits = order * grant.streams;
        let lengths = [grant.elements / count, grant.elements.div_ceil(count)];
        let lengths = lengths.map(|elements| elements * element_bits);
        let shorter_blocks = count - grant.elements % count;
        let place = |end: &mut usize, block| {
            let length = lengths[usize::from(block >= shorter_blocks)];
            Some(std::mem::replace(end, *end + length)..*end)
        };

        let buffer = CircularBuffer::new(&code, grant.buffer_limit(count));
        let select = |&version: &usize| lengths.map(|length| buffer.select(version, length, order));
        let sequence = gold_sequence(grant.scrambling_seed).take(grant.elements * element_bits);
        Self {
            segmentation,
            blocks: (0..count).scan(0, place).collect(),
            selections: REDUNDANCY_VERSIONS[..grant.transmissions].iter().map(select).collect(),
            scrambling: sequence.collect(),
            code,
        }
    }

    /// G: the bits of one transmission.
    pub(crate) fn coded_bits(&self) -> usize {
        self.scrambling.len()
    }

    pub(crate) fn transmissions(&self) -> usize {
        self.selections.len()
    }

    pub(super) fn selection(&self, transmission: usize, block: usize) -> &Selection {
        let [shorter, longer] = &self.selections[transmission];
        if self.blocks[block].len() == shorter.bits.len() { shorter } else { longer }
    }

    /// The bits of a codeword up to the last column that any transmission reaches.
    pub(super) fn extent(&self) -> usize {
        extent(&self.code, self.selections.iter().flatten().fold(0, |rows, it| rows | it.rows))
    }
}
