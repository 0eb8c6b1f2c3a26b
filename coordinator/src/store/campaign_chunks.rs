//! Which chunks each campaign uses. A campaign's totals count each chunk of its current revision
//! once, however many of its spans hold it.

use std::collections::{HashMap, HashSet};

use bmust_common::PointId;
use bmust_common::wire::Error;

use super::chunks::Chunk;
use super::totals::Totals;
use crate::db::Transaction;
use crate::ids::{CampaignKey, ChunkKey};

/// SQL for whether the row of `chunks` is a part of a span of the campaign `batch.campaign_id`.
/// A limit on trials can cut a chunk short, so of the chunks that start at one trial, a span holds
/// the longest that fits.
const IS_IN_A_SPAN: &str = "EXISTS (SELECT 1 FROM spans
    WHERE spans.point = chunks.point AND spans.campaign_id = batch.campaign_id
        AND spans.first_trial <= chunks.first_trial AND spans.end_trial >= chunks.end_trial
        AND NOT EXISTS (SELECT 1 FROM chunks AS longer
            WHERE longer.point = chunks.point AND longer.first_trial = chunks.first_trial
                AND longer.end_trial > chunks.end_trial AND longer.end_trial <= spans.end_trial))";

/// Why spans are removed, which tells the last revision that used their chunks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Dropped {
    /// Their task belongs to the revision before the current one.
    ByNewRevision,
    /// Their task stays.
    ByTask,
}

/// Notes that the current revisions of these campaigns use these chunks, which `stored` describes.
pub(super) async fn add<'a>(
    tx: &mut Transaction,
    used: HashSet<(ChunkKey, CampaignKey)>,
    stored: impl Iterator<Item = &'a Chunk>,
    totals: &mut Totals,
) -> Result<(), Error> {
    let done = stored.filter(|chunk| chunk.tally.is_some());
    let cpu_seconds: HashMap<ChunkKey, f64> =
        done.map(|chunk| (chunk.key, chunk.cpu_seconds)).collect();
    let added: Vec<(ChunkKey, CampaignKey)> = tx
        .sql(
            "INSERT INTO campaign_chunks (chunk_id, campaign_id, first_revision)
             SELECT chunk_id, campaign_id, revision FROM batch JOIN campaigns ON id = campaign_id
             WHERE true
             ON CONFLICT (chunk_id, campaign_id) DO UPDATE SET last_revision = NULL,
                first_revision = CASE WHEN excluded.first_revision < campaign_chunks.first_revision
                    THEN excluded.first_revision ELSE campaign_chunks.first_revision END
                WHERE campaign_chunks.last_revision IS NOT NULL
             RETURNING chunk_id, campaign_id",
        )
        .batch("chunk_id BIGINT, campaign_id BIGINT", used)
        .rows()
        .await?;
    for (chunk, campaign) in added {
        if let Some(&seconds) = cpu_seconds.get(&chunk) {
            totals.of(campaign).count_chunk(seconds);
        }
    }
    Ok(())
}

/// Those of the pairs whose campaign has a span that holds the chunk.
pub(super) async fn in_spans(
    tx: &mut Transaction,
    pairs: impl IntoIterator<Item = (ChunkKey, CampaignKey)>,
) -> Result<HashSet<(ChunkKey, CampaignKey)>, Error> {
    let query = format!(
        "SELECT chunk_id, campaign_id FROM batch JOIN chunks ON chunks.id = chunk_id
         WHERE {IS_IN_A_SPAN}"
    );
    let found = tx.sql(&query).batch("chunk_id BIGINT, campaign_id BIGINT", pairs).rows().await?;
    Ok(found.into_iter().collect())
}

/// Stops counting the chunks in these ranges of trials, unless another span still holds them.
pub(super) async fn release(
    tx: &mut Transaction,
    ranges: Vec<(CampaignKey, PointId, u64, u64)>,
    dropped: Dropped,
    totals: &mut Totals,
) -> Result<(), Error> {
    let unused: Vec<(ChunkKey, CampaignKey)> = tx
        .sql(&format!(
            "SELECT DISTINCT chunks.id, batch.campaign_id
             FROM batch CROSS JOIN chunks
             WHERE chunks.point = batch.point AND chunks.first_trial >= batch.first_trial
                AND chunks.first_trial < batch.end_trial AND NOT {IS_IN_A_SPAN}"
        ))
        .batch("campaign_id BIGINT, point TEXT, first_trial BIGINT, end_trial BIGINT", ranges)
        .rows()
        .await?;
    let released: Vec<(CampaignKey, Option<f64>)> = tx
        .sql(
            "UPDATE campaign_chunks
             SET last_revision = (SELECT revision FROM campaigns WHERE id = campaign) - $1
             FROM batch WHERE chunk_id = chunk AND campaign_id = campaign AND last_revision IS NULL
             RETURNING campaign_id,
                (SELECT cpu_seconds FROM chunks WHERE id = chunk_id AND tally IS NOT NULL)",
        )
        .bind(u8::from(dropped == Dropped::ByNewRevision))
        .batch("chunk BIGINT, campaign BIGINT", unused)
        .rows()
        .await?;
    for (campaign, cpu_seconds) in released {
        if let Some(seconds) = cpu_seconds {
            totals.of(campaign).uncount_chunk(seconds);
        }
    }
    Ok(())
}

/// For each of these chunks, the campaigns whose current revisions use it.
pub(super) async fn users(
    tx: &mut Transaction,
    chunks: &[ChunkKey],
) -> Result<Vec<(ChunkKey, CampaignKey)>, Error> {
    tx.sql(
        "SELECT id, campaign_id FROM batch JOIN campaign_chunks ON chunk_id = id
         WHERE last_revision IS NULL",
    )
    .ids(chunks)
    .rows()
    .await
}
