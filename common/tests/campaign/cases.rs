//! `cases` and `stop.min_bler`, which make a study less than a full product.

use bmust_common::{Campaign, Evidence, Row, Value};

use crate::chunks::{Chunks, run, run_with};
use crate::{column, file, first_points, study};

#[test]
fn the_other_keys_multiply_the_cases() {
    let shared = "layer = \"unicast\"\nestimation = [\"ideal\", \"linear\"]\nsnr_db = 9\n";
    let cases = "cases = [{ unicast_mcs = 4, alpha = 0.7 }, { unicast_mcs = 12, alpha = 0.9 }]";
    let paired = study("bler", &format!("{shared}{cases}"));
    let alone = |lines: &str| first_points(&study("bler", &format!("{shared}{lines}")));
    let expected = [alone("unicast_mcs = 4\nalpha = 0.7"), alone("unicast_mcs = 12\nalpha = 0.9")];
    assert_eq!(first_points(&paired), expected.concat());
    assert_eq!((paired.point_count(), paired.values("alpha")), (4, &[0.7.into(), 0.9.into()][..]));
}

#[test]
fn a_case_may_hold_lists_and_stop_rules_and_counts_once() {
    let cases = "cases = [{ snr_db = [1, 2], stop.max_blocks = 7 }, { snr_db = 5, alpha = [0.8, 0.9] }, \
                 { snr_db = 5.0, alpha = 0.9 }]";
    let study = study("bler", cases);
    let steps: Vec<_> = study.tasks().iter().map(|task| task.advance(&Evidence::new())).collect();
    assert_eq!(steps[0].wanted[0].trials, 0..7);
    let rows: Vec<Row> = steps.into_iter().flat_map(|step| step.rows).collect();
    assert_eq!(column(&study, &rows, "snr_db"), [1.0, 2.0, 5.0, 5.0].map(Value::from));
    assert_eq!(study.point_count(), 4);
    assert_eq!(
        crate::study("bu-capacity", "cases = [{ users = 2 }, { channels = 3 }]").tasks().len(),
        2
    );
}

#[test]
fn a_bad_case_is_refused_at_its_own_line() {
    for (case, cause) in [
        ("{ snr_db = 1, alhpa = 0.5 }", "`alpha`?"),
        ("{ snr_db = 1, kind = \"bler\" }", "the study itself"),
        ("{ alpha = 0.5 }", "no `snr_db`"),
        ("{ snr_db = 1, channel = \"tdl-e\" }", "cyclic prefix"),
        ("3", "tables"),
    ] {
        let source = file("bler", &format!("cases = [\n{{ snr_db = 1 }},\n{case}]"));
        let error = Campaign::parse(&source).unwrap_err();
        assert!(error.line == 6 && error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn min_bler_ends_a_curve_and_changes_no_point_before_the_last() {
    let lines = "layer = \"unicast\"\nscheme = \"om\"\nunicast_mcs = 4\nsnr_db = [2, 5, 11, 12, 13]\n\
                 stop = { errors = 30, max_blocks = 5000";
    let mut chunks = Chunks::default();
    let cut = study("bler", &format!("{lines}, min_bler = 0.01 }}"));
    let rows = run(&cut, &mut chunks);
    let statuses = column(&cut, &rows, "status");
    assert!(
        statuses[2] != "skipped".into() && statuses[3..] == ["skipped".into(), "skipped".into()]
    );
    assert!(column(&cut, &rows, "bler_high")[2].as_f64().unwrap() < 0.01);
    assert_eq!(rows[..2], run(&study("bler", &format!("{lines} }}")), &mut chunks)[..2]);

    let mut random = fastrand::Rng::with_seed(9);
    let one_at_a_time = run_with(&cut, |wanted, evidence| {
        let span = random.choice(wanted).unwrap();
        evidence.insert(span.id(), chunks.outcome(span));
    });
    assert_eq!(one_at_a_time, rows);
}
