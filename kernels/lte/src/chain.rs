//! The whole link, batch by batch.

use bmust_phy::channel::Fading;
use bmust_phy::lanes::IqRow;
use bmust_phy::random::Streams;
use bmust_phy::simd::{BitRow, LANES, VectorPath, lanes_of};
use bmust_phy::trials::{Batch, Chain, LostBlock};

use crate::coding::{Decoded, TransportDecoder};
use crate::config::{ConfigError, LinkConfig};
use crate::front_end::FrontEnd;

/// Everything from payload to decoded payload.
pub(crate) struct LteChain {
    path: VectorPath,
    front_end: FrontEnd,
    decoder: TransportDecoder<Sent>,
    /// The payloads of batches that have left the decoder, to be used again.
    spare_payloads: Vec<Vec<BitRow>>,
}

/// What a batch in the decoder is compared with.
struct Sent {
    trials: [u64; LANES],
    payload: Vec<BitRow>,
}

impl LteChain {
    pub(crate) fn new(config: &LinkConfig, path: VectorPath) -> Result<Self, ConfigError> {
        let front_end = FrontEnd::new(config, path)?;
        let format = &front_end.transmitter.counted.format;
        let decoder = TransportDecoder::new(format, config.decoder_settings(), path);
        Ok(Self { path, front_end, decoder, spare_payloads: Vec::new() })
    }

    pub(crate) fn fading(&self) -> &Fading {
        &self.front_end.channel.fading
    }

    fn collect(&mut self, lost: &mut dyn FnMut(LostBlock)) {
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

impl Chain for LteChain {
    fn payload_bits(&self) -> usize {
        self.front_end.transmitter.counted.payload.len()
    }

    fn coefficients(&self) -> usize {
        self.front_end.channel.draws()
    }

    fn send(
        &mut self,
        key: &[u8; 32],
        batch: Batch,
        coefficients: Option<&[IqRow]>,
        lost: &mut dyn FnMut(LostBlock),
    ) {
        let mut streams = Streams::new(self.path, key, &batch.trials);
        let demapped = self.front_end.run(&mut streams, batch.lanes, coefficients);
        let transmitter = &self.front_end.transmitter;

        // With no PMCH to cancel, the user can only guess its bits.
        let wrong_bits = transmitter.counted.payload.len() as u32 / 2;
        for lane in lanes_of(batch.lanes & !demapped) {
            lost(LostBlock { trial: batch.trials[lane], wrong_bits });
        }
        if demapped != 0 {
            let mut payload = self.spare_payloads.pop().unwrap_or_default();
            payload.clone_from(&transmitter.counted.payload);
            self.decoder.push(
                Sent { trials: batch.trials, payload },
                self.front_end.llrs(),
                demapped,
            );
            self.collect(lost);
        }
    }

    fn finish(&mut self, lost: &mut dyn FnMut(LostBlock)) {
        self.decoder.flush();
        self.collect(lost);
    }
}
