//! The owner of stored rows learns what puts them in doubt, wherever the rows are kept.

use std::fs;

use serde_json::{Value, json};

use crate::support::{Lab, Server, campaign};

const FAULTY: &[u8] = include_bytes!("../../coordinator/tests/releases/0.2.0/sqlite.db");
const SOUND: &[u8] = include_bytes!("../../coordinator/tests/releases/0.1.0/sqlite.db");
const TOLD: &str =
    "A known fault of lte-link.3 may touch 4 rows of the studies \"bler\" and \"threshold\"";

fn read(lab: &Lab, file: &str) -> String {
    fs::read_to_string(lab.path(file)).unwrap()
}

#[test]
fn a_known_fault_is_told_until_the_file_has_run_again() {
    let lab = Lab::new();
    lab.write("old.db", FAULTY);
    lab.write("campaign.toml", campaign("other", 1, 100));
    lab.run("run campaign.toml").succeeded();
    assert!(!lab.run("status").succeeded().stdout.contains("fault"));
    lab.run("merge old.db").succeeded();
    lab.run("cancel released").succeeded();

    for place in ["--db old.db", ""] {
        for command in ["status", "status released"] {
            let status = lab.run(&format!("{command} {place}")).succeeded().stdout;
            assert!(status.contains(TOLD) && status.contains("again corrects"), "{status}");
        }
        let notes = lab.run(&format!("export released --out out {place}")).succeeded().stderr;
        assert_eq!(notes.matches(TOLD).count(), 1, "{notes}");
    }
    let report = read(&lab, "out/report.html");
    assert!(report.contains("may touch 4 rows") && report.contains("Doubt 1: "));
    assert_eq!(report.matches("<mark>in doubt</mark></summary>").count(), 2);
    let manifest: Value = serde_json::from_str(&read(&lab, "out/manifest.json")).unwrap();
    assert_eq!(manifest["doubts"][0]["rows"], json!({ "bler": [[1, 3]], "threshold": [[1, 1]] }));

    lab.write("campaign.toml", manifest["source"].as_str().unwrap());
    let notes = lab.run("run campaign.toml --out out").succeeded().stderr;
    assert!(!notes.contains("fault") && !read(&lab, "out/report.html").contains("in doubt"));
    let server = Server::start(&lab, "");
    assert!(!server.run_client(&lab, "status").succeeded().stdout.contains("fault"));
    let status = server.run_client(&lab, "status released").succeeded().stdout;
    assert!(status.contains(&format!("Revision 1: {TOLD}")), "{status}");
    server.run_client(&lab, "export released --revision 1").ended(0, &[TOLD]);
}

#[test]
fn rows_of_a_version_without_the_fault_are_not_doubted() {
    let lab = Lab::new();
    lab.write("bmust.db", SOUND);
    let status = lab.run("status released").succeeded().stdout;
    assert!(status.contains("lte-link.1") && !status.contains("fault"), "{status}");
}

#[test]
fn a_finding_stays_with_the_rows_of_its_simulator() {
    let lab = Lab::new();
    let ignores_its_seed = r#"while read -r request <&3; do
        n=${request#*\"n\":}; n=${n%%[!0-9]*}; x=0.7182818284
        while [ $((n -= 1)) -gt 0 ]; do x="$x, $((n * n * 37 % 101)).1415926535"; done
        echo "{\"outputs\": {\"x\": [$x]}}" >&4
    done"#;
    lab.write("sim.sh", ignores_its_seed);
    let own = "[model.sim]\ncommand = ['/bin/sh', 'sim.sh']\nbatch = 50\n\
               [[study]]\nname = '<own>'\nkind = 'mean'\nmodel = 'sim'\nstop.max_trials = 100\n";
    lab.write("campaign.toml", campaign("a", 1, 100) + own);
    lab.run("run campaign.toml --out out").succeeded();
    let told = "The rows of the study \"<own>\" are in doubt: ";
    assert!(lab.run("status").succeeded().stdout.contains(told));
    let report = read(&lab, "out/report.html");
    assert!(report.contains("<b>&lt;own&gt;</b>: mean, 1 rows <mark>in doubt</mark>"), "{report}");
    assert!(!report.contains("<own>") && !report.contains("Warning, line"));

    lab.write("campaign.toml", campaign("a", 1, 100));
    lab.run("run campaign.toml --out out").succeeded();
    let status = lab.run("status a").succeeded().stdout;
    assert_eq!(status.matches(told).count(), 1);
    assert!(status.contains(&format!("Revision 1: {told}")), "{status}");
}
