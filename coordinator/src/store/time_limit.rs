//! Pauses campaigns whose time is up, with all their finished trials in their rows.

use std::time::Duration;

use bmust_common::wire::Error;

use super::{leases, provisional};
use crate::db::Transaction;
use crate::ids::CampaignKey;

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
        provisional::catch_up(tx, campaign).await?;
    }
    Ok(())
}
