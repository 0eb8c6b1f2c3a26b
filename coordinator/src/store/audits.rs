//! Second runs of chunks: by a worker of another name, or else by the coordinator.

use std::ops::Range;

use bmust_common::code::CODE_CAPABILITY;
use bmust_common::wire::{Error, WorkerId};
use bmust_common::{Point, Tally};

use super::{leases, workers};
use crate::db::{Flag, Json, Transaction};
use crate::ids::ChunkKey;

/// The coordinator audits on one thread. While this many audits wait it takes on no more, so that
/// a large machine that works alone does not wait long for it at the end of a campaign.
const MAX_COORDINATOR_BACKLOG: usize = 16;

/// A finished or disputed chunk that the coordinator is to run itself.
pub(crate) struct Recheck {
    pub(super) chunk: ChunkKey,
    pub(crate) point: Point,
    pub(crate) trials: Range<u64>,
}

/// SQL for whether an online worker can audit the row of `chunks`, which is joined with its row
/// of `points`. `$1` is the time.
fn has_auditor() -> String {
    format!(
        "EXISTS (SELECT 1 FROM workers WHERE alive_until_ms > $1 AND {}
            AND name <> COALESCE((SELECT name FROM workers WHERE id = chunks.worker_id), ''))",
        workers::lists_model("points.model")
    )
}

/// Asks for second runs of these finished chunks. The coordinator never runs users' code, so
/// that is audited only while another worker can.
pub(super) async fn open(tx: &mut Transaction, chunks: &[ChunkKey]) -> Result<(), Error> {
    let (now_ms, has_auditor) = (tx.now_ms, has_auditor());
    let found: Vec<(ChunkKey, Flag)> = tx
        .sql(&format!(
            "SELECT chunks.id, {has_auditor} FROM batch JOIN chunks USING (id)
             JOIN points ON points.id = point WHERE points.model <> $2 OR {has_auditor}"
        ))
        .bind(now_ms)
        .bind(CODE_CAPABILITY)
        .ids(chunks)
        .rows()
        .await?;
    let (mut audits, for_coordinator): (Vec<_>, Vec<_>) =
        found.into_iter().partition(|&(_, Flag(has_auditor))| has_auditor);
    if !for_coordinator.is_empty() {
        let waiting = tx.sql("SELECT chunk_id FROM audits LIMIT $1").bind(MAX_COORDINATOR_BACKLOG);
        let room = MAX_COORDINATOR_BACKLOG - waiting.column::<ChunkKey>().await?.len();
        audits.extend(for_coordinator.into_iter().take(room));
    }
    if !audits.is_empty() {
        tx.wake_workers();
    }
    let keys = audits.into_iter().map(|(chunk, _)| chunk);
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

/// Keeps tallies that are impossible, or differ from the stored ones, for the coordinator to judge.
pub(super) async fn dispute(
    tx: &mut Transaction,
    tallies: Vec<(ChunkKey, WorkerId, Json<&Tally>)>,
) -> Result<(), Error> {
    if !tallies.is_empty() {
        tx.wake_workers();
    }
    tx.sql("INSERT INTO disputes SELECT * FROM batch WHERE true ON CONFLICT DO NOTHING")
        .batch("chunk_id BIGINT, worker_id BIGINT, tally TEXT", tallies)
        .run()
        .await
}

pub(crate) async fn next_dispute(tx: &mut Transaction) -> Result<Option<Recheck>, Error> {
    let query = tx.sql(
        "SELECT chunks.id, spec, first_trial, end_trial FROM chunks JOIN points ON points.id = point
         WHERE chunks.id = (SELECT MIN(chunk_id) FROM disputes)",
    );
    Ok(query.first().await?.map(recheck))
}

/// An audit that no online worker can do.
pub(crate) async fn next_without_auditor(tx: &mut Transaction) -> Result<Option<Recheck>, Error> {
    let now_ms = tx.now_ms;
    let query = format!(
        "SELECT chunks.id, spec, first_trial, end_trial
         FROM audits CROSS JOIN chunks JOIN points ON points.id = point
         WHERE chunks.id = chunk_id AND NOT {} ORDER BY chunk_id LIMIT 1",
        has_auditor()
    );
    Ok(tx.sql(&query).bind(now_ms).first().await?.map(recheck))
}

fn recheck((chunk, Json(point), first, end): (ChunkKey, Json<Point>, u64, u64)) -> Recheck {
    Recheck { chunk, point, trials: first..end }
}
