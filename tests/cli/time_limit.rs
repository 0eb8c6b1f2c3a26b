//! `--max-time`

use bmust_common::wire::{CampaignState, CampaignStatus};

use crate::support::{Lab, Server, campaign, endless_campaign, undisturbed_csvs};

#[test]
fn a_run_stops_in_time_with_its_files_marked_as_unfinished() {
    let lab = Lab::with_campaign(&endless_campaign());
    lab.run("run campaign.toml --out out --max-time 1s").ended(3, &["Unfinished", "resumes"]);
    assert!(lab.csvs("out")["curve.csv"].contains(",running,"));
    let report = std::fs::read_to_string(lab.path("out/report.html")).unwrap();
    assert!(report.contains("This campaign is paused"));
    assert!(lab.run("status endless").succeeded().stdout.contains("paused at its time limit"));
    lab.run("run campaign.toml --max-time 8").ended(2, &["with its unit"]);
}

#[test]
fn the_same_command_resumes_and_changes_no_byte() {
    let source = campaign("night", 1, 20_000);
    let lab = Lab::with_campaign(&source);
    lab.run("run campaign.toml --out out --max-time 0.001s").ended(3, &[]);
    lab.run("run campaign.toml --out out --max-time 8h").succeeded();
    assert_eq!(lab.csvs("out"), undisturbed_csvs(&source));
}

#[test]
fn the_coordinator_keeps_the_limit_of_a_submission() {
    let lab = Lab::with_campaign(&endless_campaign());
    let server = Server::start(&lab, "");
    let ending = server.run_client(&lab, "submit campaign.toml --max-time 0.2s --wait --json");
    let stdout = ending.ended(3, &["Unfinished"]).stdout;
    assert_eq!(
        serde_json::from_str::<CampaignStatus>(&stdout).unwrap().state,
        CampaignState::Paused
    );
    server.run_client(&lab, "resume endless --max-time 8h").ended(0, &["time limit in 8.0 h"]);
    assert_eq!(server.status("endless").unwrap().state, CampaignState::Running);
}
