//! The register of workers.

use std::collections::{BTreeSet, HashMap};

use bmust_common::limits::MAX_NAME_CHARS;
use bmust_common::wire::{Error, ErrorKind, Hello, WorkerId, WorkerStatus};
use serde::Deserialize;

use super::leases;
use super::text::{not_found, tidy};
use crate::db::{Flag, Transaction};
use crate::random::random_bytes;
use crate::scheduler::Worker;
use crate::versions::{Build, ModelList};

const LISTED_FOR_MS: i64 = 3600 * 1000;
const KEPT_FOR_MS: i64 = 7 * 24 * 3600 * 1000;
/// A worker's last contact is written at most this many times per lease.
const CONTACTS_PER_LEASE: i64 = 20;
/// Room for some hundreds of models.
const MAX_MODEL_LIST_CHARS: usize = 16_384;

/// SQL for whether a row of `workers` lists the model that the expression `model` gives.
pub(super) fn lists_model(model: &str) -> String {
    let list = "'+' || kernel_version || '+'";
    format!("REPLACE({list}, '+' || {model} || '+', '') <> {list}")
}

/// The workers that made one batch of calls, each with the reason if it is refused.
pub(super) struct Callers(HashMap<WorkerId, Result<Worker, Error>>);

impl Callers {
    pub(super) fn get(&mut self, id: WorkerId) -> Result<&mut Worker, Error> {
        let entry = self.0.get_mut(&id).ok_or_else(unknown)?;
        entry.as_mut().map_err(|error| error.clone())
    }

    /// Like `get`, but refuses a worker that has left.
    pub(super) fn present(&mut self, id: WorkerId) -> Result<&mut Worker, Error> {
        Some(self.get(id)?).filter(|worker| !worker.has_left).ok_or_else(unknown)
    }
}

#[derive(Deserialize)]
struct CallerRow {
    id: WorkerId,
    name: String,
    models: ModelList,
    threads: u64,
    in_process: Flag,
    registered_ms: i64,
    seen_ms: i64,
    chunks_done: u64,
    has_left: Flag,
    was_readmitted: Flag,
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
    let [name, version, vector_path] =
        [&hello.name, &hello.version, &hello.vector_path].map(|text| tidy(text, MAX_NAME_CHARS));
    if hello.kernel_version.chars().count() > MAX_MODEL_LIST_CHARS {
        let message =
            format!("a worker's list of models is at most {MAX_MODEL_LIST_CHARS} characters");
        return Err(Error::new(ErrorKind::TooLarge, message));
    }
    let models = ModelList(tidy(&hello.kernel_version, MAX_MODEL_LIST_CHARS));
    check_models(&models, &tx.build)?;
    let barred =
        tx.sql("SELECT quarantine FROM workers WHERE name = $1 AND quarantine IS NOT NULL");
    if let Some((reason,)) = barred.bind(&name).first::<(String,)>().await? {
        return Err(quarantined(&reason));
    }
    let now_ms = tx.now_ms;
    if in_process {
        // Earlier runs on this database were most likely killed, so their leases end now. If one
        // is still running, the only harm is that some chunks run twice.
        let earlier: Vec<WorkerId> = tx
            .sql("UPDATE workers SET alive_until_ms = seen_ms WHERE in_process = 1 AND alive_until_ms > seen_ms RETURNING id")
            .column()
            .await?;
        leases::release_workers(tx, &earlier).await?;
    }
    // Random, so that a restored backup gives out no id that a running worker has. Any JSON
    // reader holds 53 bits exactly.
    let id = WorkerId((u64::from_le_bytes(random_bytes()?) >> 11) as i64);
    tx.sql(
        "INSERT INTO workers (id, name, version, kernel_version, threads, vector_path, in_process,
            registered_ms, seen_ms, alive_until_ms)
         VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $8, $8 + $9)",
    )
    .bind(id)
    .bind(&name)
    .bind(version)
    .bind(models)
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
) -> Result<Callers, Error> {
    let now_ms = tx.now_ms;
    let rows: Vec<CallerRow> = tx
        .sql(
            "SELECT id, name, kernel_version, threads, in_process, registered_ms, seen_ms, chunks_done,
                has_left, was_readmitted, quarantine
             FROM batch JOIN workers USING (id) ORDER BY id",
        )
        .ids(ids)
        .locking("FOR UPDATE OF workers")
        .rows()
        .await?;
    let stale =
        rows.iter().filter(|row| (now_ms - row.seen_ms).abs() >= lease_ms / CONTACTS_PER_LEASE);
    let can_work = |row: &CallerRow| {
        !row.has_left.0 && row.quarantine.is_none() && check_models(&row.models, &tx.build).is_ok()
    };
    let stale: Vec<(WorkerId, i64)> =
        stale.map(|row| (row.id, if can_work(row) { now_ms + lease_ms } else { now_ms })).collect();
    tx.sql(
        "UPDATE workers SET seen_ms = $1, alive_until_ms = until_ms FROM batch WHERE id = worker",
    )
    .bind(now_ms)
    .batch("worker BIGINT, until_ms BIGINT", stale)
    .run()
    .await?;
    let admit = |row: CallerRow| {
        check_models(&row.models, &tx.build)?;
        row.quarantine.map_or(Ok(()), |reason| Err(quarantined(&reason)))?;
        Ok(Worker {
            id: row.id,
            name: row.name,
            models: row.models,
            threads: row.threads,
            in_process: row.in_process.0,
            age_ms: now_ms - row.registered_ms,
            chunks_done: row.chunks_done,
            has_left: row.has_left.0,
            was_readmitted: row.was_readmitted.0,
        })
    };
    Ok(Callers(rows.into_iter().map(|row| (row.id, admit(row))).collect()))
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

/// Two online workers that can run this model, if there are that many. That is enough to tell
/// whether any one worker is alone.
pub(super) async fn two_online(tx: &mut Transaction, model: &str) -> Result<Vec<WorkerId>, Error> {
    let now_ms = tx.now_ms;
    let query = format!(
        "SELECT id FROM workers WHERE alive_until_ms > $1 AND {} LIMIT 2",
        lists_model("$2")
    );
    tx.sql(&query).bind(now_ms).bind(model).column().await
}

/// The different lists of models that the online workers have.
pub(super) async fn online_models(tx: &mut Transaction) -> Result<Vec<ModelList>, Error> {
    let now_ms = tx.now_ms;
    let query = tx.sql("SELECT DISTINCT kernel_version FROM workers WHERE alive_until_ms > $1");
    query.bind(now_ms).column().await
}

/// Ends the quarantine of this worker's name. All its results were withdrawn, so its counts start
/// from zero, and its first results are audited again.
pub(crate) async fn readmit(tx: &mut Transaction, id: WorkerId) -> Result<(), Error> {
    let found = tx.sql("SELECT name FROM workers WHERE id = $1").bind(id).first().await?;
    let (name,): (String,) = found.ok_or_else(|| not_found("worker", &id.to_string()))?;
    tx.sql(
        "UPDATE workers SET quarantine = NULL, was_readmitted = 1, chunks_done = 0, cpu_seconds = 0,
            estimated_seconds = 0
         WHERE name = $1 AND quarantine IS NOT NULL",
    )
    .bind(name)
    .run()
    .await
}

/// Workers that gave results are never forgotten: a quarantine finds their chunks by their name.
pub(crate) async fn forget_old(tx: &mut Transaction) -> Result<(), Error> {
    let cutoff_ms = tx.now_ms - KEPT_FOR_MS;
    tx.sql(
        "DELETE FROM workers WHERE chunks_done = 0 AND alive_until_ms < $1 AND quarantine IS NULL
            AND NOT EXISTS (SELECT 1 FROM leases WHERE worker_id = workers.id)",
    )
    .bind(cutoff_ms)
    .run()
    .await
}

/// A quarantined name is listed once, by its latest registration.
pub(crate) async fn list(tx: &mut Transaction) -> Result<Vec<WorkerStatus>, Error> {
    let now_ms = tx.now_ms;
    let rows: Vec<StatusRow> = tx
        .sql(
            "SELECT id, name, version, threads, vector_path, seen_ms, alive_until_ms, chunks_done,
                cpu_seconds, estimated_seconds, quarantine,
                (SELECT COUNT(*) FROM leases WHERE worker_id = listed.id)
             FROM (SELECT * FROM workers WHERE alive_until_ms > $1 AND quarantine IS NULL
                UNION ALL SELECT * FROM workers AS barred WHERE quarantine IS NOT NULL
                    AND NOT EXISTS (SELECT 1 FROM workers WHERE quarantine IS NOT NULL
                        AND name = barred.name
                        AND (registered_ms, id) > (barred.registered_ms, barred.id))) AS listed",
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

/// Refuses a worker that could never be given anything.
fn check_models(theirs: &ModelList, ours: &Build) -> Result<(), Error> {
    if ours.models.iter().any(|model| theirs.contains(model)) {
        return Ok(());
    }
    let message = format!(
        "this worker has the kernels {theirs} and the coordinator has {}, so their results cannot \
         be merged; install the coordinator's bmust ({}) on the worker's machine and start the \
         worker again",
        ours.models, ours.version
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
