//! How importance sampling judges a channel before it is decoded. A poor judgement costs time, but
//! adds no bias.

use bmust_phy::channel::{AntennaCorrelation, Fading};
use bmust_phy::grid::{Element, Prbs};
use bmust_phy::lanes::{IqRow, Lanes, Row, on_lanes};
use bmust_phy::math::{from_db, to_f32};
use bmust_phy::random::Streams;
use bmust_phy::sampling::{
    Eesm, EffectiveSinr, Energy, LayerBudget, LayerMetrics, Rating, probed_subcarriers,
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
/// Where in a slot the probes lie in turn, in sixths.
const PROBED_SIXTHS: [usize; 3] = [1, 5, 3];

/// For the layer that `config` counts. `fading` spans all its transmissions.
pub(crate) fn layer_metrics(
    config: &LinkConfig,
    fading: &Fading,
    path: VectorPath,
) -> Result<LayerMetrics, ConfigError> {
    let grid = slot::grid(config, config.transmissions);
    let [own, simulated] =
        [config.prbs(config.layer), config.simulated_prbs()].map(|it| Prbs::adjacent(&grid, it));
    let subcarriers = probed_subcarriers(&own, &simulated);
    let probe = |(index, &subcarrier): (usize, &usize)| {
        let (turn, transmission) = (index / config.transmissions, index % config.transmissions);
        let sixths = 6 * transmission + PROBED_SIXTHS[turn % PROBED_SIXTHS.len()];
        (sixths * config.symbols / 6, subcarrier)
    };
    let probes: Vec<Element> = subcarriers.iter().enumerate().map(probe).collect();

    let floor =
        if config.estimation == Estimation::Ideal { 0.0 } else { from_db(RECEIVER_FLOOR_DB) };
    let budget = LayerBudget {
        signal: config.power(config.layer).max(f64::EPSILON),
        interference: if config.layer == Layer::Broadcast {
            config.power(Layer::Unicast)
        } else {
            0.0
        },
        noise: config.statistics().noise_variance + floor,
        modulation: config.mcs(config.layer)?.modulation,
        bits_per_re: config.bits_per_re()? / (config.streams * config.transmissions) as f64,
    };
    let correlation = link_correlation(config);
    let energy = Energy::new(fading, &correlation.eigenmodes(), &subcarriers, path);
    let rating: Box<dyn Rating> = if config.transmit_antennas == 1 {
        Box::new(EffectiveSinr::new(budget, fading, correlation, &probes, path))
    } else {
        Box::new(PrecodedSinr::new(config, budget, fading, &probes, path))
    };
    Ok(LayerMetrics { energy, rating })
}

/// The effective SINR of the streams, with the trial's own precoders and an MMSE detector.
struct PrecodedSinr {
    path: VectorPath,
    eesm: Eesm,
    /// The noise over the power of the symbols that are detected together.
    relative_noise: f32,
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
            eesm: Eesm::new(budget),
            relative_noise: (budget.noise / (budget.signal + budget.interference)) as f32,
            transmit_antennas: config.transmit_antennas,
            precoding,
            probes,
            correlation: link_correlation(config),
            correlated: Vec::new(),
        }
    }

    /// The sum over the streams of a probe's terms in the effective SINR.
    #[inline(always)]
    fn terms<L: Lanes>(&self, lanes: L, probe: &Probe, precoders: &[IqRow]) -> L::Real {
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
                energies[1 - own] + self.relative_noise,
                coupling.norm_sqr(),
            );
            sum = sum + self.eesm.term(lanes, gain);
        }
        sum
    }
}

impl Rating for PrecodedSinr {
    fn quality(&mut self, key: &[u8; 32], trials: &[u64; LANES], coefficients: &[IqRow]) -> Row {
        self.precoding.draw(&mut Streams::new(self.path, key, trials));
        coefficients.clone_into(&mut self.correlated);
        self.correlation.apply(self.path, self.probes[0].weights.len(), &mut self.correlated);
        let mut row = Row::default();
        for probes in self.probes.chunk_by(|a, b| a.precoder == b.precoder) {
            let (transmission, bundle) = probes[0].precoder;
            let precoders: [_; MAX_WEIGHTS] =
                std::array::from_fn(|number| self.precoding.weight(transmission, bundle, number));
            on_lanes!(self.path, lanes => for probe in probes {
                lanes.store(lanes.load(&row) + self.terms(lanes, probe, &precoders), &mut row);
            });
        }
        let terms = self.probes.len() * self.precoding.streams;
        on_lanes!(self.path, lanes => lanes.store(self.eesm.quality(lanes, lanes.load(&row), terms), &mut row));
        row
    }

    /// The energy that is tilted is that of all links, of which a stream gets only its share.
    fn hopeless_gain(&self) -> f64 {
        self.eesm.hopeless_gain * (self.transmit_antennas * self.precoding.streams) as f64
    }

    fn code_rate(&self) -> f64 {
        self.eesm.code_rate
    }
}
