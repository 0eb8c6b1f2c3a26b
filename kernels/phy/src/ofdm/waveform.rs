//! OFDM with a cyclic prefix, through a channel that changes from sample to sample.
//!
//! The received samples are exactly those of the continuous signal `r(t) = sum a_p(t) s(t - d_p)`,
//! for any fractional delays `d_p`. Within the prefix a delay is a phase ramp over the subcarriers,
//! so all paths together take one inverse transform for each time mode of their gains `a_p`. A path
//! beyond the prefix starts the window with the tail of the symbol before, and takes one more.
//! So does a path with a negative delay, which ends the window with the start of the next symbol.

use std::ops::Range;

use num_complex::Complex32;

use super::fft::Transform;
use super::interference::stray_samples;
use crate::channel::{Fading, Path, Paths, Response};
use crate::grid::{Prbs, Run};
use crate::lanes::{IqRow, Lanes, on_lanes};
use crate::math::{phasor, to_f32};
use crate::simd::VectorPath;

/// A batch's signal, from the transmitter's grid to each antenna's, before noise.
pub struct Ofdm {
    path: VectorPath,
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
    /// For each antenna, the window that is being received.
    windows: Vec<Vec<IqRow>>,
    /// One of the signals that add up to a window.
    signal: Vec<IqRow>,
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

    /// Adds `signal` to the path's samples of `window`, through one time mode of its gain.
    #[inline(always)]
    fn add<L: Lanes>(
        &self,
        lanes: L,
        coefficients: &[IqRow],
        signal: &[IqRow],
        envelope: &[f32],
        window: &mut [IqRow],
    ) {
        let mut gain = lanes.zero_iq();
        for (row, &weight) in coefficients.iter().zip(&self.weights) {
            gain = gain + lanes.load_iq(row).scale(weight);
        }
        let samples = signal[self.samples.clone()].iter().zip(&envelope[self.samples.clone()]);
        for (sum, (sample, &weight)) in window[self.samples.clone()].iter_mut().zip(samples) {
            lanes.store_iq(lanes.load_iq(sum) + (lanes.load_iq(sample) * gain).scale(weight), sum);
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
        path: VectorPath,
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
        Self {
            path,
            transform: Transform::new(band, size, path),
            envelopes: (0..grid.symbols()).map(envelopes).collect(),
            spans: fading.spans().to_vec(),
            stray_paths,
            following: vec![IqRow::default(); following],
            sent: vec![subcarriers.clone(); 1 + grid.symbols()],
            received: vec![vec![subcarriers; grid.symbols()]; antennas],
            windows: vec![vec![IqRow::default(); size]; antennas],
            signal: vec![IqRow::default(); size],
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
        for symbol in 0..self.envelopes.len() {
            for antenna in 0..self.windows.len() {
                self.start_window(symbol, antenna, response);
            }
            self.correct_stray_paths(symbol, coefficients);
            for (window, grid) in self.windows.iter_mut().zip(&mut self.received) {
                self.transform.demodulate(window);
                for (row, &place) in grid[symbol].iter_mut().zip(&self.transform.places) {
                    *row = window[place];
                }
            }
        }
    }

    /// Fills a window as if the prefix were longer than every delay.
    fn start_window(&mut self, symbol: usize, antenna: usize, response: &Response) {
        let Self { path, transform, signal, .. } = self;
        let (window, sent) = (&mut self.windows[antenna], &self.sent[1 + symbol]);
        for (mode, envelope) in self.envelopes[symbol].iter().enumerate() {
            transform.clear_guard_band(signal);
            on_lanes!(*path, lanes => for (subcarrier, (sent, &place)) in sent.iter().zip(&transform.places).enumerate() {
                let gain = lanes.load_iq(&response.modes(subcarrier, antenna)[mode]);
                lanes.store_iq(gain * lanes.load_iq(sent), &mut signal[place]);
            });
            transform.modulate(signal);
            on_lanes!(*path, lanes => for ((sum, sample), &weight) in window.iter_mut().zip(&*signal).zip(envelope) {
                let term = lanes.load_iq(sample).scale(weight);
                lanes.store_iq(if mode == 0 { term } else { lanes.load_iq(sum) + term }, sum);
            });
        }
    }

    /// Where a path carries a neighbouring symbol, puts that in place of the present one.
    fn correct_stray_paths(&mut self, symbol: usize, coefficients: &[IqRow]) {
        let Self { path, transform, signal, sent, windows, .. } = self;
        let per_antenna = coefficients.len() / windows.len();
        let (before, present) = (&sent[symbol], &sent[1 + symbol]);
        let after = sent.get(2 + symbol).unwrap_or(&self.following);
        for stray in &self.stray_paths {
            let neighbour = if stray.is_early { after } else { before };
            transform.clear_guard_band(signal);
            on_lanes!(*path, lanes => {
                let places = stray.ramps.iter().zip(&transform.places);
                for ((neighbour, present), (&[shifted, ramp], &place)) in neighbour.iter().zip(present).zip(places) {
                    let difference = lanes.load_iq(neighbour).times_constant(shifted) - lanes.load_iq(present).times_constant(ramp);
                    lanes.store_iq(difference, &mut signal[place]);
                }
            });
            transform.modulate(signal);
            for (window, coefficients) in windows.iter_mut().zip(coefficients.chunks(per_antenna)) {
                for (span, envelope) in self.spans.iter().zip(&self.envelopes[symbol]) {
                    let coefficients = &coefficients[span.clone()];
                    on_lanes!(*path, lanes => stray.add(lanes, coefficients, signal, envelope, window));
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
