//! Seeded faults of every kind, one after another, must change no byte of the results.
//!
//! `BMUST_TEST_FAULTS` sets their number on each database, and `BMUST_TEST_SEED` their order.

use std::collections::BTreeMap;
use std::thread::sleep;
use std::time::{Duration, Instant};

use bmust_common::wire::routes;
use rustix::process::Signal;

use crate::postgres::{PASSWORD, Postgres};
use crate::proxy::{Mischief, Proxy};
use crate::support::{Lab, Process, Server, TOKEN, campaign, undisturbed_csvs, wait_until};
use crate::{exported_csvs, start_worker};

const LEASE: Duration = Duration::from_millis(500);
const WORKERS: usize = 3;
const BLOCKS: u64 = 200_000;

#[test]
fn faults_change_no_result_on_sqlite() {
    weather_the_storm("storm.db", None);
}

#[test]
fn faults_change_no_result_on_postgres() {
    let Some(postgres) = Postgres::start() else { return };
    weather_the_storm(&postgres.url(), Some(&postgres));
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Fault {
    KillWorker,
    /// For longer than a lease.
    FreezeWorker,
    KillCoordinator,
    CrashPostgres,
    Reply(&'static str, Mischief),
}

/// Shuffled rounds of all kinds, so that even a short run has each.
fn schedule(has_postgres: bool, random: &mut fastrand::Rng) -> Vec<Fault> {
    let mut round = [Fault::KillWorker, Fault::FreezeWorker, Fault::KillCoordinator].repeat(2);
    round.extend(has_postgres.then_some(Fault::CrashPostgres));
    for route in [routes::LEASE, routes::REPORT] {
        let mischief = [Mischief::Drop, Mischief::Delay(2 * LEASE), Mischief::Duplicate];
        round.extend(mischief.map(|mischief| Fault::Reply(route, mischief)));
    }
    let mut faults = Vec::new();
    while faults.len() < setting("BMUST_TEST_FAULTS") as usize {
        random.shuffle(&mut round);
        faults.extend(&round);
    }
    faults
}

fn setting(variable: &str) -> u64 {
    std::env::var(variable).map_or(1, |value| value.parse().expect("a whole number"))
}

/// Runs campaigns until every fault has struck one that was still unfinished afterwards.
fn weather_the_storm(database: &str, postgres: Option<&Postgres>) {
    let mut random = fastrand::Rng::with_seed(setting("BMUST_TEST_SEED"));
    let mut faults = schedule(postgres.is_some(), &mut random);
    let mut cluster = Cluster::start(database, postgres);
    let mut struck = BTreeMap::<Fault, u32>::new();
    let mut campaigns = 0;
    while !faults.is_empty() {
        campaigns += 1;
        let name = format!("storm{campaigns}");
        let source = campaign(&name, campaigns, BLOCKS);
        cluster.server.submit(&source);
        cluster.wait_in(&name, |cluster| {
            cluster.server.status(&name).is_ok_and(|status| status.chunks_done > 0)
        });
        while let Some(&fault) = faults.last() {
            cluster.strike(fault, random.usize(..WORKERS), &name);
            if cluster.server.has_finished(&name) {
                break;
            }
            *struck.entry(fault).or_default() += 1;
            faults.pop();
            sleep(Duration::from_millis(random.u64(..150)));
            // So some faults meet a cluster at work, and others one that is still recovering.
            if random.bool() {
                let chunks_done = |server: &Server| Some(server.status(&name).ok()?.chunks_done);
                let before = chunks_done(&cluster.server);
                cluster.wait_in(&name, |cluster| chunks_done(&cluster.server) > before);
            }
        }
        cluster.wait_in(&name, |_| false);
        assert_eq!(exported_csvs(&cluster.lab, &cluster.server, &name), undisturbed_csvs(&source));
    }
    cluster.finish();
    println!("{} faults in {campaigns} campaigns: {struck:?}", struck.values().sum::<u32>());
}

struct Cluster<'a> {
    workers: Vec<Worker>,
    server: Server,
    server_flags: String,
    proxy: Proxy,
    postgres: Option<&'a Postgres>,
    lab: Lab,
}

struct Worker {
    process: Process,
    frozen_since: Option<Instant>,
}

impl Worker {
    fn start(lab: &Lab, proxy: &Proxy) -> Self {
        Self { process: start_worker(lab, &proxy.url, "--log-level debug"), frozen_since: None }
    }
}

impl<'a> Cluster<'a> {
    fn start(database: &str, postgres: Option<&'a Postgres>) -> Self {
        let lab = Lab::new();
        let server_flags = format!(
            "--db {database} --lease-seconds {} --audit-share 0.1 --log-level debug",
            LEASE.as_secs_f64()
        );
        let server = Server::start(&lab, &server_flags);
        let proxy = Proxy::start(server.address, None);
        let workers = (0..WORKERS).map(|_| Worker::start(&lab, &proxy)).collect();
        Self { workers, server, server_flags, proxy, postgres, lab }
    }

    fn strike(&mut self, fault: Fault, worker: usize, campaign: &str) {
        match fault {
            Fault::KillWorker => {
                kill(&mut self.workers[worker].process);
                self.workers[worker] = Worker::start(&self.lab, &self.proxy);
            }
            Fault::FreezeWorker => {
                self.workers[worker].process.signal(Signal::STOP);
                self.workers[worker].frozen_since.get_or_insert_with(Instant::now);
            }
            Fault::KillCoordinator => {
                kill(&mut self.server.process);
                self.server = Server::start(&self.lab, &self.server_flags);
                self.proxy.send_to(self.server.address);
            }
            Fault::CrashPostgres => self.postgres.unwrap().restart(),
            Fault::Reply(route, mischief) => {
                self.proxy.plan(route, mischief);
                self.wait_in(campaign, |cluster| cluster.proxy.has_struck());
            }
        }
    }

    /// Waits until something is so or the campaign has finished, and thaws workers as they are due.
    fn wait_in(&mut self, campaign: &str, is_so: impl Fn(&Self) -> bool) {
        wait_until("the cluster has recovered", || {
            for worker in &mut self.workers {
                if worker.frozen_since.take_if(|since| since.elapsed() > 2 * LEASE).is_some() {
                    worker.process.signal(Signal::CONT);
                }
            }
            is_so(self) || self.server.has_finished(campaign)
        });
    }

    fn finish(mut self) {
        for worker in self.server.workers() {
            assert_eq!(worker.quarantine, None, "a sound worker was blamed");
        }
        self.workers.iter_mut().for_each(|worker| kill(&mut worker.process));
        kill(&mut self.server.process);
    }
}

/// Also checks that the process had not given up by itself, and had logged nothing amiss.
fn kill(process: &mut Process) {
    let ending = process.end(Signal::KILL);
    assert_eq!(ending.code, None, "it ended by itself:\n{}", ending.stderr);
    for banned in [TOKEN, PASSWORD, "panicked", "database is locked", "was rejected"] {
        assert!(!ending.stderr.contains(banned), "{banned:?} is in the log:\n{}", ending.stderr);
    }
}
