//! Takes the code blocks of a transport block from its LLRs through the turbo decoder.

use super::combining::SoftBuffer;
use super::dematching::Dematcher;
use super::regrouping::{Batches, Regrouper};
use super::settings::{DecoderSettings, Width};
use crate::coding::format::TransportFormat;
use crate::coding::turbo::{ByteBcjr, SoftBits, TurboDecoder, WordBcjr};
use bmust_phy::simd::{LaneMask, LlrRow, VectorPath};

/// The decoders of one width or the other.
pub(super) enum BlockDecoder {
    Bytes(Decoders<ByteBcjr>),
    Words(Decoders<WordBcjr>),
}

pub(super) struct Decoders<Turbo: TurboDecoder> {
    /// One for each code block, unless the transport block comes in parts.
    dematchers: Vec<Dematcher>,
    /// Where they work.
    sums: Vec<<Turbo::State as SoftBits>::Row>,
    /// Takes their place if the block does come in parts.
    soft_buffer: SoftBuffer,
    /// One for each of the format's codes.
    regroupers: Vec<Regrouper<Turbo>>,
}

impl BlockDecoder {
    pub(super) fn new(
        format: &TransportFormat,
        settings: DecoderSettings,
        path: VectorPath,
    ) -> Self {
        match settings.width {
            Width::Bytes => Self::Bytes(Decoders::new(format, settings, path)),
            Width::Words => Self::Words(Decoders::new(format, settings, path)),
        }
    }

    /// Starts on `lanes` of batch number `batch`, and decodes while the lanes can be kept full.
    pub(super) fn push(
        &mut self,
        format: &TransportFormat,
        (batch, lanes): (usize, LaneMask),
        llrs: &[LlrRow],
        batches: &mut dyn Batches,
    ) {
        match self {
            Self::Bytes(decoders) => decoders.push(format, (batch, lanes), llrs, batches),
            Self::Words(decoders) => decoders.push(format, (batch, lanes), llrs, batches),
        }
    }

    /// Decodes all that is waiting.
    pub(super) fn flush(&mut self, batches: &mut dyn Batches) {
        match self {
            Self::Bytes(decoders) => decoders.flush(batches),
            Self::Words(decoders) => decoders.flush(batches),
        }
    }
}

impl<Turbo: TurboDecoder> Decoders<Turbo> {
    fn new(format: &TransportFormat, settings: DecoderSettings, path: VectorPath) -> Self {
        let regrouper = |code| Regrouper::new(code, format.block_crc(), settings, path);
        let whole_blocks = format.blocks.iter().filter(|_| !format.is_in_parts());
        Self {
            dematchers: whole_blocks.map(|it| Dematcher::new(format, it, path)).collect(),
            sums: Vec::new(),
            soft_buffer: SoftBuffer::default(),
            regroupers: format.codes.iter().map(regrouper).collect(),
        }
    }

    fn push(
        &mut self,
        format: &TransportFormat,
        (batch, lanes): (usize, LaneMask),
        llrs: &[LlrRow],
        batches: &mut dyn Batches,
    ) {
        for (block, place) in format.blocks.iter().enumerate() {
            let regrouper = &mut self.regroupers[place.code];
            let state = regrouper.admit(batch, block, lanes);
            match self.dematchers.get(block) {
                Some(dematcher) => dematcher.load(state, llrs, &mut self.sums),
                None => self.soft_buffer.load(format, place, llrs, state),
            }
            regrouper.run(batches);
        }
    }

    fn flush(&mut self, batches: &mut dyn Batches) {
        self.regroupers.iter_mut().for_each(|regrouper| regrouper.flush(batches));
    }
}
