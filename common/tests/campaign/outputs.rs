//! Vectors, bit errors, formulas and distributions, with closures in place of the simulators.

use std::collections::BTreeMap;

use bmust_common::code::{Call, Draft, ModelLock, Outputs};
use bmust_common::{Campaign, CampaignError, Outcome, Row, Study, Tally, Value, VectorPath};
use fastrand::Rng;

use crate::chunks::{Chunks, run, run_with};
use crate::{column, first_points};

/// Each criterion is that 92% of the intervals of these seeds hold the truth.
const SEEDS: u64 = 200;
const LEAST_COVERED: usize = 184;

/// The outputs of one trial, by name.
type Trial<'a> = &'a dyn Fn(&Call, &mut Rng) -> Vec<(&'static str, Vec<f64>)>;

fn source(model: &str, study: &str) -> String {
    format!(
        "name = 'own'\n[[study]]\nname = 's'\nmodel = 'sim'\n{study}\n[model.sim]\npython = 's.py'\n{model}\n"
    )
}

/// `outputs` have the length of each.
fn parse(source: &str, outputs: &[(&str, usize)]) -> Result<Campaign, CampaignError> {
    let mut lock = ModelLock::default();
    (lock.archive, lock.arguments) = ("a".repeat(64), Some(Vec::new()));
    lock.outputs = vec![("s".into(), outputs.iter().map(|it| it.0.into()).collect())];
    let vectors = outputs.iter().filter(|it| it.1 > 1).map(|&(name, length)| (name.into(), length));
    lock.lengths.insert("s".into(), vectors.collect());
    Campaign::parse(&Draft::parse(source)?.lock(&BTreeMap::from([("sim".into(), lock)])))
}

fn study(model: &str, study: &str, outputs: &[(&str, usize)]) -> Study {
    parse(&source(model, study), outputs).unwrap().studies.remove(0)
}

fn call(call: &Call, trial: Trial) -> Outputs {
    let mut random = Rng::with_seed(u64::from(call.seed[0]) << 32 | u64::from(call.seed[1]));
    let mut outputs = Outputs::new();
    for (name, values) in (0..call.trials).flat_map(|_| trial(call, &mut random)) {
        match outputs.get_mut(name) {
            Some(all) => all.extend(values),
            None => _ = outputs.insert(name.into(), values),
        }
    }
    outputs
}

fn simulate(study: &Study, trial: Trial) -> Vec<Row> {
    run_with(study, |wanted, evidence| {
        for span in wanted {
            let mut merged = Tally::default();
            let outcome = span.chunks().try_for_each(|chunk| {
                let answer = |_: &_, it: &Call| Ok(call(it, trial));
                let tally =
                    span.point.simulate_with(chunk.clone(), VectorPath::detect(), answer)?;
                span.point.check(chunk, &tally).map(|()| merged.merge(&tally))
            });
            let failed = |error: bmust_common::PointError| Outcome::Failed(error.to_string());
            evidence.insert(span.id(), outcome.map_or_else(failed, |()| Outcome::Done(merged)));
        }
    })
}

/// NaN for an empty cell.
fn numbers(study: &Study, rows: &[Row], name: &str) -> Vec<f64> {
    column(study, rows, name).iter().map(|it| it.as_f64().unwrap_or(f64::NAN)).collect()
}

/// For each row of one seed, in how many seeds the interval of `name` is closed and holds the truth.
fn assert_covers(
    model: &str,
    lines: &str,
    outputs: &[(&str, usize)],
    trial: Trial,
    name: &str,
    truths: &[f64],
) {
    let source = format!("seed = {{ from = 1, to = {SEEDS}, step = 1 }}\n{}", source(model, lines));
    let study = &parse(&source, outputs).unwrap().studies[0];
    let rows = simulate(study, trial);
    let [lows, highs] = ["low", "high"].map(|end| numbers(study, &rows, &format!("{name}_{end}")));
    assert_eq!(rows.len(), truths.len() * SEEDS as usize);
    for (place, truth) in truths.iter().enumerate() {
        let of_place = lows.iter().zip(&highs).skip(place).step_by(truths.len());
        let covered = of_place.filter(|(low, high)| (*low..=*high).contains(&truth)).count();
        println!("{name} = {truth:.4e}: {covered} of {SEEDS}");
        assert!(covered >= LEAST_COVERED, "{name} = {truth}: {covered}");
    }
}

fn exponential(random: &mut Rng) -> f64 {
    -(1.0 - random.f64()).ln()
}

fn normal(random: &mut Rng) -> f64 {
    (2.0 * exponential(random)).sqrt() * (std::f64::consts::TAU * random.f64()).cos()
}

/// The errors among `bits` DPSK bits that share a Rayleigh fade. Their rate is 1 / (2 + 2 SNR).
fn block_fading(snr_db: f64, bits: f64, random: &mut Rng) -> f64 {
    let chance = 0.5 * (-10f64.powf(snr_db / 10.0) * exponential(random)).exp();
    let (mut place, mut errors) = (0.0, -1.0);
    while place <= bits {
        (place, errors) =
            (place + (exponential(random) / -(-chance).ln_1p()).floor() + 1.0, errors + 1.0);
    }
    errors
}

fn argument(call: &Call, key: &str) -> f64 {
    call.arguments[key].as_f64().unwrap()
}

const BITS: [(&str, usize); 2] = [("bits", 1), ("wrong", 1)];
const BER: &str = "batch = 200\noutput.ber = { errors = 'wrong', out_of = 'bits' }";

fn fading_bits(call: &Call, random: &mut Rng) -> Vec<(&'static str, Vec<f64>)> {
    let bits = if random.bool() { 50.0 } else { 150.0 };
    vec![
        ("wrong", vec![block_fading(argument(call, "snr_db"), bits, random)]),
        ("bits", vec![bits]),
    ]
}

#[test]
fn intervals_hold_the_ber_of_block_fading() {
    let lines = "kind = 'bler'\nsnr_db = [10, 20]\nstop.errors = 20";
    assert_covers(BER, lines, &BITS, &fading_bits, "ber", &[0.5 / 11.0, 0.5 / 101.0]);
}

#[test]
fn intervals_hold_a_ber_whose_trials_give_their_own_probabilities() {
    let trial = |_: &Call, random: &mut Rng| {
        vec![("ber", vec![0.5 * (-3000.0 * exponential(random)).exp()])]
    };
    let lines = "kind = 'bler'\nof = 'ber'\nstop.max_blocks = 1000";
    assert_covers("", lines, &[("ber", 1)], &trial, "ber", &[0.5 / 3001.0]);
}

#[test]
fn what_the_trials_cannot_show_is_not_claimed() {
    let first = |model: &str, lines: &str, outputs: &[(&str, usize)], trial: Trial, name: &str| {
        let study = study(model, lines, outputs);
        column(&study, &simulate(&study, trial), name).remove(0)
    };
    // Only about ten trials send any bits.
    let idle = |_: &Call, it: &mut Rng| {
        vec![("wrong", vec![0.0]), ("bits", vec![f64::from(it.f64() < 0.01)])]
    };
    assert!(
        first(BER, "kind = 'bler'\nstop.max_blocks = 1000", &BITS, &idle, "ber_high").as_f64()
            > Some(0.1)
    );
    let excess = |_: &Call, _: &mut Rng| vec![("wrong", vec![3.0]), ("bits", vec![2.0])];
    for kind in ["kind = 'bler'", "kind = 'threshold'", "kind = 'mean'\nstop.max_trials = 9"] {
        assert_eq!(first(BER, kind, &BITS, &excess, "status"), "not-a-rate".into());
    }

    let bound = |formula: &str, name: &str| {
        let trial = |_: &Call, it: &mut Rng| {
            vec![("a", vec![normal(it)]), ("error", vec![0.0]), ("rare", vec![0.0])]
        };
        let lines = format!("kind = 'mean'\nformula.f = '{formula}'\nstop.max_trials = 1000");
        first("", &lines, &[("a", 1), ("error", 1), ("rare", 1)], &trial, name).as_f64()
    };
    assert!(
        bound("a + 1000 * error", "f_high") > Some(3.5) && bound("a + rare", "f_high").is_none()
    );
    assert!(bound("abs(a)", "f_low").is_none() && bound("abs(a)", "f_high").is_some());

    let rising =
        |call: &Call, _: &mut Rng| vec![("error", vec![f64::from(argument(call, "snr_db") > 9.0)])];
    assert_eq!(
        first("", "kind = 'threshold'\ntarget_bler = 0.1", &[("error", 1)], &rising, "status"),
        "not-reached".into()
    );
}

#[test]
fn a_list_of_labels_is_no_curve_and_a_swept_lists_types_name_its_point() {
    let tasks =
        |lines: &str| study("", &format!("kind = 'bler'\n{lines}"), &[("error", 1)]).tasks().len();
    let lines = ["code = [1, 2]", "ebn0_db = [1, 2]", "code = [1, 2]\nstop.min_bler = 0.1"];
    assert_eq!(lines.map(tasks), [2, 1, 1]);
    let point = |list: &str| {
        first_points(&study("sweeps = 'k'", &format!("kind = 'mean'\nk = {list}"), &[("x", 1)]))
    };
    assert_ne!(point("[1, 2]"), point("[1, '2']"));
}

#[test]
fn intervals_hold_the_order_statistics_of_a_vector() {
    let sorted = |_: &Call, random: &mut Rng| {
        let mut gains = Vec::from_iter((0..3).map(|_| exponential(random)));
        gains.sort_by(f64::total_cmp);
        vec![("gain", gains)]
    };
    let (lines, truths) =
        ("kind = 'mean'\nstop.relative = 0.1", [1.0 / 3.0, 5.0 / 6.0, 11.0 / 6.0]);
    assert_covers("batch = 100", lines, &[("gain", 3)], &sorted, "gain", &truths);
}

#[test]
fn intervals_hold_a_ratio_of_correlated_means() {
    let trial = |_: &Call, random: &mut Rng| {
        let power = exponential(random);
        let error =
            if random.f64() < 0.2 { f64::NAN } else { power * (0.09 + 0.02 * random.f64()) };
        vec![("power", vec![power]), ("error_power", vec![error])]
    };
    let lines =
        "kind = 'mean'\nformula.nmse_db = '10 * log10(error_power / power)'\nstop.max_trials = 500";
    let (model, outputs) =
        ("output.error_power.skip_nan = true", [("error_power", 1), ("power", 1)]);
    assert_covers(model, lines, &outputs, &trial, "nmse_db", &[-10.0]);

    // Without the covariance, half the interval would be 0.57 dB.
    let one = study(model, lines, &outputs);
    let rows = simulate(&one, &trial);
    assert!(numbers(&one, &rows, "nmse_db_high")[0] - numbers(&one, &rows, "nmse_db")[0] < 0.3);
    assert!((360.0..440.0).contains(&numbers(&one, &rows, "error_power_trials")[0]));
}

/// Standard normal SINRs in dB, which correlate by 0.9.
fn correlated_users(_: &Call, random: &mut Rng) -> Vec<(&'static str, Vec<f64>)> {
    let common = 0.9f64.sqrt() * normal(random);
    vec![("sinr_db", (0..4).map(|_| common + 0.1f64.sqrt() * normal(random)).collect())]
}

#[test]
fn intervals_hold_the_quantiles_of_correlated_users() {
    let lines = "kind = 'distribution'\nprobabilities = [0.05, 0.5, 0.99]\nstop.max_trials = 600";
    assert_covers(
        "",
        lines,
        &[("sinr_db", 4)],
        &correlated_users,
        "sinr_db",
        &[-1.644_854, 0.0, 2.326_348],
    );
}

#[test]
#[ignore = "takes a minute"]
fn intervals_hold_a_far_quantile_of_correlated_users() {
    let lines = "kind = 'distribution'\nprobabilities = [0.05, 0.999]\nstop.max_trials = 10_000";
    assert_covers(
        "",
        lines,
        &[("sinr_db", 4)],
        &correlated_users,
        "sinr_db",
        &[-1.644_854, 3.090_232],
    );
}

#[test]
fn an_atom_is_exact_and_no_tail_is_extrapolated() {
    let lines =
        "kind = 'distribution'\nprobabilities = [0.1, 0.5, 0.999, 0.9999]\nstop.max_trials = 3000";
    let trial = |_: &Call, random: &mut Rng| vec![("rate", vec![(random.f64() - 0.3).max(0.0)])];
    let study = study("", lines, &[("rate", 1)]);
    let rows = simulate(&study, &trial);
    let [values, lows, highs] =
        ["rate", "rate_low", "rate_high"].map(|it| numbers(&study, &rows, it));
    assert_eq!([values[0], lows[0], highs[0]], [0.0; 3]);
    assert!(lows[1] < 0.2 && 0.2 < highs[1] && highs[1] - lows[1] < 0.045, "{lows:?} {highs:?}");
    assert!(values[2] > 0.69 && lows[2] > 0.69 && highs[2].is_nan() && values[3].is_nan());
}

#[test]
fn a_distribution_is_pooled_unless_a_table_parts_it() {
    let trial = |_: &Call, random: &mut Rng| vec![("rate", vec![random.f64(), 1.0 + random.f64()])];
    let lines = "kind = 'distribution'\nprobabilities = 0.25\nstop.max_trials = 4000";
    let quartiles = |more: &str| {
        let study = study(&format!("output.rate.along = 'user'\n{more}"), lines, &[("rate", 2)]);
        Vec::from_iter(
            numbers(&study, &simulate(&study, &trial), "rate").iter().map(|it| (4.0 * it).round()),
        )
    };
    assert_eq!(quartiles(""), [2.0]);
    assert_eq!(quartiles("[[table]]\nname = 't'\nfilter = { user = 2 }"), [2.0, 1.0, 5.0]);
}

#[test]
fn a_burst_counts_as_one_error_and_independent_errors_count_each() {
    let blocks = |trial: Trial| {
        let model = "batch = 50\noutput.ber = { errors = 'wrong', out_of = 10_000 }";
        let study = study(model, "kind = 'bler'\nstop.errors = 1000", &[("wrong", 1)]);
        numbers(&study, &simulate(&study, trial), "blocks")[0]
    };
    assert!(
        blocks(&|_, random| vec![("wrong", vec![if random.f64() < 0.1 { 5000.0 } else { 0.0 }])])
            >= 9000.0
    );
    assert!(
        blocks(&|_, random| vec![("wrong", vec![(100.0 + 10.0 * normal(random)).round()])]) < 500.0
    );
}

#[test]
fn a_point_runs_until_each_rate_has_its_errors_along_any_key() {
    let trial = |call: &Call, random: &mut Rng| {
        let (chance, draw) = (argument(call, "meters").powi(8) / 1e17, random.f64());
        vec![("zf", vec![f64::from(draw < chance)]), ("ml", vec![f64::from(draw < chance / 10.0)])]
    };
    let lines = "kind = 'bler'\nof = ['zf', 'ml']\nalong = 'meters'\nmeters = [1, 2, 100]\nstop = { errors = 50, max_blocks = 20_000 }";
    let study = study("", lines, &[("ml", 1), ("zf", 1)]);
    let rows = simulate(&study, &trial);
    assert_eq!(
        column(&study, &rows, "status"),
        ["skipped", "upper-bound", "complete"].map(Value::from)
    );
    assert_eq!(column(&study, &rows, "meters")[2], Value::Integer(100));
    assert!(numbers(&study, &rows, "ml")[2] * numbers(&study, &rows, "blocks")[2] >= 50.0);
    assert!(
        numbers(&study, &rows, "ml")[1].is_nan() && numbers(&study, &rows, "ml_high")[1] < 2e-4
    );
}

#[test]
fn a_threshold_is_found_for_a_ber_and_for_each_user() {
    let trial = |call: &Call, random: &mut Rng| {
        let errors =
            [0.0, 6.0].map(|loss| block_fading(argument(call, "snr_db") - loss, 100.0, random));
        vec![("wrong", errors.into())]
    };
    let model = "output.ber = { errors = 'wrong', out_of = 100, along = 'user' }";
    let study =
        study(model, "kind = 'threshold'\ntarget_bler = 0.01\ntolerance_db = 0.3", &[("wrong", 2)]);
    let rows = simulate(&study, &trial);
    assert_eq!(numbers(&study, &rows, "user"), [1.0, 2.0]);
    for (found, loss) in numbers(&study, &rows, "snr_db").into_iter().zip([0.0, 6.0]) {
        assert!((found - loss - 10.0 * 49f64.log10()).abs() < 0.5, "{found}");
    }
}

#[test]
fn a_target_that_is_met_everywhere_has_a_bound() {
    let study = study("", "kind = 'threshold'\ntarget_bler = 0.1", &[("error", 1)]);
    let rows = simulate(&study, &|_, _| vec![("error", vec![0.0])]);
    assert_eq!(column(&study, &rows, "status"), ["below-range".into()]);
    assert_eq!(numbers(&study, &rows, "snr_high_db"), [-30.0]);
}

#[test]
fn swept_keys_and_vectors_of_two_indices_fill_their_own_rows() {
    let trial = |call: &Call, _: &mut Rng| {
        let powers = Vec::from_iter(
            call.arguments["power"].as_array().unwrap().iter().map(|it| it.as_f64().unwrap()),
        );
        let each = |factors: Vec<f64>| {
            powers.iter().flat_map(|p| factors.iter().map(move |it| p * it)).collect()
        };
        let users = (1..=argument(call, "users") as u32).map(f64::from).collect();
        vec![("rate", each(users)), ("mse", each(vec![100.0])), ("total", each(vec![7.0]))]
    };
    let model = "sweeps = ['power']\noutput = { rate = { along = 'user', length = 'users' }, mse = { along = 'step', from = 0 } }";
    let lines = "kind = 'mean'\nusers = [1, 2]\npower = [1, 10]\nformula.share = 'rate / total * power'\nstop.max_trials = 2";
    let study = study(model, lines, &[("mse", 1), ("rate", 1), ("total", 1)]);
    let rows = simulate(&study, &trial);
    let spelt =
        |name| Vec::from_iter(column(&study, &rows, name).iter().map(Value::to_string)).join(",");
    assert_eq!(spelt("power"), "1,1,10,10,1,1,1,10,10,10");
    assert_eq!(spelt("user"), ",1,,1,,1,2,,1,2");
    assert_eq!(spelt("step"), "0,,0,,0,,,0,,");
    assert_eq!(spelt("rate"), ",1.0,,10.0,,1.0,2.0,,10.0,20.0");
    assert_eq!(spelt("mse"), "100.0,,1000.0,,100.0,,,1000.0,,");
    assert_eq!(numbers(&study, &rows, "total")[7..], [70.0; 3]);
    assert!((numbers(&study, &rows, "share")[9] - 20.0 / 7.0).abs() < 1e-12);
}

#[test]
fn a_declaration_runs_trials_again_only_if_it_needs_more_of_them_kept() {
    let outputs = [("a", 2), ("b", 1)];
    let point = |model: &str, lines: &str| {
        first_points(&study(model, &format!("kind = 'mean'\n{lines}"), &outputs))
    };
    let plain = point("", "");
    let read = "output = { a = { along = 'k', label = 'A', error_rate = true }, r = { errors = 'b', out_of = 9 } }";
    assert_eq!(point(read, "formula.f = '2 * a'"), plain);
    assert_eq!(
        point("", "formula.f = 'a / b'"),
        point("output.r = { errors = 'a', out_of = 'b' }", "formula.g = 'b - a'")
    );
    assert_ne!(point("", "formula.f = 'a / b'"), plain);
    assert_ne!(point("output.a.skip_nan = true", ""), plain);
}

#[test]
fn a_lock_of_release_0_2_0_keeps_later_keys_as_arguments() {
    let source = source("", "kind = 'bler'\nof = 'mine'");
    let old =
        format!("{source}[lock.sim]\narchive = '{}'\noutputs.s = ['error']\n", "a".repeat(64));
    assert_eq!(Campaign::parse(&old).unwrap().studies[0].values("of"), ["mine".into()]);
    assert!(Campaign::parse(&format!("{old}arguments = []")).unwrap_err().message.contains("`of`"));
}

#[test]
fn the_code_gets_its_own_spelling_of_realizations() {
    let first_call = |named: &str| {
        let lock = format!(
            "[lock.sim]\narchive = '{}'\noutputs.s = ['x']\narguments = [{named}]",
            "a".repeat(64)
        );
        let campaign = Campaign::parse(&(source("", "kind = 'mean'\nrealizations = 3") + &lock));
        let span =
            campaign.unwrap().studies[0].tasks()[0].advance(&Default::default()).wanted.remove(0);
        (span.point.id(), span.point.calls(span.trials).next().unwrap())
    };
    let [usual, own] = ["", "'realizations'"].map(first_call);
    assert_eq!([argument(&usual.1, "realisations"), argument(&own.1, "realizations")], [3.0; 2]);
    assert_ne!(usual.0, own.0);
}

#[test]
fn what_does_not_fit_the_outputs_is_refused_with_what_to_write() {
    for (model, lines, cause, remedy) in [
        (
            "",
            "kind = 'mean'\nformula.f = 'rate / powr'",
            "unknown name \"powr\"",
            "did you mean `power`",
        ),
        ("", "kind = 'mean'\nformula.f = 'rate * mse'", "joins the vectors", "same `along`"),
        ("", "kind = 'mean'\nformula.rate = '2'", "two columns", "rename"),
        ("", "kind = 'mean'\nformula.f = 'rate * k'\nk = 'a'", "not a number", "numbers"),
        ("", "kind = 'bler'\nof = 'mse'\nalong = 'power'\npower = [1, 2]", "two columns", "rename"),
        ("", "kind = 'bler'\nof = 'ber'", "returns no \"ber\"", "mse, power, rate"),
        (
            "",
            "kind = 'bler'\nof = 'mse'\nalong = 'x'\nx = ['a', 'b']",
            "not all numbers",
            "`along`",
        ),
        ("", "kind = 'threshold'\nof = ['mse', 'rate']", "one error rate", "a study"),
        ("", "kind = 'distribution'\nof = 'rte'", "returns no \"rte\"", "`rate`"),
        (
            "",
            "kind = 'distribution'\nx = { from = 1, to = 2000, step = 1 }",
            "too many rows",
            "200000",
        ),
        ("output.f.along = 'k'", "kind = 'mean'\nformula.f = 'rate * 2'", "its parts", "`along`"),
        ("output.rate.from = 0", "kind = 'mean'", "`along`", "index"),
        (
            "output.rate = { along = 'user', from = -9223372036854775808 }",
            "kind = 'mean'",
            "`from`",
            "1000000",
        ),
        ("output.rat.unit = 'W'", "kind = 'mean'", "returns no \"rat\"", "`rate`"),
        ("output.r = { errors = 'mse' }", "kind = 'mean'", "`out_of`", "bits"),
        (
            "output.r = { errors = 'power', out_of = 'rate' }",
            "kind = 'mean'",
            "differ in length",
            "one count",
        ),
        ("output.rate.length = 'users'", "kind = 'mean'", "`users`", "whole numbers"),
        ("output.rate.length = 'k'", "kind = 'mean'\nk = 1e18", "values", "20000"),
        ("sweeps = ['snr']", "kind = 'mean'\nsnr_db = 1", "\"snr\"", "`snr_db`"),
    ] {
        let error =
            parse(&source(model, lines), &[("mse", 9), ("power", 1), ("rate", 4)]).unwrap_err();
        assert!(error.message.contains(cause) && error.help.contains(remedy), "{lines}: {error}");
    }
}

#[test]
fn a_vector_whose_length_changes_names_the_argument_that_sets_it() {
    let study = study("", "kind = 'mean'\nusers = 3", &[("rate", 2)]);
    let span = study.tasks()[0].advance(&Default::default()).wanted.remove(0);
    let answer = |_: &_, it: &Call| Ok(call(it, &|_, _| vec![("rate", vec![0.0; 3])]));
    let reason = span
        .point
        .simulate_with(span.trials, VectorPath::detect(), answer)
        .unwrap_err()
        .to_string();
    assert!(
        reason.contains("3 values in a trial") && reason.contains("length = \"users\""),
        "{reason}"
    );
}

#[test]
fn a_forged_histogram_is_refused_and_any_tally_merges() {
    let study = study("batch = 20", "kind = 'distribution'", &[("sinr_db", 4)]);
    let span = study.tasks()[0].advance(&Default::default()).wanted.remove(0);
    let answer = |_: &_, it: &Call| Ok(call(it, &correlated_users));
    let honest = span.point.simulate_with(0..20, VectorPath::detect(), answer).unwrap();
    let (mut random, mut refused) = (Rng::with_seed(5), 0);
    for _ in 0..300 {
        let (mut forged, place) = (honest.clone(), random.usize(..honest.counts.len()));
        forged.counts[place] = random.choice([0, 7, 1 << 40, (1 << 53) - 1, u64::MAX]).unwrap();
        refused += usize::from(span.point.check(0..20, &forged).is_err());
        forged.merge(&honest);
    }
    assert!(refused > 200, "{refused}");
}

#[test]
fn the_links_give_their_raw_ber_and_a_threshold_for_a_ber() {
    let link = "layer = 'unicast'\nscheme = 'om'\nunicast_mcs = 0\nchannel = 'awgn'\nantennas = 1";
    for model in ["lte-link", "nr-link"] {
        let lines = format!("model = '{model}'\n{link}\nsnr_db = 0\nstop.max_blocks = 200");
        let [plain, raw] =
            ["", "\nof = 'raw_ber'"].map(|of| crate::study("bler", &format!("{lines}{of}")));
        assert!(plain.columns().iter().all(|column| column.name != "raw_ber"));
        // QPSK at 0 dB loses Q(1) of its bits.
        let found = numbers(&raw, &run(&raw, &mut Chunks::default()), "raw_ber")[0];
        assert!((found - 0.158_66).abs() < 0.003, "{model}: {found}");
    }
    let study = crate::study("threshold", &format!("{link}\nof = 'raw_ber'\ntarget_bler = 1e-3"));
    let found = numbers(&study, &run(&study, &mut Chunks::default()), "snr_db")[0];
    assert!((found - 9.80).abs() < 0.15, "{found}");
}
