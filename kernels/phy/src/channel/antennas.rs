//! Correlation between the fading of antennas.

use crate::lanes::{IqRow, Lanes, on_lanes};
use crate::linear_algebra::{Cholesky, Eigenpair, gram_eigenpairs};
use crate::simd::VectorPath;

/// How independent draws are mixed, so that the antennas' fading correlates.
///
/// With several transmit antennas, each pair of a transmit and a receive antenna counts as one.
#[derive(Clone, Debug)]
pub struct AntennaCorrelation {
    antennas: usize,
    mixing: Mixing,
}

#[derive(Clone, Debug)]
enum Mixing {
    /// Each antenna takes this share of its neighbour's fading.
    Exponential(f64),
    /// The Cholesky factor of the correlation matrix.
    Factor(Cholesky<f64>),
}

impl AntennaCorrelation {
    /// Antennas `i` and `j` correlate by `correlation^|i - j|`, so 0 leaves them independent.
    pub fn exponential(antennas: usize, correlation: f64) -> Self {
        Self { antennas, mixing: Mixing::Exponential(correlation) }
    }

    /// From a positive semidefinite correlation matrix, of which `entry(row, column)` is read on
    /// and below the diagonal.
    ///
    /// ```
    /// // The Kronecker model for 2 x 2 antennas, numbered 2 * transmit + receive.
    /// let pair = |a: usize, b: usize, between: f64| if a == b { 1.0 } else { between };
    /// let entry = |i, j| pair(i / 2, j / 2, 0.3) * pair(i % 2, j % 2, 0.9);
    /// assert_eq!(bmust_phy::channel::AntennaCorrelation::from_matrix(4, entry).antennas(), 4);
    /// ```
    pub fn from_matrix(antennas: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        Self { antennas, mixing: Mixing::Factor(Cholesky::from_fn(antennas, entry)) }
    }

    pub fn antennas(&self) -> usize {
        self.antennas
    }

    /// Whether [`apply`](Self::apply) is known to change nothing.
    pub fn is_independent(&self) -> bool {
        matches!(self.mixing, Mixing::Exponential(0.0))
    }

    /// Mixes independent coefficients, which hold `per_antenna` for one antenna after another.
    pub fn apply(&self, path: VectorPath, per_antenna: usize, coefficients: &mut [IqRow]) {
        let mut mix = |antenna: usize, own: f64, other: usize, shared: f64| {
            let (own, shared) = (own as f32, shared as f32);
            on_lanes!(path, lanes => for index in 0..per_antenna {
                let from_other = lanes.load_iq(&coefficients[other * per_antenna + index]).scale(shared);
                let row = &mut coefficients[antenna * per_antenna + index];
                lanes.store_iq(from_other + lanes.load_iq(row).scale(own), row);
            });
        };
        match &self.mixing {
            Mixing::Exponential(0.0) => {}
            Mixing::Exponential(shared) => {
                for antenna in 1..self.antennas {
                    mix(antenna, (1.0 - shared * shared).sqrt(), antenna - 1, *shared);
                }
            }
            // From the last antenna down, so that the lower ones are still unmixed when they are read.
            Mixing::Factor(factor) => {
                for antenna in (0..self.antennas).rev() {
                    let row = factor.row(antenna);
                    mix(antenna, row[antenna], antenna, 0.0);
                    (0..antenna).for_each(|other| mix(antenna, 1.0, other, row[other]));
                }
            }
        }
    }

    /// The directions among the independent draws along which their mixed powers simply add up.
    pub fn eigenmodes(&self) -> Vec<Eigenpair> {
        let weight = |source: usize, antenna: usize| match &self.mixing {
            _ if antenna < source => 0.0,
            Mixing::Exponential(shared) => {
                let own = if source == 0 { 1.0 } else { (1.0 - shared * shared).sqrt() };
                (source..antenna).fold(own, |weight, _| weight * shared)
            }
            Mixing::Factor(factor) => factor.row(antenna)[source],
        };
        let weights = |source| (0..self.antennas).map(|antenna| weight(source, antenna)).collect();
        gram_eigenpairs(&(0..self.antennas).map(weights).collect::<Vec<_>>())
    }
}
