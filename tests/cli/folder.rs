//! A folder of results holds those of one campaign file, and loses none of the user's files.

use std::fs;

use crate::support::{Lab, endless_campaign};

fn campaign(name: &str, study: &str) -> String {
    format!(
        "name = '{name}'\n[[study]]\nname = '{study}'\nkind = 'bler'\nlayer = 'unicast'\n\
         scheme = 'om'\nsnr_db = 0\nstop = {{ max_blocks = 20 }}"
    )
}

#[test]
fn a_renamed_study_leaves_no_stale_file() {
    let lab = Lab::with_campaign(&campaign("c", "old"));
    let ending = lab.run("run campaign.toml").succeeded();
    assert!(ending.stdout.contains("Doppler = 220 Hz"), "{}", ending.stdout);
    lab.write("results/c/notes.csv", "mine");
    lab.write("results/c/old.tex", "edited");
    lab.write("campaign.toml", campaign("c", "new"));
    lab.run("run campaign.toml")
        .ended(0, &["Removed outdated files: old.csv", "you changed: old.tex."]);
    let files = "manifest.json new.csv new.json new.pdf new.png new.svg new.tex notes.csv old.tex";
    assert_eq!(lab.files("results/c").join(" "), format!("{files} plots report.html"));
    assert_eq!(lab.files("results/c/plots"), ["new.plot.csv", "new.plot.py", "new.plot.tex"]);
}

#[test]
fn campaigns_whose_names_give_one_folder_get_one_each() {
    let lab = Lab::with_campaign(&campaign("a/b", "first"));
    lab.write("other.toml", campaign("a:b", "second"));
    lab.run("run campaign.toml").ended(0, &["results/a_b;"]);
    lab.run("run other.toml").ended(0, &["results/a_b-2;"]);
    assert!(lab.csvs("results/a_b").keys().eq(["first.csv"]));
    fs::remove_dir_all(lab.path("results/a_b")).unwrap();
    lab.run("export a:b").ended(0, &["results/a_b-2;"]);
    lab.run("export a/b").ended(0, &["results/a_b;"]);
}

#[test]
fn a_folder_that_cannot_be_written_is_refused_before_the_work() {
    let lab = Lab::with_campaign(&endless_campaign());
    fs::create_dir_all(lab.path("taken/report.html")).unwrap();
    // `/proc` exists on Linux, but not even root can make a file in it.
    let unwritable = cfg!(target_os = "linux").then_some("/proc");
    for folder in ["campaign.toml/out", "taken"].into_iter().chain(unwritable) {
        lab.run(&format!("run campaign.toml --out {folder}")).ended(1, &[folder, "--out"]);
    }
}
