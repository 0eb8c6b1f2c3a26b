//! The mean power that OFDM loses to inter-carrier and inter-symbol interference (ICI and ISI).

use std::f64::consts::{FRAC_PI_2, PI};
use std::ops::Range;

use super::timing::share_in_window;
use crate::channel::{LINE_OF_SIGHT_SHIFT, Path, Paths, Statistics, Waveform};
use crate::grid::Grid;

/// The samples of a window that a path fills from another symbol: the first ones if it lies beyond
/// the prefix, and the last ones if its delay is negative.
pub(super) fn stray_samples(grid: &Grid, delay_s: f64, fft_size: usize) -> Range<usize> {
    let sample = |share: f64| ((share * fft_size as f64).ceil() as usize).min(fft_size);
    if delay_s < 0.0 {
        sample(1.0 + delay_s / grid.window_s())..fft_size
    } else {
        0..sample((delay_s - grid.prefix_s) / grid.window_s())
    }
}

/// The share of the power that stays on its own resource element, in a wide band. The rest is
/// interference. It is far quicker than an [`EffectiveChannel`], and needs no sampling rate.
pub fn coherent_power(paths: &Paths, doppler_hz: f64, grid: &Grid) -> f64 {
    let cycles = doppler_hz * grid.window_s();
    let share = |path: &Path| share_in_window(grid, path.delay_s);
    let scattered: f64 = paths.scattered.iter().map(|it| it.power * share(it) * share(it)).sum();
    paths.line_of_sight * sinc_squared(LINE_OF_SIGHT_SHIFT * cycles)
        + scattered * jakes_coherence(cycles)
}

/// A channel as one resource element sees it: `y = Hx + interference + noise`.
#[derive(Clone, Debug)]
pub struct EffectiveChannel {
    /// The distribution of `H`. A path outside the prefix is weaker than it was sent, a line of sight is one
    /// more fading path, and the noise includes the interference.
    pub statistics: Statistics,
    /// The noise without the interference.
    pub thermal_noise: f64,
    /// The mean power of the ICI and the ISI.
    pub interference: f64,
    /// The mean squared difference between `H` and the gain under a prefix longer than every path.
    pub late_gain_error: f64,
}

impl EffectiveChannel {
    /// The frequency-domain waveform has no interference.
    pub fn new(truth: &Statistics, grid: &Grid) -> Self {
        let mut statistics = truth.clone();
        let (mut interference, mut late_gain_error) = (0.0, 0.0);
        if let Waveform::TimeDomain { fft_size } = truth.waveform {
            let cycles = truth.doppler_hz * grid.window_s();
            interference =
                truth.paths.line_of_sight * (1.0 - sinc_squared(LINE_OF_SIGHT_SHIFT * cycles));
            for path in &mut statistics.paths.scattered {
                let samples = stray_samples(grid, path.delay_s, fft_size).len();
                let late = samples as f64 / fft_size as f64;
                let useful = (1.0 - late) * (1.0 - late);
                // The late samples both lack their own symbol and carry another. Of what they
                // lack, `late^2` only weakens the subcarrier itself.
                let isi = 2.0 * burst_power(grid, samples, fft_size) - late * late;
                let ici = useful * (1.0 - jakes_coherence((1.0 - late) * cycles));
                interference += path.power * (isi + ici);
                late_gain_error += path.power * late * late;
                path.power *= useful;
            }
        }
        statistics.paths = statistics.paths.all_fading();
        statistics.noise_variance += interference;
        Self { statistics, thermal_noise: truth.noise_variance, interference, late_gain_error }
    }
}

/// The mean power on a subcarrier when only so many samples of a window carry a signal of unit
/// power. It is less than their share of the window, since some leaks out of the band.
fn burst_power(grid: &Grid, samples: usize, fft_size: usize) -> f64 {
    if samples == 0 {
        return 0.0;
    }
    let (subcarriers, size) = (grid.band_prbs * grid.prb_subcarriers, fft_size as f64);
    let leakage = |distance: usize| {
        let angle = PI * distance as f64 / size;
        let amplitude = libm::sin(angle * samples as f64) / (size * libm::sin(angle));
        2.0 * (subcarriers - distance) as f64 * amplitude * amplitude
    };
    let share = samples as f64 / size;
    share * share + (1..subcarriers).map(leakage).sum::<f64>() / subcarriers as f64
}

/// The power of a unit tone's mean over so many of its cycles.
fn sinc_squared(cycles: f64) -> f64 {
    let angle = PI * cycles;
    let sinc = if angle == 0.0 { 1.0 } else { libm::sin(angle) / angle };
    sinc * sinc
}

/// The power of a Jakes process's mean over so many cycles of its highest Doppler shift.
fn jakes_coherence(cycles: f64) -> f64 {
    const ANGLES: u32 = 16;
    let angle = |index| FRAC_PI_2 * (f64::from(index) + 0.5) / f64::from(ANGLES);
    let powers = (0..ANGLES).map(|index| sinc_squared(cycles * libm::cos(angle(index))));
    powers.sum::<f64>() / f64::from(ANGLES)
}
