//! How many chunks a coordinator leases and commits per second, and how its costs grow with the
//! chunks that it has stored. The workers simulate nothing, and ask for one chunk at a time.
//!
//! `cargo bench -p bmust-coordinator --bench load [-- sqlite|postgres]`

#[path = "../tests/support/no_errors.rs"]
mod no_errors;
#[path = "../tests/support/postgres.rs"]
mod postgres;
#[path = "../tests/support/skip.rs"]
mod skip;

use std::error::Error;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use bmust_common::wire::{CampaignStatus, Grant, LeaseRequest, Receipt, Welcome, WorkerId, routes};
use bmust_coordinator::{Coordinator, Options};
use serde::Serialize;
use serde::de::DeserializeOwned;
use sqlx::{AnyConnection, Connection};
use tokio::task::JoinSet;

use self::no_errors::{fill, hello};

type Fallible<T> = Result<T, Box<dyn Error + Send + Sync>>;

const WORKERS: usize = 1000;
const READERS: usize = 20;
const LOAD: Duration = Duration::from_secs(10);
const STORED_CHUNKS: [u64; 2] = [100_000, 1_000_000];
const TOKEN: &str = "a-token-for-the-benchmark";
/// Curves that never see an error, so they ask for more without end.
const CAMPAIGN: &str = "name = \"load\"\n[[study]]\nkind = \"bler\"\nsnr_db = 10\n\
    alpha = { from = 0.61, to = 1, step = 0.01 }\nstop.max_blocks = 1e12";

#[tokio::main]
async fn main() -> Fallible<()> {
    let arguments: Vec<String> =
        std::env::args().skip(1).filter(|word| word != "--bench").collect();
    if let [command, location] = &arguments[..]
        && command == "serve"
    {
        return serve(location).await;
    }
    #[allow(deprecated, reason = "the client wants a provider, though it speaks plain HTTP")]
    rustls::crypto::ring::default_provider().install_default().ok();
    sqlx::any::install_default_drivers();
    let is_chosen = |engine: &str| arguments.iter().all(|word| word == engine);
    if is_chosen("sqlite") {
        let folder = tempfile::tempdir()?;
        let bare = format!("sqlite://{}?mode=rwc", folder.path().join("bare.db").display());
        let commits =
            bare_commits(&bare, "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL").await?;
        measure("SQLite", &folder.path().join("load.db").display().to_string(), commits).await?;
    }
    if let Some(cluster) = is_chosen("postgres").then(postgres::Postgres::start).flatten() {
        let commits = bare_commits(&cluster.url(), "SET synchronous_commit = on").await?;
        measure("Postgres", &cluster.url(), commits).await?;
    }
    Ok(())
}

/// Durable one-row transactions per second, on one connection.
async fn bare_commits(url: &str, settings: &'static str) -> Fallible<f64> {
    let mut connection = AnyConnection::connect(url).await?;
    sqlx::raw_sql(settings).execute(&mut connection).await?;
    sqlx::raw_sql("CREATE TABLE bare (n BIGINT)").execute(&mut connection).await?;
    let (start, mut commits) = (Instant::now(), 0.0);
    while start.elapsed() < Duration::from_secs(2) {
        sqlx::query("INSERT INTO bare VALUES (1)").execute(&mut connection).await?;
        commits += 1.0;
    }
    Ok(commits / start.elapsed().as_secs_f64())
}

async fn measure(engine: &str, location: &str, bare_commits: f64) -> Fallible<()> {
    println!("{engine}: {bare_commits:.0} bare commits/s");
    println!("   stored  chunks/s  to bare  lease ms  status ms  restart ms  memory MB");
    for stored in STORED_CHUNKS {
        fill(location, CAMPAIGN, stored).await?;
        let start = Instant::now();
        let server = Server::start(location)?;
        server.api.status().await?;
        let restart_ms = milliseconds(start);

        // With a second worker online, the coordinator does not audit the made-up tallies itself.
        server.api.register(WORKERS + 1).await?;
        let worker = server.api.register(0).await?;
        let (mut lease_ms, mut status_ms) = (Vec::new(), Vec::new());
        for _ in 0..101 {
            let start = Instant::now();
            let grant = server.api.lease(worker).await?;
            lease_ms.push(milliseconds(start));
            server.api.report(worker, grant).await?;
            let start = Instant::now();
            server.api.status().await?;
            status_ms.push(milliseconds(start));
        }
        let rate = chunks_per_second(&server.api).await?;
        println!(
            "{stored:>9}  {rate:>8.0}  {:>7.2}  {:>8.2}  {:>9.2}  {restart_ms:>10.0}  {:>9.0}",
            rate / bare_commits,
            median(lease_ms),
            median(status_ms),
            server.peak_megabytes().unwrap_or(f64::NAN),
        );
    }
    Ok(())
}

/// Any failed call, such as "database is locked", ends the benchmark.
async fn chunks_per_second(api: &Api) -> Fallible<f64> {
    let mut workers = Vec::new();
    for index in 1..=WORKERS {
        workers.push(api.register(index).await?);
    }
    let start = Instant::now();
    let mut callers: JoinSet<Fallible<usize>> = JoinSet::new();
    for (worker, api) in workers.into_iter().map(|worker| (worker, api.clone())) {
        callers.spawn(async move {
            let mut accepted = 0;
            while start.elapsed() < LOAD {
                accepted += api.report(worker, api.lease(worker).await?).await?;
            }
            Ok(accepted)
        });
    }
    for api in std::iter::repeat_n(api.clone(), READERS) {
        callers.spawn(async move {
            while start.elapsed() < LOAD {
                api.status().await?;
                tokio::time::sleep(Duration::from_millis(250)).await;
            }
            Ok(0)
        });
    }
    let accepted: usize = callers.join_all().await.into_iter().sum::<Fallible<_>>()?;
    Ok(accepted as f64 / start.elapsed().as_secs_f64())
}

async fn serve(location: &str) -> Fallible<()> {
    let options = Options { admin_token: Some(TOKEN.into()), ..Options::default() };
    let app = bmust_coordinator::router(Coordinator::open(location, options).await?);
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await?;
    println!("http://{}", listener.local_addr()?);
    Ok(axum::serve(listener, app).await?)
}

/// A coordinator in a process of its own, so that its memory is its own.
struct Server {
    process: Child,
    api: Api,
}

impl Server {
    fn start(location: &str) -> Fallible<Self> {
        let mut command = Command::new(std::env::current_exe()?);
        let mut process = command.args(["serve", location]).stdout(Stdio::piped()).spawn()?;
        let stdout = process.stdout.take().ok_or("the server has no output")?;
        let url = BufReader::new(stdout).lines().next().ok_or("the server did not start")??;
        let http = reqwest::Client::builder().no_proxy().tls_certs_only([]).build()?;
        Ok(Self { process, api: Api { http, url } })
    }

    fn peak_megabytes(&self) -> Option<f64> {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.process.id())).ok()?;
        let kilobytes = status.split_once("VmHWM:")?.1.split_whitespace().next()?;
        Some(kilobytes.parse::<f64>().ok()? / 1000.0)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.process.kill().and_then(|()| self.process.wait()).ok();
    }
}

#[derive(Clone)]
struct Api {
    http: reqwest::Client,
    url: String,
}

impl Api {
    async fn post<T: DeserializeOwned>(&self, route: &str, body: &impl Serialize) -> Fallible<T> {
        Self::send(self.http.post(format!("{}{route}", self.url)).json(body)).await
    }

    async fn send<T: DeserializeOwned>(request: reqwest::RequestBuilder) -> Fallible<T> {
        let response = request.bearer_auth(TOKEN).send().await?;
        if response.status().is_success() {
            Ok(response.json().await?)
        } else {
            Err(response.text().await?.into())
        }
    }

    async fn status(&self) -> Fallible<CampaignStatus> {
        Self::send(self.http.get(format!("{}{}?name=load", self.url, routes::CAMPAIGN))).await
    }

    async fn register(&self, index: usize) -> Fallible<WorkerId> {
        Ok(self.post::<Welcome>(routes::REGISTER, &hello(index)).await?.worker)
    }

    async fn lease(&self, worker: WorkerId) -> Fallible<Grant> {
        self.post(
            routes::LEASE,
            &LeaseRequest { worker, chunks: 1, cpu_seconds: 0.0, wait_seconds: 1.0 },
        )
        .await
    }

    /// Tells how many results were their chunks' first.
    async fn report(&self, worker: WorkerId, grant: Grant) -> Fallible<usize> {
        let receipts: Vec<Receipt> =
            self.post(routes::REPORT, &no_errors::report(worker, grant)).await?;
        Ok(receipts.iter().filter(|&receipt| *receipt == Receipt::Accepted).count())
    }
}

fn milliseconds(since: Instant) -> f64 {
    since.elapsed().as_secs_f64() * 1000.0
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
