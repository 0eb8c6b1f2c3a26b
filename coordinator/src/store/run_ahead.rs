//! Finds chunks that tasks will probably need, for workers that would otherwise be idle.
//!
//! Such a chunk has a lease but no job, so nothing waits for it. Its tally is stored like any
//! other, and a task that asks for it later finds it there. Forecasts are made only while workers
//! are idle, and are kept only in memory.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap, HashSet, VecDeque};
use std::sync::Arc;

use bmust_common::wire::{ChunkId, Error};
use bmust_common::{Point, PointId, Span};

use super::campaign_chunks;
use super::chunks::{self, NAME_COLUMNS, name_cells};
use super::tasks::{self, TASKS_AT_ONCE};
use crate::db::Transaction;
use crate::ids::{CampaignKey, SpanKey, TaskKey};
use crate::planner::{Assigner, Candidate};

/// The forecasts of the tasks that are waiting for leased chunks.
#[derive(Debug, Default)]
pub(super) struct Forecasts(BTreeMap<TaskKey, Forecast>);

#[derive(Debug)]
struct Forecast {
    /// The task's newest span and the number of its open ones. One of them changes when it moves on.
    stage: (SpanKey, u64),
    /// Those not yet offered, the most likely first.
    chunks: VecDeque<Foreseen>,
}

#[derive(Debug)]
struct Foreseen {
    campaign: CampaignKey,
    name: ChunkId,
    point: Arc<Point>,
    model: Arc<str>,
    estimated_seconds: f64,
    /// The foreseen work of its task that comes before it, over its campaign's priority. The lowest
    /// goes first, so every task's likeliest chunks run before any task's long shots.
    turn: u64,
}

impl Forecasts {
    /// Brings the forecasts up to date for the running campaigns, given with their priorities. No
    /// job is ready when workers are idle, so the leases lead to every task that is waiting.
    pub(super) async fn refresh(
        &mut self,
        tx: &mut Transaction,
        priorities: &BTreeMap<CampaignKey, u32>,
    ) -> Result<(), Error> {
        let waiting: Vec<(TaskKey, CampaignKey, SpanKey, u64)> = tx
            .sql(
                "SELECT id, campaign_id, (SELECT MAX(id) FROM spans WHERE task_id = tasks.id),
                    open_spans
                 FROM tasks WHERE state = 'planned' AND id IN (
                    SELECT task_id FROM leases CROSS JOIN jobs CROSS JOIN spans
                    WHERE jobs.chunk_id = leases.chunk_id AND spans.id = span_id)",
            )
            .rows()
            .await?;
        let mut earlier = std::mem::take(&mut self.0);
        let mut outdated = BTreeMap::new();
        for (task, campaign, newest_span, open_spans) in waiting {
            let Some(&priority) = priorities.get(&campaign) else { continue };
            let stage = (newest_span, open_spans);
            if let Some(forecast) = earlier.remove(&task).filter(|old| old.stage == stage) {
                self.0.insert(task, forecast);
            } else if outdated.len() < TASKS_AT_ONCE {
                outdated.insert(task, (campaign, priority, stage));
            }
        }
        let keys: Vec<TaskKey> = outdated.keys().copied().collect();
        for (task, spans) in tasks::foresee(tx, &keys).await? {
            let (campaign, priority, stage) = outdated[&task];
            self.0.insert(task, Forecast { stage, chunks: cut(spans, campaign, priority) });
        }
        Ok(())
    }

    /// Whether there is a chunk that one of the waiting workers could run.
    pub(super) fn has_work_for(&self, assigner: &Assigner) -> bool {
        let mut next = self.0.values().filter_map(|forecast| forecast.chunks.front());
        next.any(|chunk| assigner.wants(&chunk.model))
    }

    /// Assigns up to `room` chunks of the running campaigns, and tells how many.
    pub(super) async fn assign(
        &mut self,
        tx: &mut Transaction,
        assigner: &mut Assigner,
        priorities: &BTreeMap<CampaignKey, u32>,
        room: usize,
    ) -> Result<usize, Error> {
        let mut assigned = 0;
        loop {
            let is_of_use = |chunk: &Foreseen| {
                priorities.contains_key(&chunk.campaign) && assigner.wants(&chunk.model)
            };
            let likeliest = self.take(assigner.idle_threads().min(room - assigned), is_of_use);
            if likeliest.is_empty() {
                return Ok(assigned);
            }
            let untried = keep_untried(tx, likeliest).await?;
            for candidate in store(tx, untried).await? {
                assigned += usize::from(assigner.assign(candidate));
            }
        }
    }

    /// Removes and gives the first `count` chunks by their turns.
    fn take(&mut self, count: usize, is_of_use: impl Fn(&Foreseen) -> bool) -> Vec<Foreseen> {
        let mut queues: Vec<_> = self.0.values_mut().map(|forecast| &mut forecast.chunks).collect();
        let place = |index: usize, queue: &VecDeque<Foreseen>| {
            queue.front().filter(|chunk| is_of_use(chunk)).map(|chunk| Reverse((chunk.turn, index)))
        };
        let mut fronts: BinaryHeap<_> =
            queues.iter().enumerate().filter_map(|(index, queue)| place(index, queue)).collect();
        let mut taken = Vec::new();
        while let Some(Reverse((_, index))) = fronts.pop().filter(|_| taken.len() < count) {
            taken.extend(queues[index].pop_front());
            fronts.extend(place(index, queues[index]));
        }
        taken
    }
}

fn cut(spans: Vec<Span>, campaign: CampaignKey, priority: u32) -> VecDeque<Foreseen> {
    let (mut chunks, mut seconds_before) = (VecDeque::new(), 0.0);
    for span in spans {
        let (ranges, id) = (span.chunks(), span.point.id());
        let model: Arc<str> = span.point.model_version().into();
        let (seconds_per_trial, point) = (span.point.cpu_seconds(1), Arc::new(span.point));
        for trials in ranges {
            let estimated_seconds = (trials.end - trials.start) as f64 * seconds_per_trial;
            chunks.push_back(Foreseen {
                campaign,
                name: ChunkId {
                    point: id.clone(),
                    first_trial: trials.start,
                    end_trial: trials.end,
                },
                point: point.clone(),
                model: model.clone(),
                estimated_seconds,
                turn: (1e9 * seconds_before / f64::from(priority)) as u64,
            });
            seconds_before += estimated_seconds;
        }
    }
    chunks
}

/// Leaves out the chunks that are done, are running or have had an attempt fail. So a chunk that
/// crashes is tried only once, and cannot be given up, unless a task really needs it.
async fn keep_untried(
    tx: &mut Transaction,
    mut foreseen: Vec<Foreseen>,
) -> Result<Vec<Foreseen>, Error> {
    let tried: Vec<(PointId, u64, u64)> = tx
        .sql(
            "SELECT point, first_trial, end_trial
             FROM batch JOIN chunks USING (point, first_trial, end_trial)
             WHERE tally IS NOT NULL OR failure IS NOT NULL
                OR EXISTS (SELECT 1 FROM leases WHERE chunk_id = chunks.id)
                OR EXISTS (SELECT 1 FROM failed_attempts WHERE chunk_id = chunks.id)",
        )
        .batch(NAME_COLUMNS, foreseen.iter().filter_map(|chunk| name_cells(&chunk.name)))
        .rows()
        .await?;
    let tried: HashSet<ChunkId> = (tried.into_iter())
        .map(|(point, first_trial, end_trial)| ChunkId { point, first_trial, end_trial })
        .collect();
    foreseen.retain(|chunk| !tried.contains(&chunk.name));
    Ok(foreseen)
}

/// Gives the chunks the rows that a lease and a report need.
async fn store(tx: &mut Transaction, foreseen: Vec<Foreseen>) -> Result<Vec<Candidate>, Error> {
    let points = foreseen.iter().map(|chunk| (&chunk.name.point, &*chunk.point));
    chunks::add_points(tx, points.collect()).await?;
    let names: Vec<_> =
        foreseen.iter().map(|chunk| (&chunk.name, chunk.estimated_seconds)).collect();
    let stored = chunks::find_or_add(tx, &names).await?;
    let owners = foreseen.iter().map(|chunk| (stored[&chunk.name].key, chunk.campaign));
    campaign_chunks::add_ahead(tx, owners.collect()).await?;
    let candidate = |chunk: Foreseen| Candidate {
        key: stored[&chunk.name].key,
        chunk: chunk.name,
        model: chunk.model.to_string(),
        estimated_seconds: chunk.estimated_seconds,
        holders: Vec::new(),
        author: None,
        history: None,
    };
    Ok(foreseen.into_iter().map(candidate).collect())
}
