//! Joins the decoded code blocks of a transport block, and checks its CRC.

use super::blocks::BlockDecoder;
use super::regrouping::{Batches, Finished};
use super::settings::DecoderSettings;
use crate::coding::format::TransportFormat;
use crate::coding::segmentation::CRC_BITS;
use bmust_phy::crc::{Crc, CrcDivider};
use bmust_phy::simd::{BitRow, LaneMask, LlrRow, VectorPath, dispatch};

/// A batch whose lanes are all decoded.
pub(crate) struct Decoded<'a, Tag> {
    pub(crate) tag: Tag,
    /// The lanes that were in use.
    pub(crate) lanes: LaneMask,
    /// Those of them that passed every CRC.
    pub(crate) crc_passed: LaneMask,
    /// The decoder's last decisions, also where the CRC failed.
    pub(crate) payload: &'a [BitRow],
    /// The payload that was sent.
    pub(crate) sent: &'a [BitRow],
}

/// Decodes batches of transport blocks, stopping each code block at the first half iteration
/// after which its CRC holds.
///
/// Slow blocks wait for those of later batches to fill a vector, so batches come back out of
/// order. No lane's outcome depends on the blocks in the other lanes.
pub(crate) struct TransportDecoder<Tag> {
    blocks: BlockDecoder,
    format: TransportFormat,
    batches: Vec<Batch<Tag>>,
    divider: CrcDivider,
    path: VectorPath,
}

/// The decoder's batches, as its code blocks see them.
struct InFlight<'a, Tag> {
    format: &'a TransportFormat,
    batches: &'a mut [Batch<Tag>],
    path: VectorPath,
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
    sent: Vec<BitRow>,
}

impl<Tag> TransportDecoder<Tag> {
    pub(crate) fn new(
        format: &TransportFormat,
        settings: DecoderSettings,
        path: VectorPath,
    ) -> Self {
        Self {
            blocks: BlockDecoder::new(format, settings, path),
            format: format.clone(),
            batches: Vec::new(),
            divider: CrcDivider::new(path),
            path,
        }
    }

    /// Takes the scrambled LLRs of a batch, in transmit order, of which `lanes` are in use. The
    /// payload that was `sent` only travels with its batch, for the caller to compare.
    pub(crate) fn push(&mut self, tag: Tag, llrs: &[LlrRow], sent: &[BitRow], lanes: LaneMask) {
        assert_eq!(llrs.len(), self.format.coded_bits());
        let batch = self.admit(tag, sent, lanes);
        let Self { blocks, format, batches, path, .. } = self;
        blocks.push(format, (batch, lanes), llrs, &mut InFlight { format, batches, path: *path });
    }

    /// Finishes every batch, however few lanes are left to fill a vector.
    pub(crate) fn flush(&mut self) {
        let Self { blocks, format, batches, path, .. } = self;
        blocks.flush(&mut InFlight { format, batches, path: *path });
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
            sent: &batch.sent,
        })
    }

    /// Finds space for a new batch, and returns its index.
    fn admit(&mut self, tag: Tag, sent: &[BitRow], lanes: LaneMask) -> usize {
        let index =
            self.batches.iter().position(|batch| batch.tag.is_none()).unwrap_or_else(|| {
                let with_crc = vec![0; self.format.payload_bits() + CRC_BITS];
                self.batches.push(Batch {
                    tag: None,
                    lanes: 0,
                    unfinished: 0,
                    failed: 0,
                    with_crc,
                    sent: vec![0; self.format.payload_bits()],
                });
                self.batches.len() - 1
            });
        let batch = &mut self.batches[index];
        batch.tag = Some(tag);
        batch.lanes = lanes;
        batch.unfinished = self.format.blocks.len() * lanes.count_ones() as usize;
        batch.failed = 0;
        batch.with_crc.fill(0);
        batch.sent.copy_from_slice(sent);
        index
    }
}

impl<Tag> Batches for InFlight<'_, Tag> {
    /// Brings finished code blocks back to the lanes that they came from.
    fn record(&mut self, finished: &Finished<'_>) {
        let (batch, place) =
            (&mut self.batches[finished.batch], &self.format.blocks[finished.block]);
        let decisions = &finished.decisions[self.format.codes[place.code].filler_bits..];
        let &Finished { lanes, rotation, .. } = finished;
        let rows = &mut batch.with_crc[place.carried.clone()];
        match self.path.level() {
            None => merge(rows, decisions, lanes, rotation),
            Some(level) => dispatch!(level, _ => merge(rows, decisions, lanes, rotation)),
        }
        batch.failed |= (lanes & !finished.crc_passed).rotate_left(rotation);
        batch.unfinished -= lanes.count_ones() as usize;
    }
}

#[inline(always)]
fn merge(rows: &mut [BitRow], decisions: &[BitRow], lanes: LaneMask, rotation: u32) {
    for (row, decided) in rows.iter_mut().zip(decisions) {
        *row |= (decided & lanes).rotate_left(rotation);
    }
}
