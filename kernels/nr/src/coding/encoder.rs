//! From payloads to scrambled bits.

use std::sync::Arc;

use bmust_phy::crc::CrcDivider;
use bmust_phy::simd::{BitRow, VectorPath};

use super::format::TransportFormat;
use super::ldpc;

/// Encodes the transport blocks of a batch once, and gives the bits of each transmission.
pub(crate) struct TransportEncoder {
    format: Arc<TransportFormat>,
    divider: CrcDivider,
    /// The payload and its CRC.
    transport_block: Vec<BitRow>,
    /// By code block, as far as it is ever sent.
    codewords: Vec<Vec<BitRow>>,
}

impl TransportEncoder {
    pub(crate) fn new(format: &Arc<TransportFormat>, path: VectorPath) -> Self {
        let segmentation = format.segmentation;
        Self {
            format: Arc::clone(format),
            divider: CrcDivider::new(path),
            transport_block: vec![0; segmentation.code_blocks * segmentation.piece_bits()],
            codewords: vec![vec![0; format.extent()]; segmentation.code_blocks],
        }
    }

    pub(crate) fn payload(&self) -> &[BitRow] {
        &self.transport_block[..self.format.segmentation.payload_bits]
    }

    /// Encodes the payload that `fill` writes.
    pub(crate) fn encode(&mut self, fill: impl FnOnce(&mut [BitRow])) {
        let segmentation = self.format.segmentation;
        fill(&mut self.transport_block[..segmentation.payload_bits]);
        self.divider.attach(segmentation.transport_crc, &mut self.transport_block);
        let pieces = self.transport_block.chunks(segmentation.piece_bits());
        for (codeword, piece) in self.codewords.iter_mut().zip(pieces) {
            codeword[..piece.len()].copy_from_slice(piece);
            if let Some(crc) = segmentation.block_crc() {
                self.divider.attach(crc, &mut codeword[..segmentation.block_bits]);
            }
            ldpc::encode(&self.format.code, codeword);
        }
    }

    /// Writes the scrambled bits of a transmission, counted from 0.
    pub(crate) fn rate_match(&self, transmission: usize, coded: &mut [BitRow]) {
        let format = &*self.format;
        for (block, (places, codeword)) in format.blocks.iter().zip(&self.codewords).enumerate() {
            let sources = &format.selection(transmission, block).bits;
            let targets = coded[places.clone()].iter_mut().zip(&format.scrambling[places.clone()]);
            for ((bit, &flip), &source) in targets.zip(sources) {
                *bit = codeword[usize::from(source)] ^ BitRow::from(flip).wrapping_neg();
            }
        }
    }
}
