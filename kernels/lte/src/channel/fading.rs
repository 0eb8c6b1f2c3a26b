//! From independent coefficients to the channel's response.

use std::ops::Range;

use num_complex::{Complex32, Complex64};

use super::modes::{FrequencyModes, TimeModes};
use super::{ChannelProfile, Paths, Response, from_db};
use crate::config::{LinkConfig, Waveform};
use crate::grid::{PREFIX_S, Prbs, SYMBOLS, WINDOW_S, window_start_s};
use crate::lanes::{Iq, IqRow, Lanes, on_lanes, single};
use crate::simd::VectorPath;

/// Modes are left out up to this share of the channel's power...
const DROPPED_SHARE_OF_SIGNAL: f64 = 1e-4;
/// ...and up to this share of the noise's, which is 0.004 dB.
const DROPPED_SHARE_OF_NOISE: f64 = 1e-3;
/// The Doppler shift of a line of sight, as a share of the highest: TR 38.901 7.7.2.
pub(crate) const LINE_OF_SIGHT_SHIFT: f64 = 0.7;

/// The law of a channel: the true one, or the one that a receiver assumes.
#[derive(Clone, Debug)]
pub(crate) struct Statistics {
    pub(crate) paths: Paths,
    pub(crate) doppler_hz: f64,
    pub(crate) noise_variance: f64,
    pub(crate) waveform: Waveform,
    /// A mode that no subcarrier sees can still carry interference between symbols.
    pub(crate) needs_every_frequency_mode: bool,
}

impl Statistics {
    pub(crate) fn of(config: &LinkConfig) -> Self {
        let paths = config.channel.paths(config.delay_spread_ns);
        Self {
            needs_every_frequency_mode: paths.longest_delay_s() > PREFIX_S,
            paths,
            doppler_hz: if config.channel == ChannelProfile::Awgn {
                0.0
            } else {
                config.doppler_hz
            },
            noise_variance: from_db(-config.snr_db),
            waveform: config.waveform,
        }
    }

    /// The instants over which the channel is averaged to give one symbol's gain.
    fn instants_s(&self, symbol: usize) -> impl Iterator<Item = f64> + use<> {
        let count = match self.waveform {
            Waveform::FrequencyDomain => 1,
            Waveform::TimeDomain => 8,
        };
        let share = move |index| (f64::from(index) + 0.5) / f64::from(count);
        (0..count).map(move |index| window_start_s(symbol) + WINDOW_S * share(index))
    }
}

/// The channel of one antenna on a set of resource blocks, as a linear function of independent
/// Gaussian coefficients of unit power.
///
/// Each coefficient belongs to one time mode and one frequency mode. They are ordered by time mode,
/// and within it by frequency mode; both start with the strongest.
pub(crate) struct Fading {
    pub(crate) time: TimeModes,
    frequency: FrequencyModes,
    /// For each time mode, its coefficients.
    spans: Vec<Range<usize>>,
    /// For each symbol, the value of each time mode.
    symbol_weights: Vec<Vec<f64>>,
    /// The mean gain, by time mode.
    line_of_sight: Vec<Complex32>,
    /// The frequency modes' values in single precision, by mirror pair and mode.
    basis: Vec<Complex32>,
}

impl Fading {
    pub(crate) fn new(statistics: &Statistics, prbs: &Prbs) -> Self {
        let Statistics { paths, doppler_hz, noise_variance, .. } = statistics;
        // Half is spent over time, and half over frequency.
        let tolerance = DROPPED_SHARE_OF_SIGNAL.min(DROPPED_SHARE_OF_NOISE * noise_variance) / 2.0;
        let instants_s = (0..SYMBOLS).flat_map(|symbol| statistics.instants_s(symbol));
        let time = TimeModes::new(*doppler_hz, instants_s.collect(), tolerance);
        let frequency = FrequencyModes::new(&paths.scattered, prbs);

        let frequency_powers: Vec<f64> =
            frequency.eigenpairs.iter().map(|mode| mode.value).collect();
        let counts = if statistics.needs_every_frequency_mode {
            vec![frequency_powers.len(); time.len()]
        } else {
            kept_modes(&time.powers, &frequency_powers, tolerance)
        };
        let span = |end: &mut usize, count| Some(std::mem::replace(end, *end + count)..*end);

        let mean_weights = |symbol| {
            let samples: Vec<_> = statistics.instants_s(symbol).map(|at_s| time.at(at_s)).collect();
            let sum = |mode: usize| samples.iter().map(|sample| sample[mode]).sum::<f64>();
            (0..time.len()).map(|mode| sum(mode) / samples.len() as f64).collect()
        };
        let tone = time.tone(LINE_OF_SIGHT_SHIFT * doppler_hz);
        Self {
            spans: counts.into_iter().scan(0, span).collect(),
            symbol_weights: (0..SYMBOLS).map(mean_weights).collect(),
            line_of_sight: tone.iter().map(|c| single(c * paths.line_of_sight.sqrt())).collect(),
            basis: frequency.values.iter().flatten().copied().map(single).collect(),
            time,
            frequency,
        }
    }

    /// The number of coefficients of one antenna.
    pub(crate) fn coefficients(&self) -> usize {
        self.spans.last().map_or(0, |span| span.end)
    }

    /// For each time mode, its coefficients.
    pub(crate) fn spans(&self) -> &[Range<usize>] {
        &self.spans
    }

    /// The value of each time mode in `symbol`.
    pub(crate) fn symbol_weights(&self, symbol: usize) -> &[f64] {
        &self.symbol_weights[symbol]
    }

    /// The value of each frequency mode at a subcarrier of the set, counted from its first.
    pub(crate) fn subcarrier_weights(&self, subcarrier: usize) -> Vec<Complex64> {
        for (pair, values) in self.frequency.pairs.iter().zip(&self.frequency.values) {
            if pair.upper == Some(subcarrier) {
                return values.clone();
            } else if pair.lower == Some(subcarrier) {
                return values.iter().map(Complex64::conj).collect();
            }
        }
        Vec::new()
    }

    /// What each coefficient adds to the gain of one resource element.
    pub(crate) fn gains(&self, symbol: usize, subcarrier: usize) -> Vec<Complex64> {
        let over_frequency = self.subcarrier_weights(subcarrier);
        let modes = self.spans.iter().zip(&self.symbol_weights[symbol]);
        modes
            .flat_map(|(span, w)| over_frequency[..span.len()].iter().map(move |u| u * w))
            .collect()
    }

    /// The share of each frequency mode in one scattered path, taken at unit power.
    pub(crate) fn path_weights(&self, path: usize) -> Vec<f64> {
        self.frequency.eigenpairs.iter().map(|mode| mode.vector[path]).collect()
    }

    /// An empty response with this channel's time modes.
    pub(crate) fn response(&self, prbs: &Prbs, antennas: usize) -> Response {
        Response::new(prbs, antennas, &self.symbol_weights)
    }

    /// Writes the response of `coefficients`, which hold one antenna after another, to the
    /// subcarriers from `first_subcarrier` up.
    pub(crate) fn synthesise(
        &self,
        path: VectorPath,
        coefficients: &[IqRow],
        first_subcarrier: usize,
        response: &mut Response,
    ) {
        on_lanes!(path, lanes => self.sum_modes(lanes, coefficients, first_subcarrier, response));
    }

    #[inline(always)]
    fn sum_modes<L: Lanes>(
        &self,
        lanes: L,
        coefficients: &[IqRow],
        first_subcarrier: usize,
        response: &mut Response,
    ) {
        let (modes, per_antenna) = (self.frequency.eigenpairs.len(), self.coefficients());
        for (index, pair) in self.frequency.pairs.iter().enumerate() {
            let basis = &self.basis[index * modes..][..modes];
            for antenna in 0..response.antennas() {
                let coefficients = &coefficients[antenna * per_antenna..];
                for (mode, (span, mean)) in self.spans.iter().zip(&self.line_of_sight).enumerate() {
                    let mut even = Iq { re: lanes.splat(mean.re), im: lanes.splat(mean.im) };
                    let mut odd = lanes.zero_iq();
                    for (coefficient, value) in coefficients[span.clone()].iter().zip(basis) {
                        let coefficient = lanes.load_iq(coefficient);
                        even = even + coefficient.scale(value.re);
                        odd = odd + coefficient.scale(value.im);
                    }
                    let odd = Iq { re: -odd.im, im: odd.re };
                    for (subcarrier, sum) in [(pair.upper, even + odd), (pair.lower, even - odd)] {
                        if let Some(subcarrier) = subcarrier {
                            let rows = response.modes_mut(first_subcarrier + subcarrier, antenna);
                            lanes.store_iq(sum, &mut rows[mode]);
                        }
                    }
                }
            }
        }
    }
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

/// Turns the independent coefficients of all antennas into ones that correlate by
/// `correlation^|i - j|` between antennas `i` and `j`.
pub(crate) fn correlate_antennas(
    path: VectorPath,
    correlation: f64,
    per_antenna: usize,
    coefficients: &mut [IqRow],
) {
    let (shared, own) = (correlation as f32, (1.0 - correlation * correlation).sqrt() as f32);
    on_lanes!(path, lanes => for index in per_antenna..coefficients.len() {
        let neighbour = lanes.load_iq(&coefficients[index - per_antenna]).scale(shared);
        let mixed = neighbour + lanes.load_iq(&coefficients[index]).scale(own);
        lanes.store_iq(mixed, &mut coefficients[index]);
    });
}
