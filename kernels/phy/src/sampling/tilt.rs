//! Exponential tilting, which makes fades common, and channels that the estimator cannot follow.
//!
//! Along orthogonal directions of the coefficients, a channel is a set of Gaussians `y` of unit
//! power. Its energy on a layer is `A = sum a |y|^2`, and the estimator's error is about
//! `B = sum b |y|^2`. Multiplying the density by `exp(-fade A + error B)` only divides each variance
//! by `1 + fade a - error b`, and the likelihood ratio depends on `A` and `B` alone.

use num_complex::{Complex32, Complex64};

use super::estimation_error::EstimationError;
use super::rating::Weights;
use crate::channel::Fading;
use crate::lanes::{Iq, IqRow, Lanes, Real, Row, on_lanes};
use crate::linear_algebra::{Eigenpair, gram_eigenpairs};
use crate::math::to_f32;
use crate::simd::VectorPath;

/// Directions with less power than this are left as they are drawn.
const LEAST_POWER: f64 = 1e-7;
/// No tilt makes a direction's variance more than five times as large.
const LEAST_PRECISION: f64 = 0.2;

/// With both at 0, channels are drawn as they occur.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Tilt {
    pub(super) fade: f32,
    pub(super) error: f32,
}

impl Tilt {
    pub(super) fn times(self, strength: f32) -> Self {
        Self { fade: self.fade * strength, error: self.error * strength }
    }
}

/// `A` and `B` of a channel, or their means.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Powers<T = f64> {
    pub(super) energy: T,
    pub(super) error: T,
}

/// A unit vector among the coefficients.
struct Direction {
    /// `a` and `b`.
    powers: Powers<f32>,
    weights: Weights,
}

/// The directions along which one layer's channel is tilted.
///
/// A trial's coefficients are blocks of a [`Fading`]'s, one for each antenna. Any coefficients
/// after them are never tilted.
pub struct Directions {
    path: VectorPath,
    per_antenna: usize,
    all: Vec<Direction>,
}

impl Directions {
    /// `subcarriers` stand for the layer's, counted from the first of `fading`, and
    /// `antenna_modes` are the [eigenmodes](crate::channel::AntennaCorrelation::eigenmodes) across
    /// the antennas. If the layer `fills` the resource blocks of `fading`, its coefficients are the
    /// directions already.
    pub fn new(
        fading: &Fading,
        antenna_modes: &[Eigenpair],
        subcarriers: &[usize],
        fills: bool,
        path: VectorPath,
    ) -> Self {
        let values: Vec<_> = subcarriers.iter().map(|&k| fading.subcarrier_weights(k)).collect();
        let mut all = Vec::new();
        for (span, time_power) in fading.spans().iter().zip(&fading.time.powers) {
            let norm = (time_power / subcarriers.len() as f64).sqrt();
            let effect = |mode: usize| values.iter().map(|at| at[mode] * norm).collect();
            let effects: Vec<Vec<Complex64>> = (0..span.len()).map(effect).collect();
            let alone = |(mode, effect): (usize, &Vec<Complex64>)| {
                (effect.iter().map(Complex64::norm_sqr).sum(), vec![(mode, Complex64::ONE)])
            };
            let modes = match fills {
                true => effects.iter().enumerate().map(alone).collect(),
                false => principal_components(&effects),
            };
            for (power, mixture) in modes {
                for across in antenna_modes.iter().filter(|it| it.value * power > LEAST_POWER) {
                    let antennas = across.vector.iter().enumerate().filter(|it| *it.1 != 0.0);
                    let weights = antennas.flat_map(|(antenna, &share)| {
                        let first = antenna * fading.coefficients() + span.start;
                        mixture.iter().map(move |&(mode, it)| (first + mode, to_f32(it * share)))
                    });
                    all.push(Direction {
                        powers: Powers { energy: (across.value * power) as f32, error: 0.0 },
                        weights: weights.collect(),
                    });
                }
            }
        }
        Self { path, per_antenna: fading.coefficients(), all }
    }

    /// Lets the tilt favour the channels on which the estimator makes these errors.
    pub fn with_errors(mut self, errors: &[EstimationError]) -> Self {
        let per_antenna = self.per_antenna;
        for Direction { powers, weights } in &mut self.all {
            for antenna in weights.chunk_by(|a, b| a.0 / per_antenna == b.0 / per_antenna) {
                for probe in errors {
                    let terms = antenna.iter().map(|(at, it)| probe.bias[at % per_antenna] * it);
                    powers.error += terms.sum::<Complex32>().norm_sqr() / errors.len() as f32;
                }
            }
        }
        self
    }

    pub(super) fn count(&self) -> usize {
        self.all.len()
    }

    /// Each direction's `a` and `b`, and its precision `1 + fade a - error b`, the inverse of its
    /// variance.
    fn precisions(&self, fade: f64, error: f64) -> impl Iterator<Item = (Powers, f64)> {
        self.all.iter().map(move |Direction { powers, .. }| {
            let (a, b) = (f64::from(powers.energy), f64::from(powers.error));
            (Powers { energy: a, error: b }, 1.0 + fade * a - error * b)
        })
    }

    /// The means of `A` and `B` under a tilt.
    pub(super) fn mean(&self, tilt: Tilt) -> Powers {
        let add = |sum: Powers, (powers, precision): (Powers, f64)| Powers {
            energy: sum.energy + powers.energy / precision,
            error: sum.error + powers.error / precision,
        };
        self.precisions(tilt.fade.into(), tilt.error.into()).fold(Powers::default(), add)
    }

    /// The same tilt, with `error` lowered until no precision is below [`LEAST_PRECISION`].
    pub(super) fn bounded(&self, tilt: Tilt) -> Tilt {
        let most =
            |(powers, precision): (Powers, f64)| (precision - LEAST_PRECISION) / powers.error;
        let limit = self.precisions(tilt.fade.into(), 0.0).map(most).fold(f64::MAX, f64::min);
        Tilt { error: f64::from(tilt.error).min(limit) as f32, ..tilt }
    }

    /// Solves `mean(A) = energy` for `fade`, at this `error`. `fade` is never negative, and keeps
    /// every precision above [`LEAST_PRECISION`].
    pub(super) fn with_energy(&self, energy: f64, error: f32) -> Tilt {
        let error = f64::from(error);
        let least =
            |(powers, precision): (Powers, f64)| (LEAST_PRECISION - precision) / powers.energy;
        let mut fade = self.precisions(0.0, error).map(least).fold(0.0, f64::max);
        // The reciprocal of the mean is concave in the fade, so Newton's steps rise to the root.
        for _ in 0..12 {
            let terms = self.precisions(fade, error).map(|(powers, it)| powers.energy / it);
            let (sum, slope) =
                terms.fold((0.0, 0.0), |(sum, slope), it| (sum + it, slope + it * it));
            let excess = sum / energy - 1.0;
            if excess < 1e-3 {
                break;
            }
            fade += excess * sum / slope;
        }
        Tilt { fade: fade as f32, error: error as f32 }
    }

    /// The tilt under which `A` and `B` have the `wanted` means. Of all tilts it is the closest, in
    /// Kullback-Leibler divergence, to any set of channels with those means (the cross-entropy
    /// method).
    pub(super) fn matching(&self, wanted: Powers) -> Tilt {
        let mut tilt = self.with_energy(wanted.energy, 0.0);
        let largest = self.all.iter().map(|it| it.powers.error).fold(0.0, f32::max);
        if largest == 0.0 || self.mean(tilt).error >= wanted.error {
            return tilt;
        }
        // Bisects for `error`. A large one needs a `fade` that keeps the precisions positive, and
        // that must not take the energy far below what is wanted.
        let least_energy = 0.9 * self.mean(tilt).energy;
        let mut step = 4.0 / largest;
        for _ in 0..10 {
            step /= 2.0;
            let stronger = self.with_energy(wanted.energy, tilt.error + step);
            let mean = self.mean(stronger);
            if mean.error <= wanted.error && mean.energy >= least_energy {
                tilt = stronger;
            }
        }
        tilt
    }

    /// `ln Z = sum ln(precision)`. The tilt multiplies the density by `Z exp(-fade A + error B)`.
    pub(super) fn log_normaliser(&self, tilt: Tilt) -> f64 {
        let precisions = self.precisions(tilt.fade.into(), tilt.error.into());
        precisions.map(|(_, precision)| libm::log(precision)).sum()
    }

    /// Multiplies `vector` by the covariance of the coefficients under a tilt.
    pub(super) fn apply_covariance(&self, tilt: Tilt, vector: &mut [Complex32]) {
        let precisions = self.precisions(tilt.fade.into(), tilt.error.into());
        for (Direction { weights, .. }, (_, precision)) in self.all.iter().zip(precisions) {
            let along: Complex32 = weights.iter().map(|&(at, it)| vector[at] * it.conj()).sum();
            let change = along * (1.0 / precision - 1.0) as f32;
            weights.iter().for_each(|&(at, weight)| vector[at] += change * weight);
        }
    }

    /// Turns true draws into tilted ones, each lane with its own tilt.
    pub(super) fn tilt(&self, fades: &Row, errors: &Row, rows: &mut [IqRow]) {
        on_lanes!(self.path, lanes => for direction in &self.all {
            let Powers { energy, error } = direction.powers;
            let precision = lanes.load(fades) * energy - lanes.load(errors) * error + 1.0;
            let factor = lanes.splat(1.0) / precision.square_root();
            let change = direction.project(lanes, rows).scale(factor - 1.0);
            for &(index, weight) in &direction.weights {
                let tilted = lanes.load_iq(&rows[index]) + change.times_constant(weight);
                lanes.store_iq(tilted, &mut rows[index]);
            }
        });
    }

    /// `A` and `B` of each lane.
    pub(super) fn powers(&self, rows: &[IqRow]) -> Powers<Row> {
        let mut sums = Powers::<Row>::default();
        on_lanes!(self.path, lanes => {
            let (mut energy, mut error) = (lanes.splat(0.0), lanes.splat(0.0));
            for direction in &self.all {
                let power = direction.project(lanes, rows).norm_sqr();
                energy += power * direction.powers.energy;
                error += power * direction.powers.error;
            }
            lanes.store(energy, &mut sums.energy);
            lanes.store(error, &mut sums.error);
        });
        sums
    }
}

impl Direction {
    #[inline(always)]
    fn project<L: Lanes>(&self, lanes: L, rows: &[IqRow]) -> Iq<L::Real> {
        let mut sum = lanes.zero_iq();
        for &(index, weight) in &self.weights {
            sum = sum + lanes.load_iq(&rows[index]).times_constant(weight.conj());
        }
        sum
    }
}

/// Principal components: the eigenvalues and eigenvectors of the `functions`' Gram matrix.
fn principal_components(functions: &[Vec<Complex64>]) -> Vec<(f64, Vec<(usize, Complex64)>)> {
    let real = |part: usize| {
        let turned =
            functions[part / 2].iter().map(|it| it * [Complex64::ONE, Complex64::I][part % 2]);
        turned.flat_map(|value| [value.re, value.im]).collect()
    };
    // As a real problem of twice the size, it has each eigenvector twice: as `v` and as `j v`.
    // Gram-Schmidt drops the second.
    let mut found: Vec<(f64, Vec<Complex64>)> = Vec::new();
    for pair in gram_eigenpairs(&(0..2 * functions.len()).map(real).collect::<Vec<_>>()) {
        let mut new: Vec<_> =
            pair.vector.as_chunks().0.iter().map(|&[re, im]| Complex64::new(re, im)).collect();
        for (_, old) in &found {
            let along: Complex64 = old.iter().zip(&new).map(|(old, new)| old.conj() * new).sum();
            new.iter_mut().zip(old).for_each(|(new, old)| *new -= along * old);
        }
        let length = new.iter().map(Complex64::norm_sqr).sum::<f64>().sqrt();
        if length > 0.5 {
            found.push((pair.value, new.into_iter().map(|it| it / length).collect()));
        }
    }
    found.into_iter().map(|(power, it)| (power, it.into_iter().enumerate().collect())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A Wiener filter follows the strong modes closely, and misses the weakest ones whole.
    #[test]
    fn a_matching_tilt_keeps_the_energy_whatever_error_is_wanted() {
        let powers = [(1.0, 1e-8), (0.5, 1e-8), (0.1, 1e-7), (1e-4, 5e-7), (1e-6, 1e-6)];
        let direction =
            |(energy, error)| Direction { powers: Powers { energy, error }, weights: Vec::new() };
        let all = powers.into_iter().map(direction).collect();
        let directions = Directions { path: VectorPath::detect(), per_antenna: 5, all };
        for error in [1e-7, 2e-6, 5e-6, 1e-5, 1e-3] {
            let tilt = directions.matching(Powers { energy: 0.4, error });
            let energy = directions.mean(tilt).energy;
            assert!((0.35..0.41).contains(&energy), "{energy} from {tilt:?} for {error}");
        }
    }
}
