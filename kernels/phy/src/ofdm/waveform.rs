//! OFDM with a cyclic prefix, through a channel that changes from sample to sample.
//!
//! The received samples are exactly those of the continuous signal `r(t) = sum a_p(t) s(t - d_p)`,
//! for any fractional delays `d_p`. Within the prefix a delay is a phase ramp over the subcarriers,
//! so all paths together take one inverse transform for each time mode of their gains `a_p`. A path
//! beyond the prefix starts the window with the tail of the symbol before, and takes one more.
//! So does a path with a negative delay, which ends the window with the start of the next symbol.

use std::ops::Range;

use num_complex::Complex32;

use super::fft::{Sample, Transform};
use super::interference::stray_samples;
use super::quad::{QUAD_LANES, Quad};
use crate::channel::{Fading, Path, Paths, Response};
use crate::grid::{Prbs, Run};
use crate::lanes::IqRow;
use crate::math::{phasor, to_f32};
use crate::simd::LANES;

/// A batch's signal, from the transmitter's grid to each antenna's, before noise.
pub struct Ofdm {
    transform: Transform,
    /// For each symbol and time mode, its value at each sample over the number of samples.
    envelopes: Vec<Vec<Vec<f32>>>,
    /// For each time mode, its coefficients.
    spans: Vec<Range<usize>>,
    stray_paths: Vec<StrayPath>,
    /// By symbol and subcarrier, from the symbol before the grid on.
    sent: Vec<Vec<IqRow>>,
    /// The symbol after the grid. It is empty unless a path comes early.
    following: Vec<IqRow>,
    /// By antenna, symbol and subcarrier.
    received: Vec<Vec<Vec<IqRow>>>,
    // The rest is for the four lanes that are being transformed.
    /// The response, by antenna, time mode and subcarrier.
    modes: Vec<Vec<Vec<Sample>>>,
    before: Vec<Sample>,
    present: Vec<Sample>,
    after: Vec<Sample>,
    /// For each antenna, the window that is being received.
    windows: Vec<Vec<Sample>>,
    signal: Vec<Sample>,
}

/// A path outside the prefix.
struct StrayPath {
    /// Whether it brings in the next symbol, and not the one before.
    is_early: bool,
    /// The samples of a window that it fills from that neighbour.
    samples: Range<usize>,
    /// Its gain, from the coefficients of the frequency modes.
    weights: Vec<f32>,
    /// For each subcarrier, the phase that the delay gives the neighbour, and the present symbol.
    ramps: Vec<[Complex32; 2]>,
}

impl StrayPath {
    fn new(path: &Path, mode_weights: &[f64], band: &Prbs, fft_size: usize) -> Self {
        let (grid, is_early) = (band.grid(), path.delay_s < 0.0);
        let period_s = grid.prefix_s + grid.window_s();
        let ramp = |subcarrier| {
            let frequency_hz = f64::from(grid.bin(subcarrier)) * grid.spacing_hz;
            let lead_s = [if is_early { -period_s } else { period_s }, 0.0];
            lead_s.map(|lead_s| to_f32(phasor(frequency_hz * (lead_s - path.delay_s))))
        };
        Self {
            is_early,
            samples: stray_samples(grid, path.delay_s, fft_size),
            weights: mode_weights
                .iter()
                .map(|weight| (weight * path.power.sqrt()) as f32)
                .collect(),
            ramps: band.subcarriers().into_iter().map(ramp).collect(),
        }
    }
}

impl Ofdm {
    /// `fading` is that of `paths` on the whole `band`, and `size` is the FFT's.
    pub(crate) fn new(
        band: &Prbs,
        size: usize,
        paths: &Paths,
        fading: &Fading,
        antennas: usize,
    ) -> Self {
        let grid = band.grid();
        assert_eq!(band.len(), grid.band_prbs, "OFDM needs the whole band");
        assert!(
            grid.symbol_positions.is_sorted_by(|a, b| a + 1 == *b),
            "OFDM needs a grid with no gaps"
        );
        let envelopes = |symbol| {
            let instant_s = |sample| {
                grid.window_start_s(symbol) + grid.window_s() * sample as f64 / size as f64
            };
            let values: Vec<_> =
                (0..size).map(|sample| fading.time.at(instant_s(sample))).collect();
            let envelope =
                |mode: usize| values.iter().map(|at| (at[mode] / size as f64) as f32).collect();
            (0..fading.time.count()).map(envelope).collect()
        };
        let stray_paths: Vec<_> = (paths.scattered.iter().enumerate())
            .filter(|(_, path)| !(0.0..=grid.prefix_s).contains(&path.delay_s))
            .map(|(index, path)| StrayPath::new(path, &fading.path_weights(index), band, size))
            .collect();
        let has_early_path = stray_paths.iter().any(|path| path.is_early);
        let following = if has_early_path { band.subcarrier_end() } else { 0 };
        let subcarriers = vec![IqRow::default(); band.subcarrier_end()];
        let parts = vec![Sample::default(); band.subcarrier_end()];
        Self {
            transform: Transform::new(band, size),
            envelopes: (0..grid.symbols()).map(envelopes).collect(),
            spans: fading.spans().to_vec(),
            stray_paths,
            following: vec![IqRow::default(); following],
            after: vec![Sample::default(); following],
            sent: vec![subcarriers.clone(); 1 + grid.symbols()],
            received: vec![vec![subcarriers; grid.symbols()]; antennas],
            modes: vec![vec![parts.clone(); fading.time.count()]; antennas],
            before: parts.clone(),
            present: parts,
            windows: vec![vec![Sample::default(); size]; antennas],
            signal: vec![Sample::default(); size],
        }
    }

    /// The subcarriers of the symbol before the grid's first, which late paths carry into it.
    pub fn preceding_symbol_mut(&mut self) -> &mut [IqRow] {
        &mut self.sent[0]
    }

    /// The subcarriers of the symbol after the grid's last. There are none unless a path comes early.
    pub fn following_symbol_mut(&mut self) -> &mut [IqRow] {
        &mut self.following
    }

    /// The subcarriers of one of the grid's symbols.
    pub fn symbol_mut(&mut self, symbol: usize) -> &mut [IqRow] {
        &mut self.sent[1 + symbol]
    }

    /// Puts a run's symbols on the transmitter's grid.
    pub fn map(&mut self, run: Run, symbols: &[IqRow]) {
        for (subcarrier, symbol) in run.subcarriers().zip(symbols) {
            self.sent[1 + run.symbol][subcarrier] = *symbol;
        }
    }

    /// Takes the grid through the channel of these coefficients, whose response is `response`.
    pub(crate) fn propagate(&mut self, response: &Response, coefficients: &[IqRow]) {
        for quad in 0..LANES / QUAD_LANES {
            self.gather_modes(quad, response);
            gather(&self.sent[0], quad, &mut self.present);
            for symbol in 0..self.envelopes.len() {
                std::mem::swap(&mut self.before, &mut self.present);
                gather(&self.sent[1 + symbol], quad, &mut self.present);
                gather(self.sent.get(2 + symbol).unwrap_or(&self.following), quad, &mut self.after);
                self.add_cyclic_paths(symbol);
                self.correct_stray_paths(symbol, quad, coefficients);
                for (window, grid) in self.windows.iter_mut().zip(&mut self.received) {
                    for (row, value) in
                        grid[symbol].iter_mut().zip(self.transform.demodulate(window))
                    {
                        row.re.0.as_chunks_mut().0[quad] = value.re.0;
                        row.im.0.as_chunks_mut().0[quad] = value.im.0;
                    }
                }
            }
        }
    }

    fn gather_modes(&mut self, quad: usize, response: &Response) {
        for subcarrier in 0..self.present.len() {
            for (antenna, modes) in self.modes.iter_mut().enumerate() {
                for (mode, row) in modes.iter_mut().zip(response.modes(subcarrier, antenna)) {
                    mode[subcarrier] = part(row, quad);
                }
            }
        }
    }

    /// Starts the windows as if the prefix were longer than every delay.
    fn add_cyclic_paths(&mut self, symbol: usize) {
        for (window, modes) in self.windows.iter_mut().zip(&self.modes) {
            window.fill(Sample::default());
            for (mode, envelope) in modes.iter().zip(&self.envelopes[symbol]) {
                let faded = mode.iter().zip(&self.present).map(|(&gain, &sent)| gain * sent);
                self.transform.modulate(faded, &mut self.signal);
                for ((sum, sample), &weight) in window.iter_mut().zip(&self.signal).zip(envelope) {
                    *sum = *sum + sample.scale(Quad::splat(weight));
                }
            }
        }
    }

    /// Where a path carries a neighbouring symbol, puts that in place of the present one.
    fn correct_stray_paths(&mut self, symbol: usize, quad: usize, coefficients: &[IqRow]) {
        let per_antenna = coefficients.len() / self.windows.len();
        let splat = |phase: Complex32| Sample::new(Quad::splat(phase.re), Quad::splat(phase.im));
        for path in &self.stray_paths {
            let neighbour = if path.is_early { &self.after } else { &self.before };
            let symbols = neighbour.iter().zip(&self.present).zip(&path.ramps);
            let difference = symbols.map(|((&neighbour, &present), &[shifted, ramp])| {
                neighbour * splat(shifted) - present * splat(ramp)
            });
            self.transform.modulate(difference, &mut self.signal);
            for (window, coefficients) in
                self.windows.iter_mut().zip(coefficients.chunks(per_antenna))
            {
                for (span, envelope) in self.spans.iter().zip(&self.envelopes[symbol]) {
                    let terms = coefficients[span.clone()].iter().zip(&path.weights);
                    let gain: Sample =
                        terms.map(|(row, &w)| part(row, quad).scale(Quad::splat(w))).sum();
                    let stray = || path.samples.clone();
                    let samples = self.signal[stray()].iter().zip(&envelope[stray()]);
                    for (sum, (sample, &weight)) in window[stray()].iter_mut().zip(samples) {
                        *sum = *sum + (sample * gain).scale(Quad::splat(weight));
                    }
                }
            }
        }
    }

    /// A resource element at one antenna, before noise.
    #[inline(always)]
    pub fn received(&self, symbol: usize, subcarrier: usize, antenna: usize) -> &IqRow {
        &self.received[antenna][symbol][subcarrier]
    }
}

fn gather(rows: &[IqRow], quad: usize, parts: &mut [Sample]) {
    for (row, gathered) in rows.iter().zip(parts) {
        *gathered = part(row, quad);
    }
}

/// Four lanes of a row.
fn part(row: &IqRow, quad: usize) -> Sample {
    Sample::new(Quad(row.re.0.as_chunks().0[quad]), Quad(row.im.0.as_chunks().0[quad]))
}
