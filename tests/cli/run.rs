//! `bmust run`: the same bytes whatever happens, and no work done twice.

use std::process::Stdio;
use std::thread::sleep;
use std::time::Duration;

use bmust_common::wire::{CampaignState, CampaignStatus};
use rustix::process::Signal;

use crate::support::{Lab, campaign, endless_campaign, undisturbed_csvs, wait_until};

const RUN: &str = "run campaign.toml --out out";

/// Zero until the campaign is in the database.
fn chunks_done(lab: &Lab, name: &str) -> u64 {
    let ending = lab.run(&format!("status {name} --json"));
    if ending.code == Some(0) { ending.json::<CampaignStatus>().chunks_done } else { 0 }
}

#[test]
fn a_run_prints_tables_and_writes_its_folder() {
    let lab = Lab::with_campaign(&campaign("first", 1, 2000));
    let ending = lab.run("run campaign.toml").ended(0, &["Simulated", "results/first"]);
    assert!(ending.stdout.contains("curve") && ending.stdout.contains("found"), "{ending:?}");
    let files = lab.files("results/first");
    for name in "curve.csv curve.pdf curve.png curve.svg manifest.json report.html".split(' ') {
        assert!(files.iter().any(|file| file == name), "no {name} in {files:?}");
    }
    assert_eq!(lab.csvs("results/first")["curve.csv"].lines().count(), 1 + 4);
}

#[test]
fn threads_and_the_vector_path_change_no_byte() {
    let superposed = r#"
[[study]]
name = "superposed"
kind = "bler"
layer = "unicast"
scheme = "bmust"
bandwidth_mhz = 5
estimation = "linear"
snr_db = 15
stop = { max_blocks = 300 }
"#;
    let source = campaign("same", 7, 2000) + superposed;
    let [one, two, plain] = ["--threads 1", "--threads 2", "--simd plain"].map(|flags| {
        let lab = Lab::with_campaign(&source);
        lab.run(&format!("{RUN} {flags}")).succeeded();
        lab.csvs("out")
    });
    assert_eq!(one, two);
    assert_eq!(one, plain);
    assert_ne!(one["curve.csv"], undisturbed_csvs(&campaign("same", 8, 2000))["curve.csv"]);
}

#[test]
fn kills_at_random_moments_change_no_byte() {
    let source = campaign("killed", 1, 200_000);
    let lab = Lab::with_campaign(&source);
    let mut random = fastrand::Rng::with_seed(1);
    let mut kills_in_mid_work = 0;
    // The first kills come while the database is being made, and the last during the export.
    for longest_life_ms in (0..).map(|attempt| 10.0 * 1.3f64.powi(attempt)) {
        let mut run = lab.spawn(RUN);
        sleep(Duration::from_secs_f64(longest_life_ms * random.f64() / 1e3));
        let ending = run.end(Signal::KILL);
        if ending.code.is_some() {
            ending.succeeded();
            break;
        }
        let is_in_mid_work =
            !ending.stderr.contains("Simulated") && chunks_done(&lab, "killed") > 0;
        kills_in_mid_work += u32::from(is_in_mid_work);
    }
    assert!(kills_in_mid_work > 0, "the campaign is too short for this test");
    assert_eq!(lab.csvs("out"), undisturbed_csvs(&source));
}

#[test]
fn a_second_run_simulates_only_what_is_new() {
    let source = campaign("again", 1, 2000);
    let lab = Lab::with_campaign(&source);
    lab.run(RUN).succeeded();
    let (csvs, chunks) = (lab.csvs("out"), chunks_done(&lab, "again"));
    lab.run(RUN).ended(0, &["Simulated 0 chunks", &format!("reused {chunks}.")]);
    assert_eq!(lab.csvs("out"), csvs);

    // Every block fails at the new point, so its first chunk meets the stop rule.
    let wider = source.replace("snr_db = [", "snr_db = [-20, ");
    lab.write("campaign.toml", &wider);
    lab.run(RUN).ended(0, &["Simulated 1 chunk "]);
    assert_eq!(lab.csvs("out"), undisturbed_csvs(&wider));

    lab.write("campaign.toml", campaign("twin", 1, 2000));
    lab.run(RUN).ended(0, &["Simulated 0 chunks"]);
    assert_eq!(lab.csvs("out"), csvs);
}

#[test]
fn ctrl_c_keeps_the_work_and_says_how_to_resume() {
    let lab = Lab::with_campaign(&endless_campaign());
    let mut run = lab.spawn(RUN);
    wait_until("some chunks are done", || chunks_done(&lab, "endless") > 0);
    run.end(Signal::INT).ended(1, &["the same command resumes"]);

    let status: CampaignStatus = lab.json("status endless");
    assert!(status.state == CampaignState::Running && status.chunks_done > 0, "{status:?}");
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let lab = Lab::with_campaign(&campaign("piped", 1, 1000));
    for arguments in ["preset paper", "schema", "completions bash", "--help", RUN] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = lab.command(arguments);
        command.stdin(Stdio::null()).stdout(writer.try_clone().unwrap()).stderr(writer);
        assert_eq!(command.status().unwrap().code(), Some(0), "{arguments}");
    }
    assert!(lab.csvs("out").contains_key("curve.csv"));
}

#[test]
fn a_run_or_a_wait_whose_file_is_replaced_says_so_and_writes_nothing() {
    let other = campaign("endless", 2, 1000);
    for first in ["run campaign.toml --out first --threads 1", "submit campaign.toml --wait"] {
        let lab = Lab::with_campaign(&endless_campaign());
        lab.write("other.toml", &other);
        let mut first = lab.spawn(first);
        wait_until("the first file is in", || lab.run("status endless").code == Some(0));
        lab.run("run other.toml --out second").succeeded();
        assert_eq!(first.wait().ended(1, &["was replaced"]).stdout, "");
        assert_eq!(lab.csvs("second"), undisturbed_csvs(&other));
        assert!(!lab.path("first/curve.csv").exists());
    }
}

#[test]
fn runs_of_one_name_that_start_together_give_their_own_results_or_none() {
    let sources = [1, 2, 3].map(|seed| campaign("same", seed, 1000));
    let lab = Lab::new();
    let runs = [0, 1, 2].map(|index| {
        lab.write(&format!("{index}.toml"), &sources[index]);
        (index, lab.spawn(&format!("run {index}.toml --out out{index} --threads 1")))
    });
    let mut finished = 0;
    for (index, mut run) in runs {
        let ending = run.wait();
        if ending.code == Some(0) {
            assert_eq!(lab.csvs(&format!("out{index}")), undisturbed_csvs(&sources[index]));
            finished += 1;
        } else {
            ending.ended(1, &["was replaced"]);
        }
    }
    assert!(finished > 0);
}

#[test]
fn a_wait_says_when_no_worker_is_online() {
    let lab = Lab::with_campaign(&campaign("lonely", 1, 1000));
    lab.spawn("submit campaign.toml --wait").wait_for_log("no worker is online");
}

#[test]
fn the_counts_of_chunks_and_cpu_time_are_those_of_this_file() {
    // Both studies have the point at -20 dB, and each point takes one chunk.
    let source = |own_snrs_db: &str| {
        let study = |name, snrs_db| {
            format!("[[study]]\nname = \"{name}\"\nkind = \"bler\"\nsnr_db = [{snrs_db}]\n")
        };
        format!("name = \"a\"\n{}{}", study("x", "-20"), study("y", own_snrs_db))
    };
    let lab = Lab::new();
    let run = |own_snrs_db, counts: &[&str]| -> CampaignStatus {
        lab.write("campaign.toml", source(own_snrs_db));
        lab.run(RUN).ended(0, counts);
        lab.json("status a")
    };
    let first = run("-20, -21", &["Simulated 2 chunks", "reused 0."]);
    let wider = run("-20, -21, -22", &["Simulated 1 chunk ", "reused 2."]);
    assert!(wider.chunks_done == 3 && wider.cpu_seconds > first.cpu_seconds);
    let again = run("-20, -21", &["Simulated 0 chunks", "reused 2."]);
    assert_eq!((again.chunks_done, again.cpu_seconds), (2, first.cpu_seconds));
    run("-20, -23", &["Simulated 1 chunk ", "reused 1."]);
}
