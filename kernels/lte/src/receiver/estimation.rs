//! The channel estimator that a configuration asks for.

use bmust_phy::channel::Paths;
use bmust_phy::estimation::{Estimator, WienerAssumptions, interpolation_bias};
use bmust_phy::grid::Prbs;
use bmust_phy::ofdm::EffectiveChannel;
use bmust_phy::simd::VectorPath;

use crate::config::{Estimation, LinkConfig};
use crate::subframe::{PREFIX_S, pilots};

/// The Wiener filter works on equal windows of at most this many adjacent resource blocks.
const MAX_WINDOW_PRBS: usize = 10;

/// Estimates from the pilots of `prbs`. `None` if the receiver knows the channel.
pub(super) fn estimator(config: &LinkConfig, prbs: &Prbs, path: VectorPath) -> Option<Estimator> {
    let pilots = pilots(prbs.grid());
    match config.estimation {
        Estimation::Ideal => None,
        Estimation::Linear => Some(Estimator::linear(&pilots, prbs, config.antennas)),
        Estimation::Lmmse => {
            let channel = EffectiveChannel::new(&config.statistics(), prbs.grid());
            let assumed = match (config.assumed_delay_spread_ns, config.assumed_doppler_hz) {
                (None, None) => WienerAssumptions::matched(&channel),
                (spread_ns, doppler_hz) => {
                    let truth = &channel.statistics;
                    let paths = spread_ns.map_or_else(
                        || truth.paths.clone(),
                        |ns| Paths::exponential(ns * 1e-9, PREFIX_S),
                    );
                    let doppler_hz = doppler_hz.unwrap_or(truth.doppler_hz);
                    WienerAssumptions::mismatched(
                        &channel,
                        paths,
                        doppler_hz,
                        &pilots,
                        &first_window(prbs),
                        path,
                    )
                }
            };
            Some(Estimator::wiener(
                &assumed,
                &pilots,
                prbs,
                &prbs.windows(MAX_WINDOW_PRBS),
                config.antennas,
            ))
        }
    }
}

/// The mean power of the interference and estimation error that remain with no noise, as far as
/// the estimator does not report them itself.
pub(super) fn unreported_disturbance(config: &LinkConfig, path: VectorPath) -> f64 {
    let prbs = config.prbs(config.layer);
    let channel = EffectiveChannel::new(&config.statistics(), prbs.grid());
    match config.estimation {
        Estimation::Ideal => channel.interference + channel.late_gain_error,
        Estimation::Linear => {
            let (pilots, window) = (pilots(prbs.grid()), first_window(&prbs));
            channel.interference + interpolation_bias(&channel.statistics, &pilots, &window, path)
        }
        Estimation::Lmmse => 0.0,
    }
}

/// The resource blocks on which an estimator's mean error is measured.
fn first_window(prbs: &Prbs) -> Prbs {
    Prbs::adjacent(prbs.grid(), prbs.windows(MAX_WINDOW_PRBS).swap_remove(0))
}
