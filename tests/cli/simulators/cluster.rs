//! A user's simulator gives the same bytes however it is run, and travels with its campaign.

use rustix::process::Signal;

use super::{SCRIPT, bmust, campaign, example, write_script};
use crate::support::{Lab, Server, wait_until};

const STUDY: &str = "kind = 'bler'\nchannel = 'rayleigh'\nsnr_db = [0, 10, 20]\nstop.errors = 3000";

#[test]
fn threads_workers_and_kills_change_no_byte() {
    let lab = example("c");
    lab.write("campaign.toml", campaign("command = ['./bpsk']", STUDY));
    bmust(&lab, "run campaign.toml --threads 1 --db one.db --out one").succeeded();

    let mut killed = lab.spawn("run campaign.toml --threads 2 --db two.db --out two");
    wait_until("it has begun", || {
        let status = lab.run("status own --db two.db --json");
        status.code == Some(0)
            && status.json::<serde_json::Value>()["chunks_done"].as_u64() > Some(5)
    });
    killed.end(Signal::KILL);
    bmust(&lab, "run campaign.toml --threads 2 --db two.db --out two").succeeded();
    assert_eq!(lab.csvs("two"), lab.csvs("one"));

    let (far, worker) = (Lab::new(), "worker --allow-code --threads 1");
    let server = Server::start(&far, "--lease-seconds 2");
    server.run_client(&lab, "submit campaign.toml").succeeded();
    let [mut doomed, _survivor] = [(); 2].map(|()| server.spawn_client(&far, worker));
    server.wait_for_chunks("own", 10);
    doomed.end(Signal::KILL);
    server.wait_for_end("own");
    server.run_client(&far, "export own --out three").succeeded();
    assert_eq!(far.csvs("three"), lab.csvs("one"));

    // The exported folder holds all that is needed, and so does a backup.
    bmust(&far, "run three/models/campaign.toml --db again.db --out four").succeeded();
    assert_eq!(far.csvs("four"), lab.csvs("one"));
    far.run("backup copy.db").succeeded();
    far.run("merge copy.db --db again.db").succeeded();
    far.run("export own --db copy.db --out five").succeeded();
    assert_eq!(far.files("five/models/sim"), ["bpsk"]);
}

#[test]
fn code_that_differs_between_machines_is_reported_once_and_quarantines_no_one() {
    let lab = Lab::with_campaign(&campaign(SCRIPT, "kind = 'mean'\nstop.max_trials = 60"));
    write_script(
        &lab,
        r#"sleep 0.02; echo "{\"outputs\": {\"x\": $$}, \"software\": \"sh 1\"}" >&4; continue"#,
    );
    let server = Server::start(&lab, "--audit-share 1");
    let _workers = ["a", "b"].map(|name| {
        server.spawn_client(&lab, &format!("worker --allow-code --threads 1 --name {name}"))
    });
    wait_until("both have joined", || server.workers().len() == 2);
    server.run_client(&lab, "submit campaign.toml --wait").succeeded();
    let status = || server.run_client(&lab, "status own").stdout;
    wait_until("the difference is reported", || status().contains("different results"));
    assert_eq!(status().matches("different results").count(), 1);
    wait_until("the software is recorded", || status().contains("sh 1"));
    assert!(server.workers().iter().all(|worker| worker.quarantine.is_none()));
}
