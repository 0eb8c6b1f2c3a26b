//! Opens the spans that tasks want, and closes them when their chunks are in.

use std::collections::{BTreeMap, HashMap, HashSet};

use bmust_common::wire::{ChunkId, Error};
use bmust_common::{Outcome, Span, SpanId, Tally};

use super::chunks::{self, Chunk};
use super::totals::Totals;
use crate::db::{Flag, Json, Transaction};
use crate::ids::{CampaignKey, ChunkKey, SpanKey, TaskKey};
use crate::planner::{self, LAST_TURN};

/// A span that a task asks for, cut into its chunks.
pub(super) struct Wish {
    pub(super) key: SpanKey,
    pub(super) id: SpanId,
    pub(super) task: TaskKey,
    campaign: CampaignKey,
    span: Span,
    seconds_per_trial: f64,
    pub(super) chunks: Vec<ChunkId>,
}

/// A span that has just got its outcome.
pub(super) struct Closed {
    pub(super) task: TaskKey,
    pub(super) estimated_seconds: f64,
}

impl Wish {
    pub(super) fn new(
        key: SpanKey,
        id: SpanId,
        span: Span,
        task: TaskKey,
        campaign: CampaignKey,
    ) -> Self {
        let name = |trials: std::ops::Range<u64>| ChunkId {
            point: id.point.clone(),
            first_trial: trials.start,
            end_trial: trials.end,
        };
        let (chunks, seconds_per_trial) =
            (span.chunks().map(name).collect(), span.point.cpu_seconds(1));
        Self { key, id, task, campaign, span, seconds_per_trial, chunks }
    }

    pub(super) fn estimated_seconds(&self) -> f64 {
        self.seconds(self.span.trials.start, self.span.trials.end)
    }

    fn seconds(&self, first_trial: u64, end_trial: u64) -> f64 {
        (end_trial - first_trial) as f64 * self.seconds_per_trial
    }
}

/// Stores the spans and queues their missing chunks. Gives the outcome of each span that needs
/// none.
pub(super) async fn open(
    tx: &mut Transaction,
    wishes: &[Wish],
    totals: &mut Totals,
) -> Result<Vec<Option<Outcome>>, Error> {
    chunks::add_points(tx, wishes.iter().map(|wish| (&wish.id.point, &wish.span.point)).collect())
        .await?;
    let mut wanted = Vec::new();
    for wish in wishes {
        let estimate = |name: &ChunkId| wish.seconds(name.first_trial, name.end_trial);
        wanted.extend(wish.chunks.iter().map(|name| (name, estimate(name))));
    }
    let stored = chunks::find_or_add(tx, &wanted).await?;
    note_uses(tx, wishes, &stored, totals).await?;

    let (mut spans, mut needs, mut outcomes) = (Vec::new(), Vec::new(), Vec::new());
    for wish in wishes {
        let parts: Vec<&Chunk> = wish.chunks.iter().map(|name| &stored[name]).collect();
        let done: Vec<&Chunk> =
            parts.iter().copied().filter(|chunk| chunk.tally.is_some()).collect();
        totals.of(wish.campaign).reused_seconds +=
            done.iter().map(|chunk| chunk.estimated_seconds).sum::<f64>();
        let failure = parts.iter().find_map(|chunk| chunk.failure.clone());
        let missing = if failure.is_some() { 0 } else { parts.len() - done.len() };
        let tally =
            (done.len() == parts.len()).then(|| merge(done.iter().flat_map(|chunk| &chunk.tally)));
        if missing > 0 {
            for (name, chunk) in wish.chunks.iter().zip(&parts) {
                let turn = planner::turn(name.first_trial, wish.seconds_per_trial);
                needs.push((chunk.key, wish.key, wish.campaign, turn));
            }
        }
        let SpanId { point, trials } = &wish.id;
        let (key, seconds, cells) = (wish.key, wish.estimated_seconds(), tally.clone().map(Json));
        spans.push((
            key,
            wish.campaign,
            wish.task,
            point,
            trials.start,
            trials.end,
            seconds,
            missing,
            cells,
            failure.clone(),
        ));
        outcomes.push(tally.map(Outcome::Done).or(failure.map(Outcome::Failed)));
    }
    tx.sql("INSERT INTO spans SELECT * FROM batch")
        .batch(
            "id BIGINT, campaign_id BIGINT, task_id BIGINT, point TEXT, first_trial BIGINT,
             end_trial BIGINT, seconds DOUBLE PRECISION, missing BIGINT, tally TEXT, failure TEXT",
            spans,
        )
        .run()
        .await?;
    tx.sql(
        "INSERT INTO needs
         SELECT id, span_id, campaign_id, CASE WHEN troubled = 1 THEN $1 ELSE turn END,
            CASE WHEN tally IS NOT NULL THEN 'done'
                WHEN EXISTS (SELECT 1 FROM leases WHERE chunk_id = chunks.id) THEN 'leased'
                ELSE 'ready' END
         FROM batch JOIN chunks USING (id)",
    )
    .bind(LAST_TURN)
    .batch("id BIGINT, span_id BIGINT, campaign_id BIGINT, turn BIGINT", needs)
    .run()
    .await?;
    Ok(outcomes)
}

/// A campaign is charged once for a chunk, however many of its spans hold it.
async fn note_uses(
    tx: &mut Transaction,
    wishes: &[Wish],
    stored: &HashMap<ChunkId, Chunk>,
    totals: &mut Totals,
) -> Result<(), Error> {
    let mut uses = HashSet::new();
    for wish in wishes {
        uses.extend(wish.chunks.iter().map(|name| (stored[name].key, wish.campaign)));
    }
    let done = stored.values().filter(|chunk| chunk.tally.is_some());
    let cpu_seconds: HashMap<ChunkKey, f64> =
        done.map(|chunk| (chunk.key, chunk.cpu_seconds)).collect();
    let new: Vec<(ChunkKey, CampaignKey)> = tx
        .sql(
            "INSERT INTO uses SELECT * FROM batch WHERE true
             ON CONFLICT DO NOTHING RETURNING chunk_id, campaign_id",
        )
        .batch("chunk_id BIGINT, campaign_id BIGINT", uses)
        .rows()
        .await?;
    for (chunk, campaign) in new {
        if let Some(&seconds) = cpu_seconds.get(&chunk) {
            totals.of(campaign).count_chunk(seconds);
        }
    }
    Ok(())
}

/// Counts newly finished chunks, given with their estimated CPU times, towards their spans, and
/// closes the spans that are now whole.
pub(super) async fn fill(
    tx: &mut Transaction,
    finished: &HashMap<ChunkKey, f64>,
    totals: &mut Totals,
) -> Result<Vec<Closed>, Error> {
    let met: Vec<(ChunkKey, SpanKey, CampaignKey)> = tx
        .sql(
            "UPDATE needs SET state = 'done' FROM batch WHERE chunk_id = batch.id
             RETURNING chunk_id, span_id, campaign_id",
        )
        .ids(finished.keys())
        .rows()
        .await?;
    let mut arrivals: BTreeMap<SpanKey, u64> = BTreeMap::new();
    for (chunk, span, campaign) in met {
        *arrivals.entry(span).or_default() += 1;
        totals.of(campaign).fresh_seconds += finished[&chunk];
    }
    let touched: Vec<(SpanKey, Flag)> = tx
        .sql(
            "UPDATE spans SET missing_chunks = missing_chunks - arrived
             FROM batch WHERE spans.id = span_id RETURNING id, missing_chunks = 0",
        )
        .batch("span_id BIGINT, arrived BIGINT", arrivals)
        .rows()
        .await?;
    let whole = touched.into_iter().filter_map(|(span, Flag(is_whole))| is_whole.then_some(span));
    let mut parts: Vec<(SpanKey, u64, Json<Tally>)> = tx
        .sql(
            "SELECT span_id, first_trial, tally
             FROM batch JOIN needs ON span_id = batch.id JOIN chunks ON chunks.id = chunk_id",
        )
        .ids(whole)
        .rows()
        .await?;
    parts.sort_by_key(|&(span, first_trial, _)| (span, first_trial));
    let merged = parts
        .chunk_by(|a, b| a.0 == b.0)
        .map(|parts| (parts[0].0, Outcome::Done(merge(parts.iter().map(|(_, _, tally)| tally)))));
    close(tx, merged.collect()).await
}

/// Closes the spans that hold these chunks, which have failed.
pub(super) async fn fail(tx: &mut Transaction, failed: &[ChunkKey]) -> Result<Vec<Closed>, Error> {
    let spans: Vec<(SpanKey, String)> = tx
        .sql(
            "SELECT span_id, MIN(failure)
             FROM batch JOIN chunks USING (id) JOIN needs ON chunk_id = batch.id GROUP BY span_id",
        )
        .ids(failed)
        .rows()
        .await?;
    close(tx, spans.into_iter().map(|(span, reason)| (span, Outcome::Failed(reason))).collect())
        .await
}

/// Forgets open spans that their task no longer wants.
pub(super) async fn withdraw(tx: &mut Transaction, spans: &[SpanKey]) -> Result<(), Error> {
    dequeue(tx, spans).await?;
    tx.sql("DELETE FROM spans WHERE id IN (SELECT id FROM batch)").ids(spans).run().await
}

async fn close(
    tx: &mut Transaction,
    outcomes: Vec<(SpanKey, Outcome)>,
) -> Result<Vec<Closed>, Error> {
    let keys: Vec<SpanKey> = outcomes.iter().map(|&(span, _)| span).collect();
    dequeue(tx, &keys).await?;
    let rows = outcomes.into_iter().map(|(span, outcome)| match outcome {
        Outcome::Done(tally) => (span, Some(Json(tally)), None),
        Outcome::Failed(reason) => (span, None, Some(reason)),
    });
    let closed: Vec<(TaskKey, f64)> = tx
        .sql(
            "UPDATE spans SET missing_chunks = 0, tally = merged, failure = reason
             FROM batch WHERE spans.id = span_id RETURNING task_id, estimated_seconds",
        )
        .batch("span_id BIGINT, merged TEXT, reason TEXT", rows)
        .rows()
        .await?;
    Ok(closed
        .into_iter()
        .map(|(task, estimated_seconds)| Closed { task, estimated_seconds })
        .collect())
}

async fn dequeue(tx: &mut Transaction, spans: &[SpanKey]) -> Result<(), Error> {
    tx.sql("DELETE FROM needs WHERE span_id IN (SELECT id FROM batch)").ids(spans).run().await
}

/// The tallies must come in the order of their trials.
fn merge<'a>(tallies: impl Iterator<Item = &'a Json<Tally>>) -> Tally {
    let mut merged = Tally::default();
    tallies.for_each(|Json(tally)| merged.merge(tally));
    merged
}
