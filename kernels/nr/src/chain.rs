//! The whole link with its HARQ, batch by batch.

use bmust_phy::demapper::SIGN_STEPS_PER_NAT;
use bmust_phy::grid::Element;
use bmust_phy::lanes::IqRow;
use bmust_phy::link::{ChannelBits, OnLost};
use bmust_phy::random::Streams;
use bmust_phy::simd::{BitRow, LANES, LaneMask, VectorPath, lanes_of};
use bmust_phy::trials::{self, Batch, LostBlock};
use num_complex::Complex32;

use crate::channel::Channel;
use crate::coding::TransportDecoder;
use crate::config::{ConfigError, LinkConfig};
use crate::receiver::{Receiver, Signal};
use crate::slot::Slot;
use crate::tally::HarqResult;
use crate::transmitter::Transmitter;

/// Is told the name of each stage as it ends.
pub(crate) type Lap<'a> = &'a mut dyn FnMut(&'static str);

/// Everything from payload to decoded payload.
pub struct Chain {
    path: VectorPath,
    slot: Slot,
    pub(crate) transmitter: Transmitter,
    pub(crate) channel: Channel,
    pub(crate) receiver: Receiver,
    decoder: TransportDecoder,
    /// Whether it reports a block that is lost with the broadcast block.
    pub(crate) counts_cancelled: bool,
}

impl Chain {
    pub(crate) fn new(config: &LinkConfig, path: VectorPath) -> Result<Self, ConfigError> {
        config.validate()?;
        let slot = Slot::new(config);
        let (transmitter, channel) =
            (Transmitter::new(config, &slot, path)?, Channel::new(config, &slot, path));
        let signal = Signal { slot: &slot, transmitter: &transmitter, channel: &channel };
        let receiver = Receiver::new(config, signal, path)?;
        Ok(Self {
            path,
            decoder: TransportDecoder::new(
                &transmitter.counted.format,
                config.iterations.into(),
                receiver.has_wrong_llrs,
                path,
            ),
            receiver,
            counts_cancelled: true,
            slot,
            transmitter,
            channel,
        })
    }

    /// Sends a batch until each block passes its CRC or has had its last transmission. The fading
    /// is that of `coefficients`, if they are given.
    pub(crate) fn run(
        &mut self,
        key: &[u8; 32],
        batch: Batch,
        coefficients: Option<&[IqRow]>,
        lap: Lap<'_>,
    ) -> [HarqResult; LANES] {
        let mut streams = Streams::new(self.path, key, &batch.trials);
        self.channel.draw(&mut streams, coefficients);
        lap("channel");
        let transmissions = self.transmitter.counted.format.transmissions();
        let (mut results, mut pending) = ([HarqResult::default(); LANES], batch.lanes);
        for transmission in 0..transmissions {
            let usable = self.send_slot(transmission, &mut streams, pending, lap);
            // A soft buffer must see every slot, so that it does not depend on the other lanes.
            let decoded = if transmissions == 1 { usable } else { pending };
            let passed = self.decoder.decode(transmission, &self.receiver.llrs, decoded);
            let ended = if transmission + 1 == transmissions { pending } else { passed };

            let (sent, ours) = (self.transmitter.counted.encoder.payload(), self.decoder.payload());
            let differences = || sent.iter().zip(ours).map(|(sent, ours)| sent ^ ours);
            // A wrong block that passes its CRC is lost too.
            let lost = !passed | differences().fold(0, |any, row| any | row);
            let lost = if self.counts_cancelled { lost } else { lost & decoded };
            for lane in lanes_of(ended) {
                let count = || match decoded >> lane & 1 {
                    // With no broadcast block to cancel, the user can only guess its bits.
                    0 => sent.len() as u32 / 2,
                    _ => differences().map(|row: BitRow| u32::from(row >> lane & 1)).sum(),
                };
                let wrong_bits = (lost >> lane & 1 == 1).then(count);
                results[lane] = HarqResult { retransmissions: transmission, wrong_bits };
            }
            lap("decoder");
            pending &= !ended;
            if pending == 0 {
                break;
            }
        }
        results
    }

    pub(crate) fn channel_bits(&mut self, key: &[u8; 32], batch: Batch) -> ChannelBits<'_> {
        let mut streams = Streams::new(self.path, key, &batch.trials);
        self.channel.draw(&mut streams, None);
        self.receiver.steps_per_nat = SIGN_STEPS_PER_NAT;
        let demapped = self.send_slot(0, &mut streams, batch.lanes, &mut |_| {});
        ChannelBits { sent: &self.transmitter.counted.coded, llrs: &self.receiver.llrs, demapped }
    }

    /// The estimator's misses at the probes in a first transmission, on `given` fading.
    pub(crate) fn estimation_misses(
        &mut self,
        batch: u64,
        given: &[IqRow],
        noise_variance: f32,
        probes: &[Element],
    ) -> Vec<[Complex32; LANES]> {
        let mut streams = Streams::for_batch(self.path, batch);
        self.channel.draw(&mut streams, Some(given));
        self.channel.move_to(0);
        let signal =
            Signal { slot: &self.slot, transmitter: &self.transmitter, channel: &self.channel };
        self.receiver.estimation_misses(signal, probes, (&mut streams.noise, noise_variance))
    }

    /// Leaves a slot's LLRs in the receiver, and returns those of `lanes` that have any.
    pub(crate) fn send_slot(
        &mut self,
        transmission: usize,
        streams: &mut Streams,
        lanes: LaneMask,
        lap: Lap<'_>,
    ) -> LaneMask {
        self.transmitter.encode(transmission, &mut streams.payload);
        lap("encoder");
        self.channel.move_to(transmission);
        lap("channel");
        let signal =
            Signal { slot: &self.slot, transmitter: &self.transmitter, channel: &self.channel };
        self.receiver.estimate(signal, streams);
        lap("estimator");
        let usable = self.receiver.demap(signal, streams, lanes);
        lap("mapper to demapper");
        usable
    }
}

impl trials::Chain for Chain {
    fn payload_bits(&self) -> usize {
        self.transmitter.counted.format.segmentation.payload_bits
    }

    fn coefficients(&self) -> usize {
        self.channel.coefficients()
    }

    fn send(&mut self, key: &[u8; 32], batch: Batch, fading: Option<&[IqRow]>, lost: OnLost<'_>) {
        let results = self.run(key, batch, fading, &mut |_| {});
        for (trial, result) in batch.trials.into_iter().zip(results) {
            if let Some(wrong_bits) = result.wrong_bits {
                lost(LostBlock { trial, wrong_bits });
            }
        }
    }

    fn finish(&mut self, _: OnLost<'_>) {}
}
