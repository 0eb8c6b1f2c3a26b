//! Demapping over the true superposed constellation.

use std::f32::consts::LOG2_E;

use super::max_log::MaxLog;
use super::quantiser::quantise_within;
use crate::lanes::{IqRow, Lanes, Real, Row, exp2, ln};
use crate::modulation::Constellation;
use crate::simd::LlrRow;
use crate::superposition::Superposition;

/// The most levels on one axis: 256QAM's.
const MAX_LEVELS: usize = 16;
/// A point counts as at most this many nats less likely than the nearest, which keeps sums and
/// their ratios within single precision.
pub(super) const MAX_NATS: f32 = 75.0;

/// One axis of the sum of two square constellations. The axes are independent.
pub(super) struct JointConstellation {
    axis_bits: usize,
    /// By the wanted layer's bits, and then by the other layer's.
    points: Vec<f32>,
}

impl JointConstellation {
    /// `superposition` says how `other` mirrors the wanted layer.
    pub(super) fn new(
        wanted: Constellation,
        other: Constellation,
        superposition: Superposition,
    ) -> Self {
        let others = other.amplitudes();
        let sum = |own: f32, label: usize| {
            others[label] + if superposition.mirrors(other, label) { -own } else { own }
        };
        let sums = |own: f32| (0..others.len()).map(move |label| sum(own, label));
        let points = wanted.amplitudes().into_iter().flat_map(sums).collect();
        Self { axis_bits: wanted.axis_bits(), points }
    }

    /// The exact log-likelihood ratios of the wanted layer's bits, summed over all points.
    /// `noise` says what to multiply the variances by.
    #[inline(always)]
    pub(super) fn demap<L: Lanes>(
        &self,
        lanes: L,
        symbols: &[IqRow],
        variances: &[Row],
        noise: &MaxLog,
        scale: &Row,
        llrs: &mut [LlrRow],
    ) {
        let symbols = symbols.iter().zip(variances);
        let mut likelihoods = [lanes.splat(0.0); MAX_LEVELS];
        let likelihoods = &mut likelihoods[..1 << self.axis_bits];
        for (llrs, (symbol, variance)) in llrs.chunks_exact_mut(2 * self.axis_bits).zip(symbols) {
            let precision = lanes.splat(LOG2_E / noise.noise_factor) / lanes.load(variance);
            for (axis, part) in [&symbol.re, &symbol.im].into_iter().enumerate() {
                self.likelihoods(lanes, lanes.load(part), precision, likelihoods);
                for bit in 0..self.axis_bits {
                    let mut sums = [lanes.splat(0.0); 2];
                    for (label, &likelihood) in likelihoods.iter().enumerate() {
                        let value = label >> (self.axis_bits - 1 - bit) & 1;
                        sums[value] = sums[value] + likelihood;
                    }
                    let ratio = ln(lanes, sums[0] / sums[1]) * lanes.load(scale);
                    quantise_within(
                        lanes,
                        noise.limit,
                        ratio.magnitude(),
                        ratio,
                        &mut llrs[2 * bit + axis],
                    );
                }
            }
        }
    }

    /// The likelihood of each level of the wanted layer, relative to that of the nearest point.
    /// `precision` is log2(e) over the noise's variance.
    #[inline(always)]
    fn likelihoods<L: Lanes>(&self, lanes: L, y: L::Real, precision: L::Real, out: &mut [L::Real]) {
        let mut nearest = lanes.splat(f32::MAX);
        for &point in &self.points {
            nearest = nearest.at_most((y - point) * (y - point));
        }
        for (sum, points) in
            out.iter_mut().zip(self.points.chunks(self.points.len() >> self.axis_bits))
        {
            *sum = lanes.splat(0.0);
            for &point in points {
                let exponent = (nearest - (y - point) * (y - point)) * precision;
                *sum = *sum + exp2(exponent.at_least(lanes.splat(-MAX_NATS * LOG2_E)));
            }
        }
    }
}
