//! The eigenmodes of the channel over time and over frequency.
//!
//! Both processes are sums of a few known functions with independent unit coefficients. The
//! eigenvectors of those functions' inner products turn them into orthogonal modes. A mode is scaled
//! so that its mean square is its share of the power.

use std::f64::consts::{FRAC_PI_2, TAU};

use num_complex::Complex64;

use super::profile::Path;
use crate::grid::Prbs;
use crate::linear_algebra::{Eigenpair, dot, gram_eigenpairs};
use crate::math::phasor;

/// With more functions than this, solving for their eigenvectors takes milliseconds.
const MANY_FUNCTIONS: usize = 32;

/// The modes of a Jakes process over the symbols of a grid. They are real.
#[derive(Clone)]
pub struct TimeModes {
    shifts_hz: Vec<f64>,
    /// For each mode, its weights on the cosine and sine of each shift.
    mixtures: Vec<Vec<f64>>,
    /// Each mode's share of the power.
    pub powers: Vec<f64>,
    /// The instants over which the modes are orthogonal.
    instants_s: Vec<f64>,
}

impl TimeModes {
    /// Leaves out the weakest modes, up to `tolerance` of the power in all. No two instants
    /// lie more than `longest_lag_s` apart.
    pub(super) fn new(
        doppler_hz: f64,
        instants_s: Vec<f64>,
        longest_lag_s: f64,
        tolerance: f64,
    ) -> Self {
        let shifts_hz = jakes_shifts_hz(doppler_hz, longest_lag_s);
        let count = shifts_hz.len();

        let samples: Vec<_> = instants_s.iter().map(|&at_s| sinusoids(&shifts_hz, at_s)).collect();
        let norm = (instants_s.len() as f64).sqrt();
        let function = |index: usize| samples.iter().map(|sample| sample[index] / norm).collect();
        let functions: Vec<Vec<f64>> = (0..2 * count).map(function).collect();
        let mut pairs = if functions.len() > instants_s.len().max(MANY_FUNCTIONS) {
            eigenpairs_by_instants(&functions)
        } else {
            gram_eigenpairs(&functions)
        };
        let mut dropped = 0.0;
        while let Some(weakest) = pairs.pop_if(|pair| dropped + pair.value <= tolerance) {
            dropped += weakest.value;
        }
        let (powers, mixtures) = pairs.into_iter().map(|pair| (pair.value, pair.vector)).unzip();
        Self { shifts_hz, mixtures, powers, instants_s }
    }

    /// The number of modes.
    pub fn count(&self) -> usize {
        self.powers.len()
    }

    pub(super) fn last_instant_s(&self) -> f64 {
        self.instants_s.last().copied().unwrap_or(0.0)
    }

    /// The value of each mode.
    pub fn at(&self, instant_s: f64) -> Vec<f64> {
        let sinusoids = sinusoids(&self.shifts_hz, instant_s);
        self.mixtures.iter().map(|mixture| dot(mixture, &sinusoids)).collect()
    }

    /// The coefficients whose modes sum to a unit tone within the Doppler spectrum.
    pub(super) fn tone(&self, shift_hz: f64) -> Vec<Complex64> {
        let mut coefficients = vec![Complex64::ZERO; self.count()];
        for &instant_s in &self.instants_s {
            let tone = phasor(shift_hz * instant_s) / self.instants_s.len() as f64;
            for (mode, value) in self.at(instant_s).into_iter().enumerate() {
                coefficients[mode] += tone * value / self.powers[mode];
            }
        }
        coefficients
    }
}

/// The eigenpairs of the functions' inner products, from the smaller problem over the instants. A
/// long gap between symbols needs hundreds of functions.
fn eigenpairs_by_instants(functions: &[Vec<f64>]) -> Vec<Eigenpair> {
    const ROUNDING: f64 = 1e-14;
    let sample = |instant: usize| functions.iter().map(|function| function[instant]).collect();
    let mut pairs = gram_eigenpairs(&(0..functions[0].len()).map(sample).collect::<Vec<_>>());
    pairs.retain(|pair| pair.value > ROUNDING);
    for Eigenpair { value, vector } in &mut pairs {
        *vector = functions.iter().map(|function| dot(function, vector) / value.sqrt()).collect();
    }
    pairs
}

fn sinusoids(shifts_hz: &[f64], instant_s: f64) -> Vec<f64> {
    let norm = (shifts_hz.len() as f64).sqrt();
    let phasors = shifts_hz.iter().map(|shift_hz| phasor(shift_hz * instant_s) / norm);
    phasors.flat_map(|phasor| [phasor.re, phasor.im]).collect()
}

/// The shifts of equally strong sinusoids whose sum has the Jakes spectrum's correlation, up to
/// `longest_lag_s`.
pub(super) fn jakes_shifts_hz(doppler_hz: f64, longest_lag_s: f64) -> Vec<f64> {
    // J0(x) is the mean of cos(x cos a) over a quarter circle of angles a. The midpoint rule on
    // n angles is off by 2 J_4n(x), which is below 1e-9 with this many.
    let count = (TAU * doppler_hz * longest_lag_s / 3.0).ceil() as usize + 4;
    let angles = (0..count).map(|index| FRAC_PI_2 * (index as f64 + 0.5) / count as f64);
    angles.map(|angle| doppler_hz * libm::cos(angle)).collect()
}

/// Two subcarriers at the same distance from the centre of a set, counted from the set's first.
/// The set may lack one of them.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct MirrorPair {
    pub(super) lower: Option<usize>,
    pub(super) upper: Option<usize>,
}

/// The modes of a delay line over a set of subcarriers.
///
/// A mode's values at mirror images about the centre are conjugates, which halves the work of
/// summing the modes and makes the eigenproblem real.
pub(super) struct FrequencyModes {
    pub(super) pairs: Vec<MirrorPair>,
    /// For each pair, the modes' values at its upper subcarrier.
    pub(super) values: Vec<Vec<Complex64>>,
    /// Each mode's share of the power, and its weights on the paths.
    pub(super) eigenpairs: Vec<Eigenpair>,
}

impl FrequencyModes {
    pub(super) fn new(paths: &[Path], prbs: &Prbs) -> Self {
        let (distances_hz, pairs): (Vec<f64>, Vec<MirrorPair>) = mirror_pairs(prbs).unzip();
        let gains = |distance_hz: &f64| -> Vec<Complex64> {
            let gain = |path: &Path| phasor(-distance_hz * path.delay_s) * path.power.sqrt();
            paths.iter().map(gain).collect()
        };
        let path_gains: Vec<_> = distances_hz.iter().map(gains).collect();
        let norm = (pairs.len() as f64).sqrt();
        let function = |path: usize| {
            path_gains.iter().flat_map(|at| [at[path].re / norm, at[path].im / norm]).collect()
        };
        let eigenpairs = gram_eigenpairs(&(0..paths.len()).map(function).collect::<Vec<_>>());
        let mix = |gains: &Vec<Complex64>| {
            let value = |pair: &Eigenpair| gains.iter().zip(&pair.vector).map(|(g, w)| g * w).sum();
            eigenpairs.iter().map(value).collect()
        };
        Self { pairs, values: path_gains.iter().map(mix).collect(), eigenpairs }
    }
}

/// Each pair with its distance from the centre.
fn mirror_pairs(prbs: &Prbs) -> impl Iterator<Item = (f64, MirrorPair)> {
    let grid = prbs.grid();
    let first = prbs.first_subcarrier();
    let (lowest, highest) = (grid.bin(first), grid.bin(prbs.subcarrier_end() - 1));
    let mut by_half_spacings = std::collections::BTreeMap::<i32, MirrorPair>::new();
    for subcarrier in prbs.subcarriers() {
        let half_spacings = 2 * grid.bin(subcarrier) - lowest - highest;
        let pair = by_half_spacings.entry(half_spacings.abs()).or_default();
        *(if half_spacings < 0 { &mut pair.lower } else { &mut pair.upper }) =
            Some(subcarrier - first);
    }
    let pairs = by_half_spacings.into_iter();
    pairs.map(move |(half_spacings, pair)| (f64::from(half_spacings) * grid.spacing_hz / 2.0, pair))
}
