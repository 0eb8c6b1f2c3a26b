//! OFDM with the extended prefix, through a channel that changes from sample to sample.
//!
//! The received samples are exactly those of the continuous signal `r(t) = sum a_p(t) s(t - d_p)`,
//! for any fractional delays `d_p`. Within the prefix a delay is a phase ramp over the subcarriers,
//! so all paths together take one inverse transform for each time mode of their gains `a_p`. A path
//! beyond the prefix starts the window with the tail of the symbol before, and takes one more.

mod interference;
mod quad;
#[cfg(test)]
mod tests;
mod transform;

use std::ops::Range;

use num_complex::Complex32;

pub(crate) use self::interference::EffectiveChannel;
use self::interference::late_samples;
use self::quad::{QUAD_LANES, Quad};
use self::transform::{Sample, Transform, window_samples};
use crate::channel::{Fading, Path, Paths, Response, Statistics, phasor};
use crate::coding::Modulation;
use crate::config::{LinkConfig, Waveform};
use crate::grid::{
    PILOT_SYMBOLS, PRB_SUBCARRIERS, PREFIX_S, Prbs, Run, SUBCARRIER_SPACING_HZ, SYMBOLS, WINDOW_S,
    window_start_s,
};
use crate::lanes::{IqRow, single};
use crate::modulation::Constellation;
use crate::random::Generator;
use crate::simd::{LANES, VectorPath};
use crate::transmitter::Transmitter;

/// A batch's subframes, from the transmitter's grid to each antenna's, before noise.
pub(crate) struct Ofdm {
    band: Prbs,
    transform: Transform,
    /// For each symbol and time mode, its value at each sample over the number of samples.
    envelopes: Vec<Vec<Vec<f32>>>,
    /// For each time mode, its coefficients.
    spans: Vec<Range<usize>>,
    late_paths: Vec<LatePath>,
    /// By symbol and subcarrier, from the last symbol of the control region on.
    sent: Vec<Vec<IqRow>>,
    /// By antenna, symbol and subcarrier.
    received: Vec<Vec<Vec<IqRow>>>,
    // The rest is for the four lanes in hand.
    /// The response, by antenna, time mode and subcarrier.
    modes: Vec<Vec<Vec<Sample>>>,
    before: Vec<Sample>,
    present: Vec<Sample>,
    /// For each antenna, the window that is being received.
    windows: Vec<Vec<Sample>>,
    signal: Vec<Sample>,
}

/// The link's channel as one resource element sees it.
pub(crate) fn effective_channel(config: &LinkConfig) -> EffectiveChannel {
    let samples =
        (config.waveform == Waveform::TimeDomain).then(|| window_samples(config.bandwidth));
    EffectiveChannel::new(&Statistics::of(config), samples)
}

/// A path beyond the prefix.
struct LatePath {
    /// How many samples of a window it fills from the symbol before.
    samples: usize,
    /// Its gain, from the coefficients of the frequency modes.
    weights: Vec<f32>,
    /// For each subcarrier, the phase that the delay gives the symbol before, and the present one.
    ramps: Vec<[Complex32; 2]>,
}

impl LatePath {
    fn new(path: &Path, mode_weights: &[f64], band: &Prbs, window_samples: usize) -> Self {
        let ramp = |subcarrier| {
            let frequency_hz = f64::from(band.bin(subcarrier)) * SUBCARRIER_SPACING_HZ;
            let lead_s = [PREFIX_S + WINDOW_S, 0.0];
            lead_s.map(|lead_s| single(phasor(frequency_hz * (lead_s - path.delay_s))))
        };
        Self {
            samples: late_samples(path.delay_s, window_samples),
            weights: mode_weights
                .iter()
                .map(|weight| (weight * path.power.sqrt()) as f32)
                .collect(),
            ramps: band.subcarriers().map(ramp).collect(),
        }
    }
}

impl Ofdm {
    /// `fading` must cover the whole band.
    pub(crate) fn new(config: &LinkConfig, paths: &Paths, fading: &Fading) -> Self {
        let (band, size) = (Prbs::all(config.bandwidth), window_samples(config.bandwidth));
        let envelopes = |symbol| {
            let instant_s =
                |sample| window_start_s(symbol) + WINDOW_S * sample as f64 / size as f64;
            let values: Vec<_> =
                (0..size).map(|sample| fading.time.at(instant_s(sample))).collect();
            let envelope =
                |mode: usize| values.iter().map(|at| (at[mode] / size as f64) as f32).collect();
            (0..fading.time.len()).map(envelope).collect()
        };
        let late = paths.scattered.iter().enumerate().filter(|(_, path)| path.delay_s > PREFIX_S);
        let late =
            late.map(|(index, path)| LatePath::new(path, &fading.path_weights(index), &band, size));
        let subcarriers = vec![IqRow::default(); band.subcarrier_end()];
        let parts = vec![Sample::default(); band.subcarrier_end()];
        Self {
            transform: Transform::new(config.bandwidth),
            envelopes: (0..SYMBOLS).map(envelopes).collect(),
            spans: fading.spans().to_vec(),
            late_paths: late.collect(),
            sent: vec![subcarriers.clone(); 1 + SYMBOLS],
            received: vec![vec![subcarriers; SYMBOLS]; config.antennas],
            modes: vec![vec![parts.clone(); fading.time.len()]; config.antennas],
            before: parts.clone(),
            present: parts,
            windows: vec![vec![Sample::default(); size]; config.antennas],
            signal: vec![Sample::default(); size],
            band,
        }
    }

    /// Fills the transmitter's grid. The control region is drawn as QPSK.
    pub(crate) fn map(
        &mut self,
        path: VectorPath,
        transmitter: &Transmitter,
        filler: &mut Generator,
    ) {
        self.sent[0].fill(IqRow::default());
        for run in self.sent[0].chunks_mut(PRB_SUBCARRIERS) {
            Constellation::new(Modulation::Qpsk, 1.0).add_random(path, filler, run);
        }
        let mut symbols = [IqRow::default(); PRB_SUBCARRIERS];
        let mut place = |run: Run, symbols: &[IqRow]| {
            for (subcarrier, symbol) in run.subcarriers().zip(symbols) {
                self.sent[1 + run.symbol][subcarrier] = *symbol;
            }
        };
        for prb in self.band.iter() {
            for run in (0..SYMBOLS).map(|symbol| Run::data(prb, symbol)) {
                transmitter.data(run, filler, &mut symbols[..run.len()]);
                place(run, &symbols);
            }
            for index in 0..PILOT_SYMBOLS.len() {
                transmitter.pilots(prb, index, &mut symbols);
                place(Run::pilots(prb, index), &symbols);
            }
        }
    }

    /// Takes the grid through the channel of these coefficients, whose response is `response`.
    pub(crate) fn propagate(&mut self, response: &Response, coefficients: &[IqRow]) {
        for quad in 0..LANES / QUAD_LANES {
            self.gather_modes(quad, response);
            gather(&self.sent[0], quad, &mut self.present);
            for symbol in 0..SYMBOLS {
                std::mem::swap(&mut self.before, &mut self.present);
                gather(&self.sent[1 + symbol], quad, &mut self.present);
                self.add_cyclic_paths(symbol);
                self.correct_late_paths(symbol, quad, coefficients);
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
        for subcarrier in self.band.subcarriers() {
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

    /// Where a late path still carries the symbol before, puts that in place of the present one.
    fn correct_late_paths(&mut self, symbol: usize, quad: usize, coefficients: &[IqRow]) {
        let per_antenna = coefficients.len() / self.windows.len();
        let splat = |phase: Complex32| Sample::new(Quad::splat(phase.re), Quad::splat(phase.im));
        for path in &self.late_paths {
            let symbols = self.before.iter().zip(&self.present).zip(&path.ramps);
            let difference = symbols.map(|((&before, &present), &[early, ramp])| {
                before * splat(early) - present * splat(ramp)
            });
            self.transform.modulate(difference, &mut self.signal);
            for (window, coefficients) in
                self.windows.iter_mut().zip(coefficients.chunks(per_antenna))
            {
                for (span, envelope) in self.spans.iter().zip(&self.envelopes[symbol]) {
                    let terms = coefficients[span.clone()].iter().zip(&path.weights);
                    let gain: Sample =
                        terms.map(|(row, &w)| part(row, quad).scale(Quad::splat(w))).sum();
                    let samples = self.signal[..path.samples].iter().zip(envelope);
                    for (sum, (sample, &weight)) in window.iter_mut().zip(samples) {
                        *sum = *sum + (sample * gain).scale(Quad::splat(weight));
                    }
                }
            }
        }
    }

    #[inline(always)]
    pub(crate) fn received(&self, symbol: usize, subcarrier: usize, antenna: usize) -> &IqRow {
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
