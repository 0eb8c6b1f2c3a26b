//! The whole link, batch by batch.

use bmust_phy::lanes::IqRow;
use bmust_phy::link::{ChannelBits, OnLost};
use bmust_phy::random::Streams;
use bmust_phy::simd::{LANES, VectorPath, lanes_of};
use bmust_phy::trials::{Batch, Chain, LostBlock};

use crate::coding::{Decoded, TransportDecoder};
use crate::config::{ConfigError, LinkConfig};
use crate::front_end::FrontEnd;

/// Everything from payload to decoded payload.
pub struct LteChain {
    path: VectorPath,
    pub(crate) front_end: FrontEnd,
    /// Whether it reports a block that is lost with the broadcast block.
    pub(crate) counts_cancelled: bool,
    /// Each batch is tagged with its trials.
    decoder: TransportDecoder<[u64; LANES]>,
}

impl LteChain {
    pub(crate) fn new(config: &LinkConfig, path: VectorPath) -> Result<Self, ConfigError> {
        let front_end = FrontEnd::new(config, path)?;
        let format = &front_end.transmitter.counted.format;
        let decoder = TransportDecoder::new(format, front_end.receiver.decoder_settings, path);
        Ok(Self { path, front_end, counts_cancelled: true, decoder })
    }

    pub(crate) fn channel_bits(&mut self, key: &[u8; 32], batch: Batch) -> ChannelBits<'_> {
        let (front_end, mut streams) =
            (&mut self.front_end, Streams::new(self.path, key, &batch.trials));
        front_end.receiver.demapper.keep_only_signs();
        let demapped = front_end.run(&mut streams, batch.lanes, None);
        ChannelBits {
            sent: front_end.transmitter.counted.coded(),
            llrs: front_end.llrs(),
            demapped,
        }
    }

    fn collect(&mut self, lost: OnLost<'_>) {
        while let Some(Decoded { tag: trials, lanes, crc_passed, payload, sent }) =
            self.decoder.pop()
        {
            let differences = || payload.iter().zip(sent).map(|(ours, theirs)| ours ^ theirs);
            // A wrong block that passes its CRC is an error too.
            let differing = differences().fold(0, |any, row| any | row);
            for lane in lanes_of(lanes & (differing | !crc_passed)) {
                let wrong_bits = differences().map(|row| u32::from(row >> lane & 1)).sum();
                lost(LostBlock { trial: trials[lane], wrong_bits });
            }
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

    fn send(&mut self, key: &[u8; 32], batch: Batch, fading: Option<&[IqRow]>, lost: OnLost<'_>) {
        let mut streams = Streams::new(self.path, key, &batch.trials);
        let demapped = self.front_end.run(&mut streams, batch.lanes, fading);
        let transmitter = &self.front_end.transmitter;

        // With no PMCH to cancel, the user can only guess its bits.
        let wrong_bits = transmitter.counted.payload.len() as u32 / 2;
        for lane in lanes_of(batch.lanes & !demapped).filter(|_| self.counts_cancelled) {
            lost(LostBlock { trial: batch.trials[lane], wrong_bits });
        }
        if demapped != 0 {
            let sent = &transmitter.counted.payload;
            self.decoder.push(batch.trials, self.front_end.llrs(), sent, demapped);
            self.collect(lost);
        }
    }

    fn finish(&mut self, lost: OnLost<'_>) {
        self.decoder.flush();
        self.collect(lost);
    }
}
