//! Correlates the fading of the subframes of one trial, which may lie far apart. Each is a visit.
//!
//! A block that is spread over half a second would need dozens of time modes on every subcarrier.
//! Here each visit keeps the few modes of one short grid. Their coefficients are `L w`, for
//! independent draws `w` and the Cholesky factor `L` of the covariance that the Jakes spectrum
//! gives.

use num_complex::Complex64;

use super::fading::{Fading, add_scaled};
use super::modes::jakes_shifts_hz;
use crate::lanes::IqRow;
use crate::linear_algebra::dot;
use crate::math::phasor;
use crate::simd::VectorPath;

/// Turns independent draws into the coefficients of each visit.
pub(crate) struct TimeCorrelation {
    /// When each visit starts.
    pub(crate) starts_s: Vec<f64>,
    /// By visit, antenna, time mode and frequency mode. The first visit takes its own as they are.
    pub(crate) drawn: Vec<IqRow>,
    antennas: usize,
    time_modes: usize,
    frequency_modes: usize,
    /// For each visit and time mode, the weights on the draws of all up to it.
    mixing: Vec<Vec<f32>>,
}

impl TimeCorrelation {
    /// `fading` must keep every frequency mode in each of its time modes.
    pub(crate) fn new(fading: &Fading, doppler_hz: f64, starts_s: &[f64], antennas: usize) -> Self {
        let extreme = |pick: fn(f64, f64) -> f64| starts_s.iter().copied().fold(starts_s[0], pick);
        let longest_lag_s = extreme(f64::max) - extreme(f64::min) + fading.time.last_instant_s();
        let shifts_hz = jakes_shifts_hz(doppler_hz, longest_lag_s);
        let tones: Vec<Vec<Complex64>> = shifts_hz.iter().map(|&hz| fading.time.tone(hz)).collect();
        let (time_modes, norm) = (fading.time.count(), (shifts_hz.len() as f64).sqrt());
        // The process is a sum of cosines and sines with independent weights. This is what each
        // adds to one coefficient of one visit.
        let shares = |index: usize| -> Vec<f64> {
            let (start_s, mode) = (starts_s[index / time_modes], index % time_modes);
            let turned =
                shifts_hz.iter().zip(&tones).map(|(hz, at)| at[mode] * phasor(hz * start_s));
            turned.flat_map(|share| [share.re / norm, share.im / norm]).collect()
        };
        Self {
            starts_s: starts_s.to_vec(),
            drawn: vec![IqRow::default(); starts_s.len() * antennas * fading.coefficients()],
            antennas,
            time_modes,
            frequency_modes: fading.coefficients() / time_modes,
            mixing: triangular_factor((0..starts_s.len() * time_modes).map(shares)),
        }
    }

    /// Writes the coefficients of one visit, one antenna after another.
    pub(crate) fn mix(&self, path: VectorPath, visit: usize, coefficients: &mut [IqRow]) {
        let Self { antennas, time_modes, frequency_modes, .. } = *self;
        coefficients.fill(IqRow::default());
        for (index, sums) in coefficients.chunks_mut(frequency_modes.max(1)).enumerate() {
            let (antenna, mode) = (index / time_modes, index % time_modes);
            for (source, &weight) in self.mixing[visit * time_modes + mode].iter().enumerate() {
                let block = source / time_modes * antennas + antenna;
                let first = (block * time_modes + source % time_modes) * frequency_modes;
                add_scaled(path, sums, &self.drawn[first..], weight);
            }
        }
    }
}

/// The Cholesky factor of the inner products of unit vectors, by Gram and Schmidt's method. Unlike
/// factoring the products, it stays exact where the vectors are nearly parallel, as slow fading
/// makes them.
fn triangular_factor(vectors: impl Iterator<Item = Vec<f64>>) -> Vec<Vec<f32>> {
    const NEGLIGIBLE: f64 = 1e-9;
    let (mut basis, mut factor) = (Vec::<Vec<f64>>::new(), Vec::new());
    for mut rest in vectors {
        let mut weights = vec![0.0; basis.len()];
        // The second pass removes what rounding left of the first.
        for _ in 0..2 {
            for (weight, unit) in weights.iter_mut().zip(&basis) {
                let along = dot(&rest, unit);
                *weight += along;
                rest.iter_mut().zip(unit).for_each(|(entry, unit)| *entry -= along * unit);
            }
        }
        let length = dot(&rest, &rest).sqrt();
        rest.retain(|_| length > NEGLIGIBLE);
        basis.push(rest.into_iter().map(|entry| entry / length).collect());
        factor.push(weights.into_iter().chain([length]).map(|weight| weight as f32).collect());
    }
    factor
}
