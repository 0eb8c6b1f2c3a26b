//! Finds chunks to lease: in the queue, among the audits, and among late leases.

use std::collections::VecDeque;

use bmust_common::PointId;
use bmust_common::wire::{ChunkId, Error, WorkerId};
use serde::Deserialize;

use super::mishaps;
use crate::db::{Flag, Transaction};
use crate::ids::{CampaignKey, ChunkKey};
use crate::planner::Offer;

/// Coordinators that share a Postgres pass over the chunks that another is granting.
const SKIP_LOCKED: &str = "FOR UPDATE OF chunks SKIP LOCKED";
const COLUMNS: &str = "chunks.id, point, first_trial, end_trial, estimated_seconds, troubled";
const MIN_PAGE: usize = 16;
const MAX_PAGE: usize = 2048;
/// The most workers that run one chunk at a time.
const MAX_LEASES_PER_CHUNK: u32 = 3;

#[derive(Deserialize)]
struct OfferRow {
    key: ChunkKey,
    point: PointId,
    first_trial: u64,
    end_trial: u64,
    estimated_seconds: f64,
    troubled: Flag,
    turn: i64,
    author: Option<WorkerId>,
    holder: Option<WorkerId>,
}

/// Reads one campaign's ready chunks in their order, a page at a time.
pub(super) struct Cursor {
    campaign: CampaignKey,
    page: VecDeque<Offer>,
    page_size: usize,
    /// The turn and the chunk that the next page starts after, unless there is none.
    after: Option<(i64, ChunkKey)>,
}

impl Cursor {
    pub(super) fn new(campaign: CampaignKey) -> Self {
        Self { campaign, page: VecDeque::new(), page_size: 0, after: Some((-1, ChunkKey(0))) }
    }

    pub(super) async fn next(
        &mut self,
        tx: &mut Transaction,
        demand: impl FnOnce() -> usize,
    ) -> Result<Option<Offer>, Error> {
        if let (true, Some((turn, chunk))) = (self.page.is_empty(), self.after) {
            self.page_size = demand().max(4 * self.page_size).clamp(MIN_PAGE, MAX_PAGE);
            let rows: Vec<OfferRow> = tx
                .sql(&format!(
                    "SELECT {COLUMNS}, turn, NULL, NULL
                     FROM needs JOIN chunks ON id = chunk_id
                     WHERE campaign_id = $1 AND state = 'ready' AND (turn, chunk_id) > ($2, $3)
                     ORDER BY turn, chunk_id LIMIT $4"
                ))
                .bind(self.campaign)
                .bind(turn)
                .bind(chunk)
                .bind(self.page_size)
                .locking(SKIP_LOCKED)
                .rows()
                .await?;
            self.after = rows.get(self.page_size - 1).map(|last| (last.turn, last.key));
            self.page = collect(tx, rows).await?.into();
        }
        Ok(self.page.pop_front())
    }
}

pub(super) async fn audits(tx: &mut Transaction, demand: usize) -> Result<Vec<Offer>, Error> {
    let rows = tx
        .sql(&format!(
            "SELECT {COLUMNS}, 0, worker_id, NULL FROM audits JOIN chunks ON id = chunk_id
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
) -> Result<Vec<Offer>, Error> {
    let mut rows: Vec<OfferRow> = tx
        .sql(&format!(
            "SELECT {COLUMNS}, 0, chunks.worker_id, leases.worker_id
             FROM leases JOIN chunks ON id = chunk_id
             WHERE late_ms <= $1
                AND (SELECT MAX(late_ms) <= $1 AND COUNT(*) < $2 FROM leases AS other
                    WHERE other.chunk_id = leases.chunk_id)
                AND (EXISTS (SELECT 1 FROM audits WHERE audits.chunk_id = leases.chunk_id)
                    OR EXISTS (SELECT 1 FROM needs WHERE needs.chunk_id = leases.chunk_id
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

/// Makes one offer of each run of rows that name the same chunk.
async fn collect(tx: &mut Transaction, rows: Vec<OfferRow>) -> Result<Vec<Offer>, Error> {
    let troubled: Vec<ChunkKey> =
        rows.iter().filter(|row| row.troubled.0).map(|row| row.key).collect();
    let mut histories = mishaps::histories(tx, &troubled).await?;
    let offer = |rows: &[OfferRow]| {
        let OfferRow { key, ref point, first_trial, end_trial, estimated_seconds, .. } = rows[0];
        Offer {
            key,
            chunk: ChunkId { point: point.clone(), first_trial, end_trial },
            estimated_seconds,
            barred: rows.iter().flat_map(|row| [row.author, row.holder]).flatten().collect(),
            history: histories.remove(&key),
        }
    };
    Ok(rows.chunk_by(|a, b| a.key == b.key).map(offer).collect())
}
