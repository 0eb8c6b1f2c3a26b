//! Describes a link to importance sampling.

use bmust_phy::grid::Element;
use bmust_phy::link::RatedLayer;
use bmust_phy::ofdm::EffectiveChannel;
use bmust_phy::random::Streams;
use bmust_phy::sampling::{EstimationError, LayerMetrics, Probes};
use bmust_phy::simd::VectorPath;

use crate::config::{Estimation, LinkConfig};
use crate::front_end::FrontEnd;
use crate::receiver::Subframes;

/// For the layer that `config` counts.
pub(crate) fn layer_metrics(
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
    let layer = RatedLayer {
        fading: &front_end.channel.fading,
        correlation: config.correlation(),
        probes,
        fills: prbs.len() == simulated.len(),
        errors,
        floor: channel.interference + estimation_floor,
        modulation: config.mcs(config.layer).ok()?.modulation(),
        bits_per_re: config.bits_per_re().ok()?,
    };
    Some(layer.metrics(config, path))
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
