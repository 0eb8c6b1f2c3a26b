//! Pauses campaigns whose time is up, with all their finished trials in their rows.

use std::time::Duration;

use bmust_common::wire::Error;

use super::leases;
use super::tasks::{self, REPLAYS_AT_ONCE};
use crate::db::Transaction;
use crate::ids::{CampaignKey, TaskKey};

/// Has a running campaign pause once `limit` has passed.
pub(crate) async fn set(
    tx: &mut Transaction,
    campaign: CampaignKey,
    limit: Duration,
) -> Result<(), Error> {
    let deadline_ms = tx.now_ms + limit.as_millis() as i64;
    let update = "UPDATE campaigns SET deadline_ms = $2
        WHERE id = $1 AND intent = 'running' AND open_tasks > 0";
    tx.sql(update).bind(campaign).bind(deadline_ms).run().await?;
    enforce(tx).await
}

pub(crate) async fn enforce(tx: &mut Transaction) -> Result<(), Error> {
    let now_ms = tx.now_ms;
    let paused: Vec<(CampaignKey, String)> = tx
        .sql(
            "UPDATE campaigns SET intent = 'paused'
             WHERE deadline_ms BETWEEN 1 AND $1 AND intent = 'running' AND open_tasks > 0
             RETURNING id, name",
        )
        .bind(now_ms)
        .rows()
        .await?;
    // A campaign that finished in time loses its limit, which would otherwise stop a later retry.
    let forget = "UPDATE campaigns SET deadline_ms = 0
        WHERE deadline_ms BETWEEN 1 AND $1 AND intent = 'running'";
    tx.sql(forget).bind(now_ms).run().await?;
    for (campaign, name) in paused {
        tracing::info!(campaign = name, "paused at its time limit");
        leases::release_unwanted(tx).await?;
        // A task with several open spans may also have closed ones that it has not replayed yet.
        let behind: Vec<TaskKey> = tx
            .sql(
                "SELECT id FROM tasks WHERE campaign_id = $1 AND state = 'planned' AND open_spans > 0
                    AND (SELECT on_hold FROM studies WHERE studies.id = study_id) = 0
                    AND EXISTS (SELECT 1 FROM spans WHERE task_id = tasks.id AND done_seconds > 0
                        AND (tally IS NULL OR open_spans > 1))",
            )
            .bind(campaign)
            .column()
            .await?;
        for keys in behind.chunks(REPLAYS_AT_ONCE) {
            tasks::show_partial_spans(tx, keys).await?;
        }
    }
    Ok(())
}
