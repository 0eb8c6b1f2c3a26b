//! Notches: deep fades at one place in the block, while the rest of the channel is fair.
//!
//! They are what loses a block at a high code rate. A notched draw picks one of the rating's probes
//! at random, and tilts the density exponentially by `exp(-depth G)`. There `G = sum |h|^2` is the
//! probe's gain, over independent responses `h`. That divides the variance `v` of each by
//! `1 + depth v`.

use std::f32::consts::LOG2_E;

use num_complex::Complex32;

use super::rating::Weights;
use super::tilt::{Directions, Tilt};
use crate::lanes::{IqRow, Lanes, Real, Row, exp2, ln, on_lanes};
use crate::math::to_f32;
use crate::simd::VectorPath;

/// One response `h` of a probe.
struct Response {
    /// `h = sum weight c`, over the coefficients `c`.
    weights: Weights,
    /// `Cov(c, h) / Var(h)`: how much each coefficient moves when `h` moves by one.
    regression: Weights,
    variance: f32,
}

/// The places where a tilted channel can be notched.
pub(super) struct Notches {
    path: VectorPath,
    probes: Vec<Vec<Response>>,
}

impl Notches {
    /// `probes` has the weights of each probe's responses, and a trial has so many `coefficients`.
    pub(super) fn new(
        probes: &[Vec<Weights>],
        directions: &Directions,
        tilt: Tilt,
        coefficients: usize,
        path: VectorPath,
    ) -> Self {
        let mut vector = vec![Complex32::ZERO; coefficients];
        let mut response = |weights: &Weights| {
            vector.fill(Complex32::ZERO);
            weights.iter().for_each(|&(index, weight)| vector[index] = weight.conj());
            directions.apply_covariance(tilt, &mut vector);
            let power = weights.iter().map(|&(index, weight)| (vector[index] * weight).re);
            let variance = power.sum::<f32>().max(f32::MIN_POSITIVE);
            let moved = vector.iter().enumerate().filter(|it| *it.1 != Complex32::ZERO);
            let regression = moved.map(|(index, change)| (index, change / variance)).collect();
            Response { weights: weights.clone(), regression, variance }
        };
        let probes = probes.iter().map(|it| it.iter().map(&mut response).collect()).collect();
        Self { path, probes }
    }

    /// About the depth at which a probe's mean gain is `gain`. It is capped, so that `f32` is
    /// precise enough for the density.
    pub(super) fn depth_for(&self, gain: f32) -> f32 {
        const DEEPEST: f32 = 300.0;
        let responses = || self.probes.iter().flatten();
        let largest = responses().map(|it| it.variance).fold(0.0, f32::max);
        let mean = responses().map(|it| it.variance).sum::<f32>() / self.probes.len() as f32;
        let count = self.probes[0].len() as f32;
        (count / gain - count / mean).clamp(0.0, DEEPEST / largest)
    }

    /// Notches one lane's tilted channel, at the probe that a uniform `word` picks.
    pub(super) fn cut(&self, word: u32, depth: f32, lane: usize, rows: &mut [IqRow]) {
        let probe = (u64::from(word) * self.probes.len() as u64) >> u32::BITS;
        for Response { weights, regression, variance } in &self.probes[probe as usize] {
            let term =
                |&(index, weight): &(usize, Complex32)| to_f32(rows[index].lane(lane)) * weight;
            let factor = 1.0 / (1.0 + depth * variance).sqrt();
            let change = weights.iter().map(term).sum::<Complex32>() * (factor - 1.0);
            for &(index, slope) in regression {
                rows[index].re.0[lane] += (change * slope).re;
                rows[index].im.0[lane] += (change * slope).im;
            }
        }
    }

    /// For each probe, `ln Z = sum ln(1 + depth v)`. A notch there multiplies the density by
    /// `Z exp(-depth G)`.
    pub(super) fn log_normalisers(&self, depth: f32) -> Vec<f32> {
        let log = |it: &Response| libm::log1pf(depth * it.variance);
        self.probes.iter().map(|responses| responses.iter().map(log).sum()).collect()
    }

    /// `ln(mean(Z exp(-depth G)))` over the probes: the log of the notched density over the tilted
    /// one.
    pub(super) fn log_density(&self, depth: f32, log_normalisers: &[f32], gains: &[Row]) -> Row {
        let largest = log_normalisers.iter().copied().fold(0.0, f32::max);
        let mut logs = Row::default();
        on_lanes!(self.path, lanes => {
            let mut sum = lanes.splat(0.0);
            for (gain, normaliser) in gains.iter().zip(log_normalisers) {
                let exponent = lanes.load(gain) * (-depth * LOG2_E) + (normaliser - largest) * LOG2_E;
                sum += exp2(exponent.at_least(lanes.splat(-110.0)));
            }
            lanes.store(ln(lanes, sum * (1.0 / gains.len() as f32)) + largest, &mut logs);
        });
        logs
    }
}
