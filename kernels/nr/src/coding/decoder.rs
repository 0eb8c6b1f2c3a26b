//! From scrambled LLRs to payloads, over one or more transmissions.

use std::sync::Arc;

use bmust_phy::crc::CrcDivider;
use bmust_phy::simd::{BitRow, LaneMask, LlrRow, VectorPath, lanes_of};

use super::format::TransportFormat;
use super::ldpc::{LdpcDecoder, Resolution, Stop};
use super::soft_buffer::{DecoderInput, SoftBuffer};

/// Decodes the transport blocks of a batch. A code block that has passed its CRC is kept, and the
/// others are decoded afresh after each transmission.
pub(crate) struct TransportDecoder {
    format: Arc<TransportFormat>,
    max_iterations: u32,
    /// By code block. Without retransmissions, one serves all.
    buffers: Vec<SoftBuffer>,
    input: DecoderInput,
    ldpc: LdpcDecoder,
    wide_ldpc: Option<LdpcDecoder>,
    divider: CrcDivider,
    blocks: Vec<CodeBlock>,
    /// The payload and its CRC.
    transport_block: Vec<BitRow>,
}

#[derive(Clone)]
struct CodeBlock {
    bits: Vec<BitRow>,
    passed: LaneMask,
}

impl TransportDecoder {
    /// If it `has_wrong_llrs` that are large, a block whose LLRs are mostly large gets more range.
    pub(crate) fn new(
        format: &Arc<TransportFormat>,
        max_iterations: u32,
        has_wrong_llrs: bool,
        path: VectorPath,
    ) -> Self {
        let segmentation = format.segmentation;
        let buffers = if format.transmissions() == 1 { 1 } else { segmentation.code_blocks };
        let block = CodeBlock { bits: vec![0; segmentation.block_bits], passed: 0 };
        Self {
            format: Arc::clone(format),
            max_iterations,
            buffers: vec![SoftBuffer::new(&format.code, format.extent()); buffers],
            input: DecoderInput::new(format.extent(), path),
            ldpc: LdpcDecoder::new(&format.code, Resolution::FINE, path),
            wide_ldpc: has_wrong_llrs
                .then(|| LdpcDecoder::new(&format.code, Resolution::WIDE, path)),
            divider: CrcDivider::new(path),
            blocks: vec![block; segmentation.code_blocks],
            transport_block: Vec::new(),
        }
    }

    /// Takes in a transmission, of which number 0 starts new blocks, and decodes `lanes`. Returns
    /// those of them that pass all CRCs.
    pub(crate) fn decode(
        &mut self,
        transmission: usize,
        llrs: &[LlrRow],
        lanes: LaneMask,
    ) -> LaneMask {
        let segmentation = self.format.segmentation;
        let mut passed = lanes;
        self.transport_block.clear();
        for index in 0..self.blocks.len() {
            if transmission == 0 {
                self.blocks[index].passed = 0;
            }
            self.decode_block(index, transmission, llrs, lanes & !self.blocks[index].passed);
            passed &= self.blocks[index].passed;
            self.transport_block.extend(&self.blocks[index].bits[..segmentation.piece_bits()]);
        }
        if segmentation.block_crc().is_some() {
            passed &= self.divider.check(segmentation.transport_crc, &self.transport_block);
        }
        passed
    }

    /// The last decisions of each lane.
    pub(crate) fn payload(&self) -> &[BitRow] {
        &self.transport_block[..self.format.segmentation.payload_bits]
    }

    fn decode_block(
        &mut self,
        index: usize,
        transmission: usize,
        llrs: &[LlrRow],
        lanes: LaneMask,
    ) {
        if lanes == 0 {
            return;
        }
        let (format, block) = (&*self.format, &mut self.blocks[index]);
        let buffer = index % self.buffers.len();
        let (buffer, places) = (&mut self.buffers[buffer], format.blocks[index].clone());
        if transmission == 0 {
            buffer.clear();
        }
        let selection = format.selection(transmission, index);
        buffer.add(&format.code, selection, &llrs[places.clone()], &format.scrambling[places]);
        self.input.load(&format.code, buffer);
        let mut widened: LaneMask = 0;
        for lane in lanes_of(lanes).filter(|_| self.wide_ldpc.is_some()) {
            widened |= LaneMask::from(self.input.widen(&format.code, buffer, lane)) << lane;
        }

        // Now and then the core checks hold on a wrong word. The CRC shows it, and that block then
        // gets all its iterations.
        let crc = format.segmentation.block_crc().unwrap_or(format.segmentation.transport_crc);
        let mut pending = lanes;
        for early in [true, false] {
            let stop = Stop { max_iterations: self.max_iterations, early };
            let mut stopped_early = 0;
            for lane in lanes_of(pending) {
                let llrs = self.input.lane(lane);
                let wide = self.wide_ldpc.as_mut().filter(|_| widened >> lane & 1 == 1);
                let iterations = wide.unwrap_or(&mut self.ldpc).decode(
                    llrs,
                    buffer.rows,
                    stop,
                    lane,
                    &mut block.bits,
                );
                stopped_early |= LaneMask::from(iterations < self.max_iterations) << lane;
            }
            block.passed |= pending & self.divider.check(crc, &block.bits);
            pending = stopped_early & !block.passed;
            if pending == 0 {
                break;
            }
        }
    }
}
