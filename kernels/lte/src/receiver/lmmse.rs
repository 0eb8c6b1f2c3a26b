//! The Wiener filter over frequency and time.
//!
//! The channel that the receiver assumes is `h = A c`, for independent unit coefficients `c`. From
//! pilots `y = P c + n` it takes `c' = (P^H P + N0)^-1 P^H y`, and then `A c'`. The error of a gain
//! `a c'` has variance `N0 a (P^H P + N0)^-1 a^H`. Here `N0` is all that the pilots carry besides
//! that channel: noise and interference.

use std::ops::Range;

use num_complex::{Complex32, Complex64};

use super::bias::BiasMeter;
use super::estimator::PilotGains;
use crate::channel::{Fading, Path, Paths, Response, Statistics, from_db};
use crate::config::LinkConfig;
use crate::grid::{PILOT_SYMBOLS, PRB_SUBCARRIERS, PREFIX_S, Prbs, Run, SYMBOLS};
use crate::lanes::{IqRow, Lanes, on_lanes, single};
use crate::linear_algebra::Cholesky;
use crate::ofdm::effective_channel;
use crate::simd::VectorPath;

/// A wider stretch of resource blocks is filtered in equal windows of at most this many.
const MAX_WINDOW_PRBS: usize = 10;

/// Each antenna is filtered on its own.
pub(super) struct WienerFilter {
    /// Each window's resource blocks, and which design serves it.
    windows: Vec<(Range<usize>, usize)>,
    designs: Vec<Design>,
    coefficients: Vec<IqRow>,
    /// What the demapper must expect besides thermal noise and the error that the designs predict.
    unmodelled_power: f64,
}

/// The filter of all windows whose subcarriers lie alike.
struct Design {
    /// The frequency of each subcarrier, from the first.
    bins: Vec<i32>,
    fading: Fading,
    /// By coefficient and pilot.
    weights: Vec<Complex32>,
    /// Of `P^H P + N0`.
    factor: Cholesky,
    noise_variance: f64,
}

impl WienerFilter {
    pub(super) fn new(config: &LinkConfig, prbs: &Prbs, path: VectorPath) -> Self {
        let channel = effective_channel(config);
        let (truth, mut assumed) = (&channel.statistics, channel.statistics.clone());
        if let Some(spread_ns) = config.assumed_delay_spread_ns {
            assumed.paths =
                Paths { line_of_sight: 0.0, scattered: exponential_profile(spread_ns * 1e-9) };
        }
        assumed.doppler_hz = config.assumed_doppler_hz.unwrap_or(truth.doppler_hz);
        let mut unmodelled_power = channel.interference;
        if config.assumed_delay_spread_ns.is_some() || config.assumed_doppler_hz.is_some() {
            let unpredicted = allow_for_mismatch(&mut assumed, truth, &first_window(prbs), path);
            unmodelled_power += (unpredicted - from_db(-config.snr_db)).max(0.0);
        }
        Self { unmodelled_power, ..Self::designed_for(&assumed, prbs, config.antennas) }
    }

    fn designed_for(assumed: &Statistics, prbs: &Prbs, antennas: usize) -> Self {
        let (mut windows, mut designs) = (Vec::new(), Vec::<Design>::new());
        for window in prbs.stretches().flat_map(split_evenly) {
            let window_prbs = prbs.with(window.clone());
            let first_bin = prbs.bin(window.start * PRB_SUBCARRIERS);
            let bins: Vec<i32> =
                window_prbs.subcarriers().map(|at| prbs.bin(at) - first_bin).collect();
            let design =
                designs.iter().position(|design| design.bins == bins).unwrap_or_else(|| {
                    designs.push(Design::new(assumed, &window_prbs, bins));
                    designs.len() - 1
                });
            windows.push((window, design));
        }
        let most = designs.iter().map(|design| design.fading.coefficients()).max().unwrap_or(0);
        Self {
            windows,
            designs,
            coefficients: vec![IqRow::default(); antennas * most],
            unmodelled_power: 0.0,
        }
    }

    pub(super) fn response(&self, prbs: &Prbs, antennas: usize) -> Response {
        self.designs[0].fading.response(prbs, antennas)
    }

    /// By subcarrier and symbol.
    pub(super) fn error_variances(&self, prbs: &Prbs) -> Vec<f32> {
        let mut variances = vec![0.0; prbs.subcarrier_end() * SYMBOLS];
        let by_design: Vec<_> = self.designs.iter().map(Design::error_variances).collect();
        for (window, design) in &self.windows {
            let places = &mut variances[window.start * PRB_SUBCARRIERS * SYMBOLS..];
            for (variance, predicted) in places.iter_mut().zip(&by_design[*design]) {
                *variance = (predicted + self.unmodelled_power) as f32;
            }
        }
        variances
    }

    pub(super) fn estimate(
        &mut self,
        path: VectorPath,
        pilots: &PilotGains,
        estimate: &mut Response,
    ) {
        for (window, design) in &self.windows {
            let Design { fading, weights, .. } = &self.designs[*design];
            let places =
                PilotGains::place(window.start, 0).start..PilotGains::place(window.end, 0).start;
            // A channel whose paths all arrive a whole symbol late has no coefficients.
            let antennas = self.coefficients.chunks_exact_mut(fading.coefficients().max(1));
            for (coefficients, gains) in antennas.zip(&pilots.antennas) {
                on_lanes!(path, lanes => multiply(lanes, weights, &gains[places.clone()], coefficients));
            }
            fading.synthesise(path, &self.coefficients, window.start * PRB_SUBCARRIERS, estimate);
        }
    }
}

#[inline(always)]
fn multiply<L: Lanes>(lanes: L, matrix: &[Complex32], vector: &[IqRow], product: &mut [IqRow]) {
    for (entries, result) in matrix.chunks_exact(vector.len()).zip(product) {
        let mut sum = lanes.zero_iq();
        for (&entry, row) in entries.iter().zip(vector) {
            sum = sum + lanes.load_iq(row).times_constant(entry);
        }
        lanes.store_iq(sum, result);
    }
}

/// Makes a filter whose assumptions may be wrong safe at high SNR, and returns by how much its
/// error with no noise exceeds the error that it predicts.
///
/// The less noise a filter expects, the more it magnifies the part of the channel that its
/// assumptions leave out. So it is designed for a lower SNR wherever that gives a smaller bias.
fn allow_for_mismatch(
    assumed: &mut Statistics,
    truth: &Statistics,
    window: &Prbs,
    path: VectorPath,
) -> f64 {
    const SNR_STEP_DB: f64 = 5.0;
    let meter = BiasMeter::new(truth, window, path);
    let trial = |noise_variance: f64| {
        let statistics = Statistics { noise_variance, ..assumed.clone() };
        let mut filter = WienerFilter::designed_for(&statistics, window, 1);
        let estimate = filter.response(window, 1);
        (
            meter.measure(estimate, |pilots, estimate| filter.estimate(path, pilots, estimate)),
            filter,
        )
    };
    let (mut bias, mut filter) = trial(assumed.noise_variance);
    if bias <= assumed.noise_variance {
        return 0.0;
    }
    let louder = (0..).map(|step| from_db(-SNR_STEP_DB * f64::from(step)));
    for other in louder.take_while(|&variance| variance > assumed.noise_variance).map(trial) {
        if other.0 < bias {
            (bias, filter) = other;
        }
    }
    assumed.noise_variance = filter.designs[0].noise_variance;
    let predicted = filter.designs[0].error_variances();
    bias - predicted.iter().sum::<f64>() / predicted.len() as f64
}

/// The first resource blocks of a set that are filtered together. They stand for all the others.
pub(super) fn first_window(prbs: &Prbs) -> Prbs {
    prbs.with(prbs.stretches().flat_map(split_evenly).next().unwrap_or_default())
}

fn split_evenly(stretch: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    let count = stretch.len().div_ceil(MAX_WINDOW_PRBS);
    let edge = move |index| stretch.start + index * stretch.len() / count;
    (0..count).map(move |index| edge(index)..edge(index + 1))
}

impl Design {
    fn new(assumed: &Statistics, window: &Prbs, bins: Vec<i32>) -> Self {
        let fading = Fading::new(assumed, window);
        let size = fading.coefficients();
        let first_subcarrier = window.subcarriers().next().unwrap_or_default();
        let runs = window
            .iter()
            .flat_map(|prb| (0..PILOT_SYMBOLS.len()).map(move |at| Run::pilots(prb, at)));
        let pilots: Vec<Vec<Complex64>> = runs
            .flat_map(|run| run.subcarriers().map(move |at| (run.symbol, at - first_subcarrier)))
            .map(|(symbol, subcarrier)| conjugate(&fading.gains(symbol, subcarrier)))
            .collect();
        let factor = Cholesky::new(size, |row, column| {
            let products = pilots.iter().map(|pilot| pilot[row] * pilot[column].conj());
            products.sum::<Complex64>() + if row == column { assumed.noise_variance } else { 0.0 }
        });
        let columns: Vec<_> = pilots.into_iter().map(|pilot| factor.solve(pilot)).collect();
        let row = |row: usize| columns.iter().map(move |column| single(column[row]));
        let weights = (0..size).flat_map(row).collect();
        Self { bins, weights, factor, noise_variance: assumed.noise_variance, fading }
    }

    /// The error that the filter's own assumptions predict, by subcarrier and symbol.
    fn error_variances(&self) -> Vec<f64> {
        (0..self.bins.len())
            .flat_map(|subcarrier| relative_errors(&self.fading, &self.factor, subcarrier))
            .map(|relative| relative * self.noise_variance)
            .collect()
    }
}

/// `a (L L^H)^-1 a^H` for each symbol of a subcarrier, from one solve for each time mode.
fn relative_errors(fading: &Fading, factor: &Cholesky, subcarrier: usize) -> [f64; SYMBOLS] {
    let over_frequency = conjugate(&fading.subcarrier_weights(subcarrier));
    let solve = |span: &Range<usize>| {
        let mut gains = vec![Complex64::ZERO; fading.coefficients()];
        gains[span.clone()].copy_from_slice(&over_frequency[..span.len()]);
        factor.solve_lower(gains)
    };
    let by_mode: Vec<_> = fading.spans().iter().map(solve).collect();
    std::array::from_fn(|symbol| {
        let modes = || by_mode.iter().zip(fading.symbol_weights(symbol));
        let entry = |index: usize| modes().map(|(mode, w)| mode[index] * w).sum::<Complex64>();
        (0..fading.coefficients()).map(|index| entry(index).norm_sqr()).sum()
    })
}

fn conjugate(values: &[Complex64]) -> Vec<Complex64> {
    values.iter().map(Complex64::conj).collect()
}

/// Paths up to the end of the prefix, too close together for a window to tell apart.
fn exponential_profile(spread_s: f64) -> Vec<Path> {
    const PATHS: u32 = 64;
    const MAX_SPREADS: f64 = 16.0;
    let step = MAX_SPREADS.min(PREFIX_S / spread_s) / f64::from(PATHS);
    let spreads = (0..PATHS).map(|index| f64::from(index) * step);
    let total: f64 = spreads.clone().map(|at| libm::exp(-at)).sum();
    spreads.map(|at| Path { delay_s: at * spread_s, power: libm::exp(-at) / total }).collect()
}
