//! The LTE link's keys in order, and the kernel's configuration that they stand for.

use bmust_lte::{Bandwidth, BroadcastBandwidth, LinkConfig, limits};
use bmust_phy::link::Standard;

use super::broadcast_keys::*;
use super::channel;
use super::keys::{self, *};
use crate::model::link::keys::*;
use crate::model::link::taps::{self, TAPS};
use crate::model::snr::SNR_DB;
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
    keys::BANDWIDTH_MHZ,
    SUBCARRIER_SPACING_KHZ,
    PILOT_PATTERN,
    INTERLEAVING_PARTS,
    INTERLEAVING_GAP,
    FREQUENCY_INTERLEAVING,
    Parameter { domain: Domain::Integer { min: 1, max: 100 }, ..UNICAST_PRBS },
    ALLOCATION,
    WAVEFORM,
    TAPS,
    keys::CHANNEL,
    ECHO_DELAY_US,
    ECHO_POWER_DB,
    DELAY_SPREAD_NS.within(limits::DELAY_SPREAD_NS),
    DOPPLER_HZ.within(limits::DOPPLER_HZ),
    ANTENNAS,
    ANTENNA_CORRELATION,
    ESTIMATION,
    ESTIMATION_BAND,
    ASSUMED_DELAY_SPREAD_NS.within(limits::ASSUMED_DELAY_SPREAD_NS),
    ASSUMED_DOPPLER_HZ.within(limits::DOPPLER_HZ),
    CANCELLATION,
    DEMAPPER,
    keys::ITERATIONS,
    EXTRINSIC_SCALING,
    SAMPLING,
    SNR_DB.within(limits::SNR_DB),
];

/// The kernel's configuration.
pub(super) fn config(settings: &Settings) -> LinkConfig {
    let mut config = LinkConfig::default();
    config.set_options(&options(settings, &keys::ITERATIONS));
    config.mcs_table = MCS_TABLES.chosen(settings, &MCS_TABLE);
    set_bandwidth(&mut config, settings.number(&keys::BANDWIDTH_MHZ));
    let spacing =
        SPACINGS_KHZ.iter().position(|&khz| khz == settings.number(&SUBCARRIER_SPACING_KHZ));
    config.subcarrier_spacing = SPACINGS[spacing.unwrap_or(0)];
    config.pilot_pattern = PILOT_PATTERNS[usize::from(settings.count(&PILOT_PATTERN) == 2)];
    config.interleaving_parts = settings.count(&INTERLEAVING_PARTS) as usize;
    config.interleaving_gap = settings.count(&INTERLEAVING_GAP) as usize;
    config.frequency_interleaving =
        FREQUENCY_INTERLEAVINGS.chosen(settings, &FREQUENCY_INTERLEAVING);
    config.allocation = ALLOCATIONS.chosen(settings, &ALLOCATION);
    config.waveform = WAVEFORMS.chosen(settings, &WAVEFORM);
    set_channel(&mut config, settings);
    config.estimation_band = ESTIMATION_BANDS.chosen(settings, &ESTIMATION_BAND);
    config.extrinsic_scaling = settings.number(&EXTRINSIC_SCALING);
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
    if own.is_none() && settings.is(&keys::CHANNEL, channel::ECHO) {
        let echo = (1000.0 * settings.number(&ECHO_DELAY_US), settings.number(&ECHO_POWER_DB));
        own = Some(vec![(0.0, 0.0), echo]);
    }
    match own {
        Some(own) => config.taps = Some(channel::taps(own)),
        None => {
            config.channel =
                channel::profile(settings.value(&keys::CHANNEL).as_str().unwrap_or_default())
        }
    }
}
