//! The energy of the channel on one layer, and the tilt that makes low energies common.
//!
//! Along orthogonal directions of the coefficients, the energy is `Q = sum lambda y^2`, where each
//! `y` is Gaussian with variance 1/2. Multiplying their density by `exp(-theta Q)` only divides
//! each variance by `1 + theta lambda`, and the likelihood ratio depends on `Q` alone.

use num_complex::{Complex32, Complex64};

use crate::channel::Fading;
use crate::lanes::{Iq, IqRow, Lanes, Real, Row, on_lanes};
use crate::linear_algebra::{Eigenpair, gram_eigenpairs};
use crate::math::to_f32;
use crate::simd::VectorPath;

/// Directions with less power than this are left as they are drawn.
const LEAST_POWER: f64 = 1e-7;

/// A unit vector among the real and imaginary parts of the coefficients.
struct Direction {
    /// The energy along it, lambda.
    power: f32,
    weights: Vec<(usize, Complex32)>,
}

/// The mean over a layer's resource elements of the gain after combining.
pub struct Energy {
    path: VectorPath,
    directions: Vec<Direction>,
}

impl Energy {
    /// `subcarriers` stand for the layer's, counted from the first of `fading`.
    ///
    /// A trial's coefficients are blocks of `fading`'s, one for each antenna, and `antenna_modes`
    /// are the [eigenmodes](crate::channel::AntennaCorrelation::eigenmodes) across those blocks.
    /// Any coefficients after them are never tilted.
    pub fn new(
        fading: &Fading,
        antenna_modes: &[Eigenpair],
        subcarriers: &[usize],
        path: VectorPath,
    ) -> Self {
        let values: Vec<_> = subcarriers.iter().map(|&k| fading.subcarrier_weights(k)).collect();
        let mut directions = Vec::new();
        for (span, time_power) in fading.spans().iter().zip(&fading.time.powers) {
            let norm = (time_power / subcarriers.len() as f64).sqrt();
            let effect = |part: usize| {
                let unit = [Complex64::ONE, Complex64::I][part % 2] * norm;
                values.iter().map(|at| at[part / 2] * unit).flat_map(|h| [h.re, h.im]).collect()
            };
            for mode in gram_eigenpairs(&(0..2 * span.len()).map(effect).collect::<Vec<_>>()) {
                for across in antenna_modes.iter().filter(|it| it.value * mode.value > LEAST_POWER)
                {
                    let antennas = across.vector.iter().enumerate().filter(|&(_, &w)| w != 0.0);
                    let weights = antennas.flat_map(|(antenna, &share)| {
                        let parts = span.clone().zip(mode.vector.as_chunks().0);
                        parts.map(move |(index, &[re, im])| {
                            let weight = to_f32(Complex64::new(re, im) * share);
                            (antenna * fading.coefficients() + index, weight)
                        })
                    });
                    let power = (across.value * mode.value) as f32;
                    directions.push(Direction { power, weights: weights.collect() });
                }
            }
        }
        Self { path, directions }
    }

    fn powers(&self) -> impl Iterator<Item = f64> {
        self.directions.iter().map(|direction| direction.power.into())
    }

    /// The mean energy under a tilt.
    pub(super) fn mean(&self, theta: f64) -> f64 {
        self.powers().map(|power| power / (1.0 + theta * power)).sum::<f64>() / 2.0
    }

    /// The tilt that lowers the mean energy to `mean`; 0 if it is that low already.
    pub(super) fn theta_for(&self, mean: f64) -> f32 {
        // The reciprocal of the mean is concave in theta, so Newton's steps rise to the root.
        let mut theta = 0.0;
        for _ in 0..12 {
            let terms = self.powers().map(|power| power / (1.0 + theta * power));
            let (now, slope) = (self.mean(theta), terms.map(|term| term * term).sum::<f64>() / 2.0);
            theta += (now / mean - 1.0).max(0.0) * now / slope;
        }
        theta as f32
    }

    /// The logarithm of the tilted density over the true one, where the energy is zero.
    pub(super) fn log_normaliser(&self, theta: f32) -> f64 {
        self.powers().map(|power| libm::log1p(f64::from(theta) * power)).sum::<f64>() / 2.0
    }

    /// Turns true draws into tilted ones, each lane with its own theta.
    pub(super) fn tilt(&self, thetas: &Row, coefficients: &mut [IqRow]) {
        on_lanes!(self.path, lanes => for direction in &self.directions {
            let spread = (lanes.load(thetas) * direction.power + 1.0).square_root();
            let shift = direction.project(lanes, coefficients) * (lanes.splat(1.0) / spread - 1.0);
            for &(index, weight) in &direction.weights {
                let step = Iq { re: shift * weight.re, im: shift * weight.im };
                lanes.store_iq(lanes.load_iq(&coefficients[index]) + step, &mut coefficients[index]);
            }
        });
    }

    /// Q of each lane.
    pub(super) fn of(&self, coefficients: &[IqRow]) -> Row {
        let mut energies = Row::default();
        on_lanes!(self.path, lanes => {
            let mut sum = lanes.splat(0.0);
            for direction in &self.directions {
                let along = direction.project(lanes, coefficients);
                sum += along * along * direction.power;
            }
            lanes.store(sum, &mut energies);
        });
        energies
    }
}

impl Direction {
    #[inline(always)]
    fn project<L: Lanes>(&self, lanes: L, coefficients: &[IqRow]) -> L::Real {
        let mut sum = lanes.splat(0.0);
        for &(index, weight) in &self.weights {
            let coefficient = lanes.load_iq(&coefficients[index]);
            sum = sum + (coefficient.re * weight.re + coefficient.im * weight.im);
        }
        sum
    }
}
