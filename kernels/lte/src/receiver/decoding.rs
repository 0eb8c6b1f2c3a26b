//! The decoder that suits a receiver's LLRs.

use bmust_phy::link::Standard;
use bmust_phy::math::from_db;
use bmust_phy::ofdm::EffectiveChannel;

use crate::coding::{DecoderSettings, Width};
use crate::config::{Estimation, Layer, LinkConfig};

/// LLRs count as true to scale while the noise is this much stronger than all that is not noise.
const NOISE_MARGIN: f64 = 10.0;
/// A weaker code needs a few strong LLRs to outweigh a faded stretch, and 8 bits clip those.
const MAX_BYTE_CODE_RATE: f64 = 0.7;

/// `unreported` is the mean power of the disturbances that the LLRs know nothing of.
pub(super) fn decoder_settings(config: &LinkConfig, unreported: f64) -> DecoderSettings {
    let cancelled = config.cancels_codeword().then_some(Layer::Broadcast);
    let is_strong = |layer| config.code_rate(layer).is_ok_and(|rate| rate <= MAX_BYTE_CODE_RATE);
    let fits_bytes = has_true_llrs(config, unreported)
        && cancelled.into_iter().chain([config.layer]).all(is_strong);
    let width = if fits_bytes { Width::Bytes } else { Width::Words };
    #[cfg(test)]
    let width = config.forced_width.unwrap_or(width);
    DecoderSettings {
        max_iterations: config.iterations.into(),
        extrinsic_scaling: config.extrinsic_scaling,
        width,
    }
}

/// Whether a large LLR is as sure as it claims to be, so that clipping it changes nothing. Wrong
/// hard decisions, interference and an estimator's unreported error all give LLRs that are large and wrong.
fn has_true_llrs(config: &LinkConfig, unreported: f64) -> bool {
    // Linear interpolation does not tell the demapper how much noise its estimate holds.
    let misjudges_its_error = match config.estimation {
        Estimation::Ideal => false,
        Estimation::Linear => true,
        Estimation::Lmmse => {
            (config.assumed_delay_spread_ns, config.assumed_doppler_hz) != (None, None)
        }
    };
    // The Wiener filter reports the mean of the interference, but not how it fades.
    let grid = config.numerology().grid(config.band_prbs(), 1);
    let interference = EffectiveChannel::new(&config.statistics(), &grid).interference;
    !config.options().has_symbol_sic()
        && !misjudges_its_error
        && unreported.max(interference) * NOISE_MARGIN <= from_db(-config.snr_db)
}
