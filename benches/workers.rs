//! Remote workers: their speed against the bare kernel's, their memory over a long run, and 2000
//! of them on one coordinator.
//!
//! `cargo bench --bench workers -- speed`, `-- memory` or `-- crowd` runs one part.

#[path = "../tests/support/mod.rs"]
mod support;

use std::collections::HashSet;
use std::hint::black_box;
use std::process::{Child, Stdio};
use std::sync::Mutex;
use std::thread;
use std::time::{Duration, Instant};

use bmust_common::wire::WorkerStatus;
use bmust_common::{Campaign, Evidence, Span, VectorPath};
use rustix::process::Signal;

use support::{Lab, Server, TOKEN, campaign, undisturbed_csvs, wait_until};

const THREADS: usize = 2;
/// The blocks of each point, round by round. The short rounds show what a campaign's ends cost.
const ROUNDS: [u64; 6] = [400_000, 400_000, 400_000, 1_600_000, 1_600_000, 1_600_000];
const MEMORY_SAMPLES: u32 = 6;
const MEMORY_INTERVAL: Duration = Duration::from_secs(15);
const CROWD: usize = 2000;
/// Longer than a lease, so that a worker that is not served stops counting as alive.
const CROWD_HOLD: Duration = Duration::from_secs(35);
const PROBE_INTERVAL: Duration = Duration::from_millis(100);

fn main() {
    let parts: Vec<String> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    for (name, measure) in [("speed", speed as fn()), ("memory", memory), ("crowd", crowd)] {
        if parts.is_empty() || parts.iter().any(|part| part == name) {
            measure();
        }
    }
}

/// The time runs from the submission to the last result, so it holds the small first chunks, the
/// coordinator's share of the cores, its audits and the idle tail.
fn speed() {
    let lab = Lab::new();
    let server = Server::start(&lab, "");
    let _workers = [(); THREADS].map(|()| server.spawn_client(&lab, "worker --threads 1"));
    wait_until("the workers are there", || server.workers().len() == THREADS);
    println!("round  bare kernel (s)  remote workers (s)  speed ratio");
    for (seed, blocks) in (1..).zip(ROUNDS) {
        let source = fixed_work(seed, blocks);
        let bare_seconds = seconds_of(|| run_bare(&source, blocks));
        let remote_seconds = seconds_of(|| {
            server.submit(&source);
            while !server.has_finished("speed") {
                thread::sleep(Duration::from_millis(100));
            }
        });
        let ratio = bare_seconds / remote_seconds;
        println!("{seed:5}  {bare_seconds:15.2}  {remote_seconds:18.2}  {ratio:11.3}");
    }
}

/// No point stops early, so both sides run the same chunks.
fn fixed_work(seed: u64, blocks: u64) -> String {
    format!(
        r#"name = "speed"
seed = {seed}
[[study]]
kind = "bler"
layer = "unicast"
scheme = "om"
doppler_hz = {{ from = 10, to = 80, step = 10 }}
snr_db = 15
stop = {{ errors = {blocks}, max_blocks = {blocks} }}
"#
    )
}

fn run_bare(source: &str, blocks: u64) {
    let campaign = Campaign::parse(source).unwrap();
    let mut chunks = Vec::new();
    for task in campaign.studies[0].tasks() {
        let point = task.advance(&Evidence::new()).wanted.remove(0).point;
        let span = Span { point, trials: 0..blocks };
        chunks.extend(span.chunks().map(|trials| (span.point.clone(), trials)));
    }
    // The largest go first, so that the threads end together.
    chunks.sort_by_key(|(_, trials)| trials.end - trials.start);
    let chunks = Mutex::new(chunks);
    let next = || chunks.lock().unwrap().pop();
    thread::scope(|scope| {
        for _ in 0..THREADS {
            scope.spawn(|| {
                while let Some((point, trials)) = next() {
                    black_box(point.simulate(trials, VectorPath::detect()).unwrap());
                }
            });
        }
    });
}

fn seconds_of(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

/// Thousands of short points on links from the narrowest to the widest.
const MIXED_WORK: &str = r#"name = "memory"
[[study]]
kind = "bler"
layer = ["unicast", "broadcast"]
scheme = ["om", "bmust"]
estimation = ["ideal", "linear"]
doppler_hz = { from = 1, to = 300, step = 1 }
bandwidth_mhz = [5, 10, 20]
snr_db = 20
stop = { errors = 100, max_blocks = 400 }
"#;

fn memory() {
    let lab = Lab::new();
    let server = Server::start(&lab, "");
    server.submit(MIXED_WORK);
    let mut worker = server.spawn_client(&lab, "worker --threads 1");
    let status_file = format!("/proc/{}/status", worker.pid().as_raw_pid());
    println!("seconds  chunks  resident (MB)  peak (MB)");
    for sample in 1..=MEMORY_SAMPLES {
        thread::sleep(MEMORY_INTERVAL);
        let status = std::fs::read_to_string(&status_file).expect("this part needs Linux");
        let [resident, peak] = ["VmRSS:", "VmHWM:"].map(|key| {
            let kibibytes = status.split_once(key).unwrap().1.split_whitespace().next().unwrap();
            kibibytes.parse::<f64>().unwrap() * 1024.0 / 1e6
        });
        let seconds = (sample * MEMORY_INTERVAL).as_secs();
        let chunks = server.status("memory").unwrap().chunks_done;
        println!("{seconds:7}  {chunks:6}  {resident:13.1}  {peak:9.1}");
    }
    worker.end(Signal::TERM).succeeded();
}

/// Worker processes join a coordinator with the usual limit of 1024 open files, wait, and run a
/// small campaign. Meanwhile `/healthz` is asked on a new connection ten times a second.
fn crowd() {
    let source = campaign("crowd", 1, 200_000);
    let expected = undisturbed_csvs(&source);
    println!("limit       alive  open files  probes  failed  median (ms)  slowest (ms)  warned");
    for (limit, setup) in [("soft 1024", "ulimit -Sn 1024"), ("hard 1024", "ulimit -n 1024")] {
        let lab = Lab::with_campaign(&source);
        let server = Server::spawn(lab.command_after(setup, "serve --log-level warn"));
        let (mut probes_ms, mut failed) = (Vec::new(), 0);
        let (alive, open_files) = thread::scope(|scope| {
            let load = scope.spawn(|| load_with_crowd(&lab, &server));
            while !load.is_finished() {
                probes_ms.push(1000.0 * seconds_of(|| failed += u32::from(!server.is_healthy())));
                thread::sleep(PROBE_INTERVAL);
            }
            load.join().unwrap()
        });
        assert_eq!(lab.csvs("out"), expected);
        probes_ms.sort_by(f64::total_cmp);
        let (probes, warned) = (probes_ms.len(), server.process.stderr().contains("hard limit"));
        let (median, slowest) = (probes_ms[probes / 2], probes_ms[probes - 1]);
        println!(
            "{limit}  {alive:6}  {open_files:10}  {probes:6}  {failed:6}  {median:11.1}  \
             {slowest:12.0}  {warned}"
        );
    }
}

/// Gives the workers that are alive after the wait, and the files that the server then has open.
fn load_with_crowd(lab: &Lab, server: &Server) -> (usize, usize) {
    let mut command = lab.command("worker --threads 1");
    command.env("BMUST_SERVER", server.url()).env("BMUST_TOKEN", TOKEN).stderr(Stdio::null());
    let _workers: Vec<_> = (0..CROWD).map(|_| QuietWorker(command.spawn().unwrap())).collect();
    // A worker whose first call timed out has registered twice.
    let count = |wanted: fn(&WorkerStatus) -> bool| {
        let names = server.workers().into_iter().filter(wanted).map(|worker| worker.name);
        names.collect::<HashSet<_>>().len()
    };
    wait_until("all have joined", || {
        thread::sleep(Duration::from_secs(1));
        count(|_| true) == CROWD
    });
    thread::sleep(CROWD_HOLD);
    let alive = count(|worker| worker.alive);
    let files = std::fs::read_dir(format!("/proc/{}/fd", server.process.pid().as_raw_pid()));
    let open_files = files.expect("this part needs Linux").count();
    server.run_client(lab, "submit campaign.toml --wait").succeeded();
    server.run_client(lab, "export crowd --out out").succeeded();
    (alive, open_files)
}

/// A worker with no log files, since this process has a limit on open files too.
struct QuietWorker(Child);

impl Drop for QuietWorker {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).ok();
    }
}
