//! The register of workers.

use std::collections::{BTreeSet, HashMap};

use bmust_common::kernel_version;
use bmust_common::limits::MAX_NAME_CHARS;
use bmust_common::wire::{Error, ErrorKind, Hello, WorkerId, WorkerStatus};
use serde::Deserialize;

use super::{leases, not_found, tidy};
use crate::db::{Flag, Transaction};
use crate::planner::Worker;
use crate::random_bytes;

const LISTED_FOR_MS: i64 = 3600 * 1000;
const KEPT_FOR_MS: i64 = 7 * 24 * 3600 * 1000;
/// Contacts closer together than this part of a lease are not each written down.
const CONTACTS_PER_LEASE: i64 = 20;

/// The workers of one batch of calls.
pub(super) struct Roll(HashMap<WorkerId, Result<Worker, Error>>);

impl Roll {
    pub(super) fn get(&mut self, id: WorkerId) -> Result<&mut Worker, Error> {
        let entry = self.0.get_mut(&id).ok_or_else(unknown)?;
        entry.as_mut().map_err(|error| error.clone())
    }

    /// Like `get`, for a call that only a worker that has not left may make.
    pub(super) fn present(&mut self, id: WorkerId) -> Result<&mut Worker, Error> {
        Some(self.get(id)?).filter(|worker| !worker.has_left).ok_or_else(unknown)
    }
}

#[derive(Deserialize)]
struct RollRow {
    id: WorkerId,
    kernel_version: String,
    threads: u64,
    in_process: Flag,
    registered_ms: i64,
    seen_ms: i64,
    chunks_done: u64,
    has_left: Flag,
    quarantine: Option<String>,
}

#[derive(Deserialize)]
struct StatusRow {
    id: WorkerId,
    name: String,
    version: String,
    threads: u32,
    vector_path: String,
    seen_ms: i64,
    alive_until_ms: i64,
    chunks_done: u64,
    cpu_seconds: f64,
    estimated_seconds: f64,
    quarantine: Option<String>,
    leases: u64,
}

pub(crate) async fn register(
    tx: &mut Transaction,
    hello: &Hello,
    in_process: bool,
    lease_ms: i64,
) -> Result<WorkerId, Error> {
    let [name, version, kernels, vector_path] =
        [&hello.name, &hello.version, &hello.kernel_version, &hello.vector_path]
            .map(|text| tidy(text, MAX_NAME_CHARS));
    check_kernels(&kernels)?;
    let barred =
        tx.sql("SELECT quarantine FROM workers WHERE name = $1 AND quarantine IS NOT NULL");
    if let Some((reason,)) = barred.bind(&name).first::<(String,)>().await? {
        return Err(quarantined(&reason));
    }
    let now_ms = tx.now_ms;
    if in_process {
        // Those before it were most likely killed. One that still runs only has some chunks run
        // twice, and is alive again at its next call.
        let earlier: Vec<WorkerId> = tx
            .sql("UPDATE workers SET alive_until_ms = seen_ms WHERE in_process = 1 RETURNING id")
            .column()
            .await?;
        leases::release_workers(tx, &earlier).await?;
    }
    // Random, so that no worker is taken for another after a restore; 53 bits suit any JSON reader.
    let id = WorkerId((u64::from_le_bytes(random_bytes()?) >> 11) as i64);
    tx.sql(
        "INSERT INTO workers (id, name, version, kernel_version, threads, vector_path, in_process,
            registered_ms, seen_ms, alive_until_ms)
         VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $8, $8 + $9)",
    )
    .bind(id)
    .bind(&name)
    .bind(version)
    .bind(kernels)
    .bind(hello.threads)
    .bind(vector_path)
    .bind(Flag(in_process))
    .bind(now_ms)
    .bind(lease_ms)
    .run()
    .await?;
    tracing::info!(worker = name, %id, threads = hello.threads, "a worker joined");
    Ok(id)
}

/// Notes that these workers are alive, and locks them.
pub(super) async fn check_in(
    tx: &mut Transaction,
    ids: BTreeSet<WorkerId>,
    lease_ms: i64,
) -> Result<Roll, Error> {
    let now_ms = tx.now_ms;
    let rows: Vec<RollRow> = tx
        .sql(
            "SELECT id, kernel_version, threads, in_process, registered_ms, seen_ms, chunks_done,
                has_left, quarantine
             FROM batch JOIN workers USING (id) ORDER BY id",
        )
        .ids(ids)
        .locking("FOR UPDATE OF workers")
        .rows()
        .await?;
    let stale =
        rows.iter().filter(|row| (now_ms - row.seen_ms).abs() >= lease_ms / CONTACTS_PER_LEASE);
    let stale: Vec<WorkerId> = stale.map(|row| row.id).collect();
    tx.sql(
        "UPDATE workers SET seen_ms = $1,
            alive_until_ms = CASE WHEN has_left = 0 AND quarantine IS NULL AND kernel_version = $3
                THEN $1 + $2 ELSE $1 END
         FROM batch WHERE workers.id = batch.id",
    )
    .bind(now_ms)
    .bind(lease_ms)
    .bind(kernel_version())
    .ids(stale)
    .run()
    .await?;
    let admit = |row: RollRow| {
        check_kernels(&row.kernel_version)?;
        row.quarantine.map_or(Ok(()), |reason| Err(quarantined(&reason)))?;
        Ok(Worker {
            id: row.id,
            threads: row.threads,
            in_process: row.in_process.0,
            age_ms: now_ms - row.registered_ms,
            chunks_done: row.chunks_done,
            has_left: row.has_left.0,
        })
    };
    Ok(Roll(rows.into_iter().map(|row| (row.id, admit(row))).collect()))
}

pub(crate) async fn leave(tx: &mut Transaction, id: WorkerId) -> Result<(), Error> {
    let now_ms = tx.now_ms;
    let names: Vec<String> = tx
        .sql(
            "UPDATE workers SET has_left = 1, seen_ms = $2, alive_until_ms = $2 WHERE id = $1
             RETURNING name",
        )
        .bind(id)
        .bind(now_ms)
        .column()
        .await?;
    for name in names {
        tracing::info!(worker = name, %id, "a worker left");
    }
    leases::release_workers(tx, &[id]).await
}

/// Two workers that can be given chunks, if there are that many. That is enough to tell whether
/// any one worker has company.
pub(super) async fn two_alive(tx: &mut Transaction) -> Result<Vec<WorkerId>, Error> {
    let now_ms = tx.now_ms;
    tx.sql("SELECT id FROM workers WHERE alive_until_ms > $1 LIMIT 2").bind(now_ms).column().await
}

pub(crate) async fn readmit(tx: &mut Transaction, id: WorkerId) -> Result<(), Error> {
    let update = tx.sql("UPDATE workers SET quarantine = NULL WHERE id = $1 RETURNING id").bind(id);
    update.exists().await?.then_some(()).ok_or_else(|| not_found("worker", &id.to_string()))
}

pub(crate) async fn forget_old(tx: &mut Transaction) -> Result<(), Error> {
    let cutoff_ms = tx.now_ms - KEPT_FOR_MS;
    tx.sql(
        "DELETE FROM workers WHERE alive_until_ms < $1 AND quarantine IS NULL
            AND NOT EXISTS (SELECT 1 FROM leases WHERE worker_id = workers.id)",
    )
    .bind(cutoff_ms)
    .run()
    .await
}

pub(crate) async fn list(tx: &mut Transaction) -> Result<Vec<WorkerStatus>, Error> {
    let now_ms = tx.now_ms;
    let rows: Vec<StatusRow> = tx
        .sql(
            "SELECT id, name, version, threads, vector_path, seen_ms, alive_until_ms, chunks_done,
                cpu_seconds, estimated_seconds, quarantine,
                (SELECT COUNT(*) FROM leases WHERE worker_id = listed.id)
             FROM (SELECT * FROM workers WHERE alive_until_ms > $1 AND quarantine IS NULL
                UNION ALL SELECT * FROM workers WHERE quarantine IS NOT NULL) AS listed",
        )
        .bind(now_ms - LISTED_FOR_MS)
        .rows()
        .await?;
    let describe = |row: StatusRow| WorkerStatus {
        id: row.id,
        name: row.name,
        version: row.version,
        threads: row.threads,
        vector_path: row.vector_path,
        alive: row.alive_until_ms > now_ms,
        seconds_since_contact: (now_ms - row.seen_ms).max(0) as f64 / 1000.0,
        leases: row.leases,
        chunks_done: row.chunks_done,
        cpu_seconds: row.cpu_seconds,
        speed: (row.cpu_seconds > 0.0).then(|| row.estimated_seconds / row.cpu_seconds),
        quarantine: row.quarantine,
    };
    let mut workers: Vec<WorkerStatus> = rows.into_iter().map(describe).collect();
    workers.sort_by(|a, b| (&a.name, a.id).cmp(&(&b.name, b.id)));
    Ok(workers)
}

fn check_kernels(theirs: &str) -> Result<(), Error> {
    let ours = kernel_version();
    if theirs == ours {
        return Ok(());
    }
    let message = format!(
        "this worker has the kernels {theirs} and the coordinator has {ours}, so their results \
         cannot be merged; install the coordinator's bmust ({}) on the worker's machine and start \
         the worker again",
        env!("CARGO_PKG_VERSION")
    );
    Err(Error::new(ErrorKind::KernelMismatch, message))
}

fn quarantined(reason: &str) -> Error {
    let remedy = "test the machine's memory and CPU, then ask an admin to readmit it";
    Error::new(ErrorKind::Quarantined, format!("this worker is quarantined: {reason}; {remedy}"))
}

fn unknown() -> Error {
    Error::new(ErrorKind::UnknownWorker, "this worker is not registered; register again")
}
