//! Replays tasks over their evidence, and stores their rows and the spans that they want next.

use std::collections::{BTreeMap, HashMap};

use bmust_common::wire::Error;
use bmust_common::{Evidence, Outcome, PointId, Row, SpanId, Step, Tally, Task};
use serde::Deserialize;

use super::campaign_chunks::Dropped;
use super::spans::{self, Closed, NewSpan};
use super::totals::Totals;
use crate::db::{Flag, Json, Transaction};
use crate::ids::{CampaignKey, SpanKey, StudyKey, TaskKey};
use crate::scheduler;

/// These bound the memory of a transaction, and the length of one step of planning.
pub(super) const TASKS_AT_ONCE: usize = 256;
pub(super) const CHUNKS_AT_ONCE: usize = 2048;
/// Tasks under way are loaded with all their spans, and all their rows are held until they are saved.
pub(super) const REPLAYS_AT_ONCE: usize = 32;
/// Loading and replaying a span costs about as much as queueing a chunk. A step may queue this
/// many more chunks for each span, so that large tasks do not spend their time being replayed.
const EXTRA_CHUNKS_PER_SPAN: usize = 4;

/// A task with all that is known of its spans.
struct Replay {
    campaign: CampaignKey,
    study: StudyKey,
    task: Task,
    /// What the campaign's total holds for this task.
    planned_seconds: f64,
    /// Whether its campaign is paused or cancelled.
    is_stopped: bool,
    evidence: Evidence,
    evidence_seconds: f64,
    open: HashMap<SpanId, SpanKey>,
    /// None while the task has evidence that it has not seen, or wants spans that are not stored.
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

/// The spans to open and to remove after one pass over the tasks.
#[derive(Default)]
struct Round {
    new_spans: Vec<NewSpan>,
    chunk_count: usize,
    unwanted: Vec<SpanKey>,
}

impl Replay {
    fn note(&mut self, key: SpanKey, id: SpanId, seconds: f64, outcome: Option<Outcome>) {
        if let Some(outcome) = outcome {
            self.evidence.insert(id, outcome);
            self.evidence_seconds += seconds;
            self.step = None;
        } else {
            self.open.insert(id, key);
        }
    }

    /// Replays the task, and adds the spans that it wants to `round` until that is full.
    fn advance(&mut self, tx: &mut Transaction, key: TaskKey, round: &mut Round) {
        let mut step = self.task.advance(&self.evidence);
        let room = CHUNKS_AT_ONCE + EXTRA_CHUNKS_PER_SPAN * step.wanted.len();
        let mut was_open = std::mem::take(&mut self.open);
        let mut is_whole = true;
        for span in step.wanted.drain(..) {
            let id = span.id();
            if let Some(open) = was_open.remove(&id) {
                self.open.insert(id, open);
            } else if round.chunk_count < room {
                let new = NewSpan::new(tx.new_id(), id, span, key, self.campaign);
                round.chunk_count += new.chunks.len();
                round.new_spans.push(new);
            } else {
                is_whole = false;
            }
        }
        round.unwanted.extend(was_open.into_values());
        self.step = is_whole.then_some(step);
    }
}

/// Takes new tasks one step towards being planned. Those that it does not finish keep the spans
/// that they have so far, and stay new.
pub(super) async fn plan(
    tx: &mut Transaction,
    keys: &[TaskKey],
    totals: &mut Totals,
) -> Result<(), Error> {
    let replays = load(tx, keys).await?;
    let spans: usize =
        replays.values().map(|replay| replay.evidence.len() + replay.open.len()).sum();
    advance(tx, replays, CHUNKS_AT_ONCE + EXTRA_CHUNKS_PER_SPAN * spans, totals).await
}

/// Replays the tasks of these spans: those that wait for nothing else, and those whose new
/// evidence is worth a replay.
pub(super) async fn follow_up(
    tx: &mut Transaction,
    closed: Vec<Closed>,
    totals: &mut Totals,
) -> Result<(), Error> {
    let mut by_task: BTreeMap<TaskKey, (u64, f64)> = BTreeMap::new();
    for span in closed {
        let (count, seconds) = by_task.entry(span.task).or_default();
        *count += 1;
        *seconds += span.estimated_seconds;
    }
    let touched: Vec<(TaskKey, Flag)> = tx
        .sql(
            "UPDATE tasks SET open_spans = open_spans - closed,
                replay_in_seconds = replay_in_seconds - seconds
             FROM batch WHERE tasks.id = task_id AND state = 'planned'
             RETURNING id, open_spans = 0 OR replay_in_seconds <= 0",
        )
        .batch(
            "task_id BIGINT, closed BIGINT, seconds DOUBLE PRECISION",
            by_task.into_iter().map(|(task, (count, seconds))| (task, count, seconds)),
        )
        .rows()
        .await?;
    let due: Vec<TaskKey> =
        touched.into_iter().filter_map(|(task, Flag(is_due))| is_due.then_some(task)).collect();
    for keys in due.chunks(REPLAYS_AT_ONCE) {
        let replays = load(tx, keys).await?;
        advance(tx, replays, usize::MAX, totals).await?;
    }
    Ok(())
}

/// Makes these tasks' rows include the chunks that are done at the start of each open span.
pub(super) async fn show_partial_spans(
    tx: &mut Transaction,
    keys: &[TaskKey],
) -> Result<(), Error> {
    let mut rows = Vec::new();
    for (key, replay) in load(tx, keys).await? {
        let mut tallies = spans::partial_tallies(tx, replay.open.values().copied()).await?;
        let open = replay.open.into_iter();
        let partial = open.filter_map(|(id, span)| Some((id, tallies.remove(&span)?))).collect();
        rows.push((key, replay.task.provisional_rows(&replay.evidence, &partial)));
    }
    save_rows(tx, rows).await
}

async fn load(tx: &mut Transaction, keys: &[TaskKey]) -> Result<Replays, Error> {
    let tasks: Vec<(TaskKey, CampaignKey, StudyKey, Json<Task>, f64, Flag)> = tx
        .sql(
            "SELECT id, campaign_id, study_id, spec, planned_seconds,
                (SELECT intent <> 'running' FROM campaigns WHERE campaigns.id = campaign_id)
             FROM batch JOIN tasks USING (id)",
        )
        .ids(keys)
        .rows()
        .await?;
    let mut replays = Replays::new();
    for (key, campaign, study, Json(task), planned_seconds, Flag(is_stopped)) in tasks {
        let replay = Replay {
            campaign,
            study,
            task,
            planned_seconds,
            is_stopped,
            evidence: Evidence::new(),
            evidence_seconds: 0.0,
            open: HashMap::new(),
            step: None,
        };
        replays.insert(key, replay);
    }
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

/// Replays the tasks until none wants a span that the stored chunks can answer, or until it has
/// looked up `max_chunks` chunks.
async fn advance(
    tx: &mut Transaction,
    mut replays: Replays,
    max_chunks: usize,
    totals: &mut Totals,
) -> Result<(), Error> {
    let mut chunk_count = 0;
    while chunk_count < max_chunks && replays.values().any(|replay| replay.step.is_none()) {
        let mut round = Round::default();
        for (&key, replay) in replays.iter_mut().filter(|(_, replay)| replay.step.is_none()) {
            replay.advance(tx, key, &mut round);
            if round.chunk_count >= CHUNKS_AT_ONCE {
                break;
            }
        }
        chunk_count += round.chunk_count;
        spans::remove(tx, &round.unwanted, Dropped::ByTask, totals).await?;
        let outcomes = spans::open(tx, &round.new_spans, totals).await?;
        for (new, outcome) in round.new_spans.into_iter().zip(outcomes) {
            let seconds = new.estimated_seconds();
            replays
                .entry(new.task)
                .and_modify(|replay| replay.note(new.key, new.id, seconds, outcome));
        }
    }
    save(tx, replays, totals).await
}

async fn save(tx: &mut Transaction, replays: Replays, totals: &mut Totals) -> Result<(), Error> {
    let (mut tasks, mut rows, mut stopped) = (Vec::new(), Vec::new(), Vec::new());
    for (key, replay) in replays {
        let Some(step) = replay.step else { continue };
        let planned_seconds = replay.evidence_seconds + step.remaining_cpu_seconds;
        totals.of(replay.campaign).planned_seconds += planned_seconds - replay.planned_seconds;
        if replay.open.is_empty() {
            totals.finish_task(replay.campaign, replay.study);
        }
        let interval =
            scheduler::replay_interval_seconds(replay.evidence.len() + replay.open.len());
        tasks.push((key, planned_seconds, replay.open.len(), interval));
        rows.push((key, step.rows));
        stopped.extend(replay.is_stopped.then_some(key));
    }
    tx.wake_workers();
    tx.sql(
        "UPDATE tasks SET state = 'planned', planned_seconds = planned, open_spans = waiting,
            replay_in_seconds = pause
         FROM batch WHERE tasks.id = batch.id",
    )
    .batch("id BIGINT, planned DOUBLE PRECISION, waiting BIGINT, pause DOUBLE PRECISION", tasks)
    .run()
    .await?;
    save_rows(tx, rows).await?;
    // A result that comes after a pause must not take trials out of the rows again.
    show_partial_spans(tx, &stopped).await
}

async fn save_rows(tx: &mut Transaction, rows: Vec<(TaskKey, Vec<Row>)>) -> Result<(), Error> {
    let rows: Vec<(TaskKey, i64, _)> =
        rows.into_iter().map(|(key, rows)| (key, tx.new_id(), Json(rows))).collect();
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
