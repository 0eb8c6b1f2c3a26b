//! The whole link, batch by batch.

use std::array;
use std::ops::Range;

use crate::channel::Fading;
use crate::coding::{Decoded, TransportDecoder};
use crate::config::{ConfigError, LinkConfig};
use crate::front_end::FrontEnd;
use crate::lanes::IqRow;
use crate::random::Streams;
use crate::simd::{BitRow, LANES, LaneMask, VectorPath, lanes_of};
use crate::tally::LostBlock;

/// Everything from payload to decoded payload.
pub(crate) struct Chain {
    path: VectorPath,
    front_end: FrontEnd,
    decoder: TransportDecoder<Sent>,
    /// The payloads of batches that have left the decoder, to be used again.
    spare_payloads: Vec<Vec<BitRow>>,
}

/// Any trials, one to a lane.
#[derive(Clone, Copy)]
pub(crate) struct Batch {
    pub(crate) trials: [u64; LANES],
    /// The lanes in use.
    pub(crate) lanes: LaneMask,
}

impl Batch {
    /// The trials of a range, in order.
    pub(crate) fn cover(trials: Range<u64>) -> impl Iterator<Item = Self> {
        trials.clone().step_by(LANES).map(move |first| Self {
            trials: array::from_fn(|lane| first.wrapping_add(lane as u64)),
            lanes: LaneMask::MAX >> (LANES as u64).saturating_sub(trials.end - first),
        })
    }
}

/// What a batch in the decoder is compared with.
struct Sent {
    trials: [u64; LANES],
    payload: Vec<BitRow>,
}

impl Chain {
    pub(crate) fn new(config: &LinkConfig, path: VectorPath) -> Result<Self, ConfigError> {
        let front_end = FrontEnd::new(config, path)?;
        let format = &front_end.transmitter.counted.format;
        let decoder = TransportDecoder::new(format, config.decoder_settings(), path);
        Ok(Self { path, front_end, decoder, spare_payloads: Vec::new() })
    }

    /// The size of the counted transport block.
    pub(crate) fn payload_bits(&self) -> usize {
        self.front_end.transmitter.counted.payload.len()
    }

    pub(crate) fn fading(&self) -> &Fading {
        &self.front_end.air.fading
    }

    /// The channel coefficients of a trial, over all antennas.
    pub(crate) fn coefficients(&self) -> usize {
        self.front_end.air.coefficients.len()
    }

    /// Runs a batch, whose channel coefficients `reshape` may change once they are drawn. Its lost
    /// blocks reach `lost` in this call or a later one, and at the latest in [`Self::finish`].
    pub(crate) fn send(
        &mut self,
        key: &[u8; 32],
        batch: Batch,
        reshape: impl FnOnce(&mut [IqRow]),
        lost: &mut impl FnMut(LostBlock),
    ) {
        let mut streams = Streams::new(self.path, key, &batch.trials);
        let demapped = self.front_end.run(&mut streams, batch.lanes, reshape);
        let FrontEnd { transmitter, receiver, .. } = &self.front_end;

        // With no PMCH to cancel, the user can only guess its bits.
        let wrong_bits = transmitter.counted.payload.len() as u32 / 2;
        for lane in lanes_of(batch.lanes & !demapped) {
            lost(LostBlock { trial: batch.trials[lane], wrong_bits });
        }
        if demapped != 0 {
            let mut payload = self.spare_payloads.pop().unwrap_or_default();
            payload.clone_from(&transmitter.counted.payload);
            self.decoder.push(Sent { trials: batch.trials, payload }, &receiver.soft, demapped);
            self.collect(lost);
        }
    }

    /// Decodes all that was sent.
    pub(crate) fn finish(&mut self, lost: &mut impl FnMut(LostBlock)) {
        self.decoder.flush();
        self.collect(lost);
    }

    fn collect(&mut self, lost: &mut impl FnMut(LostBlock)) {
        while let Some(Decoded { tag: sent, lanes, crc_passed, payload }) = self.decoder.pop() {
            let differences =
                || payload.iter().zip(&sent.payload).map(|(ours, theirs)| ours ^ theirs);
            // A wrong block that passes its CRC is an error too.
            let differing = differences().fold(0, |any, row| any | row);
            for lane in lanes_of(lanes & (differing | !crc_passed)) {
                let wrong_bits = differences().map(|row| u32::from(row >> lane & 1)).sum();
                lost(LostBlock { trial: sent.trials[lane], wrong_bits });
            }
            self.spare_payloads.push(sent.payload);
        }
    }
}
