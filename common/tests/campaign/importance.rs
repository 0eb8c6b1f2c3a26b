//! Studies under importance sampling, on the real link.

use bmust_common::{Campaign, Evidence, Row, Span, Study, Value, VectorPath};

use crate::chunks::{Chunks, run, run_with};
use crate::{column, file, study};

const OM: &str = "layer = \"unicast\"\nscheme = \"om\"\n";
const WEIGHTED: &str = "sampling = \"importance\"\n";

fn is_pilot(span: &Span) -> bool {
    span.point.to_string().starts_with("the pilot run")
}

fn weighted(kind: &str, lines: &str) -> Study {
    study(kind, &format!("{OM}{WEIGHTED}unicast_mcs = 4\n{lines}"))
}

/// The rows, and how many pilot runs were asked for.
fn run_counting_pilots(study: &Study, chunks: &mut Chunks) -> (Vec<Row>, usize) {
    let mut pilots = 0;
    let rows = run_with(study, |wanted, evidence| {
        pilots += wanted.iter().filter(|span| is_pilot(span)).count();
        evidence.extend(wanted.iter().map(|span| (span.id(), chunks.outcome(span))));
    });
    (rows, pilots)
}

#[test]
fn neighbouring_snrs_share_a_pilot_run_in_any_order_of_arrival() {
    let sweep = "snr_db = { from = 8, to = 13, step = 0.5 }\nstop.errors = 50";
    for (kind, lines, most_pilots) in [("bler", sweep, 2), ("threshold", "", 2)] {
        let (study, mut chunks) = (weighted(kind, lines), Chunks::default());
        let (expected, pilots) = run_counting_pilots(&study, &mut chunks);
        assert!((1..=most_pilots).contains(&pilots), "{pilots}");
        let (trials, mut random) = (chunks.simulated_trials, fastrand::Rng::with_seed(6));
        let one_at_a_time = run_with(&study, |wanted, evidence| {
            let span = random.choice(wanted).unwrap();
            evidence.insert(span.id(), chunks.outcome(span));
        });
        assert_eq!((one_at_a_time, chunks.simulated_trials), (expected, trials));
    }
}

#[test]
fn a_study_with_little_to_gain_or_with_errors_outside_the_tilt_runs_the_plain_trials() {
    let rare =
        |lines: &str| format!("{lines}\nunicast_prbs = 1\nsnr_db = 30\nstop.max_blocks = 500");
    let symbol = "cases = [{ scheme = \"bmust\", cancellation = \"symbol\" }]";
    let cases = [
        ("bler", &*rare("model = \"nr-link\"\ntransmissions = 2")),
        ("bler", &rare("model = \"nr-link\"\ntransmit_antennas = 2")),
        ("bler", &rare(&format!("model = \"nr-link\"\n{symbol}"))),
        ("bler", &rare(symbol)),
        ("bler", &rare(&symbol.replace("symbol", "off"))),
        ("bler", &rare(&format!("model = \"nr-link\"\n{}", symbol.replace("symbol", "off")))),
        ("bler", "snr_db = [2, 4]"),
        ("bler", "snr_db = [2, 30]\nchannel = \"tdl-d\"\nstop.max_blocks = 1000"),
        ("threshold", "target_bler = 0.1\ntolerance_db = 0.3"),
    ];
    for (kind, lines) in cases {
        let study = weighted(kind, lines);
        let (rows, pilots) = run_counting_pilots(&study, &mut Chunks::default());
        assert_eq!(pilots, 0, "{lines}");
        let plain = crate::study(kind, &format!("{OM}unicast_mcs = 4\n{lines}"));
        let expected = run(&plain, &mut Chunks::default());
        for name in ["blocks", "errors", if kind == "bler" { "bler_high" } else { "snr_db" }] {
            assert_eq!(column(&study, &rows, name), column(&plain, &expected, name), "{lines}");
        }
    }
}

/// Interference between subcarriers loses blocks where the channel moves fast, and a block on two
/// distant PRBs is lost with either. Neither needs a channel that is weak as a whole.
#[test]
fn sampling_turns_plain_where_the_tilt_would_miss_errors() {
    let decoded_share = |lines: &str| {
        let link = format!("{OM}{WEIGHTED}antennas = 1\nunicast_prbs = 2\nbandwidth_mhz = 1.4");
        let lines = format!("{link}\n{lines}\nstop.max_blocks = 2000");
        let [decoded, blocks] = results(1, "bler", &lines, ["decoded_blocks", "blocks"]);
        decoded / blocks
    };
    let narrow =
        "waveform = \"time-domain\"\nsubcarrier_spacing_khz = 2.5\nunicast_mcs = 0\nsnr_db = 20";
    assert!(decoded_share(&format!("{narrow}\ndoppler_hz = 5")) < 1.0);
    assert_eq!(decoded_share(&format!("{narrow}\ndoppler_hz = 150")), 1.0);
    let distant = "allocation = \"distributed\"\nsnr_db = 45\nunicast_mcs = 14";
    assert!(decoded_share(&format!("{distant}\nchannel = \"rayleigh\"\ndoppler_hz = 0")) < 1.0);
    assert_eq!(decoded_share(&format!("{distant}\ndoppler_hz = 5")), 1.0);
}

#[test]
fn the_floor_under_a_superposed_layer_is_not_missed() {
    let link =
        "bandwidth_mhz = 1.4\nchannel = \"rayleigh\"\ndoppler_hz = 5\nalpha = 0.61\nsnr_db = 40";
    let lines = format!("{WEIGHTED}{link}\nstop.max_blocks = 50000");
    // Plain sampling gives 1e-4, and deep fades alone make 1e-6.
    assert!(results(1, "bler", &lines, ["bler_high"])[0] > 7e-5);
}

#[test]
fn a_search_that_ends_on_a_floor_reports_it() {
    let study =
        study("threshold", &format!("{OM}{WEIGHTED}unicast_mcs = 24\nestimation = \"linear\""));
    let rows = run(&study, &mut Chunks::default());
    assert_eq!(column(&study, &rows, "status"), ["not-reached".into()]);
    assert!(column(&study, &rows, "floor_bler_low")[0].as_f64().unwrap() > 1e-3);
}

#[test]
fn the_upper_end_allows_for_a_floor_where_errors_are_very_rare() {
    let link = format!("{OM}{WEIGHTED}unicast_mcs = 4\n");
    let widths = |kind: &str, lines: &str, columns: [&str; 3]| {
        let [low, value, high] = results(1, kind, &format!("{link}{lines}"), columns);
        (high - value) / (value - low)
    };
    let (rate, snr) = (["bler_low", "bler", "bler_high"], ["snr_low_db", "snr_db", "snr_high_db"]);
    assert!(widths("bler", "snr_db = 9", rate) < 1.5);
    assert!(widths("bler", "snr_db = 14\nstop.max_blocks = 30000", rate) > 3.0);
    assert!(widths("threshold", "target_bler = 1e-3", snr) < 2.0);
    assert!(widths("threshold", "target_bler = 1e-8", snr) > 3.0);
}

#[test]
fn a_tally_that_is_no_survey_is_refused() {
    let task = weighted("threshold", "").tasks().remove(0);
    let Span { point, trials } = task.advance(&Evidence::new()).wanted.remove(0);
    let mut tally = point.simulate(trials.clone(), VectorPath::detect()).unwrap();
    assert_eq!(point.check(trials.clone(), &tally), Ok(()));
    tally.sums.pop();
    assert!(point.check(trials, &tally).is_err());
    assert!(point.simulate(0..2, VectorPath::detect()).is_err());
}

/// The numbers in these columns of a study's one row.
fn results<const N: usize>(seed: u64, kind: &str, lines: &str, columns: [&str; N]) -> [f64; N] {
    let text = format!("seed = {seed}\n{}", file(kind, lines));
    let study = Campaign::parse(&text).unwrap().studies.remove(0);
    let rows = run(&study, &mut Chunks::default());
    columns
        .map(|name| column(&study, &rows, name).iter().find_map(Value::as_f64).unwrap_or(f64::NAN))
}

/// A long plain run at one SNR gives the truth for both kinds: its BLER is the search's target.
#[test]
#[ignore = "takes ten minutes"]
fn intervals_hold_the_plain_value_on_floors_and_at_high_rates() {
    const FIRST_SEED: u64 = 70_000;
    const RUNS: [u64; 2] = [100, 60];
    let linear = "estimation = \"linear\"\n";
    let links = [
        (format!("{OM}unicast_mcs = 12"), 17.7, 0.1),
        (format!("{OM}{linear}unicast_mcs = 4"), 11.5, 0.1),
        (format!("{OM}unicast_mcs = 24"), 34.0, 0.15),
        (format!("{OM}{linear}unicast_mcs = 24"), 42.0, 0.6),
        (format!("layer = \"unicast\"\nscheme = \"bmust\"\n{linear}unicast_mcs = 20"), 37.0, 0.3),
        ("layer = \"broadcast\"\nscheme = \"om\"".into(), 1.9, 0.1),
    ];
    let mut totals = [0; 2];
    let mut is_fair = true;
    for (link, snr_db, tolerance_db) in &links {
        let at = format!("{link}\nsnr_db = {snr_db}\n");
        let long = format!("{at}stop = {{ errors = 6000, max_blocks = 1e8 }}");
        let [truth] = results(FIRST_SEED, "bler", &long, ["bler"]);
        let point = format!("{WEIGHTED}{at}stop.errors = 100");
        let search =
            format!("{WEIGHTED}{link}\ntarget_bler = {truth}\ntolerance_db = {tolerance_db}");
        let count = |runs: u64, kind, lines: &str, columns, truth: f64| {
            let holds = |seed: &u64| {
                let [low, high] = results(FIRST_SEED + seed, kind, lines, columns);
                (low..=high).contains(&truth)
            };
            (1..=runs).filter(holds).count() as u64
        };
        let held = [
            count(RUNS[0], "bler", &point, ["bler_low", "bler_high"], truth),
            count(RUNS[1], "threshold", &search, ["snr_low_db", "snr_high_db"], *snr_db),
        ];
        println!("{at:?}: {truth:.3e}, held by {held:?} of {RUNS:?}");
        totals = [0, 1].map(|kind| totals[kind] + held[kind]);
        // At a true 95%, a link falls below 86% about once in 300.
        is_fair &= [0, 1].iter().all(|&kind| 100 * held[kind] >= 86 * RUNS[kind]);
    }
    println!("{totals:?} in all");
    assert!(is_fair);
    assert!([0, 1].iter().all(|&kind| 100 * totals[kind] >= 93 * RUNS[kind] * links.len() as u64));
}
