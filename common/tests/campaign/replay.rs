//! What a task asks for and gives, on the real link.

use bmust_common::{Evidence, Outcome, Span, Tally, Value, VectorPath};

use crate::chunks::{Chunks, run, run_with};
use crate::{column, study};

const UNICAST: &str = "layer = \"unicast\"\nscheme = \"om\"\nunicast_mcs = 4\n";

#[test]
fn the_order_of_arrival_changes_nothing() {
    let sweep = "snr_db = [4, 8, 11, 13, 30, 40]\nstop = { errors = 20, max_blocks = 3333 }";
    for (kind, lines) in [("bler", sweep), ("threshold", "target_bler = 0.05\ntolerance_db = 0.2")]
    {
        let study = study(kind, &format!("{UNICAST}{lines}"));
        let mut chunks = Chunks::default();
        let expected = run(&study, &mut chunks);
        let mut random = fastrand::Rng::with_seed(6);
        let one_at_a_time = run_with(&study, |wanted, evidence| {
            let span = random.choice(wanted).unwrap();
            evidence.insert(span.id(), chunks.outcome(span));
        });
        assert_eq!(one_at_a_time, expected);
    }
}

#[test]
fn a_wider_grid_and_a_tighter_stop_rule_run_only_new_trials() {
    let wide = study("bler", &format!("{UNICAST}snr_db = [3, 5, 6]\nstop.errors = 90"));
    let mut chunks = Chunks::default();
    run(&study("bler", &format!("{UNICAST}snr_db = [5, 6]\nstop.errors = 30")), &mut chunks);
    let rows = run(&wide, &mut chunks);
    let blocks: f64 = column(&wide, &rows, "blocks").iter().filter_map(Value::as_f64).sum();
    assert_eq!(chunks.simulated_trials as f64, blocks);
}

#[test]
fn no_errors_give_a_bound_at_exactly_max_blocks() {
    let study = study("bler", &format!("{UNICAST}snr_db = [40, 50]\nstop.max_blocks = 1234"));
    let rows = run(&study, &mut Chunks::default());
    assert_eq!(column(&study, &rows, "status"), ["upper-bound".into(), "skipped".into()]);
    assert_eq!(column(&study, &rows, "blocks")[0], Value::Integer(1234));
    assert_eq!(column(&study, &rows, "bler")[0], Value::Missing);
    let bound = column(&study, &rows, "bler_high")[0].as_f64().unwrap();
    assert!(((1.0 - bound).powi(1234) - 0.025).abs() < 1e-9);
}

#[test]
fn an_interference_limited_link_is_not_reached() {
    let study = study("threshold", "broadcast_mcs = 14\nalpha = 0.6\nbandwidth_mhz = 1.4");
    let mut chunks = Chunks::default();
    let rows = run(&study, &mut chunks);
    assert_eq!(column(&study, &rows, "status"), ["not-reached".into()]);
    assert_eq!(column(&study, &rows, "snr_db"), [Value::Missing]);
    assert!(chunks.simulated_trials < 5000);
}

#[test]
fn a_failed_point_leaves_the_others_to_finish() {
    let study = study("bler", &format!("{UNICAST}snr_db = [0, 1]\nstop.errors = 10"));
    let mut chunks = Chunks::default();
    let rows = run_with(&study, |wanted, evidence| {
        let broken = evidence.is_empty().then(|| Outcome::Failed("crashed".into()));
        evidence.insert(wanted[0].id(), broken.unwrap_or_else(|| chunks.outcome(&wanted[0])));
    });
    assert_eq!(column(&study, &rows, "status"), ["failed".into(), "complete".into()]);
}

#[test]
fn impossible_tallies_are_refused() {
    let task = study("bler", &format!("{UNICAST}snr_db = 3")).tasks().remove(0);
    let Span { point, trials } = task.advance(&Evidence::new()).wanted.remove(0);
    let honest = point.simulate(trials.clone(), VectorPath::detect()).unwrap();
    let forgeries: [fn(&mut Tally); 6] = [
        |tally| tally.trials += 1,
        |tally| tally.counts[0] = tally.trials + 1,
        |tally| tally.counts.clear(),
        |tally| tally.sums[0] += 1.0,
        |tally| tally.sums[2] = -1.0,
        |tally| tally.sums[3] = f64::NAN,
    ];
    for forge in forgeries {
        let mut tally = honest.clone();
        forge(&mut tally);
        assert!(point.check(trials.clone(), &tally).is_err(), "{tally:?}");
    }
}
