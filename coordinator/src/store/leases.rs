//! Ends leases, and puts their chunks back in the queue.

use bmust_common::wire::{Error, WorkerId};

use crate::db::Transaction;
use crate::ids::ChunkKey;

/// SQL for whether a running campaign, or an audit, waits for the chunk whose id is `id`.
pub(super) fn is_wanted(id: &str) -> String {
    format!(
        "(EXISTS (SELECT 1 FROM jobs WHERE jobs.chunk_id = {id} AND state <> 'done'
            AND (SELECT intent FROM campaigns WHERE campaigns.id = campaign_id) = 'running')
         OR EXISTS (SELECT 1 FROM audits WHERE audits.chunk_id = {id}))"
    )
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

/// Ends the leases on chunks that nothing waits for. Their results are still taken if they come.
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
        "UPDATE jobs SET state = 'ready' WHERE chunk_id IN (SELECT id FROM batch)
            AND state = 'leased'
            AND NOT EXISTS (SELECT 1 FROM leases WHERE leases.chunk_id = jobs.chunk_id)",
    )
    .ids(chunks)
    .run()
    .await
}
