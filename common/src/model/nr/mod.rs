//! The NR link as a model.

mod keys;
mod measures;
#[cfg(test)]
mod tests;

use bmust_nr::{ChannelProfile, KERNEL_VERSION, LinkConfig, LinkTally, limits};
use bmust_phy::link::{Layer, Standard};

use super::link::keys::{ANTENNA_CORRELATION, ANTENNAS, share};
use super::link::measures::{CHANNEL_BITS, PAYLOAD_BITS, SPECTRAL_EFFICIENCY};
use super::link::warnings::{mirrored_signs, nonstandard_correlation};
use super::link::{Link, START_MARGIN_DB};
use crate::measure::{Cells, Measure, Measured, Quantity, Recorder};
use crate::parameter::{Conflict, Parameter, Settings};

pub(super) struct NrLink;

impl Link for NrLink {
    type Config = LinkConfig;

    const NAME: &str = "nr-link";
    const VERSION: u32 = KERNEL_VERSION;
    const PARAMETERS: &[Parameter<'_>] = keys::ALL;
    const MEASURES: &[Measure<'_>] = measures::ALL;
    const PROPERTIES: &[Quantity<'_>] = &[SPECTRAL_EFFICIENCY, PAYLOAD_BITS, CHANNEL_BITS];
    const SEARCH_AXES: &[&str] = &[
        "unicast_mcs",
        "broadcast_mcs",
        "alpha",
        "target_bler",
        "target_throughput",
        "doppler_hz",
        "delay_spread_ns",
        "transmissions",
    ];
    const TRANSMISSIONS: usize = limits::TRANSMISSIONS;

    fn config(settings: &Settings) -> LinkConfig {
        keys::config(settings)
    }

    fn record(link: &LinkTally, recorder: &mut Recorder) {
        measures::record(link, recorder);
    }

    fn is_consistent(measured: &dyn Measured) -> bool {
        measures::is_consistent(measured)
    }

    fn warnings(settings: &Settings, snr_db: Option<f64>) -> Vec<Conflict> {
        // A search asks again with the SNR that it expects.
        let Some(snr_db) = snr_db else { return Vec::new() };
        let cautions = keys::config(settings).cautions(snr_db).into_iter().map(Self::conflict);
        let others = [
            mirrored_signs(settings),
            nonstandard_correlation(settings, &ANTENNAS, &ANTENNA_CORRELATION),
            nonstandard_correlation(
                settings,
                &keys::TRANSMIT_ANTENNAS,
                &keys::TRANSMIT_CORRELATION,
            ),
        ];
        cautions.chain(others.into_iter().flatten()).collect()
    }

    fn properties(settings: &Settings) -> Cells {
        let config = keys::config(settings);
        Cells::default()
            .with(
                SPECTRAL_EFFICIENCY.name,
                config.bits_per_re().unwrap_or(f64::NAN) * share(settings),
            )
            .with(PAYLOAD_BITS.name, config.payload_bits().unwrap_or(0) as u64)
            .with(CHANNEL_BITS.name, config.channel_bits().unwrap_or(0) as u64)
    }

    fn payload_bits_per_re(config: &LinkConfig) -> Option<f64> {
        config.payload_bits_per_re().ok()
    }

    fn start_snr_db(settings: &Settings) -> f64 {
        10.0 * libm::log10(least_snr(&keys::config(settings))) + START_MARGIN_DB
    }

    /// Shannon's limit, and a rule of thumb for the code and the fading.
    fn expected_snr_db(settings: &Settings, bler: f64) -> Option<f64> {
        const CODE_GAP_DB: f64 = 3.0;
        const FADING_DB_PER_DECADE: f64 = 6.0;
        let config = keys::config(settings);
        let branches = (config.antennas + 1).saturating_sub(config.streams).max(1) as f64;
        let diversity = branches * config.transmissions as f64;
        let decades = if config.channel == ChannelProfile::Awgn { 0.0 } else { -libm::log10(bler) };
        let limit_db =
            10.0 * libm::log10(least_snr(&config) / config.antennas as f64 * config.streams as f64);
        Some(limit_db + CODE_GAP_DB + FADING_DB_PER_DECADE * decades / diversity)
    }
}

/// Shannon's limit for one MIMO layer of the counted block, in a first transmission. A unicast
/// block has only its share of the power.
fn least_snr(config: &LinkConfig) -> f64 {
    let (bits, options) =
        (config.bits_per_re().unwrap_or(f64::NAN) / config.streams as f64, config.options());
    let power = if options.layer == Layer::Unicast { options.power_share().max(0.01) } else { 1.0 };
    (libm::exp2(bits) - 1.0) / power
}
