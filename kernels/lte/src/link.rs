//! The whole link, batch by batch.

use std::array;
use std::ops::Range;

use crate::coding::{Decoded, TransportDecoder};
use crate::config::{ConfigError, LinkConfig};
use crate::front_end::FrontEnd;
use crate::lanes::IqRow;
use crate::random::Streams;
use crate::simd::{BitRow, LANES, LaneMask, VectorPath, lanes_of};
use crate::tally::{LinkTally, LostBlock};

/// A link that is ready to run trials. A trial is one subframe, from payload to decoded payload.
///
/// ```
/// use bmust_lte::{Layer, Link, LinkConfig, Scheme, VectorPath};
///
/// let mut config = LinkConfig::default();
/// config.layer = Layer::Unicast;
/// config.scheme = Scheme::Om;
/// config.snr_db = 15.0;
/// let tally = Link::new(&config, VectorPath::detect())?.simulate([1; 32], 0..1000);
/// assert!((15..60).contains(&tally.errors));
/// # Ok::<(), bmust_lte::ConfigError>(())
/// ```
pub struct Link {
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

impl Link {
    /// Prepares the tables and buffers of one operating point.
    pub fn new(config: &LinkConfig, path: VectorPath) -> Result<Self, ConfigError> {
        let front_end = FrontEnd::new(config, path)?;
        let format = &front_end.transmitter.counted.format;
        let decoder = TransportDecoder::new(format, config.decoder_settings(), path);
        Ok(Self { path, front_end, decoder, spare_payloads: Vec::new() })
    }

    /// Runs `trials`. Trial `i` depends on nothing but the configuration, `key` and `i`.
    pub fn simulate(&mut self, key: [u8; 32], trials: Range<u64>) -> LinkTally {
        // Whole numbers, so that the order in which blocks leave the decoder cannot matter.
        let (mut errors, mut bits, mut bit_squares) = (0u64, 0u128, 0u128);
        let mut count = |lost: LostBlock| {
            errors += 1;
            bits += u128::from(lost.wrong_bits);
            bit_squares += u128::from(lost.wrong_bits).pow(2);
        };
        for batch in Batch::cover(trials.clone()) {
            self.send(&key, batch, |_| {}, &mut count);
        }
        self.finish(&mut count);

        let trials = trials.end.saturating_sub(trials.start);
        let payload_bits = self.front_end.transmitter.counted.payload.len() as f64;
        LinkTally {
            trials,
            errors,
            decoded: trials,
            weight_sum: errors as f64,
            weight_squares: errors as f64,
            bit_sum: bits as f64 / payload_bits,
            bit_squares: bit_squares as f64 / (payload_bits * payload_bits),
        }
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
