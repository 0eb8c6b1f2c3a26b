//! The LTE link as a model.

mod broadcast_keys;
mod channel;
mod config;
mod keys;
#[cfg(test)]
mod tests;

use bmust_lte::{KERNEL_VERSION, LinkConfig};
use bmust_phy::link::{Layer, Refusal, Standard};

use self::config::config;
use super::link::keys::{ANTENNA_CORRELATION, ANTENNAS, share};
use super::link::measures::*;
use super::link::warnings::{mirrored_signs, nonstandard_correlation};
use super::link::{Link, START_MARGIN_DB};
use crate::measure::{Cell, Cells, Measure, Measured, Quantity, Recorder, Statistic};
use crate::parameter::{Conflict, Parameter, Settings};

const PRB_MHZ: f64 = 0.18;

const LOST: Measure = Measure::new(BLER, Statistic::Flag);
const DECODED_BLOCKS: Measure = Measure::new(DECODED, Statistic::Total);
const NET_EFFICIENCY: Quantity =
    Quantity::exact("net_efficiency", "Net efficiency", "b/s/Hz").detail();

pub(super) struct LteLink;

impl Link for LteLink {
    type Config = LinkConfig;

    const NAME: &str = "lte-link";
    const VERSION: u32 = KERNEL_VERSION;
    const PARAMETERS: &[Parameter<'_>] = config::ALL;
    const MEASURES: &[Measure<'_>] = &[
        LOST,
        BER,
        Measure::new(THROUGHPUT, Statistic::Derived(throughput_mbps)),
        EFFECTIVE_BLOCKS,
        DECODED_BLOCKS,
        RAW_ERRORS,
        RAW_BER,
        ASSUMED_FLOOR,
    ];
    const PROPERTIES: &[Quantity<'_>] =
        &[SPECTRAL_EFFICIENCY, NET_EFFICIENCY, PAYLOAD_BITS, CHANNEL_BITS];
    const SEARCH_AXES: &[&str] = &[
        "unicast_mcs",
        "broadcast_mcs",
        "alpha",
        "target_bler",
        "doppler_hz",
        "delay_spread_ns",
        "echo_delay_us",
        "interleaving_parts",
    ];

    fn config(settings: &Settings) -> LinkConfig {
        config(settings)
    }

    fn record(link: &<LinkConfig as Standard>::Tally, recorder: &mut Recorder) {
        recorder.sums(&LOST, 0, &[link.errors], &[link.weight_sum, link.weight_squares]);
        recorder.sums(&BER, 0, &[], &[link.bit_sum, link.bit_squares]);
        recorder.sums(&DECODED_BLOCKS, 0, &[link.decoded], &[]);
        recorder.sums(&ASSUMED_FLOOR, 0, &[], &link.assumed_floor);
    }

    fn is_consistent(measured: &dyn Measured) -> bool {
        measured.rate(BLER.name).errors <= measured.total(DECODED.name)
    }

    fn warnings(settings: &Settings, snr_db: Option<f64>) -> Vec<Conflict> {
        let cautions = config(settings).cautions(snr_db).into_iter().map(Self::conflict);
        let correlation = nonstandard_correlation(settings, &ANTENNAS, &ANTENNA_CORRELATION);
        cautions.chain(mirrored_signs(settings)).chain(correlation).collect()
    }

    fn properties(settings: &Settings) -> Cells {
        let config = config(settings);
        Cells::default()
            .with(
                SPECTRAL_EFFICIENCY.name,
                config.bits_per_re().unwrap_or(f64::NAN) * share(settings),
            )
            .with(NET_EFFICIENCY.name, peak_mbps(settings) / (config.layer_prbs() as f64 * PRB_MHZ))
            .with(PAYLOAD_BITS.name, config.payload_bits().unwrap_or(0) as u64)
            .with(CHANNEL_BITS.name, config.channel_bits().unwrap_or(0.0).round() as u64)
    }

    fn payload_bits_per_re(config: &LinkConfig) -> Option<f64> {
        config.payload_bits_per_re().ok()
    }

    fn start_snr_db(settings: &Settings) -> f64 {
        let config = config(settings);
        let (options, least_sinr) =
            (config.options(), libm::exp2(config.bits_per_re().unwrap_or(f64::NAN)) - 1.0);
        let interference = options.unicast_interference() * 1.5 * least_sinr;
        // The broadcast layer spans the band, and so fades little.
        let margin_db = if options.layer == Layer::Unicast { START_MARGIN_DB } else { 0.0 };
        10.0 * libm::log10(least_sinr / (options.power_share() - interference).max(0.01))
            + margin_db
    }

    /// The kernel knows an echo only as taps.
    fn conflict(refusal: impl Into<Refusal>) -> Conflict {
        let Refusal { mut keys, reason, remedy } = refusal.into();
        if let Some(place) = keys.iter().position(|&key| key == "taps") {
            keys.insert(place, broadcast_keys::ECHO_DELAY_US.key);
        }
        Conflict { keys, reason, remedy }
    }
}

fn throughput_mbps(measured: &dyn Measured) -> Cell {
    let (blocks, peak_mbps) = (measured.rate(BLER.name), peak_mbps(measured.settings()));
    blocks.interval_with_value(measured.max_weight()).map(|lost| peak_mbps * (1.0 - lost)).into()
}

/// The throughput when no block is lost.
fn peak_mbps(settings: &Settings) -> f64 {
    let config = config(settings);
    let payload_bits = config.payload_bits().map_or(f64::NAN, |bits| bits as f64);
    payload_bits * share(settings) / config.block_us()
}
