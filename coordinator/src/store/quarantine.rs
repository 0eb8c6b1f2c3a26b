//! Compares workers' tallies with the coordinator's own, and bars the machines that were wrong.

use std::collections::HashSet;
use std::ops::Range;

use bmust_common::wire::{Error, WorkerId};
use bmust_common::{PointId, Tally};

use super::audits::{self, Recheck};
use super::totals::Totals;
use super::{campaign_chunks, leases, planning, revisions};
use crate::db::{Json, Transaction};
use crate::ids::{CampaignKey, ChunkKey};

/// Ends the chunk's audit and disputes. Quarantines every worker whose tally differs from `truth`,
/// and tells how many there were. If the coordinator has no tally, nobody is blamed.
pub(crate) async fn settle(
    tx: &mut Transaction,
    recheck: &Recheck,
    truth: Option<&Tally>,
) -> Result<usize, Error> {
    let tallies: Vec<(WorkerId, Json<Tally>)> = tx
        .sql(
            "SELECT worker_id, tally FROM disputes WHERE chunk_id = $1
             UNION SELECT worker_id, tally FROM chunks WHERE id = $1 AND worker_id IS NOT NULL",
        )
        .bind(recheck.chunk)
        .rows()
        .await?;
    tx.sql("DELETE FROM disputes WHERE chunk_id = $1").bind(recheck.chunk).run().await?;
    audits::close(tx, &[recheck.chunk]).await?;
    tx.wake_workers();
    let Range { start, end } = recheck.trials;
    let reason = format!("its tally of trials {start} to {end} at [{}] was wrong", recheck.point);
    let mut count = 0;
    for (worker, Json(tally)) in tallies {
        if truth.is_some_and(|truth| *truth != tally) {
            quarantine(tx, worker, &reason).await?;
            count += 1;
        }
    }
    Ok(count)
}

/// Bars the worker's name, and withdraws all that was ever computed under it.
async fn quarantine(tx: &mut Transaction, worker: WorkerId, reason: &str) -> Result<(), Error> {
    let barred: Vec<(WorkerId, String)> = tx
        .sql(
            "UPDATE workers SET quarantine = $2, alive_until_ms = seen_ms
             WHERE name = (SELECT name FROM workers WHERE id = $1) RETURNING id, name",
        )
        .bind(worker)
        .bind(reason)
        .rows()
        .await?;
    let name = barred.first().map_or_else(|| worker.to_string(), |(_, name)| name.clone());
    let ids: Vec<WorkerId> = barred.into_iter().map(|(id, _)| id).chain([worker]).collect();
    leases::release_workers(tx, &ids).await?;
    for table in ["disputes", "failed_attempts"] {
        let delete = format!("DELETE FROM {table} WHERE worker_id IN (SELECT id FROM batch)");
        tx.sql(&delete).ids(&ids).run().await?;
    }
    let chunks = withdraw(tx, &ids, &name).await?;
    tracing::error!(worker = name, id = %worker, reason, chunks, "quarantined a worker; its chunks run again");
    Ok(())
}

/// Has the chunks of these workers run again, and tells how many there were.
async fn withdraw(tx: &mut Transaction, workers: &[WorkerId], name: &str) -> Result<usize, Error> {
    // `IS TRUE` makes Postgres read the chunks once, and not once for each worker.
    let mut found: Vec<(ChunkKey, PointId, f64)> = tx
        .sql(
            "SELECT id, point, cpu_seconds FROM chunks
             WHERE (worker_id IN (SELECT id FROM batch)) IS TRUE",
        )
        .ids(workers)
        .rows()
        .await?;
    found.sort_by_key(|&(chunk, ..)| chunk);
    let chunks: Vec<ChunkKey> = found.iter().map(|&(chunk, ..)| chunk).collect();
    let mut totals = Totals::default();
    for (chunk, campaign) in campaign_chunks::users(tx, &chunks).await? {
        if let Ok(index) = chunks.binary_search(&chunk) {
            totals.of(campaign).uncount_chunk(found[index].2);
        }
    }
    totals.save(tx).await?;
    tx.sql(
        "UPDATE chunks SET tally = NULL, worker_id = NULL, cpu_seconds = 0
         WHERE id IN (SELECT id FROM batch)",
    )
    .ids(&chunks)
    .run()
    .await?;
    audits::close(tx, &chunks).await?;
    mark_earlier_revisions(tx, &chunks, name).await?;

    let points: HashSet<PointId> = found.into_iter().map(|(_, point, _)| point).collect();
    let not_replayed = planning::replay_points(tx, &points).await?;
    revisions::mark_current(tx, &not_replayed, name).await?;
    Ok(chunks.len())
}

/// The rows of earlier revisions are never computed again, so they get a warning.
async fn mark_earlier_revisions(
    tx: &mut Transaction,
    chunks: &[ChunkKey],
    name: &str,
) -> Result<(), Error> {
    let ranges: Vec<(CampaignKey, u64, Option<u64>)> = tx
        .sql(
            "SELECT DISTINCT campaign_id, first_revision, last_revision
             FROM batch JOIN campaign_chunks ON chunk_id = id",
        )
        .ids(chunks)
        .rows()
        .await?;
    tx.sql(
        "UPDATE revisions SET quarantined_worker = $1 FROM batch
         WHERE campaign_id = campaign AND status IS NOT NULL
            AND number BETWEEN first_number AND COALESCE(last_number, number)",
    )
    .bind(name)
    .batch("campaign BIGINT, first_number BIGINT, last_number BIGINT", ranges)
    .run()
    .await
}
