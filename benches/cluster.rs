//! How long a campaign takes on 1, 10, 100 and 1000 one-core workers.
//!
//! `cargo bench --bench cluster [-- PRESET_OR_FILE [WORKERS...]]`; the default is `paper`.
//!
//! The coordinator, its database and each worker's backlog are real. The clock is simulated: a
//! chunk takes the CPU time that it was measured to take here, and a call takes a fixed round trip,
//! which stands for the network and the coordinator. Measurements are kept in `target/tmp/`; delete
//! the file after changing a kernel.

#[allow(dead_code, unreachable_pub, reason = "it is a part of another crate")]
#[path = "../worker/src/backlog.rs"]
mod backlog;
#[path = "cluster/measured.rs"]
mod measured;

use std::collections::{BTreeMap, HashMap};
use std::time::Duration;

use bmust_common::wire::{
    CampaignState, ChunkResult, Control, Hello, Lease, LeaseRequest, Queue, Report, WorkerId,
};
use bmust_common::{Campaign, StudyResults, kernel_version, presets};
use bmust_coordinator::{Coordinator, Options};
use tokio::task::JoinSet;

use self::backlog::Backlog;
use self::measured::{Chain, Measured};

const WORKERS: [usize; 4] = [1, 10, 100, 1000];
/// Each half of a round trip takes one tick, and the coordinator serves a tick's calls together.
const TICK_MS: i64 = 5;
const START_MS: i64 = 1_000_000;
const LONGEST_CHAINS: usize = 6;
const SLOWEST_STUDIES: usize = 3;

#[tokio::main(flavor = "current_thread")]
async fn main() {
    let mut words = std::env::args().skip(1).filter(|word| word != "--bench");
    let name = words.next().unwrap_or_else(|| "paper".into());
    let source = std::fs::read_to_string(&name).ok();
    let source = source.or_else(|| Some(presets::find(&name)?.source.into())).expect("a campaign");
    let mut counts: Vec<usize> = words.map(|word| word.parse().expect("a count")).collect();
    if counts.is_empty() {
        counts = WORKERS.into();
    }
    let campaign = Campaign::parse(&source).unwrap();
    let measured = Measured::of(&campaign);
    println!(
        "{}: {} chunks, {:.1} CPU-seconds, the longest {:.2} s; a round trip takes {} ms",
        campaign.name,
        measured.chunk_count(),
        measured.cpu_seconds(),
        measured.longest_seconds(),
        2 * TICK_MS,
    );
    print_longest_chains(&measured);
    println!("workers  seconds  speed-up  CPU spent  chunks/s  last studies to finish (s)");
    // One worker takes at least the CPU time, so this baseline understates every speed-up.
    let baseline_seconds = measured.cpu_seconds();
    let mut first_results: Option<Vec<StudyResults>> = None;
    for workers in counts {
        let run = Cluster::new(workers, &measured).await.run(&campaign).await;
        assert_eq!(first_results.get_or_insert_with(|| run.results.clone()), &run.results);
        let mut studies: Vec<_> = run.last_change_seconds.into_iter().collect();
        studies.sort_by(|a, b| b.1.total_cmp(&a.1));
        let last = studies.iter().take(SLOWEST_STUDIES).map(|(name, at)| format!("{name} {at:.2}"));
        println!(
            "{workers:7}  {:7.2}  {:8.1}  {:9.2}  {:8.0}  {}",
            run.seconds,
            baseline_seconds / run.seconds,
            run.cpu_seconds / baseline_seconds,
            run.chunks as f64 / run.seconds,
            last.collect::<Vec<_>>().join(", "),
        );
    }
}

/// No number of workers finishes sooner than the first of these.
fn print_longest_chains(measured: &Measured) {
    let length = |chain: &Chain| -> f64 {
        chain.steps.iter().map(|(longest, _)| longest + seconds(2)).sum()
    };
    let mut chains: Vec<&Chain> = measured.chains.iter().collect();
    chains.sort_by(|a, b| length(b).total_cmp(&length(a)));
    println!("The longest tasks, with each step's longest chunk / all its chunks (s):");
    for chain in chains.into_iter().take(LONGEST_CHAINS) {
        let steps = chain.steps.iter().map(|(longest, all)| format!("{longest:.2}/{all:.1}"));
        println!(
            "  {:.2} s, {}: {}",
            length(chain),
            chain.study,
            steps.collect::<Vec<_>>().join(" ")
        );
    }
}

struct RunSummary {
    seconds: f64,
    /// Of every chunk that was finished, with audits and second runs of late chunks.
    cpu_seconds: f64,
    chunks: u64,
    last_change_seconds: HashMap<String, f64>,
    results: Vec<StudyResults>,
}

struct Cluster<'a> {
    coordinator: Coordinator,
    measured: &'a Measured,
    workers: Vec<Worker>,
    /// What reaches a worker or the coordinator at each tick.
    in_flight: BTreeMap<i64, Vec<(usize, Message)>>,
    _folder: tempfile::TempDir,
}

enum Message {
    Request(LeaseRequest),
    Grant(Vec<Lease>),
    Report(Vec<ChunkResult>),
    Receipts(usize),
}

struct Worker {
    id: WorkerId,
    backlog: Backlog,
    /// The chunk that it is running, and the simulated second at which that ends.
    running: Option<(ChunkResult, f64)>,
    is_asking: bool,
    is_reporting: bool,
}

impl<'a> Cluster<'a> {
    async fn new(count: usize, measured: &'a Measured) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let mut options = Options { lease: Duration::from_secs(86_400), ..Options::default() };
        if count == 1 {
            // The coordinator would do a lone worker's audits itself, in real time.
            options.audit_share = 0.0;
        }
        let location = folder.path().join("cluster.db").display().to_string();
        let coordinator = Coordinator::open(&location, options).await.unwrap();
        coordinator.set_simulated_clock(START_MS);
        let mut workers = Vec::new();
        for index in 0..count {
            let hello = Hello {
                name: index.to_string(),
                version: "simulated".into(),
                kernel_version: kernel_version(),
                threads: 1,
                vector_path: "plain".into(),
            };
            workers.push(Worker {
                id: coordinator.register(hello).await.unwrap().worker,
                backlog: Backlog::default(),
                running: None,
                is_asking: false,
                is_reporting: false,
            });
        }
        Self { coordinator, measured, workers, in_flight: BTreeMap::new(), _folder: folder }
    }

    /// The time runs from the submission until the coordinator has the last result and audit.
    async fn run(mut self, campaign: &Campaign) -> RunSummary {
        let mut status = self.coordinator.submit(&campaign.source).await.unwrap();
        let (mut waiting, mut last_change_seconds) = (Vec::new(), HashMap::new());
        let mut tick = 0;
        while status.state == CampaignState::Running {
            tick += 1;
            self.coordinator.set_simulated_clock(START_MS + tick * TICK_MS);
            let (mut reports, mut has_new_request) = (Vec::new(), false);
            for (index, message) in self.in_flight.remove(&tick).unwrap_or_default() {
                match message {
                    Message::Request(request) => {
                        waiting.push((index, request));
                        has_new_request = true;
                    }
                    Message::Report(results) => reports.push((index, results)),
                    reply => self.workers[index].receive(reply),
                }
            }
            let has_reports = !reports.is_empty();
            if has_reports {
                self.serve_reports(reports, tick).await;
                let earlier = status.studies;
                status = self.coordinator.campaign(&campaign.name).await.unwrap();
                for (study, _) in status.studies.iter().zip(&earlier).filter(|(a, b)| a != b) {
                    last_change_seconds.insert(study.name.clone(), seconds(tick));
                }
            }
            // A waiting request also looks again twice a second.
            if has_reports || has_new_request || tick * TICK_MS % 500 == 0 {
                waiting = self.serve_requests(waiting, tick).await;
            }
            for (index, worker) in self.workers.iter_mut().enumerate() {
                let calls = worker.work(self.measured, seconds(tick));
                self.in_flight.entry(tick + 1).or_default().extend(calls.map(|call| (index, call)));
            }
        }
        assert_eq!(status.state, CampaignState::Finished);
        let results = self.coordinator.results(&campaign.name).await.unwrap().studies;
        self.coordinator.close().await;
        let summaries = self.workers.iter().map(|worker| worker.backlog.summary);
        RunSummary {
            seconds: seconds(tick),
            cpu_seconds: summaries.clone().map(|summary| summary.cpu_seconds).sum(),
            chunks: summaries.map(|summary| summary.chunks).sum(),
            last_change_seconds,
            results,
        }
    }

    async fn serve_reports(&mut self, reports: Vec<(usize, Vec<ChunkResult>)>, tick: i64) {
        let mut calls = JoinSet::new();
        for (index, results) in reports {
            let (coordinator, worker) = (self.coordinator.clone(), self.workers[index].id);
            calls.spawn(async move {
                let receipts = coordinator.report(Report { worker, results }).await.unwrap();
                (index, Message::Receipts(receipts.len()))
            });
        }
        self.in_flight.entry(tick + 1).or_default().extend(calls.join_all().await);
    }

    /// Gives the requests that go on waiting.
    async fn serve_requests(
        &mut self,
        requests: Vec<(usize, LeaseRequest)>,
        tick: i64,
    ) -> Vec<(usize, LeaseRequest)> {
        let mut calls = JoinSet::new();
        for (index, request) in requests {
            let coordinator = self.coordinator.clone();
            calls.spawn(async move { (index, request, coordinator.lease(request).await.unwrap()) });
        }
        let mut waiting = Vec::new();
        for (index, request, grant) in calls.join_all().await {
            if grant.leases.is_empty() {
                waiting.push((index, request));
            } else {
                let replies = self.in_flight.entry(tick + 1).or_default();
                replies.push((index, Message::Grant(grant.leases)));
            }
        }
        waiting
    }
}

impl Worker {
    fn receive(&mut self, reply: Message) {
        match reply {
            Message::Grant(leases) => {
                self.is_asking = false;
                for lease in leases {
                    self.backlog.add(lease);
                }
            }
            Message::Receipts(count) => {
                self.is_reporting = false;
                self.backlog.forget(count);
            }
            Message::Request(_) | Message::Report(_) => unreachable!("these go to the coordinator"),
        }
    }

    /// Runs its chunks until `now`, and gives the calls that the real pull loop would then make.
    fn work(&mut self, measured: &Measured, now: f64) -> impl Iterator<Item = Message> + use<> {
        let mut free_since = now;
        loop {
            if let Some((result, end)) = self.running.take_if(|(_, end)| *end <= now) {
                self.backlog.finish(result);
                free_since = end;
            }
            if self.running.is_some() {
                break;
            }
            let Some(lease) = self.backlog.start() else { break };
            let result = measured.result(&lease);
            let end = free_since + result.cpu_seconds;
            self.running = Some((result, end));
        }
        let request = self.backlog.demand(1).filter(|_| !self.is_asking).map(|demand| {
            self.is_asking = true;
            let (worker, chunks, cpu_seconds) = (self.id, demand.chunks, demand.cpu_seconds);
            Message::Request(LeaseRequest { worker, chunks, cpu_seconds, wait_seconds: 0.0 })
        });
        let results = if self.is_reporting { Vec::new() } else { self.backlog.results(usize::MAX) };
        self.is_reporting |= !results.is_empty();
        request.into_iter().chain((!results.is_empty()).then_some(Message::Report(results)))
    }
}

fn seconds(tick: i64) -> f64 {
    (tick * TICK_MS) as f64 / 1000.0
}
