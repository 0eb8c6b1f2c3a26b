//! Opens the spans that tasks want, and closes them when their chunks are in.

use std::collections::{BTreeMap, HashMap, HashSet};

use bmust_common::wire::{ChunkId, Error};
use bmust_common::{Outcome, PointId, Span, SpanId, Tally};

use super::campaign_chunks::{self, Dropped};
use super::chunks::{self, Chunk};
use super::totals::Totals;
use crate::db::{Flag, Json, Transaction};
use crate::ids::{CampaignKey, ChunkKey, SpanKey, TaskKey};
use crate::scheduler::{self, LAST_TURN};

/// A span that a task asks for, cut into its chunks.
pub(super) struct NewSpan {
    pub(super) key: SpanKey,
    pub(super) id: SpanId,
    pub(super) task: TaskKey,
    campaign: CampaignKey,
    span: Span,
    model: String,
    seconds_per_trial: f64,
    pub(super) chunks: Vec<ChunkId>,
}

/// A span that has just got its outcome.
pub(super) struct Closed {
    pub(super) task: TaskKey,
    pub(super) estimated_seconds: f64,
}

impl NewSpan {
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
        let model = span.point.model_version();
        Self { key, id, task, campaign, span, model, seconds_per_trial, chunks }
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
    new_spans: &[NewSpan],
    totals: &mut Totals,
) -> Result<Vec<Option<Outcome>>, Error> {
    chunks::add_points(tx, new_spans.iter().map(|new| (&new.id.point, &new.span.point)).collect())
        .await?;
    let mut wanted = Vec::new();
    for new in new_spans {
        let estimate = |name: &ChunkId| new.seconds(name.first_trial, name.end_trial);
        wanted.extend(new.chunks.iter().map(|name| (name, estimate(name))));
    }
    let stored = chunks::find_or_add(tx, &wanted).await?;
    let mut used = HashSet::new();
    for new in new_spans {
        used.extend(new.chunks.iter().map(|name| (stored[name].key, new.campaign)));
    }
    campaign_chunks::add(tx, used, stored.values(), totals).await?;

    let (mut spans, mut jobs, mut outcomes) = (Vec::new(), Vec::new(), Vec::new());
    for new in new_spans {
        let parts: Vec<&Chunk> = new.chunks.iter().map(|name| &stored[name]).collect();
        let done: Vec<&Chunk> =
            parts.iter().copied().filter(|chunk| chunk.tally.is_some()).collect();
        let done_seconds: f64 = done.iter().map(|chunk| chunk.estimated_seconds).sum();
        totals.of(new.campaign).reused_seconds += done_seconds;
        let failure = parts.iter().find_map(|chunk| chunk.failure.clone());
        let missing = if failure.is_some() { 0 } else { parts.len() - done.len() };
        let tally =
            (done.len() == parts.len()).then(|| merge(done.iter().flat_map(|chunk| &chunk.tally)));
        if missing > 0 {
            for (name, chunk) in new.chunks.iter().zip(&parts) {
                let turn = scheduler::turn(name.first_trial, new.seconds_per_trial);
                jobs.push((chunk.key, new.key, new.campaign, turn, &new.model));
            }
        }
        let SpanId { point, trials } = &new.id;
        let (key, seconds, cells) = (new.key, new.estimated_seconds(), tally.clone().map(Json));
        spans.push((
            key,
            new.campaign,
            new.task,
            point,
            trials.start,
            trials.end,
            seconds,
            missing,
            cells,
            failure.clone(),
            done_seconds,
        ));
        outcomes.push(tally.map(Outcome::Done).or(failure.map(Outcome::Failed)));
    }
    tx.sql("INSERT INTO spans SELECT * FROM batch")
        .batch(
            "id BIGINT, campaign_id BIGINT, task_id BIGINT, point TEXT, first_trial BIGINT,
             end_trial BIGINT, seconds DOUBLE PRECISION, missing BIGINT, tally TEXT, failure TEXT,
             done_seconds DOUBLE PRECISION",
            spans,
        )
        .run()
        .await?;
    tx.sql(
        "INSERT INTO jobs
         SELECT id, span_id, campaign_id, CASE WHEN troubled = 1 THEN $1 ELSE turn END,
            CASE WHEN tally IS NOT NULL THEN 'done'
                WHEN EXISTS (SELECT 1 FROM leases WHERE chunk_id = chunks.id) THEN 'leased'
                ELSE 'ready' END,
            model
         FROM batch JOIN chunks USING (id)",
    )
    .bind(LAST_TURN)
    .batch("id BIGINT, span_id BIGINT, campaign_id BIGINT, turn BIGINT, model TEXT", jobs)
    .run()
    .await?;
    Ok(outcomes)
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
            "UPDATE jobs SET state = 'done' FROM batch WHERE chunk_id = batch.id
             RETURNING chunk_id, span_id, campaign_id",
        )
        .ids(finished.keys())
        .rows()
        .await?;
    let mut arrivals: BTreeMap<SpanKey, (u64, f64)> = BTreeMap::new();
    for (chunk, span, campaign) in met {
        let (count, seconds) = arrivals.entry(span).or_default();
        *count += 1;
        *seconds += finished[&chunk];
        totals.of(campaign).fresh_seconds += finished[&chunk];
    }
    let touched: Vec<(SpanKey, Flag)> = tx
        .sql(
            "UPDATE spans SET missing_chunks = missing_chunks - arrived,
                done_seconds = done_seconds + seconds
             FROM batch WHERE spans.id = span_id RETURNING id, missing_chunks = 0",
        )
        .batch(
            "span_id BIGINT, arrived BIGINT, seconds DOUBLE PRECISION",
            arrivals.into_iter().map(|(span, (count, seconds))| (span, count, seconds)),
        )
        .rows()
        .await?;
    let whole = touched.into_iter().filter_map(|(span, Flag(is_whole))| is_whole.then_some(span));
    let merged = partial_tallies(tx, whole).await?.into_iter();
    close(tx, merged.map(|(span, tally)| (span, Outcome::Done(tally))).collect()).await
}

/// For each of these open spans whose first chunk is done, the tally of its chunks up to the first
/// that is not, or of all.
pub(super) async fn partial_tallies(
    tx: &mut Transaction,
    spans: impl Iterator<Item = SpanKey>,
) -> Result<BTreeMap<SpanKey, Tally>, Error> {
    let mut parts: Vec<(SpanKey, u64, Option<Json<Tally>>)> = tx
        .sql(
            "SELECT span_id, first_trial, tally
             FROM batch JOIN jobs ON span_id = batch.id JOIN chunks ON chunks.id = chunk_id",
        )
        .ids(spans)
        .rows()
        .await?;
    parts.sort_by_key(|&(span, first_trial, _)| (span, first_trial));
    let merged = parts
        .chunk_by(|a, b| a.0 == b.0)
        .map(|parts| (parts[0].0, merge(parts.iter().map_while(|(_, _, tally)| tally.as_ref()))));
    Ok(merged.filter(|(_, tally)| tally.trials > 0).collect())
}

/// Closes the spans that hold these chunks, which have failed.
pub(super) async fn fail(tx: &mut Transaction, failed: &[ChunkKey]) -> Result<Vec<Closed>, Error> {
    let spans: Vec<(SpanKey, String)> = tx
        .sql(
            "SELECT span_id, MIN(failure)
             FROM batch JOIN chunks USING (id) JOIN jobs ON chunk_id = batch.id GROUP BY span_id",
        )
        .ids(failed)
        .rows()
        .await?;
    close(tx, spans.into_iter().map(|(span, reason)| (span, Outcome::Failed(reason))).collect())
        .await
}

/// Deletes spans and their jobs, and takes them out of their campaigns' totals. The chunks stay.
pub(super) async fn remove(
    tx: &mut Transaction,
    spans: &[SpanKey],
    dropped: Dropped,
    totals: &mut Totals,
) -> Result<(), Error> {
    dequeue(tx, spans).await?;
    let removed: Vec<(CampaignKey, PointId, u64, u64, f64)> = tx
        .sql(
            "DELETE FROM spans WHERE id IN (SELECT id FROM batch)
             RETURNING campaign_id, point, first_trial, end_trial, done_seconds",
        )
        .ids(spans)
        .rows()
        .await?;
    let mut ranges = Vec::new();
    for (campaign, point, first_trial, end_trial, done_seconds) in removed {
        totals.of(campaign).reused_seconds -= done_seconds;
        ranges.push((campaign, point, first_trial, end_trial));
    }
    campaign_chunks::release(tx, ranges, dropped, totals).await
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
    tx.sql("DELETE FROM jobs WHERE span_id IN (SELECT id FROM batch)").ids(spans).run().await
}

/// The tallies must come in the order of their trials.
fn merge<'a>(tallies: impl Iterator<Item = &'a Json<Tally>>) -> Tally {
    let mut merged = Tally::default();
    tallies.for_each(|Json(tally)| merged.merge(tally));
    merged
}
