//! How importance sampling judges a channel before it is decoded. A poor judgement costs time, but
//! adds no bias.

use bmust_phy::grid::Prbs;
use bmust_phy::math::from_db;
use bmust_phy::sampling::{
    Directions, EffectiveSinr, EstimationError, LayerBudget, LayerMetrics, MAX_WEIGHT, Probes,
};
use bmust_phy::simd::VectorPath;

use crate::chain::Chain;
use crate::channel::link_correlation;
use crate::config::{ConfigError, Estimation, Layer, LinkConfig};
use crate::slot;

/// The least that a practical estimator is taken to leave unrated. Its LLRs can be too sure, and then
/// the LDPC decoder loses blocks on fair channels.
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
    let subcarriers = probes.subcarriers();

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
    let fading = chain.channel.trial_fading();
    let budget = LayerBudget {
        signal: config.power(config.layer).max(f64::EPSILON),
        interference: if config.layer == Layer::Broadcast {
            config.power(Layer::Unicast)
        } else {
            0.0
        },
        noise: config.statistics().noise_variance,
        floor,
        modulation: config.mcs(config.layer)?.modulation,
        bits_per_re: config.bits_per_re()?,
        energy_per_gain: 1.0,
    };
    let correlation = link_correlation(config);
    let fills = own.len() == simulated.len();
    let directions = Directions::new(fading, &correlation.eigenmodes(), &subcarriers, fills, path)
        .with_errors(&errors);
    let rating = Box::new(EffectiveSinr::new(fading, correlation, probes, errors, path));
    let trial_seconds = config.seconds_per_trial();
    Ok(LayerMetrics { directions, rating, budget, trial_seconds, max_weight: MAX_WEIGHT })
}
