//! Sets up importance sampling for a link.

use bmust_phy::math::from_db;
use bmust_phy::sampling::{
    EffectiveSinr, Energy, LayerBudget, LayerMetrics, PilotRun, Sampler, probed_subcarriers,
};
use bmust_phy::simd::VectorPath;
use bmust_phy::trials::Chain;

use crate::chain::LteChain;
use crate::config::{Estimation, Layer, LinkConfig, Waveform};

/// The rating's probes visit the symbols at these tenths of the subframe in turn.
const PROBED_TENTHS: [usize; 3] = [1, 8, 5];
/// About the error of interpolation, or the interference between subcarriers, on the paper's channel.
const RECEIVER_FLOOR_DB: f64 = -35.0;

/// `chain` is the link of `config`. `None` where plain sampling is as good.
pub(crate) fn sampler(
    config: &LinkConfig,
    chain: &mut LteChain,
    path: VectorPath,
) -> Option<Sampler> {
    // Tilting one subframe's scattered paths cannot fade a line of sight, a static channel, or a
    // block that is spread over several subframes.
    if config.paths().line_of_sight > 0.0
        || config.has_steady_paths()
        || config.parts(config.layer) > 1
    {
        return None;
    }
    let broadcast = || {
        let config = config.cancels_codeword().then(|| LinkConfig {
            layer: Layer::Broadcast,
            interleaving_parts: 1,
            frequency_interleaving: None,
            ..config.clone()
        })?;
        pilot_run(&config, &mut LteChain::new(&config, path).ok()?, path)
    };
    Sampler::new(pilot_run(config, chain, path)?, broadcast, chain.coefficients(), path)
}

/// Studies the layer that `config` counts.
fn pilot_run(config: &LinkConfig, chain: &mut LteChain, path: VectorPath) -> Option<PilotRun> {
    let is_exact =
        config.estimation == Estimation::Ideal && config.waveform == Waveform::FrequencyDomain;
    let budget = LayerBudget {
        signal: config.power(config.layer),
        interference: if config.layer == Layer::Broadcast {
            config.power(Layer::Unicast)
        } else {
            0.0
        },
        noise: from_db(-config.snr_db) + if is_exact { 0.0 } else { from_db(RECEIVER_FLOOR_DB) },
        modulation: config.mcs(config.layer).ok()?.modulation(),
        bits_per_re: config.bits_per_re().ok()?,
    };
    let subcarriers = probed_subcarriers(&config.prbs(config.layer), &config.simulated_prbs());
    let symbols = PROBED_TENTHS.map(|tenths| tenths * config.numerology().symbols / 10);
    let probes: Vec<_> = symbols.into_iter().cycle().zip(subcarriers.iter().copied()).collect();
    let (fading, correlation) = (chain.fading(), config.correlation());
    let metrics = LayerMetrics {
        energy: Energy::new(fading, &correlation.eigenmodes(), &subcarriers, path),
        rating: Box::new(EffectiveSinr::new(budget, fading, correlation, &probes, path)),
    };
    PilotRun::new(chain, metrics, path)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::ChannelProfile;

    #[test]
    fn common_errors_and_a_line_of_sight_are_left_to_plain_sampling() {
        let is_tilted = |snr_db, channel| {
            let config =
                LinkConfig { layer: Layer::Unicast, snr_db, channel, ..LinkConfig::default() };
            let path = VectorPath::detect();
            sampler(&config, &mut LteChain::new(&config, path).unwrap(), path).is_some()
        };
        assert!(!is_tilted(0.0, ChannelProfile::TdlB));
        assert!(!is_tilted(17.0, ChannelProfile::TdlB));
        assert!(is_tilted(24.0, ChannelProfile::TdlB));
        assert!(!is_tilted(24.0, ChannelProfile::TdlD));
    }
}
