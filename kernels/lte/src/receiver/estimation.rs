//! The channel estimator that a configuration asks for.

use bmust_phy::channel::Paths;
use bmust_phy::estimation::{Estimator, WienerAssumptions, interpolation_bias};
use bmust_phy::grid::{Pilots, Prbs};
use bmust_phy::ofdm::EffectiveChannel;
use bmust_phy::simd::VectorPath;

use crate::config::{Estimation, LinkConfig};

/// Estimates from the `pilots` of `prbs`. `None` under perfect CSI.
pub(super) fn estimator(
    config: &LinkConfig,
    pilots: &Pilots,
    prbs: &Prbs,
    path: VectorPath,
) -> Option<Estimator> {
    match config.estimation {
        Estimation::Ideal => None,
        Estimation::Linear => Some(Estimator::linear(pilots, prbs, config.antennas)),
        Estimation::Lmmse => {
            let numerology = config.numerology();
            let prbs =
                prbs.on(&numerology.grid(config.band_prbs(), 1 + config.earlier_subframes()));
            let assumed = assumptions(config, pilots, &prbs, path);
            let wiener = match numerology.symbols {
                1 => Estimator::wiener_of_last_symbol,
                _ => Estimator::wiener,
            };
            Some(wiener(&assumed, pilots, &prbs, &config.windows(&prbs), config.antennas))
        }
    }
}

fn assumptions(
    config: &LinkConfig,
    pilots: &Pilots,
    prbs: &Prbs,
    path: VectorPath,
) -> WienerAssumptions {
    let channel = EffectiveChannel::new(&config.statistics(), prbs.grid());
    let (spread_ns, doppler_hz) = (config.assumed_delay_spread_ns, config.assumed_doppler_hz);
    if (spread_ns, doppler_hz) == (None, None) {
        return WienerAssumptions::matched(&channel);
    }
    let truth = &channel.statistics;
    let exponential = |ns: f64| Paths::exponential(ns * 1e-9, prbs.grid().prefix_s);
    let paths = spread_ns.map_or_else(|| truth.paths.clone(), exponential);
    let (doppler_hz, window) = (doppler_hz.unwrap_or(truth.doppler_hz), first_window(config, prbs));
    WienerAssumptions::mismatched(&channel, paths, doppler_hz, pilots, &window, path)
}

/// The mean power of the interference and estimation error that remain with no noise, as far as
/// the estimator does not report them itself.
pub(super) fn unreported_disturbance(config: &LinkConfig, path: VectorPath) -> f64 {
    let (prbs, numerology) = (config.prbs(config.layer), config.numerology());
    let channel = EffectiveChannel::new(&config.statistics(), prbs.grid());
    match config.estimation {
        Estimation::Ideal => channel.interference + channel.late_gain_error,
        Estimation::Linear => {
            let combs: Vec<_> = numerology.combs(numerology.own_subframe()).collect();
            let (pilots, window) = (Pilots::new(prbs.grid(), &combs), first_window(config, &prbs));
            channel.interference + interpolation_bias(&channel.statistics, &pilots, &window, path)
        }
        Estimation::Lmmse => 0.0,
    }
}

/// The resource blocks on which an estimator's mean error is measured.
fn first_window(config: &LinkConfig, prbs: &Prbs) -> Prbs {
    Prbs::adjacent(prbs.grid(), config.windows(prbs).swap_remove(0))
}
