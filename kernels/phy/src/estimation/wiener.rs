//! The Wiener (LMMSE) filter over frequency and time.
//!
//! The channel that the receiver assumes is `h = A c`, for independent unit coefficients `c`. From
//! pilots `y = P c + n` it takes `c' = (P^H P + N0)^-1 P^H y`, and then `A c'`. The error of a gain
//! `a c'` has variance `N0 a (P^H P + N0)^-1 a^H`. Here `N0` is all that the pilots carry besides
//! that channel: noise and interference. Where ports share the pilots, `c` holds the coefficients of
//! one port after another, and the errors of their gains are added up.

use std::ops::Range;
use std::sync::Arc;

use num_complex::{Complex32, Complex64};

use super::least_squares::PilotGains;
use crate::channel::{Fading, Response, Statistics};
use crate::grid::{Element, Grid, Pilots, Prbs};
use crate::lanes::{IqRow, Lanes, on_lanes};
use crate::linear_algebra::Cholesky;
use crate::math::to_f32;
use crate::simd::VectorPath;

pub(super) struct WienerFilter {
    ports: usize,
    windows: Vec<Window>,
    designs: Vec<Design>,
    coefficients: Vec<IqRow>,
}

/// Adjacent resource blocks that are filtered together.
struct Window {
    first_subcarrier: usize,
    pilot_numbers: Range<usize>,
    /// Its index in [`WienerFilter::designs`].
    design: usize,
}

/// A window's subcarriers and pilots, counted from its first subcarrier.
#[derive(PartialEq)]
struct Layout {
    bins: Vec<i32>,
    pilots: Vec<Element>,
}

/// The filter of all windows with the same layout.
struct Design {
    layout: Layout,
    fading: Fading,
    /// By coefficient and pilot.
    weights: Vec<Complex32>,
    /// Of `P^H P + N0`.
    factor: Cholesky<Complex64>,
    noise_variance: f64,
}

impl WienerFilter {
    pub(super) fn new(
        assumed: &Statistics,
        pilots: &Pilots,
        grid: &Arc<Grid>,
        window_prbs: &[Range<usize>],
        antennas: usize,
    ) -> Self {
        let (mut windows, mut designs) = (Vec::new(), Vec::<Design>::new());
        for range in window_prbs {
            let (prbs, pilot_numbers) =
                (Prbs::adjacent(grid, range.clone()), pilots.numbers(range));
            let first = prbs.first_subcarrier();
            let own_pilots = pilots.elements()[pilot_numbers.clone()].iter();
            let layout = Layout {
                bins: (first..prbs.subcarrier_end())
                    .map(|at| grid.bin(at) - grid.bin(first))
                    .collect(),
                pilots: own_pilots
                    .map(|&(symbol, subcarrier)| (symbol, subcarrier - first))
                    .collect(),
            };
            let design =
                designs.iter().position(|design| design.layout == layout).unwrap_or_else(|| {
                    designs.push(Design::new(assumed, &prbs, layout, pilots.ports()));
                    designs.len() - 1
                });
            windows.push(Window { first_subcarrier: first, pilot_numbers, design });
        }
        let most = designs.iter().map(|design| design.fading.coefficients()).max().unwrap_or(0);
        let ports = pilots.ports();
        Self {
            ports,
            windows,
            designs,
            coefficients: vec![IqRow::default(); antennas * ports * most],
        }
    }

    /// Space for an estimate, by antenna and port. All designs have the same time modes.
    pub(super) fn response(&self, prbs: &Prbs, antennas: usize) -> Response {
        self.designs[0].fading.response(prbs, antennas * self.ports)
    }

    /// The error that the filter's own assumptions predict, by subcarrier and symbol. It is zero
    /// outside the windows.
    pub(super) fn error_variances(&self, prbs: &Prbs) -> Vec<f64> {
        let symbols = prbs.grid().symbols();
        let by_design: Vec<_> =
            self.designs.iter().map(|it| it.error_variances(symbols, self.ports)).collect();
        let mut variances = vec![0.0; prbs.subcarrier_end() * symbols];
        for window in &self.windows {
            let own = &by_design[window.design];
            variances[window.first_subcarrier * symbols..][..own.len()].copy_from_slice(own);
        }
        variances
    }

    pub(super) fn estimate(
        &mut self,
        path: VectorPath,
        gains: &PilotGains,
        estimate: &mut Response,
    ) {
        for window in &self.windows {
            let Design { fading, weights, .. } = &self.designs[window.design];
            // A channel whose paths all arrive a whole symbol late has no coefficients.
            let antennas =
                self.coefficients.chunks_exact_mut(self.ports * fading.coefficients().max(1));
            for (coefficients, gains) in antennas.zip(&gains.antennas) {
                let gains = &gains[window.pilot_numbers.clone()];
                on_lanes!(path, lanes => multiply(lanes, weights, gains, coefficients));
            }
            fading.synthesise(path, &self.coefficients, window.first_subcarrier, estimate);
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

impl Design {
    fn new(assumed: &Statistics, window: &Prbs, layout: Layout, ports: usize) -> Self {
        let (fading, noise_variance) = (Fading::new(assumed, window), assumed.noise_variance);
        let size = ports * fading.coefficients();
        let covered = |(number, &(symbol, at)): (usize, &Element)| -> Vec<Complex64> {
            let gains = conjugate(&fading.gains(symbol, at));
            let signs = (0..ports).map(|port| f64::from(Pilots::cover(port, number)));
            signs.flat_map(|sign| gains.iter().map(move |gain| gain * sign)).collect()
        };
        let pilots: Vec<_> = layout.pilots.iter().enumerate().map(covered).collect();
        let factor = Cholesky::from_fn(size, |row, column| {
            let products = pilots.iter().map(|pilot| pilot[row] * pilot[column].conj());
            products.sum::<Complex64>() + if row == column { noise_variance } else { 0.0 }
        });
        let columns: Vec<_> = pilots.into_iter().map(|pilot| factor.solve(pilot)).collect();
        let row = |row: usize| columns.iter().map(move |column| to_f32(column[row]));
        Self { layout, weights: (0..size).flat_map(row).collect(), factor, noise_variance, fading }
    }

    /// `N0 a (L L^H)^-1 a^H` by subcarrier and symbol, from one solve for each time mode.
    fn error_variances(&self, symbols: usize, ports: usize) -> Vec<f64> {
        let Self { fading, factor, .. } = self;
        let size = ports * fading.coefficients();
        let mut variances = vec![0.0; self.layout.bins.len() * symbols];
        for (subcarrier, variances) in variances.chunks_mut(symbols).enumerate() {
            let over_frequency = conjugate(&fading.subcarrier_weights(subcarrier));
            for port in 0..ports {
                let solve = |span: &Range<usize>| {
                    let mut gains = vec![Complex64::ZERO; size];
                    let own = &mut gains[port * fading.coefficients()..];
                    own[span.clone()].copy_from_slice(&over_frequency[..span.len()]);
                    factor.solve_lower(gains)
                };
                let by_mode: Vec<_> = fading.spans().iter().map(solve).collect();
                for (symbol, variance) in variances.iter_mut().enumerate() {
                    let modes = || by_mode.iter().zip(fading.symbol_weights(symbol));
                    let entry =
                        |index: usize| modes().map(|(mode, w)| mode[index] * w).sum::<Complex64>();
                    let relative: f64 = (0..size).map(|index| entry(index).norm_sqr()).sum();
                    *variance += relative * self.noise_variance;
                }
            }
        }
        variances
    }
}

fn conjugate(values: &[Complex64]) -> Vec<Complex64> {
    values.iter().map(Complex64::conj).collect()
}
