//! Where campaigns stand, read from their running totals.

use std::collections::HashMap;

use bmust_common::wire::{CampaignState, CampaignStatus, Error, StudyStatus};
use serde::Deserialize;

use super::text::not_found;
use super::totals::PACE_GAP_MS;
use crate::db::{Flag, Transaction};
use crate::ids::CampaignKey;

/// SQL for whether a row of `campaigns` has results that are still being checked. A chunk that
/// none of its revisions has needed does not count. Its `last_revision` is 0, and it comes from a
/// merge or from release 0.2.0, which ran chunks before they were needed.
pub(super) const HAS_CHECKS: &str = "EXISTS (
    SELECT 1 FROM (SELECT chunk_id FROM audits UNION ALL SELECT chunk_id FROM disputes) AS checks
    WHERE (SELECT 1 FROM campaign_chunks
        WHERE chunk_id = checks.chunk_id AND campaign_id = campaigns.id
            AND COALESCE(last_revision, 1) > 0) = 1)";

/// No time left is given until the pace has been measured for this long.
const MIN_PACE_MS: f64 = 1000.0;
/// The work can exceed its estimate, but an unfinished campaign never shows 100%.
const MAX_UNFINISHED_PROGRESS: f64 = 0.999;

#[derive(Deserialize)]
struct CampaignRow {
    key: CampaignKey,
    name: String,
    intent: CampaignState,
    priority: u32,
    created_ms: u64,
    source_revision: u64,
    open_tasks: u64,
    planned_seconds: f64,
    done_seconds: f64,
    chunks_done: u64,
    cpu_seconds: f64,
    recent_seconds: f64,
    recent_ms: f64,
    paced_ms: i64,
    failed_points: u64,
    has_checks: Flag,
}

#[derive(Deserialize)]
struct StudyRow {
    campaign: CampaignKey,
    name: String,
    kind: String,
    tasks: u64,
    tasks_on_hold: u64,
    last_change: u64,
}

pub(crate) async fn one(tx: &mut Transaction, name: &str) -> Result<CampaignStatus, Error> {
    read(tx, "name = $1", name).await?.pop().ok_or_else(|| not_found("campaign", name))
}

pub(crate) async fn all(tx: &mut Transaction) -> Result<Vec<CampaignStatus>, Error> {
    read(tx, "name <> $1", "").await
}

async fn read(
    tx: &mut Transaction,
    filter: &str,
    name: &str,
) -> Result<Vec<CampaignStatus>, Error> {
    let campaigns: Vec<CampaignRow> = tx
        .sql(&format!(
            "SELECT id, name, intent, priority, created_ms, source_revision, open_tasks,
                planned_seconds, done_seconds, chunks_done, cpu_seconds, recent_seconds, recent_ms,
                paced_ms,
                (SELECT COUNT(DISTINCT point) FROM spans
                    WHERE campaign_id = campaigns.id AND failure IS NOT NULL),
                {HAS_CHECKS}
             FROM campaigns WHERE {filter} ORDER BY id DESC"
        ))
        .bind(name)
        .rows()
        .await?;
    let rows: Vec<StudyRow> = tx
        .sql(
            "SELECT campaign_id, name, kind, task_count, open_tasks * on_hold,
                COALESCE((SELECT MAX(revision) FROM task_rows WHERE study_id = studies.id), 0)
             FROM batch JOIN studies ON campaign_id = batch.id ORDER BY studies.ordinal",
        )
        .ids(campaigns.iter().map(|campaign| campaign.key))
        .rows()
        .await?;
    let mut studies: HashMap<CampaignKey, Vec<StudyRow>> = HashMap::new();
    for study in rows {
        studies.entry(study.campaign).or_default().push(study);
    }
    let describe = |campaign: CampaignRow| {
        let studies = studies.remove(&campaign.key).unwrap_or_default();
        campaign.describe(studies, tx.now_ms)
    };
    Ok(campaigns.into_iter().map(describe).collect())
}

impl CampaignRow {
    fn describe(self, studies: Vec<StudyRow>, now_ms: i64) -> CampaignStatus {
        let Flag(has_checks) = self.has_checks;
        let has_work = self.open_tasks > 0 || has_checks;
        let tasks_on_hold: u64 = studies.iter().map(|study| study.tasks_on_hold).sum();
        let is_on_hold = tasks_on_hold == self.open_tasks && !has_checks;
        let state = match (has_work, self.failed_points) {
            (true, _) if is_on_hold && self.intent == CampaignState::Running => {
                CampaignState::Paused
            }
            (true, _) => self.intent,
            (false, 0) => CampaignState::Finished,
            (false, _) => CampaignState::Failed,
        };
        let done_share = self.done_seconds / self.planned_seconds.max(f64::MIN_POSITIVE);
        let has_pace = state == CampaignState::Running
            && self.recent_ms >= MIN_PACE_MS
            && self.recent_seconds > 1e-6
            && now_ms - self.paced_ms <= PACE_GAP_MS;
        let work_left = (self.planned_seconds - self.done_seconds).max(0.0);
        let tasks: u64 = studies.iter().map(|study| study.tasks).sum();
        let describe_study = |study: StudyRow| StudyStatus {
            name: study.name,
            kind: study.kind,
            revision: study.last_change.max(self.source_revision),
        };
        CampaignStatus {
            name: self.name,
            state,
            priority: self.priority,
            progress: if has_work { done_share.clamp(0.0, MAX_UNFINISHED_PROGRESS) } else { 1.0 },
            seconds_left: has_pace
                .then(|| work_left / self.recent_seconds * self.recent_ms / 1000.0),
            tasks,
            tasks_done: tasks.saturating_sub(self.open_tasks),
            failed_points: self.failed_points,
            chunks_done: self.chunks_done,
            // Chunks are timed in microseconds, so this only removes the rounding of the sum.
            cpu_seconds: (self.cpu_seconds * 1e6).round().abs() / 1e6,
            created_unix_seconds: self.created_ms / 1000,
            source_revision: self.source_revision,
            studies: studies.into_iter().map(describe_study).collect(),
        }
    }
}
