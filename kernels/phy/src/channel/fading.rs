//! From independent coefficients to the channel's response.

use std::ops::Range;

use num_complex::{Complex32, Complex64};

use super::modes::{FrequencyModes, TimeModes};
use super::response::Response;
use super::statistics::{LINE_OF_SIGHT_SHIFT, Statistics, Waveform};
use crate::grid::{Grid, Prbs};
use crate::lanes::{Iq, IqRow, Lanes, on_lanes};
use crate::math::{phasor, to_f32};
use crate::simd::{LANES, VectorPath};

/// The weakest modes are left out, up to this share of the channel's power.
const DROPPED_SHARE_OF_SIGNAL: f64 = 1e-4;
/// They also stay below this share of the noise's power, which is 0.004 dB.
const DROPPED_SHARE_OF_NOISE: f64 = 1e-3;

/// The channel of one antenna on a set of resource blocks, as a linear function of independent
/// Gaussian coefficients of unit power.
///
/// Each coefficient belongs to one time mode and one frequency mode. They are ordered by time mode,
/// and within it by frequency mode; both start with the strongest.
pub struct Fading {
    pub time: TimeModes,
    frequency: FrequencyModes,
    /// For each time mode, its coefficients.
    spans: Vec<Range<usize>>,
    /// For each symbol, the value of each time mode.
    symbol_weights: Vec<Vec<f64>>,
    /// The mean gain, by time mode.
    line_of_sight: Vec<Complex32>,
    /// The same for a grid that starts at time zero.
    first_line_of_sight: Vec<Complex64>,
    line_of_sight_shift_hz: f64,
    /// For each subcarrier from the set's first, its mirror pair and whether it is the upper one.
    places: Vec<Option<(usize, bool)>>,
    /// The frequency modes' values in single precision, by mirror pair and mode.
    basis: Vec<Complex32>,
}

impl Fading {
    /// Leaves out modes that lie far below both the signal and the noise.
    pub fn new(statistics: &Statistics, prbs: &Prbs) -> Self {
        Self::build(statistics, prbs, false)
    }

    /// For paths outside the prefix, where a mode that no subcarrier sees can still carry
    /// interference between symbols, and for a channel that is visited again.
    pub fn with_every_frequency_mode(statistics: &Statistics, prbs: &Prbs) -> Self {
        Self::build(statistics, prbs, true)
    }

    fn build(statistics: &Statistics, prbs: &Prbs, keeps_every_frequency_mode: bool) -> Self {
        let (Statistics { paths, doppler_hz, noise_variance, waveform }, grid) =
            (statistics, prbs.grid());
        // The time modes may drop half of the allowed power, and their products with the frequency
        // modes the other half.
        let tolerance = DROPPED_SHARE_OF_SIGNAL.min(DROPPED_SHARE_OF_NOISE * noise_variance) / 2.0;
        let by_symbol: Vec<_> =
            (0..grid.symbols()).map(|at| instants_s(grid, *waveform, *doppler_hz, at)).collect();
        let end_s = grid.window_start_s(grid.symbols() - 1) + grid.window_s();
        let time = TimeModes::new(*doppler_hz, by_symbol.concat(), end_s, tolerance);
        let frequency = FrequencyModes::new(&paths.scattered, prbs);

        let frequency_powers: Vec<f64> =
            frequency.eigenpairs.iter().map(|mode| mode.value).collect();
        let counts = if keeps_every_frequency_mode {
            vec![frequency_powers.len(); time.count()]
        } else {
            kept_modes(&time.powers, &frequency_powers, tolerance)
        };
        let span = |end: &mut usize, count| Some(std::mem::replace(end, *end + count)..*end);

        let mean_weights = |instants_s: &Vec<f64>| {
            let samples: Vec<_> = instants_s.iter().map(|&at_s| time.at(at_s)).collect();
            let sum = |mode: usize| samples.iter().map(|sample| sample[mode]).sum::<f64>();
            (0..time.count()).map(|mode| sum(mode) / samples.len() as f64).collect()
        };
        let line_of_sight_shift_hz = LINE_OF_SIGHT_SHIFT * doppler_hz;
        let tone = time.tone(line_of_sight_shift_hz).into_iter();
        let line_of_sight: Vec<_> = tone.map(|c| c * paths.line_of_sight.sqrt()).collect();
        let mut places = vec![None; prbs.subcarrier_end() - prbs.first_subcarrier()];
        for (index, pair) in frequency.pairs.iter().enumerate() {
            for (subcarrier, is_upper) in [(pair.lower, false), (pair.upper, true)] {
                if let Some(subcarrier) = subcarrier {
                    places[subcarrier] = Some((index, is_upper));
                }
            }
        }
        Self {
            spans: counts.into_iter().scan(0, span).collect(),
            symbol_weights: by_symbol.iter().map(mean_weights).collect(),
            line_of_sight: line_of_sight.iter().copied().map(to_f32).collect(),
            first_line_of_sight: line_of_sight,
            line_of_sight_shift_hz,
            places,
            basis: frequency.values.iter().flatten().copied().map(to_f32).collect(),
            time,
            frequency,
        }
    }

    /// Gives the line of sight the phase that it has if the grid starts at `start_s`.
    pub(crate) fn start_at(&mut self, start_s: f64) {
        let turn = phasor(self.line_of_sight_shift_hz * start_s);
        for (mean, first) in self.line_of_sight.iter_mut().zip(&self.first_line_of_sight) {
            *mean = to_f32(first * turn);
        }
    }

    /// The number of coefficients of one antenna.
    #[inline]
    pub fn coefficients(&self) -> usize {
        self.spans.last().map_or(0, |span| span.end)
    }

    /// For each time mode, its coefficients.
    pub fn spans(&self) -> &[Range<usize>] {
        &self.spans
    }

    /// The value of each time mode in `symbol`.
    pub fn symbol_weights(&self, symbol: usize) -> &[f64] {
        &self.symbol_weights[symbol]
    }

    /// The value of each frequency mode at a subcarrier of the set, counted from its first.
    pub fn subcarrier_weights(&self, subcarrier: usize) -> Vec<Complex64> {
        match self.places.get(subcarrier).copied().flatten() {
            Some((pair, true)) => self.frequency.values[pair].clone(),
            Some((pair, false)) => {
                self.frequency.values[pair].iter().map(Complex64::conj).collect()
            }
            None => Vec::new(),
        }
    }

    /// What each coefficient adds to the gain of one resource element.
    pub fn gains(&self, symbol: usize, subcarrier: usize) -> Vec<Complex64> {
        let over_frequency = self.subcarrier_weights(subcarrier);
        let modes = self.spans.iter().zip(&self.symbol_weights[symbol]);
        modes
            .flat_map(|(span, w)| over_frequency[..span.len()].iter().map(move |u| u * w))
            .collect()
    }

    /// The share of each frequency mode in one scattered path, taken at unit power.
    pub fn path_weights(&self, path: usize) -> Vec<f64> {
        self.frequency.eigenpairs.iter().map(|mode| mode.vector[path]).collect()
    }

    /// Takes one draw for each path, and gives the coefficients of paths that have the phases of
    /// these draws and exactly their mean powers.
    pub(crate) fn keep_phases(&self, coefficients: &mut [IqRow]) {
        for lane in 0..LANES {
            let unit = |draw: Complex64| draw / draw.norm_sqr().sqrt().max(f64::MIN_POSITIVE);
            let gains: Vec<Complex64> =
                coefficients.iter().map(|row| unit(row.lane(lane))).collect();
            for (row, mode) in coefficients.iter_mut().zip(&self.frequency.eigenpairs) {
                let share = to_f32(gains.iter().zip(&mode.vector).map(|(gain, w)| gain * w).sum());
                (row.re.0[lane], row.im.0[lane]) = (share.re, share.im);
            }
        }
    }

    /// An empty response with this channel's time modes.
    pub fn response(&self, prbs: &Prbs, antennas: usize) -> Response {
        Response::new(prbs, antennas, &self.symbol_weights)
    }

    /// Writes the response of `coefficients`, which hold one antenna after another, to the
    /// subcarriers from `first_subcarrier` up.
    pub fn synthesise(
        &self,
        path: VectorPath,
        coefficients: &[IqRow],
        first_subcarrier: usize,
        response: &mut Response,
    ) {
        let sum = |modes: ModeSums<'_>, response: &mut Response| {
            on_lanes!(path, lanes => self.sum_modes(lanes, modes, first_subcarrier, response));
        };
        let Some(symbol) = response.only_symbol else {
            let (spans, means) = (&self.spans[..], &self.line_of_sight[..]);
            return sum(ModeSums { coefficients, spans, means }, response);
        };
        let (count, antennas) = (self.frequency.eigenpairs.len(), response.antennas());
        let (mut merged, mut mean) = (vec![IqRow::default(); antennas * count], Complex32::ZERO);
        let modes = self.spans.iter().zip(&self.line_of_sight).zip(&self.symbol_weights[symbol]);
        for ((span, line_of_sight), &weight) in modes {
            mean += line_of_sight * weight as f32;
            for antenna in 0..antennas {
                let terms = &coefficients[antenna * self.coefficients()..][span.clone()];
                add_scaled(path, &mut merged[antenna * count..], terms, weight as f32);
            }
        }
        let all = 0..count;
        sum(ModeSums { coefficients: &merged, spans: &[all], means: &[mean] }, response);
    }

    #[inline(always)]
    fn sum_modes<L: Lanes>(
        &self,
        lanes: L,
        ModeSums { coefficients, spans, means }: ModeSums<'_>,
        first_subcarrier: usize,
        response: &mut Response,
    ) {
        let (modes, per_antenna) =
            (self.frequency.eigenpairs.len(), spans.last().map_or(0, |span| span.end));
        for (index, pair) in self.frequency.pairs.iter().enumerate() {
            let basis = &self.basis[index * modes..][..modes];
            for antenna in 0..response.antennas() {
                let coefficients = &coefficients[antenna * per_antenna..][..per_antenna];
                let place =
                    |subcarrier: usize| response.place(first_subcarrier + subcarrier, antenna);
                let (upper, lower) = (pair.upper.map(place), pair.lower.map(place));
                let rows = response.rows_mut();
                for (mode, (span, mean)) in spans.iter().zip(means).enumerate() {
                    let mut even = Iq { re: lanes.splat(mean.re), im: lanes.splat(mean.im) };
                    let mut odd = lanes.zero_iq();
                    for (coefficient, value) in coefficients[span.clone()].iter().zip(basis) {
                        let coefficient = lanes.load_iq(coefficient);
                        even = even + coefficient.scale(value.re);
                        odd = odd + coefficient.scale(value.im);
                    }
                    let odd = Iq { re: -odd.im, im: odd.re };
                    if let Some(upper) = upper {
                        lanes.store_iq(even + odd, &mut rows[upper + mode]);
                    }
                    if let Some(lower) = lower {
                        lanes.store_iq(even - odd, &mut rows[lower + mode]);
                    }
                }
            }
        }
    }
}

/// What each time mode of a response is summed from.
#[derive(Clone, Copy)]
struct ModeSums<'a> {
    /// One antenna after another.
    coefficients: &'a [IqRow],
    spans: &'a [Range<usize>],
    means: &'a [Complex32],
}

/// Adds `weight` times each of `terms` to its sum.
pub(super) fn add_scaled(path: VectorPath, sums: &mut [IqRow], terms: &[IqRow], weight: f32) {
    on_lanes!(path, lanes => for (sum, term) in sums.iter_mut().zip(terms) {
        lanes.store_iq(lanes.load_iq(sum) + lanes.load_iq(term).scale(weight), sum);
    });
}

/// How many frequency modes each time mode keeps when the weakest products are left out.
fn kept_modes(time_powers: &[f64], frequency_powers: &[f64], mut tolerance: f64) -> Vec<usize> {
    let mut counts = vec![frequency_powers.len(); time_powers.len()];
    loop {
        let last_products = counts.iter().enumerate().filter(|&(_, &count)| count > 0);
        let weakest = last_products
            .map(|(mode, count)| (mode, time_powers[mode] * frequency_powers[count - 1]))
            .min_by(|a, b| a.1.total_cmp(&b.1));
        let Some((mode, power)) = weakest.filter(|&(_, power)| power <= tolerance) else {
            return counts;
        };
        counts[mode] -= 1;
        tolerance -= power;
    }
}

/// The instants over which the channel is averaged to give one symbol's gain.
fn instants_s(grid: &Grid, waveform: Waveform, doppler_hz: f64, symbol: usize) -> Vec<f64> {
    /// Beyond this share of the subcarrier spacing, a symbol alone needs five modes or more.
    const FAST_FADING: f64 = 0.25;
    let count = match waveform {
        Waveform::FrequencyDomain => 1,
        Waveform::TimeDomain { .. } if doppler_hz > FAST_FADING * grid.spacing_hz => 32,
        Waveform::TimeDomain { .. } => 8,
    };
    let share = |index| (f64::from(index) + 0.5) / f64::from(count);
    (0..count).map(|index| grid.window_start_s(symbol) + grid.window_s() * share(index)).collect()
}
