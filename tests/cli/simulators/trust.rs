//! Where code may run, and what it gets to see.

use std::fs;

use super::{SCRIPT, campaign, write_script};
use crate::support::{Lab, Process, Server, TOKEN, wait_until};

#[test]
fn code_runs_only_under_allow_code_and_sees_no_secret() {
    let lab = Lab::with_campaign(&campaign(SCRIPT, "kind = 'mean'\nstop.max_trials = 1"));
    let seen = lab.path("seen");
    write_script(&lab, &format!("env > {}", seen.display()));
    let server = Server::start(&lab, "--audit-share 1");
    server.run_client(&lab, "submit campaign.toml").succeeded();
    fs::remove_file(&seen).unwrap();

    let _cautious = server.spawn_client(&lab, "worker --name cautious");
    wait_until("the status says what is missing", || {
        server.run_client(&lab, "status own").stdout.contains("--allow-code")
            && server.workers().len() == 1
    });
    assert!(!seen.exists());

    let mut worker = lab.command("worker --allow-code --exit-when-idle");
    worker.envs([
        ("BMUST_SERVER", server.url().as_str()),
        ("BMUST_TOKEN", TOKEN),
        ("MY_COPY", TOKEN),
    ]);
    worker.envs([
        ("PGPASSWORD", "s3cret"),
        ("MY_DB", "postgres://s3cret@localhost"),
        ("MKL_NUM_THREADS", "3"),
    ]);
    Process::spawn(&mut worker).wait().succeeded();
    let variables = fs::read_to_string(&seen).unwrap();
    for secret in
        [TOKEN, "s3cret", &server.url(), lab.path("").to_str().unwrap().trim_end_matches('/')]
    {
        assert!(!variables.contains(secret), "{secret} in {variables}");
    }
    assert!(variables.contains("OMP_NUM_THREADS=1") && variables.contains("MKL_NUM_THREADS=3"));
}

#[test]
fn copies_of_a_secret_are_withheld_by_every_command() {
    let lab = Lab::with_campaign(&campaign(SCRIPT, "kind = 'mean'\nstop.max_trials = 1"));
    let seen = lab.path("seen");
    write_script(&lab, &format!("env >> {}", seen.display()));
    lab.write("token", "s3cret-in-a-file\n");
    for command in
        ["check campaign.toml", "run campaign.toml --db a.db", "submit campaign.toml --db a.db"]
    {
        let mut command = lab.command(command);
        command.envs([
            ("BMUST_TOKEN", "s3cret-token"),
            ("BMUST_TOKEN_FILE", "token"),
            ("BMUST_DB", "host=nowhere.invalid password='s3cret'"),
            ("COPIES", "Bearer s3cret-token"),
            ("FROM_FILE", "s3cret-in-a-file"),
            ("MY_PASSWORD", "s3cret"),
            ("OTHER_DB", "dbname=other password = s3cret2"),
            ("PGPASSWORD", "postgres"),
            ("MY_PATH", "/usr/lib/postgres"),
        ]);
        Process::spawn(&mut command).wait().succeeded();
    }
    let variables = fs::read_to_string(&seen).unwrap();
    assert!(!variables.contains("s3cret") && variables.contains("MY_PATH"), "{variables}");
}

#[test]
fn a_coordinator_reads_no_path_from_a_submitted_file() {
    let lab = Lab::new();
    write_script(&lab, "");
    let server = Server::start(&lab, "");
    let source = campaign(SCRIPT, "kind = 'mean'");
    let locked = format!("{source}[lock.sim]\narchive = '{}'\noutputs.s = ['x']", "0".repeat(64));
    for source in [source, locked] {
        let refusal = server.try_submit(&source).unwrap_err().message;
        assert!(refusal.contains("not stored") && refusal.contains("bmust submit"), "{refusal}");
    }
}
