//! Finds chunks to lease: in the queue, among the audits, and among late leases.

use std::collections::VecDeque;

use bmust_common::PointId;
use bmust_common::wire::{ChunkId, Error, WorkerId};
use serde::Deserialize;

use super::attempts;
use crate::db::{Flag, Transaction};
use crate::ids::{CampaignKey, ChunkKey};
use crate::scheduler::{Assigner, Candidate};

/// Coordinators that share a Postgres pass over the chunks that another is granting.
const SKIP_LOCKED: &str = "FOR UPDATE OF chunks SKIP LOCKED";
const COLUMNS: &str = "chunks.id, point, first_trial, end_trial, estimated_seconds, troubled";
const MODEL_AND_AUTHOR: &str = "(SELECT model FROM points WHERE points.id = point),
    (SELECT name FROM workers WHERE workers.id = chunks.worker_id)";
const MIN_PAGE: usize = 16;
const MAX_PAGE: usize = 2048;
/// The most workers that run one chunk at a time.
const MAX_LEASES_PER_CHUNK: u32 = 3;

#[derive(Deserialize)]
struct CandidateRow {
    key: ChunkKey,
    point: PointId,
    first_trial: u64,
    end_trial: u64,
    estimated_seconds: f64,
    troubled: Flag,
    model: String,
    author: Option<String>,
    turn: i64,
    holder: Option<WorkerId>,
}

/// Reads one campaign's ready jobs in their order, leaving out the models that no asking worker
/// has.
pub(super) struct Cursor {
    campaign: CampaignKey,
    queues: Vec<ModelQueue>,
}

/// The ready jobs of one model, read a page at a time.
struct ModelQueue {
    model: String,
    /// Each with its turn.
    page: VecDeque<(i64, Candidate)>,
    page_size: usize,
    /// The turn and the chunk that the next page starts after. None after the last page.
    after: Option<(i64, ChunkKey)>,
}

impl Cursor {
    pub(super) fn new(campaign: CampaignKey, models: &[String]) -> Self {
        let queue = |model: &String| ModelQueue {
            model: model.clone(),
            page: VecDeque::new(),
            page_size: 0,
            after: Some((-1, ChunkKey(0))),
        };
        Self { campaign, queues: models.iter().map(queue).collect() }
    }

    pub(super) async fn next(
        &mut self,
        tx: &mut Transaction,
        assigner: &Assigner,
    ) -> Result<Option<Candidate>, Error> {
        self.queues.retain(|queue| assigner.wants(&queue.model));
        for queue in self.queues.iter_mut().filter(|queue| queue.page.is_empty()) {
            queue.read_page(tx, self.campaign, assigner).await?;
        }
        self.queues.retain(|queue| !queue.page.is_empty());
        let place =
            |queue: &&mut ModelQueue| queue.page.front().map(|(turn, job)| (*turn, job.key));
        let first = self.queues.iter_mut().min_by_key(place);
        Ok(first.and_then(|queue| queue.page.pop_front()).map(|(_, candidate)| candidate))
    }
}

impl ModelQueue {
    async fn read_page(
        &mut self,
        tx: &mut Transaction,
        campaign: CampaignKey,
        assigner: &Assigner,
    ) -> Result<(), Error> {
        let Some((turn, chunk)) = self.after else { return Ok(()) };
        self.page_size = assigner.demand().max(4 * self.page_size).clamp(MIN_PAGE, MAX_PAGE);
        let rows: Vec<CandidateRow> = tx
            .sql(&format!(
                "SELECT {COLUMNS}, model, NULL, turn, NULL
                 FROM jobs JOIN chunks ON id = chunk_id
                 WHERE campaign_id = $1 AND model = $2 AND state = 'ready'
                    AND (turn, chunk_id) > ($3, $4)
                 ORDER BY turn, chunk_id LIMIT $5"
            ))
            .bind(campaign)
            .bind(&self.model)
            .bind(turn)
            .bind(chunk)
            .bind(self.page_size)
            .locking(SKIP_LOCKED)
            .rows()
            .await?;
        self.after = rows.get(self.page_size - 1).map(|last| (last.turn, last.key));
        let turns: Vec<i64> = rows.chunk_by(same_chunk).map(|rows| rows[0].turn).collect();
        self.page = turns.into_iter().zip(collect(tx, rows).await?).collect();
        Ok(())
    }
}

pub(super) async fn audits(tx: &mut Transaction, demand: usize) -> Result<Vec<Candidate>, Error> {
    let rows = tx
        .sql(&format!(
            "SELECT {COLUMNS}, {MODEL_AND_AUTHOR}, 0, NULL FROM audits JOIN chunks ON id = chunk_id
             WHERE NOT EXISTS (SELECT 1 FROM leases WHERE leases.chunk_id = audits.chunk_id)
             ORDER BY chunk_id LIMIT $1"
        ))
        .bind(demand.clamp(MIN_PAGE, MAX_PAGE))
        .locking(SKIP_LOCKED)
        .rows()
        .await?;
    collect(tx, rows).await
}

/// Chunks whose every lease was late by `cutoff_ms`. With a campaign, only its chunks and audits.
pub(super) async fn stragglers(
    tx: &mut Transaction,
    cutoff_ms: i64,
    campaign: Option<CampaignKey>,
) -> Result<Vec<Candidate>, Error> {
    let mut rows: Vec<CandidateRow> = tx
        .sql(&format!(
            "SELECT {COLUMNS}, {MODEL_AND_AUTHOR}, 0, leases.worker_id
             FROM leases JOIN chunks ON id = chunk_id
             WHERE late_ms <= $1
                AND (SELECT MAX(late_ms) <= $1 AND COUNT(*) < $2 FROM leases AS other
                    WHERE other.chunk_id = leases.chunk_id)
                AND (EXISTS (SELECT 1 FROM audits WHERE audits.chunk_id = leases.chunk_id)
                    OR EXISTS (SELECT 1 FROM jobs WHERE jobs.chunk_id = leases.chunk_id
                        AND $3 IN (0, campaign_id)))
             ORDER BY late_ms LIMIT $4"
        ))
        .bind(cutoff_ms)
        .bind(MAX_LEASES_PER_CHUNK)
        .bind(campaign.unwrap_or(CampaignKey(0)))
        .bind(MAX_PAGE)
        .locking(SKIP_LOCKED)
        .rows()
        .await?;
    rows.sort_by_key(|row| row.key);
    collect(tx, rows).await
}

fn same_chunk(row: &CandidateRow, next: &CandidateRow) -> bool {
    row.key == next.key
}

/// Makes one candidate of each run of rows that name the same chunk.
async fn collect(tx: &mut Transaction, rows: Vec<CandidateRow>) -> Result<Vec<Candidate>, Error> {
    let troubled: Vec<ChunkKey> =
        rows.iter().filter(|row| row.troubled.0).map(|row| row.key).collect();
    let mut histories = attempts::histories(tx, &troubled).await?;
    let candidate = |rows: &[CandidateRow]| {
        let CandidateRow { key, first_trial, end_trial, estimated_seconds, .. } = rows[0];
        Candidate {
            key,
            chunk: ChunkId { point: rows[0].point.clone(), first_trial, end_trial },
            model: rows[0].model.clone(),
            estimated_seconds,
            holders: rows.iter().filter_map(|row| row.holder).collect(),
            author: rows[0].author.clone(),
            history: histories.remove(&key),
        }
    };
    Ok(rows.chunk_by(same_chunk).map(candidate).collect())
}
