//! One process at a time goes away.

use rustix::process::Signal;

use crate::postgres::Postgres;
use crate::proxy::Proxy;
use crate::support::{Lab, Server, campaign, endless_campaign, undisturbed_csvs, wait_until};
use crate::{exported_csvs, start_worker};

#[test]
fn of_two_coordinators_on_one_postgres_one_may_die() {
    let Some(postgres) = Postgres::start() else { return };
    let lab = Lab::new();
    let flags = format!("--db {} --lease-seconds 1", postgres.url());
    let [mut doomed, survivor] = [(); 2].map(|()| Server::start(&lab, &flags));
    let _workers = [&doomed, &survivor].map(|server| start_worker(&lab, &server.url(), ""));
    wait_until("both workers are there", || survivor.workers().len() == 2);

    let source = campaign("shared", 1, 200_000);
    doomed.submit(&source);
    wait_until("both coordinators have taken results", || {
        survivor.workers().iter().all(|worker| worker.chunks_done > 0)
    });
    doomed.process.end(Signal::KILL);
    assert!(!survivor.has_finished("shared"), "the campaign is too short for this test");

    survivor.wait_for_end("shared");
    assert_eq!(exported_csvs(&lab, &survivor, "shared"), undisturbed_csvs(&source));
}

#[test]
fn a_worker_hands_back_its_leases_on_sigterm() {
    let lab = Lab::new();
    let server = Server::start(&lab, "--lease-seconds 3600");
    server.submit(&endless_campaign());
    let mut worker = start_worker(&lab, &server.url(), "");
    wait_until("it holds leases", || server.workers().iter().any(|worker| worker.leases > 0));

    worker.end(Signal::TERM).succeeded();
    wait_until(
        "its leases are free",
        || matches!(&server.workers()[..], [worker] if worker.leases == 0 && !worker.alive),
    );
}

#[test]
fn a_worker_stops_on_sigterm_though_its_coordinator_hangs() {
    let lab = Lab::new();
    let mut server = Server::start(&lab, "");
    server.submit(&endless_campaign());
    let mut worker = start_worker(&lab, &server.url(), "");
    server.wait_for_chunks("endless", 1);
    server.process.signal(Signal::STOP);
    worker.end(Signal::TERM).succeeded();
}

#[test]
fn a_worker_and_a_waiting_user_sit_out_a_restart_with_no_chunk_run_twice() {
    let lab = Lab::with_campaign(&campaign("patient", 1, 200_000));
    let mut server = Server::start(&lab, "--audit-share 0 --lease-seconds 5");
    let proxy = Proxy::start(server.address, None);
    let submit = format!("submit campaign.toml --wait --server {}", proxy.url);
    let mut user = server.spawn_client(&lab, &submit);
    wait_until("the campaign is there", || server.status("patient").is_ok());
    let mut worker = start_worker(&lab, &proxy.url, "--exit-when-idle --log-format json");
    server.wait_for_chunks("patient", 1);

    server.process.end(Signal::TERM).succeeded();
    worker.wait_for_log("trying again");
    let server = Server::start(&lab, "--audit-share 0 --lease-seconds 5");
    proxy.send_to(server.address);

    assert_eq!(user.wait().succeeded().stdout, "patient: finished\n");
    let log = worker.wait().succeeded().stderr;
    let farewell: serde_json::Value = serde_json::from_str(log.lines().last().unwrap()).unwrap();
    assert_eq!(farewell["chunks"], server.status("patient").unwrap().chunks_done);
}
