//! A user's simulator gives the same bytes however it is run, and travels with its campaign.

use rustix::process::Signal;

use super::{SCRIPT, bmust, campaign, command, example, has_python, write_script};
use crate::support::{Lab, Process, Server, wait_until};

const STUDY: &str = "kind = 'bler'\nchannel = 'rayleigh'\nsnr_db = [0, 10, 20]\nstop.errors = 3000";

/// Leaves the results of one thread in `one`.
fn assert_same_after_a_kill(lab: &Lab) {
    bmust(lab, "run campaign.toml --threads 1 --db one.db --out one").succeeded();

    let mut killed =
        Process::spawn(&mut command(lab, "run campaign.toml --threads 2 --db two.db --out two"));
    wait_until("it has begun", || {
        let status = lab.run("status own --db two.db --json");
        status.code == Some(0)
            && status.json::<serde_json::Value>()["chunks_done"].as_u64() > Some(5)
    });
    killed.end(Signal::KILL);
    bmust(lab, "run campaign.toml --threads 2 --db two.db --out two").succeeded();
    assert_eq!(lab.csvs("two"), lab.csvs("one"));
}

#[test]
fn threads_workers_and_kills_change_no_byte() {
    let lab = example("c");
    lab.write("campaign.toml", campaign("command = ['./bpsk']", STUDY));
    assert_same_after_a_kill(&lab);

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

const ALL_KINDS: &str = "name = 'own'
[model.sim]
python = 'sim.py'
sweeps = ['snr_db']
batch = 50
[model.sim.output]
gain = { along = 'user' }
ber = { errors = 'wrong', out_of = 20 }
[[study]]
kind = 'bler'
model = 'sim'
of = ['ber', 'outage']
snr_db = [0, 10]
[[study]]
kind = 'mean'
model = 'sim'
snr_db = [0, 10]
formula = { share_db = '10 * log10(gain / total)' }
stop.max_trials = 5000
[[study]]
kind = 'distribution'
model = 'sim'
of = 'gain'
snr_db = [0, 10]
stop.max_trials = 5000
";

#[test]
fn vectors_rates_formulas_and_distributions_change_with_no_thread_or_kill() {
    if !has_python() {
        return;
    }
    let lab = Lab::with_campaign(ALL_KINDS);
    lab.write(
        "sim.py",
        "import time\ndef simulate(n, rng, snr_db):\n    time.sleep(0.005)\n    \
         gain = rng.exponential(size=(n, 1, 3)) * 10 ** (snr_db[:, None] / 10)\n    \
         total = gain.sum(axis=2)\n    \
         return {'gain': gain, 'total': total, 'outage': gain[..., 0] < 1, \
         'wrong': rng.binomial(20, 0.5 / (1 + total))}\n",
    );
    assert_same_after_a_kill(&lab);
    assert!(lab.csvs("one").len() >= 3);
}
