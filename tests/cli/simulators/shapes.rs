//! Vectors, swept lists and single trials arrive in their order, or get an error that helps.

use super::{bmust, campaign, has_octave, has_python, number, rows, write_script};
use crate::support::Lab;

const SWEEPS: &str = "sweeps = ['b', 'a']";
const LISTS: &str = "a = [1, 2, 3]\nb = [1, 2]";
const PER_TRIAL: &str = "per_trial = true";
const REPEATS: &str = "intervals are too narrow";

fn lab(program: &str, model: &str, study: &str) -> Lab {
    let study = format!("kind = 'mean'\nstop.max_trials = 21\n{study}");
    let batch = if model.contains("batch") { "" } else { "batch = 20" };
    Lab::with_campaign(&campaign(&format!("{program}\n{batch}\n{model}"), &study))
}

fn python(model: &str, study: &str, parameters: &str, body: &str) -> Lab {
    let lab = lab("python = 'sim.py'", model, study);
    lab.write(
        "sim.py",
        format!(
            "import numpy as np\nkept = np.zeros(4)\ndef simulate({parameters}):\n    {body}\n"
        ),
    );
    lab
}

fn octave(model: &str, study: &str, inputs: &str, body: &str) -> Lab {
    let lab = lab("octave = 'sim.m'", model, study);
    lab.write("sim.m", format!("function out = sim{inputs}\n{body}\nend\n"));
    lab
}

/// `body` sets `x`, and may read `n` and `seed`.
fn script(model: &str, study: &str, body: &str) -> Lab {
    let lab = lab("command = ['./sim.sh']", model, study);
    let read = r#"n=${request#*'"n":'}; n=${n%%,*}; seed=${request#*'"seed":'}; seed=${seed%%,*}"#;
    write_script(&lab, &format!("{read}\n{body}"));
    lab
}

#[track_caller]
fn assert_refused(lab: &Lab, phrases: &[&str]) {
    bmust(lab, "check campaign.toml").ended(2, phrases);
}

/// Every trial gives `x = 100 b + 10 a + index`. The last call has one trial.
#[track_caller]
fn assert_in_order(lab: &Lab) {
    bmust(lab, "run campaign.toml --strict --out out").succeeded();
    let rows = rows(lab, "out/s.csv");
    assert_eq!(rows.len(), 24);
    for row in &rows {
        let [a, b, index] = ["a", "b", "index"].map(|key| number(row, key));
        assert_eq!(number(row, "x"), 100.0 * b + 10.0 * a + index, "{row:?}");
    }
}

#[test]
fn every_value_reaches_its_row() {
    let one_trial = format!("{SWEEPS}\n{PER_TRIAL}");
    if has_python() {
        let x = "(100 * b[:, None, None] + 10 * a[:, None] + np.arange(1, 5))";
        let by_columns = format!("return {{'x': np.asfortranarray([{x}] * n)}}");
        assert_in_order(&python(SWEEPS, LISTS, "n, a, b", &by_columns));
        // What a trial does to its lists stays with it.
        let changing = format!("x = {x}; a += 1; return {{'x': x}}");
        assert_in_order(&python(&one_trial, LISTS, "a, b", &changing));
    }
    if has_octave() {
        let x = "x = 100 * b' + 10 * a + reshape(1:4, 1, 1, 4);";
        let all = format!("{x} out.x = zeros(n, 1) + reshape(x, [1 size(x)]);");
        assert_in_order(&octave(SWEEPS, LISTS, "(n, a, b)", &all));
        assert_in_order(&octave(
            &one_trial,
            LISTS,
            "(p)",
            &format!("a = p.a; b = p.b; {x} out.x = x;"),
        ));
    }
    let nested = |b| [1, 2, 3].map(|a| [1, 2, 3, 4].map(|index| 100 * b + 10 * a + index));
    let trial = format!("{:?}", [nested(1), nested(2)]);
    let repeated = |trial: &str| format!("x=[$(yes '{trial}' | head -n $n | paste -sd, -)]");
    assert_in_order(&script(SWEEPS, LISTS, &repeated(&trial)));
    assert_in_order(&script(SWEEPS, LISTS, &repeated(&trial.replace(['[', ']'], ""))));
    assert_in_order(&script(&one_trial, LISTS, &format!("x='{trial}'")));
}

#[test]
fn octave_gets_swept_text_and_vectors_as_cells_and_no_axis_for_a_key_that_is_not_set() {
    if !has_octave() {
        return;
    }
    let other = "[[study]]\nname = 't'\nmodel = 'sim'\nkind = 'mean'\nstop.max_trials = 2";
    let studies = format!("a = [[1, 2], [3, 4]]\n{other}\nb = ['x', 'xyz']");
    let body = "list = struct2cell(p){1}; out.x = ones(n, 1) * cellfun(@(it) sum(it), list);";
    let lab = octave(SWEEPS, &studies, "(n, p)", body);
    bmust(&lab, "run campaign.toml --strict --out out").succeeded();
    let sums = |file| Vec::from_iter(rows(&lab, file).iter().map(|row| number(row, "x")));
    assert_eq!([sums("out/s.csv"), sums("out/t.csv")], [[3.0, 7.0], [120.0, 363.0]]);
}

#[test]
fn python_is_told_what_it_returned_and_what_to_write() {
    if !has_python() {
        return;
    }
    for (model, study, x, phrases) in [
        ("", "", "np.zeros((3, n))", ["shape (3, 20) in a call of n = 20", "`.T`"]),
        // A whole batch alone would not show it.
        ("", "", "np.zeros((20, n))", ["shape (20, 21)", "`.T`"]),
        ("batch = 4", "", "np.zeros((4, n))", ["shape (4, 5)", "`.T`"]),
        ("", "", "np.zeros((n, 2, 3))", ["shape (20, 2, 3)", "Reshape a matrix"]),
        ("", "", "0.5", ["shape ()", "`per_trial = true`"]),
        ("", "", "np.zeros((n, 0))", ["shape (20, 0)", "cannot be empty"]),
        ("", "", "[[0] * i for i in range(n)]", ["no array of real numbers", "same length"]),
        ("", "", "np.ones(n) * 1j", ["complex128", "abs(x)"]),
        (SWEEPS, LISTS, "np.zeros((n, 3))", ["a list of 2 for `b`", "(20, 2, 3, L)"]),
    ] {
        assert_refused(
            &python(model, study, "n, **keys", &format!("return {{'x': {x}}}")),
            &phrases,
        );
    }
    for (model, parameters, outputs, phrase) in [
        ("", "rng", "{'x': 1}", "`per_trial = true`"),
        ("", "gen", "{'x': gen.random()}", "`per_trial = true`"),
        (PER_TRIAL, "n, rng", "{'x': 1}", "gets no `n`"),
        (PER_TRIAL, "rng", "{'x': np.zeros(rng.integers(1, 9))}", "same shape in every trial"),
        (PER_TRIAL, "rng", "{str(rng.random()): 1}", "same names in every trial"),
        (PER_TRIAL, "rng", "{'x': np.eye(2)}", "shape (2, 2) in one trial"),
    ] {
        assert_refused(&python(model, "", parameters, &format!("return {outputs}")), &[phrase]);
    }
}

#[test]
fn octave_is_told_what_it_returned_and_what_to_write() {
    if !has_octave() {
        return;
    }
    for (model, study, inputs, body, phrase) in [
        ("", "", "(n)", "out.x = zeros(3, n);", "shape (3, 20)"),
        ("", "", "(n)", "out.x = 1i * ones(n, 1);", "complex double array of the size [20 1]"),
        ("", "a = 1", "(a)", "out.x = a;", "`per_trial = true`"),
        ("", "", "", "out.x = 1;", "`per_trial = true`"),
        (PER_TRIAL, "", "(n)", "out.x = 1;", "gets no `n`"),
        (PER_TRIAL, "", "()", "out.x = zeros(1, randi(9));", "same size in every trial"),
        (PER_TRIAL, "", "", "out.(char(96 + randi(26))) = 1;", "same names in every trial"),
    ] {
        assert_refused(&octave(model, study, inputs, body), &[phrase]);
    }
}

#[test]
fn a_command_is_told_what_it_returned_and_what_to_write() {
    for (model, body, phrase) in [
        ("", "x='[1, 2, 3]'", "length of 3 in a call of n = 20"),
        ("", "x='[[1], [2, 3]]'", "lists of unequal lengths"),
        ("", "x=\"[[$(seq -s, $n)], [$(seq -s, $n)]]\"", "shape (2, 20)"),
        (PER_TRIAL, "x=[$(seq -s, $((seed % 9 + 1)))]", "same length in every trial"),
        (PER_TRIAL, "x=\"1, \\\"y$seed\\\": 1\"", "same names in every trial"),
    ] {
        assert_refused(&script(model, "", body), &[phrase]);
    }
}

#[test]
fn a_command_that_always_returns_a_batch_is_not_taken_for_one_with_vectors() {
    let lab = script("batch = 16", "", "x=[$(yes 2 | head -n 16 | paste -sd, -)]");
    let study = "kind = 'mean'\nstop.max_trials = 32";
    lab.write("campaign.toml", campaign("command = ['./sim.sh']\nbatch = 16", study));
    bmust(&lab, "run campaign.toml --strict --out out").succeeded();
    assert_eq!(Vec::from_iter(rows(&lab, "out/s.csv").iter().map(|row| number(row, "x"))), [2.0]);
}

/// Each trial gives a uniform draw as `x`, in a vector or alone.
#[track_caller]
fn assert_trials_differ(lab: &Lab) {
    bmust(lab, "run campaign.toml --strict --out out").succeeded();
    for row in rows(lab, "out/s.csv") {
        assert!((0.15..0.4).contains(&(number(&row, "x_high") - number(&row, "x_low"))), "{row:?}");
    }
}

#[test]
fn single_trials_draw_apart_and_a_fixed_seed_in_one_is_found() {
    let is_found = |lab: &Lab| _ = bmust(lab, "submit campaign.toml --strict").ended(2, &[REPEATS]);
    assert_trials_differ(&script(PER_TRIAL, "", "x=$((seed % 1000))e-3"));
    if has_python() {
        let python = |parameters, body| python(PER_TRIAL, "", parameters, body);
        // It fills one array again and again, beside an interleaver with a seed of its own.
        let reusing =
            "kept[np.random.default_rng(1).permutation(4)] = g.random(); return {'x': kept}";
        assert_trials_differ(&python("g", reusing));
        is_found(&python("", "np.random.seed(0); return {'x': np.random.rand(3)}"));
        is_found(&python("", "x = np.random.rand(3); np.random.seed(0); return {'x': x}"));
        is_found(&python("rng", "return {'x': np.random.default_rng(0).random() > 9}"));
    }
    if has_octave() {
        let octave = |body| octave(PER_TRIAL, "", "()", body);
        // A row and a column are one shape, and an integer does not round the other trials.
        let mixed = "out.x = rand() * [1 1]; if rand() < 0.3, out.x = int8(out.x'); end";
        assert_trials_differ(&octave(mixed));
        is_found(&octave("randn('state', 0); out.x = randn(1, 3);"));
    }
}

#[test]
fn the_values_of_one_trial_may_repeat_but_a_batch_may_not() {
    if !has_python() {
        return;
    }
    let model = "sweeps = ['a']\noutput.x.skip_nan = true";
    let lab = |source: &str| {
        let x = "np.where(np.arange(6) < 5, draws / np.arange(1, 7), np.nan)";
        let body =
            format!("draws = {source}.random((n, 1, 1)) + 0 * a[:, None]; return {{'x': {x}}}");
        python(model, "a = [1, 2, 3]", "n, rng, a", &body)
    };
    bmust(&lab("rng"), "run campaign.toml --strict").succeeded();
    bmust(&lab("np.random.default_rng(0)"), "submit campaign.toml --strict").ended(2, &[REPEATS]);
}

#[test]
fn large_outputs_and_small_ones_keep_their_values() {
    if !has_python() {
        return;
    }
    let body = "x = np.zeros((n, 1)) + np.arange(1, 501); return {'x': x, 'y': [7] * n, 'z': -x}";
    let lab = python("", "", "n", body);
    bmust(&lab, "run campaign.toml --strict --out out").succeeded();
    let last = rows(&lab, "out/s.csv").pop().unwrap();
    assert_eq!(["x", "y", "z"].map(|name| number(&last, name)), [500.0, 7.0, -500.0]);
}
