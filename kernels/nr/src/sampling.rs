//! Describes a link to importance sampling.

use bmust_phy::sampling::{Cause, LayerMetrics, SampledLink};
use bmust_phy::simd::VectorPath;

use crate::chain::Chain;
use crate::config::{Layer, LinkConfig, Sampling};
use crate::rating::layer_metrics;

/// A configuration under importance sampling, whose channel can be tilted.
pub(crate) struct Sampled<'a>(&'a LinkConfig);

impl<'a> Sampled<'a> {
    /// `None` if every trial is an ordinary one.
    pub(crate) fn of(config: &'a LinkConfig) -> Option<Self> {
        let can_fade = || config.statistics().paths.line_of_sight == 0.0;
        // These lose blocks on channels that the tilt takes for good. A wrong block that passes its
        // CRC ends HARQ early, a precoder can cancel a strong channel, and a broadcast layer that is
        // not decoded stays on the unicast one. HARQ also reports first transmissions, which fail
        // on ordinary channels.
        let keeps_broadcast = config.layer == Layer::Unicast
            && config.power(Layer::Broadcast) > 0.0
            && !config.cancels_codeword();
        let errs_on_good_channels =
            config.transmissions > 1 || config.transmit_antennas > 1 || keeps_broadcast;
        (config.sampling == Sampling::Importance && !errs_on_good_channels && can_fade())
            .then_some(Self(config))
    }
}

impl SampledLink for Sampled<'_> {
    type Chain = Chain;

    fn has_cancelled_layer(&self) -> bool {
        self.0.cancels_codeword()
    }

    /// The receiver is never given the broadcast layer, so `OwnAlone` is the same as `Own`.
    fn prepare(&self, cause: Cause, path: VectorPath) -> Option<(Chain, LayerMetrics)> {
        let layer = if cause == Cause::Cancelled { Layer::Broadcast } else { self.0.layer };
        let config = LinkConfig { layer, ..self.0.clone() };
        let mut chain = Chain::new(&config, path).ok()?;
        chain.counts_cancelled = false;
        let metrics = layer_metrics(&config, &mut chain, path).ok()?;
        Some((chain, metrics))
    }

    fn plain_seconds(&self) -> f64 {
        self.0.seconds_per_trial()
    }
}
