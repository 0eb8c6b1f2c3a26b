//! The running totals of campaigns and studies, from which a status is read.

use std::collections::BTreeMap;

use bmust_common::wire::Error;

use crate::db::Transaction;
use crate::ids::{CampaignKey, StudyKey};

/// The pace is an average over about this long.
const PACE_MEMORY_MS: f64 = 30_000.0;
/// After this long with no result, a campaign has no pace.
pub(super) const PACE_GAP_MS: i64 = 120_000;

/// What one transaction adds to the totals.
#[derive(Debug, Default)]
pub(super) struct Totals {
    campaigns: BTreeMap<CampaignKey, Change>,
    finished_tasks: BTreeMap<StudyKey, u64>,
}

#[derive(Debug, Default)]
pub(super) struct Change {
    pub(super) open_tasks: i64,
    pub(super) planned_seconds: f64,
    /// Estimated work that was found already done, less the done work that was dropped.
    pub(super) reused_seconds: f64,
    /// Estimated work that has just been done. Only this sets the pace.
    pub(super) fresh_seconds: f64,
    chunks_done: i64,
    cpu_seconds: f64,
}

impl Change {
    pub(super) fn count_chunk(&mut self, cpu_seconds: f64) {
        self.chunks_done += 1;
        self.cpu_seconds += cpu_seconds;
    }

    pub(super) fn uncount_chunk(&mut self, cpu_seconds: f64) {
        self.chunks_done -= 1;
        self.cpu_seconds -= cpu_seconds;
    }
}

impl Totals {
    pub(super) fn of(&mut self, campaign: CampaignKey) -> &mut Change {
        self.campaigns.entry(campaign).or_default()
    }

    pub(super) fn finish_task(&mut self, campaign: CampaignKey, study: StudyKey) {
        self.of(campaign).open_tasks -= 1;
        *self.finished_tasks.entry(study).or_default() += 1;
    }

    pub(super) async fn save(self, tx: &mut Transaction) -> Result<(), Error> {
        tx.sql("UPDATE studies SET open_tasks = open_tasks - finished FROM batch WHERE id = study")
            .batch("study BIGINT, finished BIGINT", self.finished_tasks)
            .run()
            .await?;
        let now_ms = tx.now_ms;
        let rows = self.campaigns.into_iter().map(|(id, change)| {
            let Change { open_tasks, planned_seconds, reused_seconds, fresh_seconds, .. } = change;
            (
                id,
                open_tasks,
                planned_seconds,
                reused_seconds,
                fresh_seconds,
                change.chunks_done,
                change.cpu_seconds,
            )
        });
        tx.sql(
            "UPDATE campaigns SET open_tasks = open_tasks + opened,
                planned_seconds = planned_seconds + planned,
                done_seconds = done_seconds + reused + fresh,
                chunks_done = chunks_done + finished, cpu_seconds = cpu_seconds + spent,
                recent_seconds = CASE WHEN $1 - paced_ms NOT BETWEEN 0 AND $3 THEN 0
                    ELSE (recent_seconds + fresh) * $2 / ($2 + $1 - paced_ms) END,
                recent_ms = CASE WHEN $1 - paced_ms NOT BETWEEN 0 AND $3 THEN 0
                    ELSE (recent_ms + $1 - paced_ms) * $2 / ($2 + $1 - paced_ms) END,
                paced_ms = $1
             FROM batch WHERE campaigns.id = batch.id",
        )
        .bind(now_ms)
        .bind(PACE_MEMORY_MS)
        .bind(PACE_GAP_MS)
        .batch(
            "id BIGINT, opened BIGINT, planned DOUBLE PRECISION, reused DOUBLE PRECISION,
             fresh DOUBLE PRECISION, finished BIGINT, spent DOUBLE PRECISION",
            rows,
        )
        .run()
        .await
    }
}

/// Counts the campaign's open tasks afresh, after tasks were added, reset or made obsolete. A task
/// counts as open until planning has dealt with it.
pub(super) async fn recount_open_tasks(
    tx: &mut Transaction,
    campaign: CampaignKey,
) -> Result<(), Error> {
    for statement in [
        "UPDATE studies SET open_tasks = (SELECT COUNT(*) FROM tasks WHERE study_id = studies.id
            AND state <> 'obsolete' AND (state <> 'planned' OR open_spans > 0))
         WHERE campaign_id = $1",
        "UPDATE campaigns SET open_tasks = (SELECT COUNT(*) FROM tasks WHERE campaign_id = $1
            AND (state <> 'planned' OR open_spans > 0))
         WHERE id = $1",
    ] {
        tx.sql(statement).bind(campaign).run().await?;
    }
    Ok(())
}
