//! Takes in a batch of reports, with all that follows from them.

use std::collections::{HashMap, HashSet};

use bmust_common::wire::{ChunkId, ChunkOutcome, ChunkResult, Error, Receipt, Report, WorkerId};
use bmust_common::{Point, Tally};

use super::attempts::{self, AttemptRow};
use super::chunks::{self, Chunk};
use super::completion::{self, Finished};
use super::text::{tidy, tidy_lines};
use super::{archives, audits, leases, workers};
use crate::db::{Flag, Json, Transaction};
use crate::ids::ChunkKey;
use crate::scheduler::{self, Worker};
use crate::versions::ModelList;

/// Room for a traceback.
const MAX_REASON_CHARS: usize = 4000;
/// No chunk takes a day, so a broken clock cannot spoil the totals by much.
const MAX_CHUNK_CPU_SECONDS: f64 = 86_400.0;

/// What a batch of results comes to, before any of it is written.
#[derive(Default)]
struct Batch<'a> {
    audit_share: f64,
    /// The models that this bmust can run itself. Only their results are disputed.
    models: ModelList,
    /// The names of the workers that first computed these chunks.
    authors: HashMap<WorkerId, String>,
    /// The leases that these results end. A result sent twice finds its lease only once.
    held: HashSet<(ChunkKey, WorkerId)>,
    finished: Vec<Finished<'a>>,
    to_audit: Vec<ChunkKey>,
    /// Chunks that a worker of another name has now run.
    audited: Vec<ChunkKey>,
    disputes: Vec<(ChunkKey, WorkerId, Json<&'a Tally>)>,
    /// The archive of a user's simulator whose two runs of a chunk differ, and where.
    mismatches: Vec<(String, String)>,
    failures: Vec<AttemptRow>,
    /// Each worker's chunks, CPU time, and estimated CPU time.
    credit: HashMap<WorkerId, (u64, f64, f64)>,
}

pub(crate) async fn take(
    tx: &mut Transaction,
    reports: &[Report],
    lease_ms: i64,
    audit_share: f64,
) -> Result<Vec<Result<Vec<Receipt>, Error>>, Error> {
    let mut callers =
        workers::check_in(tx, reports.iter().map(|report| report.worker).collect(), lease_ms)
            .await?;
    let mut runs: Vec<(WorkerId, &ChunkId)> = Vec::new();
    for report in reports.iter().filter(|report| callers.get(report.worker).is_ok()) {
        runs.extend(report.results.iter().map(|result| (report.worker, &result.chunk)));
    }
    let names: Vec<&ChunkId> = runs.iter().map(|&(_, name)| name).collect();
    let mut stored = chunks::find(tx, &names).await?;
    let points = chunks::points(tx, stored.keys().map(|name| &name.point).collect()).await?;
    let ended: Vec<_> =
        runs.iter().filter_map(|&(worker, name)| Some((stored.get(name)?.key, worker))).collect();
    let held = leases::end(tx, &ended).await?.into_iter().collect();

    let authors: HashSet<WorkerId> = stored.values().filter_map(|chunk| chunk.author).collect();
    let names = tx.sql("SELECT id, name FROM batch JOIN workers USING (id)").ids(authors);
    let authors = names.rows().await?.into_iter().collect();

    let models = tx.build.models.clone();
    let mut batch = Batch { audit_share, models, authors, held, ..Batch::default() };
    let mut answers = Vec::new();
    for report in reports {
        answers.push(callers.get(report.worker).map(|worker| {
            let receipts = report.results.iter().map(|result| {
                match (stored.get_mut(&result.chunk), points.get(&result.chunk.point)) {
                    (Some(chunk), Some(point)) => batch.take(result, chunk, point, worker),
                    _ => Receipt::Unwanted,
                }
            });
            receipts.collect()
        }));
    }
    batch.save(tx).await?;
    Ok(answers)
}

impl<'a> Batch<'a> {
    fn take(
        &mut self,
        result: &'a ChunkResult,
        chunk: &mut Chunk,
        point: &Point,
        worker: &mut Worker,
    ) -> Receipt {
        let was_held = self.held.remove(&(chunk.key, worker.id));
        // With no lease, a readmitted worker may have computed this before its machine was mended.
        if worker.was_readmitted && !was_held {
            return Receipt::Unwanted;
        }
        let can_recheck = self.models.contains(&point.model_version());
        let tally = match &result.outcome {
            ChunkOutcome::Done(tally) => tally,
            ChunkOutcome::Failed(reason) => {
                if was_held {
                    self.note_failure(chunk, worker, reason);
                }
                return if chunk.tally.is_some() { Receipt::Duplicate } else { Receipt::Accepted };
            }
        };
        if let Err(fault) = point.check(result.chunk.trials(), tally) {
            // A chunk that was leased before an upgrade cannot be checked, and is no one's fault.
            if !was_held && !can_recheck {
                return Receipt::Unwanted;
            }
            let reason = tidy(&fault.to_string(), MAX_REASON_CHARS);
            if was_held {
                self.note_failure(chunk, worker, &format!("impossible tally: {reason}"));
            }
            if can_recheck && tally.sums.iter().all(|sum| sum.is_finite()) {
                self.disputes.push((chunk.key, worker.id, Json(tally)));
            }
            return Receipt::Rejected(reason);
        }

        let cpu_seconds = whole_microseconds(result.cpu_seconds);
        if was_held || chunk.tally.is_none() {
            let credit = self.credit.entry(worker.id).or_default();
            *credit = (credit.0 + 1, credit.1 + cpu_seconds, credit.2 + chunk.estimated_seconds);
            worker.chunks_done += 1;
        }
        if let Some(Json(first)) = &chunk.tally {
            // Every second run is compared, but only one from another machine ends an audit.
            if can_recheck && first != tally {
                self.disputes.push((chunk.key, worker.id, Json(tally)));
            }
            // No one can say which is right, so this is reported and no worker is blamed.
            if let Some(model) = point.user_model().filter(|_| first != tally) {
                let author = chunk.author.and_then(|author| self.authors.get(&author));
                let (author, name) = (author.map_or("", String::as_str), &worker.name);
                let example = format!("at {point}, on the workers {author:?} and {name:?}");
                self.mismatches.push((model.archive.clone(), tidy(&example, MAX_REASON_CHARS)));
            }
            if chunk.author.and_then(|author| self.authors.get(&author)) != Some(&worker.name) {
                self.audited.push(chunk.key);
            }
            return Receipt::Duplicate;
        }
        let can_compare = can_recheck || point.user_model().is_some();
        if can_compare && scheduler::is_audited(chunk.key, worker, self.audit_share) {
            self.to_audit.push(chunk.key);
        }
        (chunk.tally, chunk.author) = (Some(Json(tally.clone())), Some(worker.id));
        self.authors.entry(worker.id).or_insert_with(|| worker.name.clone());
        self.finished.push(Finished::new(chunk, Some(worker.id), cpu_seconds, tally));
        Receipt::Accepted
    }

    fn note_failure(&mut self, chunk: &Chunk, worker: &Worker, reason: &str) {
        if chunk.tally.is_some() {
            // A failed audit is dropped, or it would be handed out again for ever.
            self.audited.push(chunk.key);
        } else {
            self.failures.push((
                chunk.key,
                worker.id,
                Some(tidy_lines(reason, MAX_REASON_CHARS)),
                Flag(false),
            ));
        }
    }

    async fn save(self, tx: &mut Transaction) -> Result<(), Error> {
        tx.sql(
            "UPDATE workers SET chunks_done = chunks_done + finished,
                cpu_seconds = cpu_seconds + spent, estimated_seconds = estimated_seconds + estimated
             FROM batch WHERE workers.id = batch.id",
        )
        .batch(
            "id BIGINT, finished BIGINT, spent DOUBLE PRECISION, estimated DOUBLE PRECISION",
            self.credit
                .into_iter()
                .map(|(id, (count, spent, estimated))| (id, count, spent, estimated)),
        )
        .run()
        .await?;
        completion::save(tx, &self.finished).await?;
        audits::open(tx, &self.to_audit).await?;
        audits::close(tx, &self.audited).await?;
        audits::dispute(tx, self.disputes).await?;
        archives::record_mismatches(tx, self.mismatches).await?;
        leases::requeue(tx, self.failures.iter().map(|&(chunk, ..)| chunk).collect()).await?;
        attempts::record(tx, self.failures).await
    }
}

fn whole_microseconds(seconds: f64) -> f64 {
    if seconds > 0.0 { (seconds.min(MAX_CHUNK_CPU_SECONDS) * 1e6).round() / 1e6 } else { 0.0 }
}
