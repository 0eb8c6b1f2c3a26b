//! Renews, releases and expires leases.

use std::collections::HashSet;

use bmust_common::PointId;
use bmust_common::wire::{ChunkId, Error, Heartbeat, WorkerId};

use super::chunks::{NAME_COLUMNS, name_cells};
use super::{mishaps, workers};
use crate::db::{Flag, Transaction};
use crate::ids::ChunkKey;

/// Whether a running campaign, or an audit, waits for the chunk whose id is the expression `id`.
fn is_wanted(id: &str) -> String {
    format!(
        "(EXISTS (SELECT 1 FROM needs WHERE needs.chunk_id = {id} AND state <> 'done'
            AND (SELECT intent FROM campaigns WHERE campaigns.id = campaign_id) = 'running')
         OR EXISTS (SELECT 1 FROM audits WHERE audits.chunk_id = {id}))"
    )
}

/// Gives, for each heartbeat, the chunks that its worker can drop.
pub(crate) async fn renew(
    tx: &mut Transaction,
    heartbeats: &[Heartbeat],
    lease_ms: i64,
) -> Result<Vec<Result<Vec<ChunkId>, Error>>, Error> {
    let mut roll =
        workers::check_in(tx, heartbeats.iter().map(|beat| beat.worker).collect(), lease_ms)
            .await?;
    let mut held = Vec::new();
    for beat in heartbeats.iter().filter(|beat| roll.present(beat.worker).is_ok()) {
        let names = beat.held.iter().filter_map(name_cells);
        held.extend(names.map(|(point, first, end)| (beat.worker, point, first, end)));
    }
    let wanted: Vec<(ChunkKey, WorkerId, PointId, u64, u64)> = tx
        .sql(&format!(
            "SELECT id, holder, point, first_trial, end_trial
             FROM batch JOIN chunks USING (point, first_trial, end_trial) WHERE {}",
            is_wanted("chunks.id")
        ))
        .batch(&format!("holder BIGINT, {NAME_COLUMNS}"), held)
        .rows()
        .await?;
    let expires_ms = tx.now_ms + lease_ms;
    let renewed: HashSet<_> = wanted.iter().map(|&(chunk, worker, ..)| (chunk, worker)).collect();
    tx.sql(
        "UPDATE leases SET expires_ms = $1 FROM batch WHERE chunk_id = id AND worker_id = holder",
    )
    .bind(expires_ms)
    .batch("id BIGINT, holder BIGINT", renewed)
    .run()
    .await?;

    let wanted: HashSet<ChunkId> = wanted
        .into_iter()
        .map(|(_, _, point, first_trial, end_trial)| ChunkId { point, first_trial, end_trial })
        .collect();
    let answer = |beat: &Heartbeat| {
        roll.present(beat.worker)?;
        Ok(beat.held.iter().filter(|chunk| !wanted.contains(chunk)).cloned().collect())
    };
    Ok(heartbeats.iter().map(answer).collect())
}

/// Ends leases that have run out, and tells how many there were.
///
/// A lease ends once it is clear what became of its worker. If that has called since, it never
/// got the grant. If it has fallen silent, the chunk may be to blame.
pub(crate) async fn expire(tx: &mut Transaction, lease_ms: i64) -> Result<usize, Error> {
    let now_ms = tx.now_ms;
    let expired: Vec<(ChunkKey, WorkerId, Flag, Flag)> = tx
        .sql(
            "SELECT chunk_id, worker_id, alive_until_ms <= $1,
                EXISTS (SELECT 1 FROM workers AS witness WHERE witness.alive_until_ms > $1
                    AND witness.registered_ms <= granted_ms AND witness.seen_ms > workers.seen_ms + $2)
             FROM leases JOIN workers ON id = worker_id
             WHERE expires_ms <= $1 AND (alive_until_ms <= $1 OR seen_ms > expires_ms)",
        )
        .bind(now_ms)
        .bind(lease_ms / 2)
        .rows()
        .await?;
    let leases: Vec<_> = expired.iter().map(|&(chunk, worker, ..)| (chunk, worker)).collect();
    end(tx, &leases).await?;
    requeue(tx, leases.iter().map(|&(chunk, _)| chunk).collect()).await?;
    let losses = expired.into_iter().filter(|&(_, _, Flag(is_silent), _)| is_silent);
    let losses = losses.map(|(chunk, worker, _, witnessed)| (chunk, worker, None, witnessed));
    mishaps::record(tx, losses.collect()).await?;
    Ok(leases.len())
}

/// Deletes these leases, and gives those that existed. The queue is left as it is.
pub(super) async fn end(
    tx: &mut Transaction,
    leases: &[(ChunkKey, WorkerId)],
) -> Result<Vec<(ChunkKey, WorkerId)>, Error> {
    tx.sql(
        "DELETE FROM leases WHERE (chunk_id, worker_id) IN (SELECT id, holder FROM batch)
         RETURNING chunk_id, worker_id",
    )
    .batch("id BIGINT, holder BIGINT", leases)
    .rows()
    .await
}

/// Deletes all leases on chunks that need no more runs.
pub(super) async fn end_all(tx: &mut Transaction, chunks: &[ChunkKey]) -> Result<(), Error> {
    tx.sql("DELETE FROM leases WHERE chunk_id IN (SELECT id FROM batch)").ids(chunks).run().await
}

pub(super) async fn release_workers(
    tx: &mut Transaction,
    workers: &[WorkerId],
) -> Result<(), Error> {
    let delete = "DELETE FROM leases WHERE worker_id IN (SELECT id FROM batch) RETURNING chunk_id";
    let chunks = tx.sql(delete).ids(workers).column().await?;
    requeue(tx, chunks).await
}

/// A chunk that is already running is still welcome when it ends.
pub(super) async fn release_unwanted(tx: &mut Transaction) -> Result<(), Error> {
    let delete =
        format!("DELETE FROM leases WHERE NOT {} RETURNING chunk_id", is_wanted("leases.chunk_id"));
    let chunks = tx.sql(&delete).column().await?;
    tx.wake_workers();
    requeue(tx, chunks).await
}

/// Puts those of the chunks that have no lease left back in the queue.
pub(super) async fn requeue(tx: &mut Transaction, chunks: Vec<ChunkKey>) -> Result<(), Error> {
    if !chunks.is_empty() {
        tx.wake_workers();
    }
    tx.sql(
        "UPDATE needs SET state = 'ready' WHERE chunk_id IN (SELECT id FROM batch)
            AND state = 'leased'
            AND NOT EXISTS (SELECT 1 FROM leases WHERE leases.chunk_id = needs.chunk_id)",
    )
    .ids(chunks)
    .run()
    .await
}
