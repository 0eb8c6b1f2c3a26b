//! Points and chunks, looked up by their content.

use std::collections::{HashMap, HashSet};

use bmust_common::limits::MAX_TRIALS;
use bmust_common::wire::{ChunkId, Error, WorkerId};
use bmust_common::{Point, PointId, Tally};
use serde::Deserialize;

use crate::db::{Json, Transaction};
use crate::ids::ChunkKey;

pub(super) const NAME_COLUMNS: &str = "point TEXT, first_trial BIGINT, end_trial BIGINT";
const MAX_POINT_ID_BYTES: usize = 64;

#[derive(Debug, Deserialize)]
pub(super) struct Chunk {
    pub(super) key: ChunkKey,
    pub(super) estimated_seconds: f64,
    pub(super) cpu_seconds: f64,
    pub(super) author: Option<WorkerId>,
    pub(super) tally: Option<Json<Tally>>,
    pub(super) failure: Option<String>,
    pub(super) point: PointId,
    first_trial: u64,
    end_trial: u64,
}

/// The cells of [`NAME_COLUMNS`]. None for a name that no chunk could have, as a peer may send.
pub(super) fn name_cells(chunk: &ChunkId) -> Option<(&PointId, u64, u64)> {
    let point = chunk.point.0.as_bytes();
    let is_plausible = point.len() <= MAX_POINT_ID_BYTES
        && point.iter().all(u8::is_ascii_hexdigit)
        && chunk.first_trial.max(chunk.end_trial) <= MAX_TRIALS;
    is_plausible.then_some((&chunk.point, chunk.first_trial, chunk.end_trial))
}

pub(super) async fn find(
    tx: &mut Transaction,
    names: &[&ChunkId],
) -> Result<HashMap<ChunkId, Chunk>, Error> {
    let found: Vec<Chunk> = tx
        .sql(
            "SELECT id, estimated_seconds, cpu_seconds, worker_id, tally, failure,
                point, first_trial, end_trial
             FROM batch JOIN chunks USING (point, first_trial, end_trial)",
        )
        .batch(NAME_COLUMNS, names.iter().copied().filter_map(name_cells))
        .rows()
        .await?;
    let entry = |chunk: Chunk| {
        let Chunk { first_trial, end_trial, .. } = chunk;
        (ChunkId { point: chunk.point.clone(), first_trial, end_trial }, chunk)
    };
    Ok(found.into_iter().map(entry).collect())
}

/// Finds these chunks, given with their estimated CPU times, and adds those that are new.
pub(super) async fn find_or_add(
    tx: &mut Transaction,
    wanted: &[(&ChunkId, f64)],
) -> Result<HashMap<ChunkId, Chunk>, Error> {
    let names: Vec<&ChunkId> = wanted.iter().map(|&(name, _)| name).collect();
    let mut chunks = find(tx, &names).await?;
    let mut added = Vec::new();
    for &(name, estimated_seconds) in wanted {
        chunks.entry(name.clone()).or_insert_with(|| {
            let (key, ChunkId { point, first_trial, end_trial }) = (tx.new_id(), name.clone());
            added.push((key, &name.point, first_trial, end_trial, estimated_seconds));
            Chunk {
                key,
                estimated_seconds,
                cpu_seconds: 0.0,
                author: None,
                tally: None,
                failure: None,
                point,
                first_trial,
                end_trial,
            }
        });
    }
    tx.sql(
        "INSERT INTO chunks (id, point, first_trial, end_trial, estimated_seconds)
         SELECT * FROM batch",
    )
    .batch(&format!("id BIGINT, {NAME_COLUMNS}, seconds DOUBLE PRECISION"), added)
    .run()
    .await?;
    Ok(chunks)
}

pub(super) async fn add_points(
    tx: &mut Transaction,
    points: HashMap<&PointId, &Point>,
) -> Result<(), Error> {
    let rows = points.into_iter().map(|(id, point)| (id, Json(point), point.model_version()));
    // A simulator's point keeps its name when its time-out changes, or its files under a `version`.
    tx.sql(
        "INSERT INTO points SELECT * FROM batch WHERE true
         ON CONFLICT (id) DO UPDATE SET spec = excluded.spec WHERE points.spec <> excluded.spec",
    )
    .batch("id TEXT, spec TEXT, model TEXT", rows)
    .run()
    .await
}

pub(super) async fn points(
    tx: &mut Transaction,
    ids: HashSet<&PointId>,
) -> Result<HashMap<PointId, Point>, Error> {
    let rows: Vec<(PointId, Json<Point>)> = tx
        .sql("SELECT id, spec FROM batch JOIN points USING (id)")
        .batch("id TEXT", ids.into_iter().map(|id| (id,)))
        .rows()
        .await?;
    Ok(rows.into_iter().map(|(id, Json(point))| (id, point)).collect())
}
