//! Records failed attempts at chunks, and gives up on the chunks that keep crashing.

use std::collections::HashMap;

use bmust_common::wire::{Error, WorkerId};

use super::totals::Totals;
use super::{leases, spans, tasks, workers};
use crate::db::{Flag, Transaction};
use crate::ids::ChunkKey;
use crate::scheduler::{FailedAttempt, History, LAST_TURN, MAX_FAILURES};

/// The chunk, the worker, its reason (none if it fell silent), and whether other workers stayed
/// alive meanwhile.
pub(super) type AttemptRow = (ChunkKey, WorkerId, Option<String>, Flag);

pub(super) async fn record(tx: &mut Transaction, attempts: Vec<AttemptRow>) -> Result<(), Error> {
    let now_ms = tx.now_ms;
    let chunks: Vec<ChunkKey> = tx
        .sql(
            "INSERT INTO failed_attempts SELECT id, holder, $1, reason, witnessed
             FROM batch JOIN chunks USING (id) WHERE tally IS NULL AND failure IS NULL
             RETURNING chunk_id",
        )
        .bind(now_ms)
        .batch("id BIGINT, holder BIGINT, reason TEXT, witnessed BIGINT", attempts)
        .column()
        .await?;
    judge(tx, &chunks).await
}

/// Judges again the chunks that were left for other workers to try, since those may have gone.
pub(crate) async fn review(tx: &mut Transaction) -> Result<(), Error> {
    let waiting: Vec<ChunkKey> = tx
        .sql("SELECT chunk_id FROM failed_attempts GROUP BY chunk_id HAVING COUNT(reason) >= $1")
        .bind(MAX_FAILURES)
        .column()
        .await?;
    judge(tx, &waiting).await
}

/// A worker that came back was only frozen or cut off, so its silence is left out.
pub(super) async fn histories(
    tx: &mut Transaction,
    chunks: &[ChunkKey],
) -> Result<HashMap<ChunkKey, History>, Error> {
    let rows: Vec<AttemptRow> = tx
        .sql(
            "SELECT chunk_id, worker_id, reason, witnessed FROM failed_attempts
             WHERE chunk_id IN (SELECT id FROM batch) AND (reason IS NOT NULL
                OR NOT EXISTS (SELECT 1 FROM workers WHERE id = worker_id AND seen_ms >= at_ms))
             ORDER BY at_ms",
        )
        .ids(chunks)
        .rows()
        .await?;
    let mut histories: HashMap<ChunkKey, History> = HashMap::new();
    for (chunk, worker, reason, Flag(witnessed)) in rows {
        let attempt = reason.map_or(FailedAttempt::Loss { witnessed }, |reason| {
            FailedAttempt::Failure { worker, reason }
        });
        histories.entry(chunk).or_default().0.push(attempt);
    }
    Ok(histories)
}

pub(super) async fn forget(tx: &mut Transaction, chunks: &[ChunkKey]) -> Result<(), Error> {
    tx.sql("DELETE FROM failed_attempts WHERE chunk_id IN (SELECT id FROM batch)")
        .ids(chunks)
        .run()
        .await
}

async fn judge(tx: &mut Transaction, chunks: &[ChunkKey]) -> Result<(), Error> {
    if chunks.is_empty() {
        return Ok(());
    }
    let models: HashMap<ChunkKey, String> = tx
        .sql("SELECT chunks.id, model FROM batch JOIN chunks USING (id) JOIN points ON points.id = point")
        .ids(chunks)
        .rows()
        .await?
        .into_iter()
        .collect();
    let mut online: HashMap<&str, Vec<WorkerId>> = HashMap::new();
    let (mut troubled, mut failed) = (Vec::new(), Vec::new());
    for (chunk, history) in histories(tx, chunks).await? {
        let Some(model) = models.get(&chunk) else { continue };
        if !online.contains_key(model.as_str()) {
            online.insert(model, workers::two_online(tx, model).await?);
        }
        match history.verdict(&online[model.as_str()]) {
            Some(reason) => failed.push((chunk, reason)),
            None if history.is_troubled() => troubled.push(chunk),
            None => {}
        }
    }
    let newly_troubled: Vec<ChunkKey> = tx
        .sql("UPDATE chunks SET troubled = 1 WHERE id IN (SELECT id FROM batch) AND troubled = 0 RETURNING id")
        .ids(troubled)
        .column()
        .await?;
    let postpone = tx.sql("UPDATE jobs SET turn = $1 FROM batch WHERE chunk_id = id");
    postpone.bind(LAST_TURN).ids(newly_troubled).run().await?;
    give_up(tx, failed).await
}

async fn give_up(tx: &mut Transaction, failed: Vec<(ChunkKey, String)>) -> Result<(), Error> {
    let chunks: Vec<ChunkKey> = failed.iter().map(|&(chunk, _)| chunk).collect();
    let reasons: Vec<(String, String)> = tx
        .sql(
            "UPDATE chunks SET failure = reason, troubled = 0 FROM batch WHERE id = chunk_id
             RETURNING point, failure",
        )
        .batch("chunk_id BIGINT, reason TEXT", failed)
        .rows()
        .await?;
    for (point, reason) in reasons {
        tracing::warn!(point, reason, "a point failed");
    }
    forget(tx, &chunks).await?;
    leases::end_all(tx, &chunks).await?;
    let mut totals = Totals::default();
    let closed = spans::fail(tx, &chunks).await?;
    tasks::follow_up(tx, closed, &mut totals).await?;
    totals.save(tx).await
}
