//! Describes a link to importance sampling.

use bmust_phy::grid::Prbs;
use bmust_phy::link::RatedLayer;
use bmust_phy::math::from_db;
use bmust_phy::sampling::{EstimationError, LayerMetrics, Probes};
use bmust_phy::simd::VectorPath;

use crate::chain::Chain;
use crate::channel::link_correlation;
use crate::config::{ConfigError, Estimation, LinkConfig};
use crate::slot;

/// With a practical estimator, the rating allows for a disturbance of this level. The LLRs can be
/// too sure then, and the LDPC decoder loses blocks on fair channels.
const LEAST_UNRATED_DB: f64 = -55.0;

/// For the layer that `config` counts. It has one transmission, from one antenna.
pub(crate) fn layer_metrics(
    config: &LinkConfig,
    chain: &mut Chain,
    path: VectorPath,
) -> Result<LayerMetrics, ConfigError> {
    let grid = slot::grid(config, 1);
    let [own, simulated] =
        [config.prbs(config.layer), config.simulated_prbs()].map(|it| Prbs::adjacent(&grid, it));
    let code_blocks = config.segmentation(config.layer)?.code_blocks;
    let probes = Probes::new(&own, &simulated, config.symbols, code_blocks);
    let (errors, floor) = if config.estimation == Estimation::Ideal {
        (Vec::new(), 0.0)
    } else {
        let (count, all) =
            (chain.channel.trial_fading().coefficients(), chain.channel.coefficients());
        let errors = EstimationError::measure(count, all, |batch, drawn, noise_variance| {
            chain.estimation_misses(batch, drawn, noise_variance, &probes.elements)
        });
        (errors, from_db(LEAST_UNRATED_DB))
    };
    let layer = RatedLayer {
        fading: chain.channel.trial_fading(),
        correlation: link_correlation(config),
        probes,
        fills: own.len() == simulated.len(),
        errors,
        floor,
        modulation: config.mcs(config.layer)?.modulation,
        bits_per_re: config.bits_per_re()?,
    };
    Ok(layer.metrics(config, path))
}
