//! Coordinators and workers as real processes, while things go wrong around them.

#![cfg(unix)]

mod access;
mod certificates;
mod crowd;
mod daemon;
mod disk;
mod forward_proxy;
mod give_up;
mod managed_postgres;
mod outages;
#[path = "../../coordinator/tests/support/postgres.rs"]
mod postgres;
mod proxy;
mod quarantine;
mod storm;
#[path = "../support/mod.rs"]
mod support;

use std::collections::BTreeMap;

use support::skip;
use support::{Lab, Process, Server, TOKEN};

fn start_worker(lab: &Lab, url: &str, flags: &str) -> Process {
    let mut command = lab.command(&format!("worker --threads 1 --server {url} {flags}"));
    Process::spawn(command.env("BMUST_TOKEN", TOKEN))
}

fn exported_csvs(lab: &Lab, server: &Server, campaign: &str) -> BTreeMap<String, String> {
    server.run_client(lab, &format!("export {campaign} --out {campaign}")).succeeded();
    lab.csvs(campaign)
}
