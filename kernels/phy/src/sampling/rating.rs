//! A cheap forecast of how well a channel carries one layer. It only chooses which trials are
//! decoded; the decoder alone says whether a block is lost.

use std::f32::consts::LOG2_E;

use num_complex::Complex32;

use crate::channel::{AntennaCorrelation, Fading};
use crate::grid::{Element, Prbs};
use crate::lanes::{IqRow, Lanes, Real, Row, exp2, ln, on_lanes};
use crate::math::to_f32;
use crate::modulation::Modulation;
use crate::simd::{LANES, VectorPath};

/// Rates the channels of a batch for one layer.
pub trait Rating: Send + Sync {
    /// The quality of each lane's channel, from its coefficients as they were drawn. It should be
    /// about the natural logarithm of the gain of a flat channel that is as good. `key` and `trials`
    /// let it repeat a trial's other draws, such as its precoders.
    fn quality(&mut self, key: &[u8; 32], trials: &[u64; LANES], coefficients: &[IqRow]) -> Row;

    /// A flat channel with this gain is surely too weak.
    fn hopeless_gain(&self) -> f64;

    fn code_rate(&self) -> f64;
}

/// What a layer needs, and the powers that it meets on a channel of unit gain.
#[derive(Clone, Copy, Debug)]
pub struct LayerBudget {
    pub signal: f64,
    /// Of a layer that is still superposed when this one is decoded.
    pub interference: f64,
    pub noise: f64,
    pub modulation: Modulation,
    /// Information bits in each resource element.
    pub bits_per_re: f64,
}

/// From 12 to 96 evenly spread subcarriers that stand for all of `layer`. They count from the first
/// subcarrier of `simulated`.
pub fn probed_subcarriers(layer: &Prbs, simulated: &Prbs) -> Vec<usize> {
    let all = layer.subcarriers();
    let count = (all.len() / 2).clamp(12, 96);
    let probe = |index: usize| all[(2 * index + 1) * all.len() / (2 * count)];
    (0..count).map(|index| probe(index) - simulated.first_subcarrier()).collect()
}

/// The exponential effective SINR mapping (EESM), `-beta ln(mean(exp(-SINR / beta)))`.
#[derive(Clone, Copy, Debug)]
pub struct Eesm {
    /// SINR / beta is `gain / (noise + interference gain)`.
    noise: f32,
    interference: f32,
    /// For [`Rating::hopeless_gain`].
    pub hopeless_gain: f64,
    pub code_rate: f64,
}

impl Eesm {
    pub fn new(budget: LayerBudget) -> Self {
        let LayerBudget { signal, interference, noise, modulation, bits_per_re } = budget;
        let order = modulation.order();
        let code_rate = bits_per_re / order as f64;
        // A rule of thumb: the denser the constellation and the weaker the code, the later a
        // resource element stops gaining from more SINR.
        let beta = (0.55 * f64::from(1 << order) * code_rate).max(1.5);
        Self {
            noise: (beta * noise / signal) as f32,
            interference: (beta * interference / signal) as f32,
            hopeless_gain: (libm::exp2(bits_per_re) - 1.0) * noise / signal / 2.0,
            code_rate,
        }
    }

    /// `exp(-SINR / beta)` of a symbol that has this gain after combining.
    #[inline(always)]
    pub fn term<L: Lanes>(&self, lanes: L, gain: L::Real) -> L::Real {
        let exponent = gain * -LOG2_E / (gain * self.interference + self.noise);
        exp2(exponent.at_least(lanes.splat(-100.0)))
    }

    /// The [quality](Rating::quality) of a channel, from the `sum` of so many terms.
    #[inline(always)]
    pub fn quality<L: Lanes>(&self, lanes: L, sum: L::Real, terms: usize) -> L::Real {
        // Keeps rounding from taking a logarithm's argument to zero.
        const LEAST: f32 = 1e-4;
        let effective = (-ln(lanes, sum * (1.0 / terms as f32))).at_least(lanes.splat(LEAST));
        let headroom = (-effective * self.interference + 1.0).at_least(lanes.splat(LEAST));
        ln(lanes, effective * self.noise / headroom)
    }
}

/// Rates a channel by its [`Eesm`] after maximum ratio combining.
pub struct EffectiveSinr {
    path: VectorPath,
    eesm: Eesm,
    /// For each probed resource element, what each coefficient of an antenna adds to its gain.
    probes: Vec<Vec<Complex32>>,
    correlation: AntennaCorrelation,
    correlated: Vec<IqRow>,
}

impl EffectiveSinr {
    /// The subcarriers of `probes` count from the first of `fading`.
    pub fn new(
        budget: LayerBudget,
        fading: &Fading,
        correlation: AntennaCorrelation,
        probes: &[Element],
        path: VectorPath,
    ) -> Self {
        let probe = |&(symbol, subcarrier): &Element| {
            fading.gains(symbol, subcarrier).into_iter().map(to_f32).collect()
        };
        Self {
            path,
            eesm: Eesm::new(budget),
            probes: probes.iter().map(probe).collect(),
            correlation,
            correlated: Vec::new(),
        }
    }
}

impl Rating for EffectiveSinr {
    fn hopeless_gain(&self) -> f64 {
        self.eesm.hopeless_gain
    }

    fn code_rate(&self) -> f64 {
        self.eesm.code_rate
    }

    fn quality(&mut self, _: &[u8; 32], _: &[u64; LANES], drawn: &[IqRow]) -> Row {
        let (per_antenna, mut coefficients) = (self.probes[0].len(), drawn);
        if !self.correlation.is_independent() {
            coefficients.clone_into(&mut self.correlated);
            self.correlation.apply(self.path, per_antenna, &mut self.correlated);
            coefficients = &self.correlated;
        }
        let antennas = || coefficients.chunks_exact(per_antenna).take(self.correlation.antennas());
        let mut qualities = Row::default();
        on_lanes!(self.path, lanes => {
            let mut sum = lanes.splat(0.0);
            for probe in &self.probes {
                let mut gain = lanes.splat(0.0);
                for antenna in antennas() {
                    let mut response = lanes.zero_iq();
                    for (coefficient, &weight) in antenna.iter().zip(probe) {
                        response = response + lanes.load_iq(coefficient).times_constant(weight);
                    }
                    gain += response.norm_sqr();
                }
                sum += self.eesm.term(lanes, gain);
            }
            lanes.store(self.eesm.quality(lanes, sum, self.probes.len()), &mut qualities);
        });
        qualities
    }
}
