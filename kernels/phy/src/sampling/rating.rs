//! Rates a channel by link abstraction: a cheap effective SINR says how well it carries one layer.
//! That only chooses which trials are decoded; the decoder alone says whether a block is lost.

use std::f32::consts::LOG2_E;

use num_complex::Complex32;

use super::estimation_error::EstimationError;
use super::waterfall::Waterfall;
use crate::channel::{AntennaCorrelation, Fading};
use crate::combiner::LEAST_GAIN;
use crate::grid::{Element, Prbs};
use crate::lanes::{Iq, IqRow, Lanes, Real, Row, exp2, ln, on_lanes};
use crate::linear_algebra::Eigenpair;
use crate::math::to_f32;
use crate::modulation::Modulation;
use crate::simd::{LANES, VectorPath};

/// A sparse linear combination of a trial's coefficients, as (index, weight).
pub type Weights = Vec<(usize, Complex32)>;

/// Rates the channels of a batch for one layer.
pub trait Rating: Send + Sync {
    /// The [quality](Eesm::quality) of each lane's channel, from its coefficients as they were
    /// drawn. `key` and `trials` let it repeat a trial's other draws, such as its precoders.
    fn quality(
        &mut self,
        eesm: &Eesm,
        key: &[u8; 32],
        trials: &[u64; LANES],
        coefficients: &[IqRow],
    ) -> Row;

    /// The complex multiplications that rating one channel takes.
    fn products(&self) -> usize;

    /// A probe's gain is `G = sum |h_i|^2`, where each `h_i` is an independent linear combination
    /// of the coefficients. This gives the `h_i` of each probe. It is empty if the gain is no such
    /// sum, and then no channel is notched.
    fn probes(&self) -> &[Vec<Weights>] {
        &[]
    }

    /// The gain of each of those probes in the batch that was rated last.
    fn gains(&self) -> &[Row] {
        &[]
    }
}

/// What a layer needs, and the powers that it meets on a channel of unit gain.
#[derive(Clone, Copy, Debug)]
pub struct LayerBudget {
    pub signal: f64,
    /// The power of a layer that is still superposed when this one is decoded.
    pub interference: f64,
    pub noise: f64,
    /// The mean power of the disturbances that no SNR removes, such as ICI and ISI. It leaves out
    /// those that the rating computes for each channel.
    pub floor: f64,
    pub modulation: Modulation,
    /// Information bits in each resource element.
    pub bits_per_re: f64,
    /// The channel's energy, summed over all pairs of antennas, over the gain of one MIMO layer.
    pub energy_per_gain: f64,
}

impl LayerBudget {
    pub(super) fn code_rate(&self) -> f64 {
        self.bits_per_re / self.modulation.order() as f64
    }

    /// The energy of a flat channel that lies 3 dB below Shannon's limit, and surely loses its
    /// block.
    pub(super) fn hopeless_energy(&self) -> f64 {
        let least_sinr = libm::exp2(self.bits_per_re) - 1.0;
        least_sinr * (self.noise + self.floor) / self.signal / 2.0 * self.energy_per_gain
    }
}

/// A sample of a layer's resource elements, at which its channel is rated. Their subcarriers count
/// from the first that is simulated.
pub struct Probes {
    pub elements: Vec<Element>,
    /// The number of equal groups in `elements`. Each group samples its own stretch of the symbols.
    pub groups: usize,
}

impl Probes {
    /// Spreads them evenly over `layer` and `symbols`. Code blocks follow each other in time and
    /// the worst loses the block, so each gets a group, up to a few.
    pub fn new(layer: &Prbs, simulated: &Prbs, symbols: usize, code_blocks: usize) -> Self {
        const MAX_GROUPS: usize = 4;
        // Multiples of this, modulo 1, are a low-discrepancy sequence: they spread evenly.
        const GOLDEN_SECTION: f64 = 0.618_034;
        let (all, groups) = (layer.subcarriers(), code_blocks.min(symbols).clamp(1, MAX_GROUPS));
        let count = (2 * all.len() / 3).clamp(24, if groups == 1 { 96 } else { 72 });
        let probe = |number: usize| {
            let (group, index) = (number / count, number % count);
            let time = (group as f64 + (index as f64 * GOLDEN_SECTION).fract()) / groups as f64;
            let subcarrier = all[(2 * index + 1) * all.len() / (2 * count)];
            ((time * symbols as f64) as usize, subcarrier - simulated.first_subcarrier())
        };
        Self { elements: (0..groups * count).map(probe).collect(), groups }
    }

    /// The subcarriers of the first group. All groups have the same.
    pub fn subcarriers(&self) -> Vec<usize> {
        let group = &self.elements[..self.elements.len() / self.groups];
        group.iter().map(|&(_, subcarrier)| subcarrier).collect()
    }
}

/// The two free constants of the [`Eesm`], which a pilot run fits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Shape {
    /// A factor on the rule of thumb for beta.
    pub(super) beta: f64,
    /// A factor on the power of the estimator's bias, before it is added to the noise.
    pub(super) bias: f64,
}

/// The exponential effective SINR mapping (EESM), `-beta ln(mean(exp(-SINR / beta)))`.
#[derive(Clone, Copy, Debug)]
pub struct Eesm {
    /// The signal's power over beta.
    scale: f32,
    interference: f32,
    noise: f32,
    floor: f32,
    bias: f32,
}

impl Eesm {
    pub(super) fn new(budget: LayerBudget, shape: Shape) -> Self {
        let (order, code_rate) = (budget.modulation.order(), budget.code_rate());
        // A rule of thumb: the denser the constellation and the weaker the code, the later a
        // resource element stops gaining from more SINR.
        let beta = (0.55 * f64::from(1 << order) * code_rate).max(1.5) * shape.beta;
        Self {
            scale: (budget.signal / beta) as f32,
            interference: budget.interference as f32,
            noise: budget.noise as f32,
            floor: budget.floor as f32,
            bias: shape.bias as f32,
        }
    }

    /// How many widths a flat channel of this gain lies past the waterfall's edge, measured in
    /// `ln(SINR)`. Under another layer `SINR = S / (I + N)` saturates, so this margin has a limit,
    /// while the one in [quality](Self::quality) has none.
    pub(super) fn true_margin(&self, gain: f64, waterfall: Waterfall) -> f64 {
        let saturation = f64::from(self.interference / self.scale);
        let headroom = |snr: f64| 1.0 / (1.0 + saturation * snr);
        let (snr, edge) =
            (gain * f64::from(self.scale / self.disturbance()), libm::exp(waterfall.edge));
        libm::log(snr * headroom(snr) / (edge * headroom(edge)))
            / (waterfall.width * headroom(edge))
    }

    /// The noise and the floor together.
    pub fn disturbance(&self) -> f32 {
        self.noise + self.floor
    }

    /// `exp(-SINR / beta)` of a symbol that has this gain after combining, under a `disturbance`
    /// besides the other layer.
    #[inline(always)]
    pub fn term<L: Lanes>(&self, lanes: L, gain: L::Real, disturbance: L::Real) -> L::Real {
        let exponent = gain * (-LOG2_E * self.scale) / (gain * self.interference + disturbance);
        exp2(exponent.at_least(lanes.splat(-100.0)))
    }

    /// A channel's quality, from the `sum` of so many [terms](Self::term): `ln(SNR / beta)` of the
    /// flat channel that has the same effective SINR. Unlike the SINR, it keeps rising under
    /// another layer.
    #[inline(always)]
    pub fn quality<L: Lanes>(&self, lanes: L, sum: L::Real, terms: usize) -> L::Real {
        // Keeps rounding from taking a logarithm's argument to zero.
        const LEAST: f32 = 1e-4;
        let effective = (-ln(lanes, sum * (1.0 / terms as f32))).at_least(lanes.splat(LEAST));
        let headroom = effective * (-self.interference / self.scale) + 1.0;
        ln(lanes, effective / headroom.at_least(lanes.splat(LEAST)))
    }
}

/// Rates a channel by the [`Eesm`] of its worst group of probes, after maximum ratio combining.
pub struct EffectiveSinr {
    path: VectorPath,
    /// For each probe, the weights `a` that give an antenna's response `sum a c` from its
    /// coefficients.
    probes: Vec<Vec<Complex32>>,
    groups: usize,
    /// The estimator's error at each probe. Empty under perfect CSI.
    errors: Vec<EstimationError>,
    correlation: AntennaCorrelation,
    correlated: Vec<IqRow>,
    responses: Vec<Vec<Weights>>,
    gains: Vec<Row>,
}

impl EffectiveSinr {
    /// `errors` has the estimator's error at each probe, or is empty under perfect CSI.
    pub fn new(
        fading: &Fading,
        correlation: AntennaCorrelation,
        Probes { elements, groups }: Probes,
        errors: Vec<EstimationError>,
        path: VectorPath,
    ) -> Self {
        let probe = |&(symbol, subcarrier): &Element| {
            fading.gains(symbol, subcarrier).into_iter().map(to_f32).collect()
        };
        let probes: Vec<Vec<Complex32>> = elements.iter().map(probe).collect();
        let modes = correlation.eigenmodes();
        let responses = |probe: &Vec<Complex32>| {
            let response = |mode: &Eigenpair| {
                let shares = mode.vector.iter().map(|share| (share * mode.value.sqrt()) as f32);
                let all = shares.flat_map(|share| probe.iter().map(move |weight| weight * share));
                all.enumerate().filter(|it| it.1 != Complex32::ZERO).collect()
            };
            modes.iter().map(response).collect()
        };
        Self {
            path,
            responses: probes.iter().map(responses).collect(),
            gains: vec![Row::default(); probes.len()],
            probes,
            groups,
            errors,
            correlation,
            correlated: Vec::new(),
        }
    }
}

impl Rating for EffectiveSinr {
    fn probes(&self) -> &[Vec<Weights>] {
        &self.responses
    }

    fn gains(&self) -> &[Row] {
        &self.gains
    }

    fn products(&self) -> usize {
        let sums = (self.probes.len() + self.errors.len()) * self.correlation.antennas();
        sums * self.probes[0].len()
    }

    fn quality(&mut self, eesm: &Eesm, _: &[u8; 32], _: &[u64; LANES], drawn: &[IqRow]) -> Row {
        let (per_antenna, mut coefficients) = (self.probes[0].len(), drawn);
        if !self.correlation.is_independent() {
            coefficients.clone_into(&mut self.correlated);
            self.correlation.apply(self.path, per_antenna, &mut self.correlated);
            coefficients = &self.correlated;
        }
        let antennas = || coefficients.chunks_exact(per_antenna).take(self.correlation.antennas());
        let mut qualities = Row::default();
        let group = self.probes.len() / self.groups;
        on_lanes!(self.path, lanes => {
            let (mut sum, mut worst) = (lanes.splat(0.0), lanes.splat(0.0));
            for (index, probe) in self.probes.iter().enumerate() {
                let error = self.errors.get(index);
                let (mut gain, mut overlap) = (lanes.splat(LEAST_GAIN), lanes.zero_iq());
                for antenna in antennas() {
                    let response = weighted_sum(lanes, antenna, probe);
                    gain += response.norm_sqr();
                    if let Some(error) = error {
                        let bias = weighted_sum(lanes, antenna, &error.bias);
                        overlap = overlap + bias.times_conjugate(response);
                    }
                }
                lanes.store(gain, &mut self.gains[index]);
                let mut disturbance = lanes.splat(eesm.disturbance());
                if let Some(error) = error {
                    // Combining keeps only the part of the bias that lies along the channel.
                    disturbance += overlap.norm_sqr() * eesm.bias / gain + eesm.noise * error.noise_gain;
                }
                sum += eesm.term(lanes, gain, disturbance);
                if (index + 1) % group == 0 {
                    (sum, worst) = (lanes.splat(0.0), worst.at_least(sum));
                }
            }
            lanes.store(eesm.quality(lanes, worst, group), &mut qualities);
        });
        qualities
    }
}

#[inline(always)]
fn weighted_sum<L: Lanes>(lanes: L, rows: &[IqRow], weights: &[Complex32]) -> Iq<L::Real> {
    let mut sum = lanes.zero_iq();
    for (row, &weight) in rows.iter().zip(weights) {
        sum = sum + lanes.load_iq(row).times_constant(weight);
    }
    sum
}
