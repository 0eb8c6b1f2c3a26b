//! Second runs of chunks, and what follows when two runs differ.

use std::ops::Range;

use bmust_common::wire::{Error, WorkerId};
use bmust_common::{Point, Tally};

use super::{campaigns, leases, workers};
use crate::db::{Json, Transaction};
use crate::ids::{CampaignKey, ChunkKey};

/// A chunk that the coordinator is to run itself, for a third opinion.
pub(crate) struct Dispute {
    chunk: ChunkKey,
    pub(crate) point: Point,
    pub(crate) trials: Range<u64>,
}

/// Asks for second runs of these chunks, where their authors are not alone.
pub(super) async fn open(
    tx: &mut Transaction,
    mut chunks: Vec<(ChunkKey, WorkerId)>,
) -> Result<(), Error> {
    if chunks.is_empty() {
        return Ok(());
    }
    let alive = workers::two_alive(tx).await?;
    chunks.retain(|(_, author)| alive.iter().any(|other| other != author));
    tx.wake_workers();
    let keys = chunks.into_iter().map(|(chunk, _)| chunk);
    tx.sql("INSERT INTO audits SELECT id FROM batch").ids(keys).run().await
}

pub(super) async fn close(tx: &mut Transaction, chunks: &[ChunkKey]) -> Result<(), Error> {
    let delete = "DELETE FROM audits WHERE chunk_id IN (SELECT id FROM batch) RETURNING chunk_id";
    let closed: Vec<ChunkKey> = tx.sql(delete).ids(chunks).column().await?;
    if !closed.is_empty() {
        tx.wake_workers();
    }
    leases::end_all(tx, &closed).await
}

/// Drops the audits of a worker that is now alone, so that they hold up no campaign.
pub(crate) async fn drop_impossible(tx: &mut Transaction) -> Result<(), Error> {
    let alive = workers::two_alive(tx).await?;
    if alive.len() > 1 {
        return Ok(());
    }
    let impossible: Vec<ChunkKey> = tx
        .sql("SELECT chunk_id FROM audits WHERE $1 IN (0, (SELECT worker_id FROM chunks WHERE id = chunk_id))")
        .bind(alive.first().copied().unwrap_or(WorkerId(0)))
        .column()
        .await?;
    close(tx, &impossible).await
}

/// Only the kernels that made a tally can check it.
pub(crate) async fn drop_all(tx: &mut Transaction) -> Result<(), Error> {
    tx.script("DELETE FROM audits; DELETE FROM disputes").await
}

pub(super) async fn dispute(
    tx: &mut Transaction,
    opinions: Vec<(ChunkKey, WorkerId, Json<&Tally>)>,
) -> Result<(), Error> {
    tx.sql("INSERT INTO disputes SELECT * FROM batch WHERE true ON CONFLICT DO NOTHING")
        .batch("chunk_id BIGINT, worker_id BIGINT, tally TEXT", opinions)
        .run()
        .await
}

pub(crate) async fn next_dispute(tx: &mut Transaction) -> Result<Option<Dispute>, Error> {
    let row: Option<(ChunkKey, Json<Point>, u64, u64)> = tx
        .sql(
            "SELECT chunks.id, spec, first_trial, end_trial
             FROM chunks JOIN points ON points.id = point
             WHERE chunks.id = (SELECT MIN(chunk_id) FROM disputes)",
        )
        .first()
        .await?;
    Ok(row.map(|(chunk, Json(point), first, end)| Dispute { chunk, point, trials: first..end }))
}

/// Quarantines every worker whose tally differs from the coordinator's own, and tells how many
/// there were. If the coordinator has none, nobody is blamed.
pub(crate) async fn settle(
    tx: &mut Transaction,
    dispute: &Dispute,
    truth: Option<&Tally>,
) -> Result<usize, Error> {
    let opinions: Vec<(WorkerId, Json<Tally>)> = tx
        .sql(
            "SELECT worker_id, tally FROM disputes WHERE chunk_id = $1
             UNION SELECT worker_id, tally FROM chunks WHERE id = $1 AND tally IS NOT NULL",
        )
        .bind(dispute.chunk)
        .rows()
        .await?;
    tx.sql("DELETE FROM disputes WHERE chunk_id = $1").bind(dispute.chunk).run().await?;
    tx.wake_workers();
    let Range { start, end } = dispute.trials;
    let reason = format!("its tally of trials {start} to {end} at [{}] was wrong", dispute.point);
    let mut count = 0;
    for (worker, Json(tally)) in opinions {
        if truth.is_some_and(|truth| *truth != tally) {
            quarantine(tx, worker, &reason).await?;
            count += 1;
        }
    }
    Ok(count)
}

/// Bars the worker, and has everything that it ever computed run again.
async fn quarantine(tx: &mut Transaction, worker: WorkerId, reason: &str) -> Result<(), Error> {
    let names: Vec<String> = tx
        .sql("UPDATE workers SET quarantine = $2, alive_until_ms = seen_ms WHERE id = $1 RETURNING name")
        .bind(worker)
        .bind(reason)
        .column()
        .await?;
    leases::release_workers(tx, &[worker]).await?;
    for forget in
        ["DELETE FROM disputes WHERE worker_id = $1", "DELETE FROM mishaps WHERE worker_id = $1"]
    {
        tx.sql(forget).bind(worker).run().await?;
    }

    let refunds: Vec<(CampaignKey, u64, f64)> = tx
        .sql(
            "SELECT campaign_id, COUNT(*), SUM(cpu_seconds) FROM chunks JOIN uses ON chunk_id = id
             WHERE worker_id = $1 GROUP BY campaign_id",
        )
        .bind(worker)
        .rows()
        .await?;
    tx.sql(
        "UPDATE campaigns SET chunks_done = chunks_done - undone,
            cpu_seconds = ABS(cpu_seconds - spent)
         FROM batch WHERE campaigns.id = batch.id",
    )
    .batch("id BIGINT, undone BIGINT, spent DOUBLE PRECISION", refunds)
    .run()
    .await?;
    let undone: Vec<ChunkKey> = tx
        .sql("UPDATE chunks SET tally = NULL, worker_id = NULL, cpu_seconds = 0 WHERE worker_id = $1 RETURNING id")
        .bind(worker)
        .column()
        .await?;
    tracing::error!(worker = names.concat(), id = %worker, reason, chunks = undone.len(), "quarantined a worker; its chunks run again");
    close(tx, &undone).await?;
    campaigns::rebuild_users(tx, &undone).await
}
