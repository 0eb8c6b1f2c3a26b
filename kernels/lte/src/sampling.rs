//! Describes a link to importance sampling.

use bmust_phy::grid::Element;
use bmust_phy::math::from_db;
use bmust_phy::ofdm::EffectiveChannel;
use bmust_phy::random::Streams;
use bmust_phy::sampling::{
    Cause, Directions, EffectiveSinr, EstimationError, LayerBudget, LayerMetrics, MAX_WEIGHT,
    Probes, SampledLink,
};
use bmust_phy::simd::VectorPath;

use crate::chain::LteChain;
use crate::config::{Cancellation, Estimation, Layer, LinkConfig, Sampling};
use crate::front_end::FrontEnd;
use crate::receiver::Subframes;

/// A configuration under importance sampling, whose channel can be tilted.
pub(crate) struct Sampled<'a>(&'a LinkConfig);

impl<'a> Sampled<'a> {
    /// `None` if every trial is an ordinary one.
    pub(crate) fn of(config: &'a LinkConfig) -> Option<Self> {
        // Tilting one subframe's scattered paths cannot fade a line of sight, a static channel, or
        // a block that is spread over several subframes.
        let can_fade = || {
            config.paths().line_of_sight == 0.0
                && !config.has_steady_paths()
                && config.parts(config.layer) == 1
        };
        // The rating knows neither a broadcast layer that stays on the unicast one, nor an estimator
        // that reads earlier subframes. So those lose blocks on channels that it takes for good.
        let keeps_broadcast = config.layer == Layer::Unicast
            && config.power(Layer::Broadcast) > 0.0
            && config.cancellation != Cancellation::Codeword;
        let errs_on_good_channels = keeps_broadcast || config.earlier_subframes() > 0;
        (config.sampling == Sampling::Importance && !errs_on_good_channels && can_fade())
            .then_some(Self(config))
    }
}

impl SampledLink for Sampled<'_> {
    type Chain = LteChain;

    fn has_cancelled_layer(&self) -> bool {
        self.0.cancels_codeword()
    }

    fn prepare(&self, cause: Cause, path: VectorPath) -> Option<(LteChain, LayerMetrics)> {
        let own = self.0.clone();
        let config = match cause {
            Cause::Own => own,
            Cause::OwnAlone => LinkConfig { knows_broadcast: own.cancels_codeword(), ..own },
            Cause::Cancelled => LinkConfig {
                layer: Layer::Broadcast,
                interleaving_parts: 1,
                frequency_interleaving: None,
                ..own
            },
        };
        let mut chain = LteChain::new(&config, path).ok()?;
        chain.counts_cancelled = false;
        let metrics = layer_metrics(&config, &mut chain.front_end, path)?;
        Some((chain, metrics))
    }

    fn plain_seconds(&self) -> f64 {
        self.0.seconds_per_trial()
    }
}

/// For the layer that `config` counts.
fn layer_metrics(
    config: &LinkConfig,
    front_end: &mut FrontEnd,
    path: VectorPath,
) -> Option<LayerMetrics> {
    let (prbs, simulated) = (config.prbs(config.layer), config.simulated_prbs());
    let code_blocks = front_end.transmitter.counted.format.code_blocks();
    let probes = Probes::new(&prbs, &simulated, config.numerology().symbols, code_blocks);
    let channel = EffectiveChannel::new(&config.statistics(), prbs.grid());
    let (errors, estimation_floor) = match config.estimation {
        Estimation::Ideal => (Vec::new(), channel.late_gain_error),
        _ => (estimation_errors(front_end, &probes.elements, path), 0.0),
    };
    let is_superposed = config.layer == Layer::Broadcast;
    let budget = LayerBudget {
        signal: config.power(config.layer).max(f64::EPSILON),
        interference: if is_superposed { config.power(Layer::Unicast) } else { 0.0 },
        noise: from_db(-config.snr_db),
        floor: channel.interference + estimation_floor,
        modulation: config.mcs(config.layer).ok()?.modulation(),
        bits_per_re: config.bits_per_re().ok()?,
        energy_per_gain: 1.0,
    };
    let (fading, correlation) = (&front_end.channel.fading, config.correlation());
    let subcarriers = probes.subcarriers();
    let fills = prbs.len() == simulated.len();
    Some(LayerMetrics {
        directions: Directions::new(fading, &correlation.eigenmodes(), &subcarriers, fills, path)
            .with_errors(&errors),
        rating: Box::new(EffectiveSinr::new(fading, correlation, probes, errors, path)),
        budget,
        trial_seconds: config.seconds_per_trial(),
        max_weight: MAX_WEIGHT,
    })
}

fn estimation_errors(
    front_end: &mut FrontEnd,
    probes: &[Element],
    path: VectorPath,
) -> Vec<EstimationError> {
    let FrontEnd { transmitter, channel, receiver, .. } = front_end;
    let (count, true_variance) = (channel.fading.coefficients(), channel.noise_variance);
    let errors =
        EstimationError::measure(count, channel.draws(), |batch, drawn, noise_variance| {
            channel.drawn_mut().copy_from_slice(drawn);
            channel.noise_variance = noise_variance;
            let streams = &mut Streams::for_batch(path, batch);
            channel.visit(0);
            channel.send(|ofdm| transmitter.map(&mut streams.filler, ofdm));
            receiver.estimate(&mut Subframes { transmitter, channel, streams });
            let estimate =
                receiver.counted_estimator().map_or(&channel.response, |it| it.estimate());
            EstimationError::misses(
                [estimate, &channel.response],
                probes,
                channel.prbs.first_subcarrier(),
            )
        });
    channel.noise_variance = true_variance;
    errors
}
