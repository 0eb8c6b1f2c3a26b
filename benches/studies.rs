//! The CPU time of whole studies under importance sampling, beside plain sampling.
//!
//! `cargo bench --bench studies [-- WORD [SEEDS]]` runs the studies whose name holds WORD. With
//! `BASELINE` set to another `bmust` binary, that one runs each study too. The time is that of all
//! chunks, pilot runs included.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

const OM: &str = "layer = 'unicast', scheme = 'om'";
const BMUST: &str = "layer = 'unicast', scheme = 'bmust'";
const PMCH: &str = "layer = 'broadcast', scheme = 'om'";
const LINEAR: &str = "estimation = 'linear'";

/// Each with its kind and its keys.
fn studies() -> Vec<(String, &'static str, String)> {
    let mut all = Vec::new();
    let searches = [
        ("OM unicast", OM, "unicast_mcs", &[4, 12, 17, 22, 24][..]),
        ("OM unicast, linear", &format!("{OM}, {LINEAR}"), "unicast_mcs", &[4, 12, 17, 22]),
        ("BMUST unicast", BMUST, "unicast_mcs", &[12]),
        ("BMUST unicast, linear", &format!("{BMUST}, {LINEAR}"), "unicast_mcs", &[12]),
        ("OM broadcast", PMCH, "broadcast_mcs", &[3, 14]),
        ("OM broadcast, linear", &format!("{PMCH}, {LINEAR}"), "broadcast_mcs", &[3]),
    ];
    for (name, keys, key, values) in searches {
        let search =
            |mcs| (format!("search: {name} {mcs}"), "threshold", format!("{keys}, {key} = {mcs}"));
        all.extend(values.iter().map(search));
    }
    let little_to_gain = [
        ("a search at 0.1", "threshold", "target_bler = 0.1"),
        ("a search at 0.03", "threshold", "target_bler = 0.03"),
        ("a search to 0.5 dB", "threshold", "target_bler = 0.01, tolerance_db = 0.5"),
        ("a line of sight", "threshold", "channel = 'tdl-d', target_bler = 0.01"),
        ("a point at 0.3", "bler", "snr_db = 12"),
        ("a point at 0.02", "bler", "snr_db = 15.5"),
        ("a curve down to 0.01", "bler", "snr_db = { from = 4, to = 16, step = 1 }"),
        ("a floor", "bler", "unicast_mcs = 24, estimation = 'linear', snr_db = 50"),
        ("a high floor", "bler", "unicast_mcs = 25, estimation = 'linear', snr_db = [50, 60]"),
    ];
    let small = |(name, kind, keys)| (format!("little: {name}"), kind, format!("{OM}, {keys}"));
    all.extend(little_to_gain.map(small));
    all
}

/// The CPU time, and the width of the last row's interval: in dB, or as the logarithm of a ratio.
fn run(binary: &Path, kind: &str, keys: &str, sampling: &str, seed: u64) -> (f64, f64) {
    let study = format!("{{ kind = '{kind}', sampling = '{sampling}', {keys} }}");
    let folder = tempfile::tempdir().unwrap();
    let campaign = format!("name = 'bench'\nseed = {seed}\nstudy = [{study}]");
    std::fs::write(folder.path().join("campaign.toml"), campaign).unwrap();
    let arguments = "run campaign.toml --threads 1 --out out --json".split(' ');
    let output = Command::new(binary).args(arguments).current_dir(&folder).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let results: Value = serde_json::from_slice(&output.stdout).unwrap();

    let mut reader = csv::Reader::from_path(folder.path().join(format!("out/{kind}.csv"))).unwrap();
    let (names, row) =
        (reader.headers().unwrap().clone(), reader.records().last().unwrap().unwrap());
    let cell = |name| row[names.iter().position(|it| it == name).unwrap()].parse::<f64>().unwrap();
    let width = match kind {
        "bler" => libm::log(cell("bler_high") / cell("bler_low")),
        _ => cell("snr_high_db") - cell("snr_low_db"),
    };
    (results["status"]["cpu_seconds"].as_f64().unwrap(), width)
}

fn main() {
    let mut words = std::env::args().skip(1).filter(|word| !word.starts_with("--"));
    let word = words.next().unwrap_or_default();
    let seeds = words.next().map_or(5, |count| count.parse().unwrap());
    let ours = PathBuf::from(env!("CARGO_BIN_EXE_bmust"));
    let baseline = std::env::var_os("BASELINE").map(PathBuf::from);
    println!("Mean CPU seconds over {seeds} seeds; ratios to plain are at equal width");
    println!(
        "{:36}{:>11}{:>9}{:>7}{:>10}{:>7}",
        "", "importance", "plain", "ratio", "baseline", "ratio"
    );
    for (name, kind, keys) in studies().into_iter().filter(|study| study.0.contains(&word)) {
        let ways = [
            (Some(&ours), "importance"),
            (Some(&ours), "plain"),
            (baseline.as_ref(), "importance"),
        ];
        let mut runs = [const { Vec::new() }; 3];
        for seed in 101..101 + seeds {
            for ((binary, sampling), runs) in ways.iter().zip(&mut runs) {
                // Plain searches take minutes in all, so they get one seed.
                let is_wanted = *sampling != "plain" || seed == 101 || name.starts_with("little");
                runs.extend(
                    binary.filter(|_| is_wanted).map(|it| run(it, kind, &keys, sampling, seed)),
                );
            }
        }
        let [(weighted, width), (plain, plain_width), (before, _)] = runs.map(|runs| {
            let sums = runs.iter().fold((0.0, 0.0), |sums, run| (sums.0 + run.0, sums.1 + run.1));
            (sums.0 / runs.len() as f64, sums.1 / runs.len() as f64)
        });
        let gain = plain / weighted * (plain_width / width).powi(2);
        println!(
            "{name:36}{weighted:11.3}{plain:9.2}{gain:7.2}{before:10.3}{:7.1}",
            before / weighted
        );
    }
}
