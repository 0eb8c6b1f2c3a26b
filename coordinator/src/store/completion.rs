//! Stores the first tallies of chunks, and moves on the tasks that waited for them.

use std::collections::{HashMap, HashSet};

use bmust_common::wire::{Error, WorkerId};
use bmust_common::{PointId, Tally};

use super::chunks::Chunk;
use super::totals::Totals;
use super::{attempts, campaign_chunks, leases, planning, spans, tasks};
use crate::db::{Json, Transaction};
use crate::ids::ChunkKey;

/// A chunk's first tally.
pub(super) struct Finished<'a> {
    key: ChunkKey,
    author: Option<WorkerId>,
    cpu_seconds: f64,
    estimated_seconds: f64,
    tally: &'a Tally,
    /// Its point, if the chunk had been given up.
    failed_point: Option<PointId>,
}

impl<'a> Finished<'a> {
    pub(super) fn new(
        chunk: &Chunk,
        author: Option<WorkerId>,
        cpu_seconds: f64,
        tally: &'a Tally,
    ) -> Self {
        let Chunk { key, estimated_seconds, .. } = *chunk;
        let failed_point = chunk.failure.is_some().then(|| chunk.point.clone());
        Self { key, author, cpu_seconds, estimated_seconds, tally, failed_point }
    }
}

pub(super) async fn save(tx: &mut Transaction, finished: &[Finished<'_>]) -> Result<(), Error> {
    let rows = finished.iter().map(|run| (run.key, run.author, run.cpu_seconds, Json(run.tally)));
    tx.sql(
        "UPDATE chunks SET worker_id = author, cpu_seconds = spent, tally = result, failure = NULL,
            troubled = 0
         FROM batch WHERE chunks.id = batch.id",
    )
    .batch("id BIGINT, author BIGINT, spent DOUBLE PRECISION, result TEXT", rows)
    .run()
    .await?;
    let keys: Vec<ChunkKey> = finished.iter().map(|run| run.key).collect();
    leases::end_all(tx, &keys).await?;
    attempts::forget(tx, &keys).await?;

    let mut totals = Totals::default();
    let cpu_seconds: HashMap<ChunkKey, f64> =
        finished.iter().map(|run| (run.key, run.cpu_seconds)).collect();
    for (chunk, campaign) in campaign_chunks::users(tx, &keys).await? {
        totals.of(campaign).count_chunk(cpu_seconds[&chunk]);
    }
    let estimates = finished.iter().map(|run| (run.key, run.estimated_seconds)).collect();
    let closed = spans::fill(tx, &estimates, &mut totals).await?;
    tasks::follow_up(tx, closed, &mut totals).await?;
    totals.save(tx).await?;

    let revived: HashSet<PointId> =
        finished.iter().filter_map(|run| run.failed_point.clone()).collect();
    planning::replay_points(tx, &revived).await.map(drop)
}
