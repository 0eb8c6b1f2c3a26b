//! Files that run, but not as their author meant.

use bmust_common::{Campaign, Warning, presets};

use crate::file;

fn warnings(lines: &str) -> Vec<Warning> {
    let snr = if lines.contains("snr_db") { "" } else { "snr_db = 4" };
    Campaign::parse(&file("bler", &format!("{lines}\n{snr}"))).unwrap().warnings()
}

#[track_caller]
fn assert_warns(lines: &str, message: &str, help: &str) {
    let found = warnings(lines);
    assert!(found.len() == 1 && found[0].line == 4, "{lines}: {found:?}");
    assert!(found[0].message.contains(message) && found[0].help.contains(help), "{}", found[0]);
}

#[test]
fn a_key_that_applies_to_no_point_is_named_with_the_reason_and_the_remedy() {
    for (lines, message, help) in [
        (
            "unicast_mcs = [4, 12]\nscheme = \"om\"",
            "`unicast_mcs` does nothing while `layer` is `broadcast` (its default) and `scheme` is `om`",
            "set `layer` to `unicast` or set `scheme` to `bmust`, or remove `unicast_mcs`",
        ),
        (
            "delay_spread_ns = [100, 300]\nchannel = \"eva\"",
            "`eva`, which has fixed delays",
            "`tdl-a`",
        ),
        ("doppler_hz = 70\nchannel = \"awgn\"", "does not fade", "anything but `awgn`"),
        ("alpha = 0.75\nscheme = \"om\"", "`alpha` does nothing", "`bmust`"),
        ("share = 0.3", "`scheme` is `bmust` (its default)", "`om`"),
        ("antenna_correlation = 0.5\nantennas = 1", "`antennas` is `1`", "more than 1"),
        ("assumed_doppler_hz = 5", "`estimation` is `ideal`", "`lmmse`"),
        (
            "estimation_band = \"full\"",
            "`layer` is",
            "`unicast` and set `estimation` to `linear` or `lmmse`",
        ),
        ("alpha = 0.9\ncases = [{ alpha = 0.7 }, { alpha = 0.8 }]", "every case", "remove"),
        (
            "cases = [{ scheme = \"om\", alpha = 0.7 }, { alpha = 0.8 }]",
            "`scheme` is `om`",
            "`bmust`",
        ),
    ] {
        assert_warns(lines, message, help);
    }
}

#[test]
fn a_value_in_a_likely_wrong_unit_is_doubted() {
    for (lines, message, help) in [
        ("delay_spread_ns = 300e-9", "in nanoseconds", "delay_spread_ns = 300"),
        ("delay_spread_ns = [0.1, 1]", "microseconds", "delay_spread_ns = [100, 1000]"),
        ("delay_spread_ns = [100, 3e-7]", "looks like seconds", "write 300"),
        ("assumed_delay_spread_ns = 1e-6\nestimation = \"lmmse\"", "seconds", "_ns = 1000"),
        ("channel = { delays_ns = [0, 3e-7], powers_db = [0, -3] }", "`delays_ns`", "300"),
        ("channel = { delays_ns = [0, 300], powers_db = [1, 0.5] }", "linear", "10 log10"),
        ("doppler_hz = 700", "carrier", "km/h"),
        ("doppler_hz = [2.6, 3.5]", "carrier", "km/h"),
        ("doppler_hz = 0.01", "normalised", "divide"),
        ("snr_db = [1, 10, 100]", "linear", "10 log10"),
        ("snr_db = { from = 0, to = 10, step = 21 }", "only its first value", "distance"),
        ("snr_db = [0,5, 1,5]", "this list has 4", "snr_db = [0.5, 1.5]"),
    ] {
        assert_warns(lines, message, help);
    }
}

#[test]
fn what_the_link_hides_or_the_standard_lacks_is_named() {
    let om = "scheme = \"om\"";
    for (lines, message, help) in [
        (
            format!("doppler_hz = 100\nsubcarrier_spacing_khz = 1.25\nsnr_db = [0, 10]\n{om}"),
            "Doppler between",
            "time-domain",
        ),
        ("doppler_hz = 1500\nsnr_db = 10".into(), "0.7 dB at an SNR of 10 dB", "time-domain"),
        ("channel = \"mbsfn\"\nsnr_db = 20".into(), "echoes beyond", "time-domain"),
        (
            "taps = { delay_ns = [0, 3e4], power_db = [0, -3] }".into(),
            "echoes beyond",
            "time-domain",
        ),
        ("echo_delay_us = 30\nchannel = \"echo\"".into(), "echoes beyond", "time-domain"),
        ("subcarrier_spacing_khz = 7.5".into(), "beyond the standard", "`scheme = \"om\"`"),
        (
            "cancellation = \"off\"\nsuperposition = \"gray\"\nlayer = \"unicast\"".into(),
            "signs",
            "joint",
        ),
        ("interleaving_parts = 16\nbroadcast_mcs = 27".into(), "largest transport block", "lower"),
        ("pilot_pattern = 2".into(), "`subcarrier_spacing_khz` is `15.0`", "to 0.37"),
        (
            "channel = \"eva\"\ntaps = { delay_ns = 0, power_db = 0 }".into(),
            "`taps` is set",
            "remove",
        ),
    ] {
        assert_warns(&lines, message, help);
    }
    let search = file("threshold", &format!("subcarrier_spacing_khz = 0.37\n{om}"));
    assert!(Campaign::parse(&search).unwrap().warnings()[0].help.contains("time-domain"));
}

#[test]
fn a_block_that_no_receiver_can_decode_is_named_with_its_code_rate() {
    let (lte, nr) =
        ("layer = \"unicast\"\nunicast_prbs = 1", "model = \"nr-link\"\ndmrs_symbols = 1");
    let short = format!("unicast_mcs = 28\n{lte}\n{nr}\nsymbols = 4");
    for (lines, message) in [
        (format!("unicast_mcs = 3\n{lte}"), "code rate of 1.725"),
        (format!("unicast_mcs = 19\n{lte}"), "code rate of 0.993"),
        (format!("broadcast_mcs = 26\n{lte}"), "broadcast block is lost"),
        (short.clone(), "code rate of 1.016"),
    ] {
        assert_warns(&lines, message, "lower");
    }
    for lines in [
        format!("unicast_mcs = 24\n{lte}"),
        format!("broadcast_mcs = 26\ncancellation = \"symbol\"\n{lte}"),
        format!("{short}\ntransmissions = 2"),
    ] {
        assert_eq!(warnings(&lines), [], "{lines}");
    }
}

#[test]
fn a_level_of_the_standards_is_doubted_on_four_antennas() {
    let nr = "model = \"nr-link\"";
    for (lines, remedy) in [
        ("antenna_correlation = 0.9\nantennas = 4".into(), "0.965 matches its outer antennas"),
        (format!("antenna_correlation = 0.3874\nantennas = 4\n{nr}"), "0.900 its neighbours"),
        (format!("transmit_correlation = 0.3\ntransmit_antennas = 4\n{nr}"), "0.669"),
    ] {
        assert_warns(&lines, "is not that level of TS 38.101-4", remedy);
    }
    assert_eq!(warnings("antenna_correlation = 0.9"), []);
    assert_eq!(warnings("antenna_correlation = 0.5\nantennas = 4"), []);
}

#[test]
fn sound_files_get_no_warning() {
    for lines in [
        "scheme = [\"om\", \"bmust\"]\nalpha = 0.9\nshare = 0.3",
        "channel = [\"awgn\", \"eva\", \"tdl-a\"]\ndelay_spread_ns = 30\ndoppler_hz = 5",
        "delay_spread_ns = [0, 1, 10, 100]",
        "doppler_hz = { from = 0, to = 1000, step = 100 }",
        "snr_db = [0,2,4]",
        "alpha = 0.9\ncases = [{ alpha = 0.7 }, { broadcast_mcs = 5 }]",
    ] {
        assert_eq!(warnings(lines), [], "{lines}");
    }
    for preset in presets::ALL {
        assert_eq!(Campaign::parse(preset.source).unwrap().warnings(), [], "{}", preset.name);
    }
}
