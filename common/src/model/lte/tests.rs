use bmust_lte::{ChannelProfile, LinkConfig, Tap, limits};

use super::config::{ALL, config};
use super::{broadcast_keys, channel, keys, peak_mbps};
use crate::model::link::keys::BROADCAST_MCS;
use crate::model::link::taps;
use crate::model::tests::assert_every_value_reaches_the_kernel;
use crate::parameter::Settings;
use crate::{Campaign, CampaignError, Value};

/// A study whose `lines` start on line 5.
fn parse(lines: &str) -> Result<Campaign, CampaignError> {
    Campaign::parse(&format!("name = \"test\"\n[[study]]\nkind = \"bler\"\nsnr_db = 3\n{lines}"))
}

#[test]
fn the_keys_default_to_the_kernels_configuration() {
    assert_eq!(config(&Settings::default()), LinkConfig::default());
}

#[test]
fn every_value_of_every_key_reaches_the_kernel() {
    assert_every_value_reaches_the_kernel(ALL, &channel::names(), config);
}

#[test]
fn keys_that_do_not_apply_add_no_points() {
    let points = |lines| parse(lines).unwrap().studies[0].point_count();
    assert_eq!(points("channel = [\"awgn\", \"eva\", \"tdl-a\"]\ndelay_spread_ns = [30, 300]"), 4);
    assert_eq!(points("channel = [\"awgn\", \"rayleigh\"]\ndoppler_hz = [5, 70]"), 3);
    assert_eq!(points("antennas = [1, 2]\nantenna_correlation = [0, 0.5]"), 3);
    assert_eq!(points("estimation = [\"linear\", \"lmmse\"]\nassumed_doppler_hz = [5, 70]"), 3);
    assert_eq!(
        points("layer = [\"broadcast\", \"unicast\"]\ncancellation = [\"symbol\", \"off\"]"),
        3
    );
    assert_eq!(
        points("scheme = \"om\"\nunicast_mcs = [1, 2]\ndemapper = [\"gaussian\", \"joint\"]"),
        1
    );
}

#[test]
fn the_key_taps_allows_what_the_kernel_does() {
    assert_eq!((taps::MAX_TAPS, taps::DELAY_NS), (limits::TAPS, limits::DELAY_NS));
    assert_eq!(taps::TAP_POWER_DB, limits::TAP_POWER_DB);
}

#[test]
fn own_taps_are_one_value_in_any_order() {
    let lines = "channel = [{ delays_ns = [300.5, 0], powers_db = [-3, -0.0] }, \"epa\", \
                 { delays_ns = [0, 300.5], powers_db = [0, -3.0] }]";
    let campaign = parse(lines).unwrap();
    assert_eq!(campaign.studies[0].point_count(), 2);
    let spelt = campaign.studies[0].values("channel")[0].to_string();
    assert_eq!(spelt, "0ns:0dB 300.5ns:-3dB");
    let taps = vec![Tap { delay_ns: 0.0, power_db: 0.0 }, Tap { delay_ns: 300.5, power_db: -3.0 }];
    assert_eq!(channel::profile(&spelt), ChannelProfile::Taps(taps));
}

#[test]
fn what_the_model_cannot_serve_is_refused_at_its_line_with_a_remedy() {
    for (lines, line, cause, remedy) in [
        ("alpha = 0.9\ndelay_spread_ns = [100, 4000]", 6, "cyclic prefix", "time-domain"),
        ("channel = \"tdl-e\"", 5, "20.65 µs", "`delay_spread_ns` to 807"),
        ("channel = { delays_ns = 2e4, powers_db = 0 }", 5, "cyclic prefix", "within 16666 ns"),
        ("channel = { delays_ns = [0, 1], powers_db = 0 }", 5, "2 delays but 1", "each tap"),
        ("channel = { delays_ns = [-1], powers_db = [0] }", 5, "cannot be -1", "from 0"),
        ("channel = { delays_ns = [], powers_db = [] }", 5, "an empty list", "1 to 128"),
        ("layer = \"unicast\"\nunicast_prbs = 51", 6, "band of 50", "raise `bandwidth_mhz`"),
        ("broadcast_mcs = 28", 5, "cannot be 28", "0 to 27"),
        ("bandwidth_mhz = 9", 5, "cannot be 9", "1.4, 3, 5"),
        ("taps = { delay_ns = 9e4, power_db = 0 }", 5, "whole OFDM symbol", "within 83333 ns"),
        ("taps = [0, 300]", 5, "cannot be 0", "delay_ns = [0, 300]"),
        ("channel = \"echo\"\necho_delay_us = 90", 6, "whole OFDM symbol", "within 83333 ns"),
        ("subcarrier_spacing_khz = 0.37\ninterleaving_parts = 2", 6, "3 ms", "wider spacing"),
        (
            "subcarrier_spacing_khz = 0.37\ndoppler_hz = 400\nwaveform = \"time-domain\"",
            6,
            "exceeds",
            "to 370",
        ),
    ] {
        let error = parse(lines).err().unwrap();
        assert_eq!(error.line, line, "{error}");
        assert!(error.message.contains(cause) && error.help.contains(remedy), "{error}");
    }
}

#[test]
fn efficiency_and_throughput_count_each_spacings_overhead() {
    // The payloads of R.38, R.107, R.108-1 and R.106-1. The last has 13 slots in 40 ms.
    for (khz, mhz, mcs, parts, mbps) in [
        (15.0, 10.0, 12, 1, 9.912),
        (2.5, 10.0, 12, 1, 9.912),
        (1.25, 8.0, 12, 4, 31.704 / 4.0),
        (0.37, 10.0, 21, 1, 63.776 * 13.0 / 40.0),
    ] {
        let mut settings = Settings::default();
        settings.set(&keys::MCS_TABLE, "1");
        settings.set(&BROADCAST_MCS, Value::Integer(mcs));
        settings.set(&keys::BANDWIDTH_MHZ, mhz);
        settings.set(&broadcast_keys::SUBCARRIER_SPACING_KHZ, khz);
        settings.set(&broadcast_keys::INTERLEAVING_PARTS, Value::Integer(parts));
        assert!((peak_mbps(&settings) - mbps).abs() < 1e-9, "{khz} kHz");
    }
}
