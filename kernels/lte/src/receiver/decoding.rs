//! The decoder that suits a receiver's LLRs.

use bmust_phy::math::from_db;
use bmust_phy::ofdm::EffectiveChannel;

use crate::coding::{DecoderSettings, Width};
use crate::config::{Cancellation, Estimation, Layer, LinkConfig};

/// LLRs count as true to scale while the noise is this much stronger than all that is not noise.
const NOISE_MARGIN: f64 = 10.0;

/// `unreported` is the mean power of the disturbances that the LLRs know nothing of.
pub(super) fn decoder_settings(config: &LinkConfig, unreported: f64) -> DecoderSettings {
    let has_true_llrs = has_true_llrs(config, unreported);
    DecoderSettings {
        max_iterations: config.iterations.into(),
        extrinsic_scaling: config.extrinsic_scaling,
        // Overconfident LLRs make the wrong bits of a block swing from one half iteration to the
        // next, and giving up at a peak would raise the bit error rate.
        gives_up_early: has_true_llrs,
        width: if has_true_llrs { Width::Bytes } else { Width::Words },
    }
}

/// Whether a large LLR is as sure as it claims to be, so that clipping it changes nothing. Wrong
/// hard decisions, interference and an estimator's bias all give LLRs that are large and wrong.
fn has_true_llrs(config: &LinkConfig, unreported: f64) -> bool {
    let trusts_decisions = config.layer == Layer::Unicast
        && config.cancellation == Cancellation::Symbol
        && config.power(Layer::Broadcast) > 0.0;
    let is_mismatched = config.estimation == Estimation::Lmmse
        && (config.assumed_delay_spread_ns, config.assumed_doppler_hz) != (None, None);
    // The Wiener filter reports the mean of the interference, but not how it fades.
    let grid = config.numerology().grid(config.band_prbs(), 1);
    let interference = EffectiveChannel::new(&config.statistics(), &grid).interference;
    !trusts_decisions
        && !is_mismatched
        && unreported.max(interference) * NOISE_MARGIN <= from_db(-config.snr_db)
}
