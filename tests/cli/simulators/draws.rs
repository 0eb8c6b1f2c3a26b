//! Draws that repeat are mended or named, and sound ones are left in peace.

use std::fs;
use std::io::{Write, stderr};
use std::process::Command;

use super::{bmust, campaign, has, has_octave, has_python, number, rows, simulator};
use crate::support::Lab;

const TWO_BATCHES: &str = "kind = 'mean'\nof = 'x'\nstop.max_trials = 2000";
const REPEATS: &str = "intervals are too narrow";
const DIFFERS: &str = "two fresh processes";

/// No output varies, so only the generators can tell.
fn python_without_errors(top: &str, body: &str) -> Lab {
    let code = format!(
        "import random, time\nimport numpy as np\n{top}\ndef simulate(n, rng):\n    {body}\n    \
         return {{'x': np.asarray(noise) > 9}}\n"
    );
    simulator("sim.py", &code, TWO_BATCHES)
}

fn octave_without_errors(body: &str) -> Lab {
    simulator("sim.m", &format!("function x = sim(n)\n{body}\nx = noise > 9;\nend\n"), TWO_BATCHES)
}

#[test]
fn a_fixed_seed_is_found_however_rare_the_errors_and_stays_with_the_campaign() {
    if !has_python() {
        return;
    }
    let lab = python_without_errors("", "np.random.seed(0); noise = np.random.randn(n)");
    for command in ["check", "run", "submit"] {
        bmust(&lab, &format!("{command} campaign.toml --strict")).ended(2, &[REPEATS]);
    }
    bmust(&lab, "run campaign.toml --out out").ended(0, &[REPEATS]);
    assert!(fs::read_to_string(lab.path("out/report.html")).unwrap().contains(REPEATS));
    assert!(!bmust(&lab, "submit campaign.toml").succeeded().stderr.contains("revision 2"));
}

#[test]
fn each_way_to_repeat_or_lose_the_seed_is_named() {
    if !has_python() {
        return;
    }
    let (lazy, book) = ("kept = []", "kept[:] = kept or [np.random.randn()]");
    let restored = "old = np.random.get_state(); np.random.seed(3); noise = np.random.randn(n); \
                    np.random.set_state(old)";
    for (top, body, finding) in [
        ("", "noise = rng.normal(size=n) * np.random.default_rng(1).random(n) / 9", REPEATS),
        ("", "noise = [random.Random(trial).random() for trial in range(n)]", REPEATS),
        ("", "noise = [np.random.seed(3) or np.random.randn() for _ in range(n)]", REPEATS),
        ("", restored, REPEATS),
        (lazy, "kept[:] = kept or [np.random.RandomState(1)]; noise = kept[0].randn(n)", REPEATS),
        (lazy, &format!("{book}; noise = kept[0] + np.random.randn(n)"), DIFFERS),
    ] {
        bmust(&python_without_errors(top, body), "submit campaign.toml --strict")
            .ended(2, &[finding]);
    }
    let from_clock = "import time\nimport numpy as np\nnp.random.seed(int(time.time()))\n\
                      gain = np.random.rand()\ndef simulate(n, rng):\n    return {'x': gain * rng.random(n)}\n";
    bmust(&simulator("sim.py", from_clock, TWO_BATCHES), "submit campaign.toml")
        .ended(0, &[DIFFERS]);
}

#[test]
fn noise_that_is_drawn_once_is_found_at_a_lower_snr() {
    if !has_python() {
        return;
    }
    let submit = |noise: &str| {
        let code = format!(
            "import numpy as np\nonce = np.random.randn(1000, 50)\ndef simulate(n, snr_db):\n    \
             return {{'error': ({noise} > 10 ** (snr_db / 20)).any(axis=1)}}\n"
        );
        let lab = simulator("sim.py", &code, "kind = 'bler'\nsnr_db = 20");
        bmust(&lab, "submit campaign.toml --strict")
    };
    submit("once[:n]").ended(2, &[REPEATS]);
    submit("np.full((n, 1), once.std())").succeeded();
}

#[test]
fn a_fixed_part_of_the_system_and_a_closed_form_are_no_fault() {
    if !has_python() {
        return;
    }
    for body in [
        "np.random.seed(1); noise = rng.random((n, 4))[:, np.random.permutation(4)[0]]",
        "noise = np.random.rand(n, 4); np.random.seed(1); noise = noise[:, np.random.randint(4)]",
        "np.random.seed(rng.integers(2**32)); noise = np.random.rand(n)",
        "noise = rng.random((n // 100, 100)).ravel()",
        "np.random.seed(0); return {'x': np.full(n, 2**0.5), 'run_time': np.full(n, time.time())}",
    ] {
        bmust(&python_without_errors("", body), "run campaign.toml --strict").succeeded();
    }
}

#[test]
fn octave_tells_a_fixed_seed_from_a_fixed_interleaver() {
    if !has_octave() {
        return;
    }
    for body in
        ["randn('state', 0); noise = randn(n, 1);", "randn('seed', 0); noise = randn(n, 1);"]
    {
        bmust(&octave_without_errors(body), "submit campaign.toml --strict").ended(2, &[REPEATS]);
    }
    let interleaved = "rand('state', 1); noise = randn(n, 4)(:, randperm(4)(1));";
    bmust(&octave_without_errors(interleaved), "submit campaign.toml --strict").succeeded();
}

/// The mean of `x` for each of two seeds, which must not depend on the threads.
fn means_of_two_seeds(code: &str) -> (Lab, [f64; 2]) {
    let lab = Lab::with_campaign(&format!(
        "seed = [1, 2]\n{}",
        campaign("python = 'sim.py'", TWO_BATCHES)
    ));
    lab.write("sim.py", code);
    bmust(&lab, "run campaign.toml --strict --threads 1 --out one").succeeded();
    bmust(&lab, "run campaign.toml --strict --threads 2 --out two --db two.db").succeeded();
    assert_eq!(lab.csvs("one"), lab.csvs("two"));
    let means = [0, 1].map(|row| number(&rows(&lab, "one/s.csv")[row], "x"));
    (lab, means)
}

#[test]
fn generators_at_the_top_of_a_file_follow_the_seed() {
    if !has_python() {
        return;
    }
    let (lab, [one, other]) = means_of_two_seeds(
        "import functools, random\nimport numpy as np\n\
         rng, old, plain = np.random.default_rng(42), np.random.RandomState(1), random.Random()\n\
         twin = np.random.default_rng(42)\n\
         gain = np.random.default_rng().random()\n\
         book = functools.cache(np.random.default_rng(5).random)\n\
         def simulate(n):\n    \
         x = rng.normal(size=n)\n    \
         assert (x == twin.normal(size=n)).all() and book() == np.random.default_rng(5).random()\n    \
         return {'x': x + gain * old.randn(n + 1)[1:], 'y': [plain.random() for _ in range(n)]}\n",
    );
    assert!(one != other && one.abs().max(other.abs()) < 0.15, "{one}, {other}");
    // Release 0.2.0 repeated these draws, so its rows must not be reused.
    assert!(fs::read_to_string(lab.path("one/models/campaign.toml")).unwrap().contains("reseeded"));
}

#[test]
fn forked_children_draw_apart_and_a_copied_generator_is_named() {
    if !has_python() {
        return;
    }
    let pool = |sent: &str, draw: &str| {
        let code = format!(
            "import multiprocessing as mp\nimport numpy as np\ndef part(rng, count):\n    return {draw}\n\
             def simulate(n, rng):\n    \
             with mp.get_context('fork').Pool(2, maxtasksperchild=1) as pool:\n        \
             x = np.concatenate(pool.starmap(part, [({sent}, n // 2)] * 2, 1))\n    \
             return {{'x': np.full(n, len(set(x)) / n)}}\n"
        );
        simulator("sim.py", &code, "kind = 'mean'\nstop.max_trials = 1000")
    };
    let inherited = pool("None", "np.random.rand(count)");
    bmust(&inherited, "run campaign.toml --out out").ended(0, &[DIFFERS]);
    assert_eq!(rows(&inherited, "out/s.csv")[0]["x"], "1.0");
    bmust(&pool("rng", "rng.random(count)"), "submit campaign.toml")
        .ended(0, &["repeats trials within a call"]);
}

#[test]
fn numba_follows_the_seed() {
    if !has("python3", &["-c", "import numba"], "Numba") {
        return;
    }
    let (_, [one, other]) = means_of_two_seeds(
        "import numba\nimport numpy as np\n@numba.njit\ndef noise(n):\n    return np.random.randn(n)\n\
         def simulate(n):\n    return {'x': noise(n)}\n",
    );
    assert_ne!(one, other);
}

/// PyTorch is too large to ask of every machine, so the test never insists on it.
#[test]
fn pytorch_follows_the_seed_from_its_import_on() {
    let import = Command::new("python3").args(["-c", "import torch"]).output();
    if !import.is_ok_and(|ending| ending.status.success()) {
        writeln!(stderr(), "SKIPPED: Python has no PyTorch").ok();
        return;
    }
    let (_, [one, other]) = means_of_two_seeds(
        "import torch\nnet = torch.nn.Linear(4, 1)\ndef simulate(n):\n    return {'x': net(torch.randn(n, 4))}\n",
    );
    assert_ne!(one, other);
}
