//! From the antennas to the LLRs of the counted layer.

mod detector;
mod estimation;
mod ml;
#[cfg(test)]
mod tests;
mod two_streams;

use std::array;

use bmust_phy::combiner::{Combiner, Equalised};
use bmust_phy::demapper::{SIGN_STEPS_PER_NAT, SoftDemapper, hard_decisions};
use bmust_phy::grid::{Element, MAX_RUN};
use bmust_phy::lanes::Row;
use bmust_phy::link::Standard;
use bmust_phy::modulation::Modulation;
use bmust_phy::random::{Generator, Streams};
use bmust_phy::simd::{LANES, LaneMask, LlrRow, VectorPath};
use num_complex::Complex32;

use self::detector::RunDetector;
use self::estimation::DmrsEstimator;
use self::ml::MlDetector;
use crate::channel::Channel;
use crate::coding::{STEPS_PER_NAT, TransportDecoder};
use crate::config::{ConfigError, Demapper, Layer, LinkConfig};
use crate::slot::{DataRun, Slot};
use crate::transmitter::{Codeword, Transmitter};

const TRUE_SCALE: Row = Row([STEPS_PER_NAT; LANES]);
/// Linear estimation tells the demapper only its mean error. Once that makes the noise so many times
/// as strong, most of it is a bias, and LLRs can be large and wrong.
const BIASED_NOISE_FACTOR: f64 = 2.5;

/// A slot as the receiver meets it.
#[derive(Clone, Copy)]
pub(crate) struct Signal<'a> {
    pub(crate) slot: &'a Slot,
    pub(crate) transmitter: &'a Transmitter,
    pub(crate) channel: &'a Channel,
}

/// One user's receiver, up to the decoder of the counted layer.
pub(crate) struct Receiver {
    path: VectorPath,
    noise_variance: f32,
    /// `None` under perfect CSI.
    estimator: Option<DmrsEstimator>,
    detector: RunDetector,
    canceller: Canceller,
    demapper: SoftDemapper,
    /// Takes the place of the MMSE detector and the demapper.
    ml: Option<MlDetector>,
    /// Whether large LLRs can be wrong.
    pub(crate) has_wrong_llrs: bool,
    /// The counted layer's scrambled LLRs, in transmit order.
    pub(crate) llrs: Vec<LlrRow>,
    /// Their scale.
    pub(crate) steps_per_nat: f32,
}

/// Successive interference cancellation (SIC). Each kind holds the broadcast layer's demapper.
enum Canceller {
    None,
    Symbol(SoftDemapper),
    Codeword(SoftDemapper, Box<BroadcastDecoder>),
}

struct BroadcastDecoder {
    decoder: TransportDecoder,
    /// What the receiver decoded, encoded again.
    rebuilt: Codeword,
}

impl Receiver {
    pub(crate) fn new(
        config: &LinkConfig,
        signal: Signal<'_>,
        path: VectorPath,
    ) -> Result<Self, ConfigError> {
        let Transmitter { counted, cancelled, .. } = signal.transmitter;
        let noise_variance = config.statistics().noise_variance;
        let estimator = DmrsEstimator::new(config, signal.slot, path);
        let noise_factor =
            1.0 + estimator.as_ref().map_or(0.0, |it| it.mean_error / noise_variance);
        let has_wrong_llrs = noise_factor > BIASED_NOISE_FACTOR;
        let alone = |layer| -> Result<_, ConfigError> {
            Ok(SoftDemapper::new(path, config.constellation(layer)?)
                .with_noise_factor(noise_factor)
                .exact())
        };
        let superposed = |layer: Layer| -> Result<_, ConfigError> {
            Ok(match (config.options().power(layer.other()), config.demapper) {
                (0.0, _) => alone(layer)?,
                (power, Demapper::Gaussian) => alone(layer)?.with_gaussian_layer(power),
                (power, Demapper::Joint) => {
                    let other = config.constellation(layer.other())?;
                    alone(layer)?.with_joint_far_layer(
                        other,
                        power,
                        config.options().mirroring(layer),
                    )
                }
            })
        };
        let canceller = match cancelled {
            Some(sent) => {
                let decoder = TransportDecoder::new(
                    &sent.format,
                    config.iterations.into(),
                    has_wrong_llrs,
                    path,
                );
                let decoder = Box::new(BroadcastDecoder { decoder, rebuilt: sent.blank(path) });
                Canceller::Codeword(superposed(Layer::Broadcast)?, decoder)
            }
            None if config.options().has_symbol_sic() => {
                Canceller::Symbol(superposed(Layer::Broadcast)?)
            }
            None => Canceller::None,
        };
        let most_bits = cancelled
            .iter()
            .map(|it| it.format.coded_bits())
            .fold(counted.format.coded_bits(), usize::max);
        Ok(Self {
            path,
            noise_variance: noise_variance as f32,
            estimator,
            detector: RunDetector::new(
                config.streams,
                config.options().power(Layer::Unicast),
                config.superposition,
                path,
            ),
            demapper: match canceller {
                Canceller::None => superposed(config.layer)?,
                _ => alone(config.layer)?,
            },
            canceller,
            ml: config.uses_ml().then(|| MlDetector::new(counted.constellation, path)),
            has_wrong_llrs,
            llrs: vec![LlrRow::default(); most_bits],
            steps_per_nat: STEPS_PER_NAT,
        })
    }

    /// Estimates the channel of a slot, unless it is known.
    pub(crate) fn estimate(&mut self, signal: Signal<'_>, streams: &mut Streams) {
        if let Some(estimator) = &mut self.estimator {
            let Signal { slot, transmitter, channel } = signal;
            estimator.update(slot, &transmitter.dmrs, &channel.response, &mut streams.noise);
        }
    }

    /// The estimate less the truth at each probe, if the noise had this variance. Empty if the
    /// channel is known.
    pub(crate) fn estimation_misses(
        &mut self,
        signal: Signal<'_>,
        probes: &[Element],
        noise: (&mut Generator, f32),
    ) -> Vec<[Complex32; LANES]> {
        self.estimator.as_mut().map_or(Vec::new(), |it| it.misses(signal, probes, noise))
    }

    /// Fills `llrs`, and returns those of `lanes` that have any: all, unless the broadcast block must
    /// be decoded first and fails. The LLRs of the others are zero.
    pub(crate) fn demap(
        &mut self,
        signal: Signal<'_>,
        streams: &mut Streams,
        lanes: LaneMask,
    ) -> LaneMask {
        let Self { detector, llrs, .. } = self;
        let Signal { slot, transmitter, channel } = signal;
        let link = Combiner {
            path: self.path,
            truth: &channel.response,
            noise_variance: self.noise_variance,
            estimator: self.estimator.as_ref().map(|it| &it.estimator),
        };
        let own = transmitter.counted.prbs.clone();

        let (mut usable, mut later_noise) = (lanes, None);
        if let Canceller::Codeword(demapper, broadcast) = &mut self.canceller {
            // The user's own resource blocks come first, and are received again with the same
            // noise once the broadcast block is decoded. That takes less memory than to keep them.
            let own_noise = streams.noise.clone();
            let parts = [own.clone(), 0..own.start, own.end..broadcast.rebuilt.prbs.end];
            for data in parts.into_iter().flat_map(|prbs| slot.data_runs(prbs)) {
                detector.receive(data, transmitter, link, streams);
                demap(
                    demapper,
                    detector.equalised(),
                    &TRUE_SCALE,
                    place(llrs, &broadcast.rebuilt, data),
                );
            }
            usable = broadcast.decode(llrs, lanes);
            later_noise = Some(std::mem::replace(&mut streams.noise, own_noise));
        }

        let scale = Row(array::from_fn(|lane| f32::from(usable >> lane & 1) * self.steps_per_nat));
        for data in slot.data_runs(own) {
            detector.receive(data, transmitter, link, streams);
            self.canceller.cancel(data, detector);
            let llrs = place(llrs, &transmitter.counted, data);
            match self.ml.as_ref().zip(detector.matched.as_ref()) {
                Some((ml, matched)) => ml.demap(matched, self.steps_per_nat, llrs),
                None => demap(&self.demapper, detector.equalised(), &scale, llrs),
            }
        }
        if let Some(noise) = later_noise {
            streams.noise = noise;
        }
        usable
    }
}

fn demap(demapper: &SoftDemapper, run: &Equalised, scale: &Row, llrs: &mut [LlrRow]) {
    demapper.demap(&run.symbols, &run.variances, scale, llrs);
}

/// A run's part of a codeword's LLRs.
fn place<'a>(llrs: &'a mut [LlrRow], codeword: &Codeword, data: DataRun) -> &'a mut [LlrRow] {
    &mut llrs[codeword.places(data).unwrap_or_default()]
}

impl BroadcastDecoder {
    /// Returns the lanes that pass their CRC.
    fn decode(&mut self, llrs: &[LlrRow], lanes: LaneMask) -> LaneMask {
        let passed = self.decoder.decode(0, llrs, lanes);
        self.rebuilt.encoder.encode(|payload| payload.copy_from_slice(self.decoder.payload()));
        self.rebuilt.rate_match(0);
        passed
    }
}

impl Canceller {
    fn cancel(&self, data: DataRun, detector: &mut RunDetector) {
        const MAX_RUN_BITS: usize = MAX_RUN * Modulation::Qam256.order();
        const FINE_SCALE: Row = Row([SIGN_STEPS_PER_NAT; LANES]);
        match self {
            Self::None => {}
            Self::Symbol(demapper) => {
                let constellation = demapper.constellation();
                let count = data.symbols * constellation.modulation.order();
                let (mut llrs, mut bits) = ([LlrRow::default(); MAX_RUN_BITS], [0; MAX_RUN_BITS]);
                demap(demapper, detector.equalised(), &FINE_SCALE, &mut llrs[..count]);
                bits.iter_mut()
                    .zip(&llrs[..count])
                    .for_each(|(bits, llrs)| *bits = hard_decisions(llrs));
                detector.subtract(constellation, &bits[..count]);
            }
            Self::Codeword(_, broadcast) => {
                let rebuilt = &broadcast.rebuilt;
                detector.subtract(rebuilt.constellation, rebuilt.bits(data).unwrap_or_default());
            }
        }
    }
}
