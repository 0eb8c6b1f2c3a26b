//! What a Wiener filter is designed for, when it knows the channel's statistics and when it guesses.

use super::bias::BiasMeter;
use super::wiener::WienerFilter;
use crate::channel::{Paths, Statistics};
use crate::grid::{Pilots, Prbs};
use crate::math::from_db;
use crate::ofdm::EffectiveChannel;
use crate::simd::VectorPath;

/// The channel for which a Wiener filter is designed.
#[derive(Clone, Debug)]
pub struct WienerAssumptions {
    /// Its noise is that on the pilots, interference included. It has no line of sight.
    pub statistics: Statistics,
    /// What the demapper must expect besides thermal noise and the error that `statistics` predict.
    pub unmodelled_power: f64,
}

impl WienerAssumptions {
    /// For a filter that knows the channel's statistics.
    pub fn matched(channel: &EffectiveChannel) -> Self {
        Self { statistics: channel.statistics.clone(), unmodelled_power: channel.interference }
    }

    /// For a filter that takes the channel to have these `paths` and this Doppler shift. Its errors
    /// are judged on one `window` of adjacent resource blocks.
    ///
    /// The less noise a filter expects, the more it magnifies the part of the channel that its
    /// assumptions leave out. So it is designed for a lower SNR wherever that gives a smaller bias,
    /// and the demapper is told of a bias that exceeds the noise and the predicted error.
    pub fn mismatched(
        channel: &EffectiveChannel,
        paths: Paths,
        doppler_hz: f64,
        pilots: &Pilots,
        window: &Prbs,
        path: VectorPath,
    ) -> Self {
        const SNR_STEP_DB: f64 = 5.0;
        let truth = &channel.statistics;
        let meter = BiasMeter::new(truth, pilots, window, path);
        let design = |noise_variance: f64| {
            let statistics =
                Statistics { paths: paths.clone(), doppler_hz, noise_variance, ..*truth };
            let mut filter =
                WienerFilter::new(&statistics, pilots, window.grid(), &[window.span()], 1);
            let estimate = filter.response(window, 1);
            let bias = meter
                .measure(estimate, &mut |gains, estimate| filter.estimate(path, gains, estimate));
            Candidate { statistics, filter, bias }
        };
        let mut best = design(truth.noise_variance);
        if best.bias <= truth.noise_variance {
            return Self { statistics: best.statistics, unmodelled_power: channel.interference };
        }
        let variances = (0..).map(|step| from_db(-SNR_STEP_DB * f64::from(step)));
        for other in variances.take_while(|&variance| variance > truth.noise_variance).map(design) {
            if other.bias < best.bias {
                best = other;
            }
        }
        let elements = window.grid().symbols() * window.subcarriers().len();
        let predicted = best.filter.error_variances(window).iter().sum::<f64>() / elements as f64;
        let unpredicted = (best.bias - predicted - channel.thermal_noise).max(0.0);
        Self { statistics: best.statistics, unmodelled_power: channel.interference + unpredicted }
    }
}

/// A filter for one SNR, and its mean squared error when the pilots carry no noise.
struct Candidate {
    statistics: Statistics,
    filter: WienerFilter,
    bias: f64,
}
