//! Replays tasks over their evidence, and stores what they then say and want.

use std::collections::{BTreeMap, HashMap};

use bmust_common::wire::Error;
use bmust_common::{Evidence, Outcome, PointId, SpanId, Step, Tally, Task};
use serde::Deserialize;

use super::spans::{self, Closed, Wish};
use super::totals::Totals;
use crate::db::{Flag, Json, Transaction};
use crate::ids::{CampaignKey, SpanKey, StudyKey, TaskKey};
use crate::planner;

/// These bound the memory of a large campaign's transaction.
const TASKS_AT_ONCE: usize = 256;
const CHUNKS_AT_ONCE: usize = 8192;

/// A task with all that is known of its spans.
struct Replay {
    campaign: CampaignKey,
    task: Task,
    /// What the campaign's total holds for this task.
    planned_seconds: f64,
    evidence: Evidence,
    evidence_seconds: f64,
    open: HashMap<SpanId, SpanKey>,
    /// Absent while there is evidence that the task has not seen.
    step: Option<Step>,
}

type Replays = BTreeMap<TaskKey, Replay>;

#[derive(Deserialize)]
struct SpanRow {
    key: SpanKey,
    task: TaskKey,
    point: PointId,
    first_trial: u64,
    end_trial: u64,
    estimated_seconds: f64,
    tally: Option<Json<Tally>>,
    failure: Option<String>,
}

impl Replay {
    fn new(campaign: CampaignKey, task: Task, planned_seconds: f64) -> Self {
        let (evidence, open) = (Evidence::new(), HashMap::new());
        Self { campaign, task, planned_seconds, evidence, evidence_seconds: 0.0, open, step: None }
    }

    fn note(&mut self, key: SpanKey, id: SpanId, seconds: f64, outcome: Option<Outcome>) {
        if let Some(outcome) = outcome {
            self.evidence.insert(id, outcome);
            self.evidence_seconds += seconds;
            self.step = None;
        } else {
            self.open.insert(id, key);
        }
    }
}

/// Adds a study's tasks, and takes each as far as the stored chunks allow.
pub(super) async fn add(
    tx: &mut Transaction,
    campaign: CampaignKey,
    study: StudyKey,
    tasks: Vec<Task>,
    totals: &mut Totals,
) -> Result<(), Error> {
    totals.of(campaign).open_tasks += tasks.len() as i64;
    for (page, tasks) in tasks.chunks(TASKS_AT_ONCE).enumerate() {
        let replays: Replays = tasks
            .iter()
            .map(|task| (tx.new_id(), Replay::new(campaign, task.clone(), 0.0)))
            .collect();
        let rows = replays.iter().zip(page * TASKS_AT_ONCE..);
        let rows: Vec<_> =
            rows.map(|((key, replay), ordinal)| (key, ordinal, Json(&replay.task))).collect();
        tx.sql(
            "INSERT INTO tasks (id, ordinal, spec, campaign_id, study_id)
             SELECT id, ordinal, spec, $1, $2 FROM batch",
        )
        .bind(campaign)
        .bind(study)
        .batch("id BIGINT, ordinal BIGINT, spec TEXT", rows)
        .run()
        .await?;
        advance(tx, replays, totals).await?;
    }
    Ok(())
}

/// Replays the tasks of these spans: those that wait for nothing else, and those whose new
/// evidence is worth a replay.
pub(super) async fn follow_up(
    tx: &mut Transaction,
    closed: Vec<Closed>,
    totals: &mut Totals,
) -> Result<(), Error> {
    let mut news: BTreeMap<TaskKey, (u64, f64)> = BTreeMap::new();
    for span in closed {
        let (count, seconds) = news.entry(span.task).or_default();
        *count += 1;
        *seconds += span.estimated_seconds;
    }
    let touched: Vec<(TaskKey, Flag)> = tx
        .sql(
            "UPDATE tasks SET open_spans = open_spans - closed,
                replay_in_seconds = replay_in_seconds - seconds
             FROM batch WHERE tasks.id = task_id
             RETURNING id, open_spans = 0 OR replay_in_seconds <= 0",
        )
        .batch(
            "task_id BIGINT, closed BIGINT, seconds DOUBLE PRECISION",
            news.into_iter().map(|(task, (count, seconds))| (task, count, seconds)),
        )
        .rows()
        .await?;
    let due: Vec<TaskKey> =
        touched.into_iter().filter_map(|(task, Flag(is_due))| is_due.then_some(task)).collect();
    for keys in due.chunks(TASKS_AT_ONCE) {
        let replays = load(tx, keys).await?;
        advance(tx, replays, totals).await?;
    }
    Ok(())
}

async fn load(tx: &mut Transaction, keys: &[TaskKey]) -> Result<Replays, Error> {
    let tasks: Vec<(TaskKey, CampaignKey, Json<Task>, f64)> = tx
        .sql("SELECT id, campaign_id, spec, planned_seconds FROM batch JOIN tasks USING (id)")
        .ids(keys)
        .rows()
        .await?;
    let mut replays: Replays = tasks
        .into_iter()
        .map(|(key, campaign, Json(task), planned)| (key, Replay::new(campaign, task, planned)))
        .collect();
    let spans: Vec<SpanRow> = tx
        .sql(
            "SELECT spans.id, task_id, point, first_trial, end_trial, estimated_seconds, tally,
                failure
             FROM batch JOIN spans ON task_id = batch.id",
        )
        .ids(keys)
        .rows()
        .await?;
    for span in spans {
        let id = SpanId { point: span.point, trials: span.first_trial..span.end_trial };
        let done = span.tally.map(|Json(tally)| Outcome::Done(tally));
        let outcome = done.or(span.failure.map(Outcome::Failed));
        replays.entry(span.task).and_modify(|replay| {
            replay.note(span.key, id, span.estimated_seconds, outcome);
        });
    }
    Ok(replays)
}

/// Goes round until no task wants a span that the stored chunks can answer.
async fn advance(
    tx: &mut Transaction,
    mut replays: Replays,
    totals: &mut Totals,
) -> Result<(), Error> {
    while replays.values().any(|replay| replay.step.is_none()) {
        let (mut wanted, mut unwanted) = (Vec::new(), Vec::new());
        for (&task, replay) in replays.iter_mut().filter(|(_, replay)| replay.step.is_none()) {
            let mut step = replay.task.advance(&replay.evidence);
            let mut was_open = std::mem::take(&mut replay.open);
            for span in step.wanted.drain(..) {
                let id = span.id();
                match was_open.remove(&id) {
                    Some(key) => replay.note(key, id, 0.0, None),
                    None => wanted.push((id, span, task, replay.campaign)),
                }
            }
            unwanted.extend(was_open.into_values());
            replay.step = Some(step);
        }
        spans::withdraw(tx, &unwanted).await?;

        let (mut wishes, mut chunk_count) = (Vec::new(), 0);
        let mut wanted = wanted.into_iter().peekable();
        while let Some((id, span, task, campaign)) = wanted.next() {
            let wish = Wish::new(tx.new_id(), id, span, task, campaign);
            chunk_count += wish.chunks.len();
            wishes.push(wish);
            if chunk_count >= CHUNKS_AT_ONCE || wanted.peek().is_none() {
                ask(tx, std::mem::take(&mut wishes), &mut replays, totals).await?;
                chunk_count = 0;
            }
        }
    }
    save(tx, replays, totals).await
}

async fn ask(
    tx: &mut Transaction,
    wishes: Vec<Wish>,
    replays: &mut Replays,
    totals: &mut Totals,
) -> Result<(), Error> {
    let outcomes = spans::open(tx, &wishes, totals).await?;
    for (wish, outcome) in wishes.into_iter().zip(outcomes) {
        let seconds = wish.estimated_seconds();
        replays
            .entry(wish.task)
            .and_modify(|replay| replay.note(wish.key, wish.id, seconds, outcome));
    }
    Ok(())
}

async fn save(tx: &mut Transaction, replays: Replays, totals: &mut Totals) -> Result<(), Error> {
    let (mut tasks, mut rows) = (Vec::new(), Vec::new());
    for (key, replay) in replays {
        let step = replay.step.unwrap_or_default();
        let planned_seconds = replay.evidence_seconds + step.remaining_cpu_seconds;
        let change = totals.of(replay.campaign);
        change.planned_seconds += planned_seconds - replay.planned_seconds;
        change.open_tasks -= i64::from(replay.open.is_empty());
        let interval = planner::replay_interval_seconds(replay.evidence.len() + replay.open.len());
        tasks.push((key, planned_seconds, replay.open.len(), interval));
        rows.push((key, tx.new_id::<i64>(), Json(step.rows)));
    }
    tx.wake_workers();
    tx.sql(
        "UPDATE tasks SET planned_seconds = planned, open_spans = waiting, replay_in_seconds = pause
         FROM batch WHERE tasks.id = batch.id",
    )
    .batch("id BIGINT, planned DOUBLE PRECISION, waiting BIGINT, pause DOUBLE PRECISION", tasks)
    .run()
    .await?;
    tx.sql(
        "INSERT INTO task_rows
         SELECT id, study_id, ordinal, revision, cells FROM batch JOIN tasks USING (id) WHERE true
         ON CONFLICT (task_id) DO UPDATE SET revision = excluded.revision, cells = excluded.cells
            WHERE task_rows.cells <> excluded.cells",
    )
    .batch("id BIGINT, revision BIGINT, cells TEXT", rows)
    .run()
    .await
}
