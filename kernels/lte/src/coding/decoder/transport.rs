//! Joins the decoded code blocks of a transport block, and checks its CRC.

use super::combining::SoftBuffer;
use super::dematching::Dematcher;
use super::regrouping::{DecoderSettings, Finished, Regrouper};
use crate::coding::format::TransportFormat;
use crate::coding::segmentation::CRC_BITS;
use bmust_phy::crc::{Crc, CrcDivider};
use bmust_phy::simd::{BitRow, LaneMask, LlrRow, VectorPath};

/// A batch whose lanes are all decoded.
pub(crate) struct Decoded<'a, Tag> {
    pub(crate) tag: Tag,
    /// The lanes that were in use.
    pub(crate) lanes: LaneMask,
    /// Those of them that passed every CRC.
    pub(crate) crc_passed: LaneMask,
    /// The decoder's last decisions, also where the CRC failed.
    pub(crate) payload: &'a [BitRow],
}

/// Decodes batches of transport blocks, stopping each code block at the first half iteration
/// after which its CRC holds.
///
/// Slow blocks wait for those of later batches to fill a vector, so batches come back out of
/// order. No lane's outcome depends on the blocks in the other lanes.
pub(crate) struct TransportDecoder<Tag> {
    format: TransportFormat,
    /// One for each code block, unless the transport block comes in parts.
    dematchers: Vec<Dematcher>,
    /// Takes their place if it does.
    soft_buffer: SoftBuffer,
    /// One for each of the format's codes.
    regroupers: Vec<Regrouper>,
    batches: Vec<Batch<Tag>>,
    divider: CrcDivider,
}

/// A batch on its way through the decoder, or the space for one.
struct Batch<Tag> {
    /// `None` while the space is free.
    tag: Option<Tag>,
    lanes: LaneMask,
    /// Code blocks still being decoded, over all lanes.
    unfinished: usize,
    /// The lanes in which a code block was given up.
    failed: LaneMask,
    with_crc: Vec<BitRow>,
}

impl<Tag> TransportDecoder<Tag> {
    pub(crate) fn new(
        format: &TransportFormat,
        settings: DecoderSettings,
        path: VectorPath,
    ) -> Self {
        let regrouper = |code| Regrouper::new(code, format.block_crc(), settings, path);
        let whole_blocks = format.blocks.iter().filter(|_| !format.is_in_parts());
        Self {
            format: format.clone(),
            dematchers: whole_blocks.map(|it| Dematcher::new(format, it, path)).collect(),
            soft_buffer: SoftBuffer::default(),
            regroupers: format.codes.iter().map(regrouper).collect(),
            batches: Vec::new(),
            divider: CrcDivider::new(path),
        }
    }

    /// Takes the scrambled LLRs of a batch, in transmit order, of which `lanes` are in use.
    pub(crate) fn push(&mut self, tag: Tag, llrs: &[LlrRow], lanes: LaneMask) {
        assert_eq!(llrs.len(), self.format.coded_bits());
        let batch = self.admit(tag, lanes);
        let Self { format, dematchers, soft_buffer, regroupers, batches, .. } = self;
        for (block, place) in format.blocks.iter().enumerate() {
            let regrouper = &mut regroupers[place.code];
            let state = regrouper.admit(batch, block, lanes);
            match dematchers.get(block) {
                Some(dematcher) => dematcher.load(state, llrs),
                None => soft_buffer.load(format, place, llrs, state),
            }
            regrouper.run(&mut |finished| batches[finished.batch].record(format, &finished));
        }
    }

    /// Finishes every batch, however few lanes are left to fill a vector.
    pub(crate) fn flush(&mut self) {
        let Self { format, regroupers, batches, .. } = self;
        for regrouper in regroupers {
            regrouper.flush(&mut |finished| batches[finished.batch].record(format, &finished));
        }
    }

    /// Hands back a finished batch, if there is one.
    pub(crate) fn pop(&mut self) -> Option<Decoded<'_, Tag>> {
        let batch =
            self.batches.iter_mut().find(|batch| batch.tag.is_some() && batch.unfinished == 0)?;
        let mut crc_passed = batch.lanes & !batch.failed;
        if self.format.block_crc() == Crc::Crc24B {
            crc_passed &= self.divider.check(Crc::Crc24A, &batch.with_crc);
        }
        Some(Decoded {
            tag: batch.tag.take()?,
            lanes: batch.lanes,
            crc_passed,
            payload: &batch.with_crc[..self.format.payload_bits()],
        })
    }

    /// Finds space for a new batch, and returns its index.
    fn admit(&mut self, tag: Tag, lanes: LaneMask) -> usize {
        let index =
            self.batches.iter().position(|batch| batch.tag.is_none()).unwrap_or_else(|| {
                let with_crc = vec![0; self.format.payload_bits() + CRC_BITS];
                self.batches.push(Batch {
                    tag: None,
                    lanes: 0,
                    unfinished: 0,
                    failed: 0,
                    with_crc,
                });
                self.batches.len() - 1
            });
        let batch = &mut self.batches[index];
        batch.tag = Some(tag);
        batch.lanes = lanes;
        batch.unfinished = self.format.blocks.len() * lanes.count_ones() as usize;
        batch.failed = 0;
        batch.with_crc.fill(0);
        index
    }
}

impl<Tag> Batch<Tag> {
    /// Brings finished code blocks back to the lanes that they came from.
    fn record(&mut self, format: &TransportFormat, finished: &Finished<'_>) {
        let place = &format.blocks[finished.block];
        let decisions = &finished.decisions[format.codes[place.code].filler_bits..];
        let &Finished { lanes, rotation, .. } = finished;
        for (row, decided) in self.with_crc[place.carried.clone()].iter_mut().zip(decisions) {
            *row |= (decided & lanes).rotate_left(rotation);
        }
        self.failed |= (lanes & !finished.crc_passed).rotate_left(rotation);
        self.unfinished -= lanes.count_ones() as usize;
    }
}
