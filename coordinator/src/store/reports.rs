//! Takes in a batch of reports, with all that follows from them.

use std::collections::{HashMap, HashSet};

use bmust_common::wire::{ChunkId, ChunkOutcome, ChunkResult, Error, Receipt, Report, WorkerId};
use bmust_common::{Point, Tally};

use super::chunks::{self, Chunk};
use super::mishaps::{self, MishapRow};
use super::totals::Totals;
use super::{audits, campaigns, leases, spans, tasks, tidy, workers};
use crate::db::{Flag, Json, Transaction};
use crate::ids::{CampaignKey, ChunkKey};
use crate::planner::{self, Worker};

const MAX_REASON_CHARS: usize = 1000;
/// No chunk takes a day, so a broken clock cannot spoil the totals by much.
const MAX_CHUNK_CPU_SECONDS: f64 = 86_400.0;

/// A chunk's first tally.
struct Finished<'a> {
    key: ChunkKey,
    worker: WorkerId,
    cpu_seconds: f64,
    estimated_seconds: f64,
    tally: &'a Tally,
}

/// What a batch of results comes to, before any of it is written.
#[derive(Default)]
struct Intake<'a> {
    audit_share: f64,
    /// The leases that these results end. A result sent twice finds its lease only once.
    held: HashSet<(ChunkKey, WorkerId)>,
    finished: Vec<Finished<'a>>,
    /// Finished chunks that had been given up.
    revived: Vec<ChunkKey>,
    to_audit: Vec<(ChunkKey, WorkerId)>,
    /// Chunks that a second worker has now run.
    audited: Vec<ChunkKey>,
    disputes: Vec<(ChunkKey, WorkerId, Json<&'a Tally>)>,
    failures: Vec<MishapRow>,
    /// Each worker's chunks, CPU time, and estimated CPU time.
    credit: HashMap<WorkerId, (u64, f64, f64)>,
}

pub(crate) async fn take(
    tx: &mut Transaction,
    reports: &[Report],
    lease_ms: i64,
    audit_share: f64,
) -> Result<Vec<Result<Vec<Receipt>, Error>>, Error> {
    let mut roll =
        workers::check_in(tx, reports.iter().map(|report| report.worker).collect(), lease_ms)
            .await?;
    let mut runs: Vec<(WorkerId, &ChunkId)> = Vec::new();
    for report in reports.iter().filter(|report| roll.get(report.worker).is_ok()) {
        runs.extend(report.results.iter().map(|result| (report.worker, &result.chunk)));
    }
    let names: Vec<&ChunkId> = runs.iter().map(|&(_, name)| name).collect();
    let mut stored = chunks::find(tx, &names).await?;
    let points = chunks::points(tx, stored.keys().map(|name| &name.point).collect()).await?;
    let ended: Vec<_> =
        runs.iter().filter_map(|&(worker, name)| Some((stored.get(name)?.key, worker))).collect();
    let held = leases::end(tx, &ended).await?.into_iter().collect();

    let mut intake = Intake { audit_share, held, ..Intake::default() };
    let mut answers = Vec::new();
    for report in reports {
        answers.push(roll.get(report.worker).map(|worker| {
            let receipts = report.results.iter().map(|result| {
                match (stored.get_mut(&result.chunk), points.get(&result.chunk.point)) {
                    (Some(chunk), Some(point)) => intake.take(result, chunk, point, worker),
                    _ => Receipt::Unwanted,
                }
            });
            receipts.collect()
        }));
    }
    intake.save(tx).await?;
    Ok(answers)
}

impl<'a> Intake<'a> {
    fn take(
        &mut self,
        result: &'a ChunkResult,
        chunk: &mut Chunk,
        point: &Point,
        worker: &mut Worker,
    ) -> Receipt {
        let was_held = self.held.remove(&(chunk.key, worker.id));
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
            let reason = tidy(&fault.to_string(), MAX_REASON_CHARS);
            if was_held {
                self.note_failure(chunk, worker, &format!("impossible tally: {reason}"));
            }
            if tally.sums.iter().all(|sum| sum.is_finite()) {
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
            // Any second run is an audit, whether it was asked for or only came late.
            if first != tally {
                self.disputes.push((chunk.key, worker.id, Json(tally)));
            }
            if chunk.author != Some(worker.id) {
                self.audited.push(chunk.key);
            }
            return Receipt::Duplicate;
        }
        if chunk.failure.is_some() {
            self.revived.push(chunk.key);
        }
        if planner::is_audited(chunk.key, worker, self.audit_share) {
            self.to_audit.push((chunk.key, worker.id));
        }
        (chunk.tally, chunk.author) = (Some(Json(tally.clone())), Some(worker.id));
        let Chunk { key, estimated_seconds, .. } = *chunk;
        self.finished.push(Finished {
            key,
            worker: worker.id,
            cpu_seconds,
            estimated_seconds,
            tally,
        });
        Receipt::Accepted
    }

    fn note_failure(&mut self, chunk: &Chunk, worker: &Worker, reason: &str) {
        if chunk.tally.is_some() {
            // An audit that cannot be run must not come round for ever.
            self.audited.push(chunk.key);
        } else {
            self.failures.push((
                chunk.key,
                worker.id,
                Some(tidy(reason, MAX_REASON_CHARS)),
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
        finish(tx, &self.finished).await?;
        audits::open(tx, self.to_audit).await?;
        audits::close(tx, &self.audited).await?;
        audits::dispute(tx, self.disputes).await?;
        leases::requeue(tx, self.failures.iter().map(|&(chunk, ..)| chunk).collect()).await?;
        mishaps::record(tx, self.failures).await?;
        campaigns::rebuild_users(tx, &self.revived).await
    }
}

async fn finish(tx: &mut Transaction, finished: &[Finished<'_>]) -> Result<(), Error> {
    let rows: Vec<_> = finished
        .iter()
        .map(|run| (run.key, run.worker, run.cpu_seconds, Json(run.tally)))
        .collect();
    tx.sql(
        "UPDATE chunks SET worker_id = author, cpu_seconds = spent, tally = result, failure = NULL,
            troubled = 0
         FROM batch WHERE chunks.id = batch.id",
    )
    .batch("id BIGINT, author BIGINT, spent DOUBLE PRECISION, result TEXT", rows)
    .run()
    .await?;
    let keys: Vec<ChunkKey> = finished.iter().map(|run| run.key).collect();
    leases::end_all(tx, &keys).await?;
    mishaps::forget(tx, &keys).await?;

    let mut totals = Totals::default();
    let cpu_seconds: HashMap<ChunkKey, f64> =
        finished.iter().map(|run| (run.key, run.cpu_seconds)).collect();
    let users: Vec<(ChunkKey, CampaignKey)> = tx
        .sql("SELECT id, campaign_id FROM batch JOIN uses ON chunk_id = id")
        .ids(keys)
        .rows()
        .await?;
    for (chunk, campaign) in users {
        totals.of(campaign).count_chunk(cpu_seconds[&chunk]);
    }
    let estimates = finished.iter().map(|run| (run.key, run.estimated_seconds)).collect();
    let closed = spans::fill(tx, &estimates, &mut totals).await?;
    tasks::follow_up(tx, closed, &mut totals).await?;
    totals.save(tx).await
}

fn whole_microseconds(seconds: f64) -> f64 {
    if seconds > 0.0 { (seconds.min(MAX_CHUNK_CPU_SECONDS) * 1e6).round() / 1e6 } else { 0.0 }
}
