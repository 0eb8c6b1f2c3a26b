//! The LTE link's keys in order, and the kernel's configuration that they stand for.

use bmust_lte::{Bandwidth, BroadcastBandwidth, LinkConfig, limits};

use super::broadcast_keys::*;
use super::channel;
use super::keys::*;
use crate::model::snr::SNR_DB;
use crate::model::taps::{self, TAPS};
use crate::parameter::{Domain, Parameter, Settings};

/// Every key, in the order of the columns.
pub(super) const ALL: &[Parameter] = &[
    LAYER,
    SCHEME,
    SHARE,
    ALPHA,
    SUPERPOSITION,
    MCS_TABLE,
    BROADCAST_MCS,
    UNICAST_MCS,
    BANDWIDTH_MHZ,
    SUBCARRIER_SPACING_KHZ,
    PILOT_PATTERN,
    INTERLEAVING_PARTS,
    INTERLEAVING_GAP,
    FREQUENCY_INTERLEAVING,
    UNICAST_PRBS,
    ALLOCATION,
    WAVEFORM,
    TAPS,
    CHANNEL,
    ECHO_DELAY_US,
    ECHO_POWER_DB,
    DELAY_SPREAD_NS,
    DOPPLER_HZ,
    ANTENNAS,
    ANTENNA_CORRELATION,
    ESTIMATION,
    ESTIMATION_BAND,
    ASSUMED_DELAY_SPREAD_NS,
    ASSUMED_DOPPLER_HZ,
    CANCELLATION,
    DEMAPPER,
    ITERATIONS,
    EXTRINSIC_SCALING,
    SAMPLING,
    Parameter { domain: Domain::numbers(limits::SNR_DB), ..SNR_DB },
];

/// The kernel's configuration. Its SNR is the first of `settings`, if they have any.
pub(super) fn config(settings: &Settings) -> LinkConfig {
    let mut config = LinkConfig::default();
    config.layer = LAYERS.chosen(settings, &LAYER);
    config.scheme = SCHEMES.chosen(settings, &SCHEME);
    config.alpha = settings.number(&ALPHA);
    config.superposition = SUPERPOSITIONS.chosen(settings, &SUPERPOSITION);
    config.mcs_table = MCS_TABLES.chosen(settings, &MCS_TABLE);
    config.broadcast_mcs = settings.count(&BROADCAST_MCS) as u8;
    config.unicast_mcs = settings.count(&UNICAST_MCS) as u8;
    config.snr_db = settings.value(&SNR_DB).as_f64().unwrap_or(config.snr_db);
    set_bandwidth(&mut config, settings.number(&BANDWIDTH_MHZ));
    let spacing =
        SPACINGS_KHZ.iter().position(|&khz| khz == settings.number(&SUBCARRIER_SPACING_KHZ));
    config.subcarrier_spacing = SPACINGS[spacing.unwrap_or(0)];
    config.pilot_pattern = PILOT_PATTERNS[usize::from(settings.count(&PILOT_PATTERN) == 2)];
    config.interleaving_parts = settings.count(&INTERLEAVING_PARTS) as usize;
    config.interleaving_gap = settings.count(&INTERLEAVING_GAP) as usize;
    config.frequency_interleaving =
        FREQUENCY_INTERLEAVINGS.chosen(settings, &FREQUENCY_INTERLEAVING);
    config.unicast_prbs = settings.count(&UNICAST_PRBS) as usize;
    config.allocation = ALLOCATIONS.chosen(settings, &ALLOCATION);
    config.waveform = WAVEFORMS.chosen(settings, &WAVEFORM);
    set_channel(&mut config, settings);
    config.delay_spread_ns = settings.number(&DELAY_SPREAD_NS);
    config.doppler_hz = settings.number(&DOPPLER_HZ);
    config.antennas = settings.count(&ANTENNAS) as usize;
    config.antenna_correlation = settings.number(&ANTENNA_CORRELATION);
    config.estimation = ESTIMATIONS.chosen(settings, &ESTIMATION);
    config.estimation_band = ESTIMATION_BANDS.chosen(settings, &ESTIMATION_BAND);
    config.assumed_delay_spread_ns = settings.value(&ASSUMED_DELAY_SPREAD_NS).as_f64();
    config.assumed_doppler_hz = settings.value(&ASSUMED_DOPPLER_HZ).as_f64();
    config.cancellation = CANCELLATIONS.chosen(settings, &CANCELLATION);
    config.demapper = DEMAPPERS.chosen(settings, &DEMAPPER);
    config.iterations = settings.count(&ITERATIONS) as u8;
    config.extrinsic_scaling = settings.number(&EXTRINSIC_SCALING);
    config.sampling = SAMPLINGS.chosen(settings, &SAMPLING);
    config
}

fn set_bandwidth(config: &mut LinkConfig, mhz: f64) {
    match mhz {
        1.4 => config.bandwidth = Bandwidth::Mhz1_4,
        3.0 => config.bandwidth = Bandwidth::Mhz3,
        5.0 => config.bandwidth = Bandwidth::Mhz5,
        6.0 => config.broadcast_bandwidth = Some(BroadcastBandwidth::Mhz6),
        7.0 => config.broadcast_bandwidth = Some(BroadcastBandwidth::Mhz7),
        8.0 => config.broadcast_bandwidth = Some(BroadcastBandwidth::Mhz8),
        15.0 => config.bandwidth = Bandwidth::Mhz15,
        20.0 => config.bandwidth = Bandwidth::Mhz20,
        _ => config.bandwidth = Bandwidth::Mhz10,
    }
}

fn set_channel(config: &mut LinkConfig, settings: &Settings) {
    let mut own = taps::given(settings);
    if own.is_none() && settings.is(&CHANNEL, channel::ECHO) {
        let echo = (1000.0 * settings.number(&ECHO_DELAY_US), settings.number(&ECHO_POWER_DB));
        own = Some(vec![(0.0, 0.0), echo]);
    }
    match own {
        Some(own) => config.taps = Some(channel::taps(own)),
        None => {
            config.channel = channel::profile(settings.value(&CHANNEL).as_str().unwrap_or_default())
        }
    }
}
