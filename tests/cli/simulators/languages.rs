//! The examples agree with theory, and each language's traps are avoided.

use std::process::Command;

use super::{
    Row, assert_estimates, assert_near, bmust, campaign, command, example, has_octave, has_python,
    number, rows,
};
use crate::manual::block;
use crate::support::{Lab, Process};

fn assert_bpsk_meets_theory(lab: &Lab) {
    bmust(lab, "run bpsk.toml --strict --out out").succeeded();
    let curves = rows(lab, "out/bler.csv");
    let complete: Vec<&Row> = curves.iter().filter(|row| row["status"] == "complete").collect();
    assert!(complete.len() >= 12);
    for row in complete {
        let snr = 10f64.powf(number(row, "snr_db") / 10.0);
        let truth = match row["channel"].as_str() {
            "awgn" => 0.5 * libm::erfc(snr.sqrt()),
            _ => 0.5 * (1.0 - (snr / (1.0 + snr)).sqrt()),
        };
        assert_near(row, ["bler", "bler_low", "bler_high"], truth);
    }
    for (row, truth_db) in rows(lab, "out/threshold.csv").iter().zip([4.323, 13.848]) {
        assert_near(row, ["snr_db", "snr_low_db", "snr_high_db"], truth_db);
    }
}

#[test]
fn bpsk_in_c_meets_theory() {
    assert_bpsk_meets_theory(&example("c"));
}

#[test]
fn bpsk_in_python_meets_theory() {
    if has_python() {
        assert_bpsk_meets_theory(&example("python"));
    }
}

#[test]
fn bpsk_in_octave_meets_theory() {
    if has_octave() {
        assert_bpsk_meets_theory(&example("octave"));
    }
}

#[test]
fn noma_outage_meets_its_closed_form() {
    if !has_python() {
        return;
    }
    let lab = example("python");
    bmust(&lab, "run noma.toml --strict --out out").succeeded();
    lab.write(
        "theory.csv",
        Command::new("python3").arg(lab.path("noma.py")).output().unwrap().stdout,
    );
    let theory = rows(&lab, "theory.csv");
    for (row, truth) in rows(&lab, "out/outage.csv").iter().zip(theory.iter().cycle()) {
        assert_near(row, ["bler", "bler_low", "bler_high"], number(truth, &row["user"]));
    }
}

#[test]
fn octave_keeps_tiny_values_and_lone_ones_and_seeds_every_generator() {
    if !has_octave() {
        return;
    }
    let study = "kind = 'mean'\ntiny = 1e-20\ntaps = [[1, 2, 3]]\nstop.max_trials = 40";
    let lab = Lab::with_campaign(&campaign("octave = 'sim.m'\nbatch = 1", study));
    lab.write(
        "sim.m",
        "% A comment comes first.\nfunction [small, width, a, b, c] = sim(n, taps, ...\n tiny)\n  disp('noise')\n  \
         small = tiny; width = columns(taps); a = rand(); b = randn(); c = rande();\nend\n",
    );
    bmust(&lab, "check campaign.toml --strict").succeeded();
    bmust(&lab, "run campaign.toml --out first --threads 1").succeeded();
    bmust(&lab, "run campaign.toml --out second --db other.db").succeeded();
    assert_eq!(lab.csvs("first"), lab.csvs("second"));
    let row = &rows(&lab, "first/s.csv")[0];
    assert!((number(row, "small") / 1e-20 - 1.0).abs() < 1e-12 && row["width"] == "3.0");
    for (name, truth) in [("a", 0.5), ("b", 0.0), ("c", 1.0)] {
        assert_estimates(row, name, truth);
    }
}

fn python_lab(body: &str) -> Lab {
    let lab = Lab::with_campaign(&campaign(
        "python = 'sim.py:f'",
        "kind = 'mean'\nstop.max_trials = 2000",
    ));
    lab.write("sim.py", format!("import random\nimport numpy as np\ndef f(n, rng):\n    {body}\n"));
    lab
}

#[test]
fn the_global_generators_and_those_with_no_seed_follow_the_call() {
    if !has_python() {
        return;
    }
    let draws = "np.random.rand(n) + random.random() + np.random.default_rng().random(n)";
    let lab = python_lab(&format!("print('noise'); return {{'x': {draws}}}"));
    let report = bmust(&lab, "check campaign.toml --strict").succeeded().stdout;
    assert!(report.contains("returns x") && report.contains("numpy "), "{report}");
}

#[test]
fn a_missing_file_module_or_interpreter_is_named() {
    if !has_python() {
        return;
    }
    let lab = python_lab("import helper; return {'x': rng.random(n)}");
    bmust(&lab, "check campaign.toml").ended(2, &["No module named 'helper'", "sim.py\", line 4"]);
    lab.write("helper.py", "");
    bmust(&lab, "run campaign.toml").ended(2, &["add [\"helper.py\"] to the model's `files`"]);
    let mut through_path = command(&lab, "run campaign.toml");
    Process::spawn(through_path.env("PYTHONPATH", lab.path("")))
        .wait()
        .ended(2, &["add [\"helper.py\"]"]);
    bmust(&lab, "run campaign.toml --python python0").ended(2, &["no `python0`", "--python"]);

    lab.write(
        "campaign.toml",
        campaign("python = 'sim.py:f'\nfiles = ['*']", "kind = 'mean'\nstop.max_trials = 9"),
    );
    bmust(&lab, "run campaign.toml").ended(0, &["Simulated 1 chunk"]);
    bmust(&lab, "run campaign.toml").ended(0, &["Simulated 0 chunks"]);
}

#[test]
fn the_simulators_in_the_manual_run() {
    let (readme, page) =
        (include_str!("../../../README.md"), include_str!("../../../docs/simulators.md"));
    let run = |file: &str, code: &str, campaign: &str| {
        let lab = Lab::with_campaign(campaign);
        lab.write(file, code);
        bmust(&lab, "run campaign.toml --strict --out out").succeeded();
        let at_0_db = &rows(&lab, "out/bler.csv")[0];
        assert_near(at_0_db, ["bler", "bler_low", "bler_high"], 0.5 * libm::erfc(1.0));
        assert!(lab.path("out/bler.pdf").exists());
    };
    if has_python() {
        run("mine.py", block(readme, "python", "def "), block(readme, "toml", "[model."));
        run("bpsk.py", block(page, "python", "def "), block(page, "toml", "[model."));
    }
    if has_octave() {
        let study = "kind = 'bler'\nsnr_db = [0, 2]\nrepeats = 1";
        run(
            "bpsk.m",
            block(page, "matlab", "function"),
            &campaign("octave = 'bpsk.m'", study).replace("'s'", "'bler'"),
        );
    }
}
