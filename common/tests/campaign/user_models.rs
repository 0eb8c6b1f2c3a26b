//! Simulators of the user's own, with closures in place of their programs.

use std::collections::BTreeMap;

use bmust_common::code::{Call, Draft, ModelLock, Outputs};
use bmust_common::{Campaign, CampaignError, Evidence, Outcome, Row, Study, Tally, Value};
use serde_json::json;

use crate::chunks::run_with;
use crate::{column, first_points};

fn source(seed: u64, model: &str, study: &str) -> String {
    format!(
        "name = 'own'\nseed = {seed}\n[model.sim]\npython = 'sim.py:f'\n{model}\n[[study]]\nname = 's'\nmodel = 'sim'\n{study}\n"
    )
}

fn lock(source: &str, digit: &str, outputs: &[&str]) -> Result<Campaign, CampaignError> {
    let mut lock = ModelLock::default();
    lock.archive = digit.repeat(64);
    lock.outputs = vec![("s".into(), outputs.iter().map(|&name| name.into()).collect())];
    Campaign::parse(&Draft::parse(source)?.lock(&BTreeMap::from([("sim".into(), lock)])))
}

fn study(source: &str, outputs: &[&str]) -> Study {
    lock(source, "a", outputs).unwrap().studies.remove(0)
}

fn first_calls(study: &Study) -> Vec<Call> {
    let spans = study.tasks().into_iter().flat_map(|task| task.advance(&Evidence::new()).wanted);
    spans.flat_map(|span| span.point.calls(span.trials.clone()).collect::<Vec<_>>()).collect()
}

/// Runs a study whose every trial gives one value for each of the model's outputs.
fn run(study: &Study, trial: impl Fn(&Call, &mut fastrand::Rng) -> Vec<f64>) -> Vec<Row> {
    let model = study.user_model().unwrap();
    run_with(study, |wanted, evidence| {
        for span in wanted {
            let mut tally = Tally::default();
            for call in span.point.calls(span.trials.clone()) {
                let mut random = fastrand::Rng::with_seed(
                    u64::from(call.seed[0]) << 32 | u64::from(call.seed[1]),
                );
                let trials: Vec<Vec<f64>> =
                    (0..call.trials).map(|_| trial(&call, &mut random)).collect();
                let output = |(place, name): (usize, &String)| {
                    (name.clone(), trials.iter().map(|t| t[place]).collect())
                };
                tally.merge(
                    &model
                        .tally(call.trials, &model.outputs.iter().enumerate().map(output).collect())
                        .unwrap(),
                );
            }
            span.point.check(span.trials.clone(), &tally).unwrap();
            evidence.insert(span.id(), Outcome::Done(tally));
        }
    })
}

fn interval(study: &Study, rows: &[Row], [value, low, high]: [&str; 3]) -> [f64; 3] {
    [value, low, high].map(|name| column(study, rows, name)[0].as_f64().unwrap())
}

fn normal(random: &mut fastrand::Rng) -> f64 {
    (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (std::f64::consts::TAU * random.f64()).cos()
}

#[test]
fn the_intervals_of_mean_hold_the_truth_under_its_stop_rule() {
    type Draw = fn(&mut fastrand::Rng) -> f64;
    let laws: [(&str, Draw, f64, f64); 5] = [
        ("normal", |random| 1e9 + normal(random), 1e9, 0.1),
        ("exponential", |random| -(1.0 - random.f64()).ln(), 1.0, 0.2),
        ("log-normal", |random| normal(random).exp(), 0.5f64.exp(), 0.5),
        (
            "bursts",
            |random| if random.f64() < 0.02 { f64::from(random.u8(1..100)) } else { 0.0 },
            1.0,
            1.0,
        ),
        ("rare flags", |random| f64::from(random.f64() < 0.02), 0.02, 0.02),
    ];
    for (law, draw, truth, tolerance) in laws {
        let covers = |&seed: &u64| {
            let keys = format!("kind = 'mean'\nstop.tolerance = {tolerance}");
            let study = study(&source(seed, "batch = 50", &keys), &["x"]);
            let rows = run(&study, |_, random| vec![draw(random)]);
            let [_, low, high] = interval(&study, &rows, ["x", "x_low", "x_high"]);
            assert!(high - low <= 2.0 * tolerance, "{law}");
            (low..=high).contains(&truth)
        };
        let covered = (0..200).filter(covers).count();
        println!("{law}: {covered} of 200");
        assert!(covered >= 184, "{law}: {covered} of 200");
    }
}

#[test]
fn bler_and_threshold_count_the_output_error() {
    let outage = |call: &Call, random: &mut fastrand::Rng| {
        let gain = -(1.0 - random.f64()).ln();
        let snr = 10f64.powf(call.arguments["snr_db"].as_f64().unwrap() / 10.0);
        vec![f64::from(gain * snr < 1.0), gain]
    };
    let curve = study(&source(1, "", "kind = 'bler'\nsnr_db = 10"), &["error", "gain_db"]);
    let rows = run(&curve, outage);
    let [bler, ..] = interval(&curve, &rows, ["bler", "bler_low", "bler_high"]);
    let [gain, ..] = interval(&curve, &rows, ["gain_db", "gain_db_low", "gain_db_high"]);
    assert!((bler - 0.0952).abs() < 0.025 && (gain - 1.0).abs() < 0.08, "{bler}, {gain}");

    let keys = "kind = 'threshold'\ntarget_bler = 0.1\ntolerance_db = 0.3";
    let search = study(&source(1, "", keys), &["error", "gain"]);
    let rows = run(&search, outage);
    let [snr_db, taken_at_db, gain] =
        interval(&search, &rows, ["snr_db", "outputs_snr_db", "gain"]);
    assert!(
        (snr_db - 9.773).abs() < 0.55
            && (taken_at_db - snr_db).abs() < 1.0
            && (gain - 1.0).abs() < 0.1
    );
}

#[test]
fn a_model_needs_no_snr_and_a_limit_cuts_the_last_call_short() {
    let keys = "kind = 'bler'\np = 0.25\nstop = { errors = 1000, max_blocks = 250 }";
    let study = study(&source(1, "batch = 100", keys), &["error"]);
    let rows = run(&study, |call, _| vec![f64::from(call.trials == 50)]);
    let names: Vec<String> = study.columns().into_iter().map(|column| column.name).collect();
    assert_eq!(
        names,
        ["model", "p", "blocks", "errors", "bler", "bler_low", "bler_high", "status"]
    );
    assert_eq!(rows[0][..4], ["sim".into(), 0.25.into(), Value::Integer(250), Value::Integer(50)]);
}

#[test]
fn arguments_keep_their_types() {
    let keys = "kind = 'mean'\nsnr_db = 3\nk = { from = 1, to = 2, step = 1 }\nx = 1.0\nflag = true\n\
                rate = '1/2'\ntaps = [[1, 0.5]]\ncases = [{ only_here = 7 }, {}]";
    let calls = first_calls(&study(&source(1, "", keys), &["y"]));
    let expected =
        json!({ "snr_db": 3.0, "k": 2, "x": 1.0, "flag": true, "rate": "1/2", "taps": [1, 0.5] });
    assert_eq!((calls.len(), json!(calls[3].arguments)), (4, expected));
    assert_eq!(calls[0].arguments["only_here"], 7);
    assert!(calls[1..].iter().all(|call| call.seed != calls[0].seed));
}

#[test]
fn a_point_is_named_by_the_files_unless_a_version_stands_in() {
    let id = |model: &str, digit: &str, x: &str| {
        let campaign = lock(&source(1, model, &format!("kind = 'mean'\nx = {x}")), digit, &["y"]);
        first_points(&campaign.unwrap().studies[0])
    };
    assert_eq!(id("", "a", "1"), id("timeout_seconds = 5", "a", "1"));
    assert_eq!(id("version = 2", "a", "1"), id("version = '2'", "b", "1"));
    for other in [
        id("", "b", "1"),
        id("batch = 10", "a", "1"),
        id("version = 2", "a", "1"),
        id("", "a", "'1'"),
    ] {
        assert_ne!(id("", "a", "1"), other);
    }
}

#[test]
fn a_new_lock_replaces_the_old_and_keeps_what_follows_it() {
    let first = lock(&source(1, "", "kind = 'mean'"), "a", &["y"]).unwrap().source;
    assert_eq!(lock(&first, "a", &["y"]).unwrap().source, first);
    let again =
        lock(&format!("{first}[[study]]\nkind = 'mean'\nmodel = 'sim'\n"), "b", &["y"]).unwrap();
    let added = again.studies[1].user_model().unwrap();
    assert_eq!((&added.archive, &added.outputs[..]), (&"b".repeat(64), &["y".to_owned()][..]));
    assert!(
        Campaign::parse(&source(1, "", "kind = 'mean'")).unwrap_err().help.contains("bmust submit")
    );
}

#[test]
fn what_cannot_be_meant_is_refused_or_doubted() {
    for (model, keys, cause) in [
        ("files = ['../data.txt']", "kind = 'mean'", "campaign file up"),
        ("files = ['/data.txt']", "kind = 'mean'", "campaign file up"),
        ("octave = 'sim.m'", "kind = 'mean'", "one program"),
        ("", "kind = 'mean'\nn = 5", "`batch`"),
        ("", "kind = 'mean'\ntrials = 5", "two columns"),
        ("", "kind = 'mean'\nx = 5", "two columns"),
        ("", "kind = 'mean'\nk = 10:10:30", "from = 10, to = 30, step = 10"),
        ("", "kind = 'mean'\nof = 'z'", "returns no \"z\""),
        ("", "kind = 'mean'\nstop.tolerance = 1", "`x` or `y`"),
        ("", "kind = 'bler'", "counts no errors"),
    ] {
        let error = lock(&source(1, model, keys), "a", &["x", "y"]).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
    for (keys, help) in [
        ("kind = 'bler'\nmax_blocks = 5", "`stop.max_blocks`"),
        ("kind = 'bler'\nseed = 5", "top of the file"),
        ("kind = 'bler'\nbatch = 5", "[model.sim]"),
        ("kind = 'bler'\nstop.min_bler = 0.1", "`snr_db`"),
        ("kind = 'threshold'\ntarget_blr = 0.1", "`target_bler`"),
    ] {
        let warnings = lock(&source(1, "", keys), "a", &["error"]).unwrap().warnings();
        assert!(warnings.len() == 1 && warnings[0].help.contains(help), "{warnings:?}");
    }
    let forgotten = source(1, "", "kind = 'threshold'").replace("model = 'sim'\n", "");
    assert!(lock(&forgotten, "a", &[]).unwrap().warnings()[0].message.contains("no study uses"));
}

#[test]
fn bad_outputs_are_named() {
    let study = study(&source(1, "", "kind = 'bler'"), &["error", "x"]);
    let outputs = |error: &[f64], name: &str, values: &[f64]| {
        Outputs::from([("error".into(), error.to_vec()), (name.into(), values.to_vec())])
    };
    for (returned, cause) in [
        (outputs(&[0.0, 1.0], "x", &[1.0, f64::NAN]), "NaN in trial 2"),
        (outputs(&[0.0, 1.0], "x", &[1.0]), "length of 1"),
        (outputs(&[0.0, 1.0], "y", &[1.0, 2.0]), "same names"),
        (outputs(&[0.0, 3.0], "x", &[1.0, 2.0]), "true or false"),
    ] {
        let reason = study.user_model().unwrap().tally(2, &returned).unwrap_err();
        assert!(reason.contains(cause), "{reason}");
    }
}
