//! How importance sampling judges a channel before it is decoded. A poor judgement costs time, but
//! adds no bias.

use bmust_phy::channel::{AntennaCorrelation, Fading};
use bmust_phy::grid::{Element, Prbs};
use bmust_phy::lanes::{IqRow, Lanes, Row, on_lanes};
use bmust_phy::math::{from_db, to_f32};
use bmust_phy::random::Streams;
use bmust_phy::sampling::{
    Directions, Eesm, EffectiveSinr, LayerBudget, LayerMetrics, MAX_WEIGHT, Probes, Rating,
};
use bmust_phy::simd::{LANES, VectorPath};
use num_complex::Complex32;

use crate::channel::link_correlation;
use crate::config::{ConfigError, Estimation, Layer, LinkConfig};
use crate::numerology::PRB_SUBCARRIERS;
use crate::precoding::Precoding;
use crate::receiver::mmse_gain;
use crate::slot;

/// About the error of a practical estimator that no SNR removes.
const RECEIVER_FLOOR_DB: f64 = -35.0;
/// The most weights of a precoder: four antennas by two streams.
const MAX_WEIGHTS: usize = 8;
/// With retransmissions, the first ones' error rates are reported too. They come from fair channels,
/// so more of those are decoded.
const MAX_WEIGHT_WITH_HARQ: f64 = 16.0;

/// For the layer that `config` counts. `fading` spans all its transmissions.
pub(crate) fn layer_metrics(
    config: &LinkConfig,
    fading: &Fading,
    path: VectorPath,
) -> Result<LayerMetrics, ConfigError> {
    let grid = slot::grid(config, config.transmissions);
    let [own, simulated] =
        [config.prbs(config.layer), config.simulated_prbs()].map(|it| Prbs::adjacent(&grid, it));
    // Retransmissions carry every code block again, and precoded streams are rated as a whole.
    let is_grouped = config.transmissions == 1 && config.transmit_antennas == 1;
    let code_blocks = if is_grouped { config.segmentation(config.layer)?.code_blocks } else { 1 };
    let probes = Probes::new(&own, &simulated, config.transmissions * config.symbols, code_blocks);
    let subcarriers = probes.subcarriers();

    let floor =
        if config.estimation == Estimation::Ideal { 0.0 } else { from_db(RECEIVER_FLOOR_DB) };
    let budget = LayerBudget {
        signal: config.power(config.layer).max(f64::EPSILON),
        interference: if config.layer == Layer::Broadcast {
            config.power(Layer::Unicast)
        } else {
            0.0
        },
        noise: config.statistics().noise_variance,
        floor,
        modulation: config.mcs(config.layer)?.modulation,
        bits_per_re: config.bits_per_re()? / (config.streams * config.transmissions) as f64,
        energy_per_gain: (config.transmit_antennas * config.streams) as f64,
    };
    let correlation = link_correlation(config);
    let fills = own.len() == simulated.len();
    let directions = Directions::new(fading, &correlation.eigenmodes(), &subcarriers, fills, path);
    let rating: Box<dyn Rating> = if config.transmit_antennas == 1 {
        Box::new(EffectiveSinr::new(fading, correlation, probes, Vec::new(), path))
    } else {
        Box::new(PrecodedSinr::new(config, budget, fading, &probes.elements, path))
    };
    let max_weight = if config.transmissions > 1 { MAX_WEIGHT_WITH_HARQ } else { MAX_WEIGHT };
    let trial_seconds = config.seconds_per_trial();
    Ok(LayerMetrics { directions, rating, budget, trial_seconds, max_weight })
}

/// The effective SINR of the streams, with the trial's own precoders and an MMSE detector.
struct PrecodedSinr {
    path: VectorPath,
    /// Of the symbols that are detected together.
    power: f32,
    transmit_antennas: usize,
    precoding: Precoding,
    /// In the order of their precoders.
    probes: Vec<Probe>,
    correlation: AntennaCorrelation,
    correlated: Vec<IqRow>,
}

/// One resource element.
struct Probe {
    /// The transmission and the bundle.
    precoder: (usize, usize),
    /// What each coefficient of a link adds to its gain.
    weights: Vec<Complex32>,
}

impl PrecodedSinr {
    fn new(
        config: &LinkConfig,
        budget: LayerBudget,
        fading: &Fading,
        probes: &[Element],
        path: VectorPath,
    ) -> Self {
        let precoding = Precoding::new(config);
        let probe = |&(symbol, subcarrier): &Element| {
            let prb = config.simulated_prbs().start + subcarrier / PRB_SUBCARRIERS;
            Probe {
                precoder: (
                    symbol / config.symbols,
                    precoding.bundles.partition_point(|it| it.end <= prb),
                ),
                weights: fading.gains(symbol, subcarrier).into_iter().map(to_f32).collect(),
            }
        };
        let mut probes: Vec<Probe> = probes.iter().map(probe).collect();
        probes.sort_by_key(|probe| probe.precoder);
        Self {
            path,
            power: (budget.signal + budget.interference) as f32,
            transmit_antennas: config.transmit_antennas,
            precoding,
            probes,
            correlation: link_correlation(config),
            correlated: Vec::new(),
        }
    }

    /// The sum over the streams of a probe's terms in the effective SINR.
    #[inline(always)]
    fn terms<L: Lanes>(
        &self,
        lanes: L,
        eesm: &Eesm,
        probe: &Probe,
        precoders: &[IqRow],
    ) -> L::Real {
        let (mut energies, mut coupling) = ([lanes.splat(f32::EPSILON); 2], lanes.zero_iq());
        for links in self.correlated.chunks_exact(self.transmit_antennas * probe.weights.len()) {
            let mut gains = [lanes.zero_iq(); 2];
            for (antenna, coefficients) in links.chunks_exact(probe.weights.len()).enumerate() {
                let mut link = lanes.zero_iq();
                for (coefficient, &weight) in coefficients.iter().zip(&probe.weights) {
                    link = link + lanes.load_iq(coefficient).times_constant(weight);
                }
                // A stream that is not sent has weights of zero.
                for (stream, gain) in gains.iter_mut().enumerate() {
                    *gain = *gain
                        + link
                            * lanes.load_iq(&precoders[stream * self.transmit_antennas + antenna]);
                }
            }
            energies = [energies[0] + gains[0].norm_sqr(), energies[1] + gains[1].norm_sqr()];
            coupling = coupling + gains[1].times_conjugate(gains[0]);
        }
        let mut sum = lanes.splat(0.0);
        for own in 0..self.precoding.streams {
            let gain = mmse_gain(
                energies[own],
                energies[1 - own] + eesm.disturbance() / self.power,
                coupling.norm_sqr(),
            );
            sum = sum + eesm.term(lanes, gain, lanes.splat(eesm.disturbance()));
        }
        sum
    }
}

impl Rating for PrecodedSinr {
    fn quality(
        &mut self,
        eesm: &Eesm,
        key: &[u8; 32],
        trials: &[u64; LANES],
        coefficients: &[IqRow],
    ) -> Row {
        self.precoding.draw(&mut Streams::new(self.path, key, trials));
        coefficients.clone_into(&mut self.correlated);
        self.correlation.apply(self.path, self.probes[0].weights.len(), &mut self.correlated);
        let mut row = Row::default();
        for probes in self.probes.chunk_by(|a, b| a.precoder == b.precoder) {
            let (transmission, bundle) = probes[0].precoder;
            let precoders: [_; MAX_WEIGHTS] =
                std::array::from_fn(|number| self.precoding.weight(transmission, bundle, number));
            on_lanes!(self.path, lanes => for probe in probes {
                lanes.store(lanes.load(&row) + self.terms(lanes, eesm, probe, &precoders), &mut row);
            });
        }
        let terms = self.probes.len() * self.precoding.streams;
        on_lanes!(self.path, lanes => lanes.store(eesm.quality(lanes, lanes.load(&row), terms), &mut row));
        row
    }

    fn products(&self) -> usize {
        self.probes.len() * self.correlation.antennas() * (self.probes[0].weights.len() + 4)
    }
}
