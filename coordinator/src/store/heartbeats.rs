//! Renews the leases that heartbeats name, and expires the others.

use std::collections::HashSet;

use bmust_common::PointId;
use bmust_common::wire::{ChunkId, Error, Heartbeat, WorkerId};

use super::chunks::{NAME_COLUMNS, name_cells};
use super::{attempts, leases, workers};
use crate::db::{Flag, Transaction};
use crate::ids::ChunkKey;

/// Gives, for each heartbeat, the chunks that its worker can drop.
pub(crate) async fn renew(
    tx: &mut Transaction,
    heartbeats: &[Heartbeat],
    lease_ms: i64,
) -> Result<Vec<Result<Vec<ChunkId>, Error>>, Error> {
    let mut callers =
        workers::check_in(tx, heartbeats.iter().map(|beat| beat.worker).collect(), lease_ms)
            .await?;
    let mut held = Vec::new();
    for beat in heartbeats.iter().filter(|beat| callers.present(beat.worker).is_ok()) {
        let names = beat.held.iter().filter_map(name_cells);
        held.extend(names.map(|(point, first, end)| (beat.worker, point, first, end)));
    }
    let wanted: Vec<(ChunkKey, WorkerId, PointId, u64, u64)> = tx
        .sql(&format!(
            "SELECT id, holder, point, first_trial, end_trial
             FROM batch JOIN chunks USING (point, first_trial, end_trial) WHERE {}",
            leases::is_wanted("chunks.id")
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
        callers.present(beat.worker)?;
        Ok(beat.held.iter().filter(|chunk| !wanted.contains(chunk)).cloned().collect())
    };
    Ok(heartbeats.iter().map(answer).collect())
}

/// Ends leases that have run out, and tells how many there were.
///
/// A worker that still calls but has not renewed a lease never received it. A worker that has
/// fallen silent may have been killed by the chunk, so that counts as a failed attempt.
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
    let ended: Vec<_> = expired.iter().map(|&(chunk, worker, ..)| (chunk, worker)).collect();
    leases::end(tx, &ended).await?;
    leases::requeue(tx, ended.iter().map(|&(chunk, _)| chunk).collect()).await?;
    let losses = expired.into_iter().filter(|&(_, _, Flag(is_silent), _)| is_silent);
    let losses = losses.map(|(chunk, worker, _, witnessed)| (chunk, worker, None, witnessed));
    attempts::record(tx, losses.collect()).await?;
    Ok(ended.len())
}
