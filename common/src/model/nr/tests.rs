use std::sync::LazyLock;

use bmust_nr::{LinkConfig, LinkTally};

use super::NrLink;
use super::keys::{ALL, TRANSMISSIONS, config};
use super::measures::{errors_after, record, retransmissions, throughput_loss};
use crate::measure::{Measurements, Recorder, Tally};
use crate::model::ModelRef;
use crate::model::tests::assert_every_value_reaches_the_kernel;
use crate::parameter::Settings;
use crate::{Campaign, CampaignError, Value};

static LINK: LazyLock<ModelRef> = LazyLock::new(|| ModelRef::new(NrLink));

/// A study whose `lines` start on line 6.
fn parse(lines: &str) -> Result<Campaign, CampaignError> {
    let head = "name = \"test\"\n[[study]]\nkind = \"bler\"\nmodel = \"nr-link\"\nsnr_db = 3";
    Campaign::parse(&format!("{head}\n{lines}"))
}

/// Blocks that were delivered after 1 to 4 transmissions, and those that were lost after 4.
fn plain(counts: [u64; 5]) -> Tally {
    let mut link = LinkTally::default();
    link.trials = counts.iter().sum();
    for (class, count) in link.delivered.iter_mut().chain(&mut link.lost[3..]).zip(counts) {
        (class.count, class.sum, class.squares) = (count, count as f64, count as f64);
    }
    let mut recorder = Recorder::new(LINK.layout(&Settings::default()), link.trials);
    record(&link, &mut recorder);
    recorder.finish().unwrap()
}

fn measured<'a>(tally: &'a Tally, settings: &'a Settings) -> Measurements<'a> {
    Measurements { layout: LINK.layout(settings), settings, tally, max_weight: 1.0 }
}

#[test]
fn the_keys_default_to_the_kernels_configuration_and_every_value_reaches_it() {
    assert_eq!(config(&Settings::default()), LinkConfig::default());
    assert_every_value_reaches_the_kernel(ALL, &[], config);
}

#[test]
fn keys_that_do_not_apply_add_no_points() {
    let points = |lines| parse(lines).unwrap().studies[0].point_count();
    assert_eq!(points("transmit_antennas = [1, 2]\nbundle_prbs = [2, 4, \"wideband\"]"), 4);
    assert_eq!(points("transmissions = [1, 2]\nharq_interval_slots = [1, 8]"), 3);
    assert_eq!(points("channel = [\"tdla30\", \"tdl-a\"]\ndelay_spread_ns = [30, 300]"), 3);
    assert_eq!(points("mcs_table = [1, \"1\", 3]"), 2);
}

#[test]
fn what_is_not_built_is_refused_at_its_line_with_a_remedy() {
    for (lines, line, cause, remedy) in [
        ("subcarrier_spacing_khz = 60", 6, "cyclic prefix of 1.17 µs", "`delay_spread_ns` to 649"),
        ("bandwidth_mhz = 100", 6, "no band of 100 MHz", "45 or 50"),
        ("antennas = 2\nstreams = 2", 7, "two antennas", "`transmit_antennas`"),
        ("transmit_antennas = 2\nstreams = 2\nestimation = \"linear\"", 8, "not built", "`lmmse`"),
        ("transmit_antennas = 2\nstreams = 2\ndetector = \"ml\"", 8, "not built", "`mmse`"),
        ("mcs_table = \"1A\"", 6, "1A", "2"),
        ("waveform = \"time-domain\"", 6, "\"waveform\"", "lte-link"),
    ] {
        let error = parse(lines).err().unwrap();
        assert_eq!(error.line, line, "{error}");
        assert!(error.message.contains(cause) && error.help.contains(remedy), "{error}");
    }
}

#[test]
fn interference_that_is_left_out_is_a_warning_where_it_would_matter() {
    let warnings = |kind: &str, lines: &str| {
        let head = format!("name = \"a\"\n[[study]]\nkind = \"{kind}\"\nmodel = \"nr-link\"");
        let found =
            Campaign::parse(&format!("{head}\nlayer = \"unicast\"\n{lines}")).unwrap().warnings();
        found.iter().map(|it| format!("{}; {}", it.message, it.help)).collect::<String>()
    };
    assert_eq!(warnings("threshold", "unicast_mcs = 28"), "");
    assert!(warnings("threshold", "unicast_mcs = 28\ndoppler_hz = 1000").contains("(ICI)"));
    assert_eq!(warnings("threshold", "unicast_mcs = 0\ndoppler_hz = 1000"), "");
    assert!(warnings("bler", "unicast_mcs = 0\ndoppler_hz = 1000\nsnr_db = 20").contains("(ICI)"));

    let late = "channel = \"tdlc300\"\nsubcarrier_spacing_khz = 60\nunicast_mcs = 4\nantennas = 1";
    assert!(warnings("threshold", &format!("{late}\ntarget_bler = 1e-4")).contains("(ISI)"));
    assert_eq!(warnings("threshold", &format!("{late}\ntarget_bler = 0.5")), "");
    assert!(
        warnings("threshold", "unicast_mcs = 28\nunicast_prbs = 1\nsymbols = 4\ndmrs_symbols = 1")
            .contains("code rate")
    );

    let everyday = "channel = \"tdlc300\"\ndoppler_hz = 100\nsubcarrier_spacing_khz = 30\nsnr_db =";
    assert_eq!(warnings("bler", &format!("{everyday} [5, 25]")), "");
    let late = warnings("bler", &format!("{everyday} [5, 30]"));
    // The last path leaks 1.14e-4 and the Doppler shift 1.8e-5, which is 13% of the noise.
    assert!(late.contains("(ISI)") && late.contains("0.5 dB at an SNR of 30"), "{late}");
    assert!(late.contains("up to 25 dB"), "{late}");
}

#[test]
fn the_rates_of_harq_follow_from_the_classes() {
    let (tally, settings) = (plain([50, 30, 10, 6, 4]), &Settings::default());
    let blocks = measured(&tally, settings);
    assert_eq!(
        [1, 2, 3, 4].map(|count| errors_after(&blocks, count).value()),
        [0.5, 0.2, 0.1, 0.04]
    );
    // 180 slots deliver 96 blocks.
    assert!((retransmissions(&blocks, 3.0).value() - 0.8 / 3.0).abs() < 1e-12);
    assert!((throughput_loss(&blocks).value() - 84.0 / 180.0).abs() < 1e-12);
    let alike = throughput_loss(&measured(&plain([0, 100, 0, 0, 0]), settings)).interval(1.0);
    assert!(alike.value == 0.5 && (0.004..0.05).contains(&(alike.high - alike.low)), "{alike:?}");
}

#[test]
fn the_intervals_of_throughput_and_transmissions_hold_the_truth() {
    let mut random = fastrand::Rng::with_seed(1);
    for chances in
        [[0.6, 0.3, 0.05, 0.03, 0.02], [0.02, 0.2, 0.4, 0.2, 0.18], [0.98, 0.02, 0.0, 0.0, 0.0]]
    {
        let slots: f64 =
            chances.iter().zip([1.0, 2.0, 3.0, 4.0, 4.0]).map(|(chance, n)| chance * n).sum();
        let truths = [1.0 - (1.0 - chances[4]) / slots, (slots - 1.0) / 3.0];
        let mut covered = [0; 2];
        for _ in 0..500 {
            let mut counts = [0; 5];
            for _ in 0..300 {
                let mut rest = random.f64();
                counts[chances
                    .iter()
                    .take(4)
                    .take_while(|&it| {
                        rest -= it;
                        rest > 0.0
                    })
                    .count()] += 1;
            }
            let (tally, settings) = (plain(counts), Settings::default());
            let blocks = measured(&tally, &settings);
            for (place, rate) in
                [throughput_loss(&blocks), retransmissions(&blocks, 3.0)].iter().enumerate()
            {
                let interval = rate.interval(1.0);
                covered[place] +=
                    u32::from((interval.low..=interval.high).contains(&truths[place]));
            }
        }
        assert!(covered.iter().all(|count| (465..500).contains(count)), "{chances:?}: {covered:?}");
    }
}

#[test]
fn a_tally_that_no_run_could_give_is_refused() {
    let is_taken = |tally: &Tally, transmissions: i64, max_weight: f64| {
        let mut settings = Settings::default();
        settings.set(&TRANSMISSIONS, Value::Integer(transmissions));
        let blocks = Measurements { max_weight, ..measured(tally, &settings) };
        blocks.check().is_ok() && LINK.is_consistent(&blocks)
    };
    let good = plain([5, 3, 0, 0, 2]);
    assert!(is_taken(&good, 4, 1.0) && !is_taken(&good, 3, 1.0));
    let changes: [fn(&mut Tally); 5] = [
        |it| it.trials -= 1,
        |it| it.counts = vec![u64::MAX; 8],
        |it| it.sums[0] = -1.0,
        |it| it.sums[16] = 3.0,
        |it| it.sums.truncate(4),
    ];
    for change in changes {
        let mut tally = good.clone();
        change(&mut tally);
        assert!(!is_taken(&tally, 4, 1.0) && !is_taken(&tally, 4, 32.0), "{tally:?}");
    }
}
