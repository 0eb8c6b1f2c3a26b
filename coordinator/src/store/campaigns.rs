//! Finds campaigns, and starts and stops them.

use bmust_common::wire::{CampaignState, Error};
use serde::Deserialize;

use super::leases;
use super::text::not_found;
use crate::db::Transaction;
use crate::ids::CampaignKey;

/// A campaign's current revision.
#[derive(Debug, Deserialize)]
pub(crate) struct Current {
    pub(crate) key: CampaignKey,
    pub(super) name: String,
    pub(super) number: u64,
    pub(super) source_revision: u64,
    /// The version of bmust that planned it.
    pub(super) version: String,
    pub(super) kernel_version: String,
    pub(super) quarantined_worker: Option<String>,
    pub(crate) source: String,
}

pub(super) async fn lookup(tx: &mut Transaction, name: &str) -> Result<Option<CampaignKey>, Error> {
    let row = tx.sql("SELECT id FROM campaigns WHERE name = $1").bind(name).first().await?;
    Ok(row.map(|(key,)| key))
}

pub(crate) async fn find(tx: &mut Transaction, name: &str) -> Result<CampaignKey, Error> {
    lookup(tx, name).await?.ok_or_else(|| not_found("campaign", name))
}

pub(crate) async fn current(tx: &mut Transaction, key: CampaignKey) -> Result<Current, Error> {
    let query = tx.sql(
        "SELECT id, name, number, source_revision, version, kernel_version, quarantined_worker,
            source
         FROM campaigns JOIN revisions ON campaign_id = id AND number = revision WHERE id = $1",
    );
    query.bind(key).first().await?.ok_or_else(|| not_found("campaign", &key.0.to_string()))
}

pub(crate) async fn named(tx: &mut Transaction, name: &str) -> Result<Current, Error> {
    let key = find(tx, name).await?;
    current(tx, key).await
}

/// Sets a campaign running, with no time limit.
pub(super) async fn start(tx: &mut Transaction, key: CampaignKey) -> Result<(), Error> {
    let now_ms = tx.now_ms;
    tx.wake_workers();
    tx.sql(
        "UPDATE campaigns SET intent = 'running', recent_seconds = 0, recent_ms = 0, paced_ms = $2,
            deadline_ms = 0
         WHERE id = $1",
    )
    .bind(key)
    .bind(now_ms)
    .run()
    .await
}

/// Pauses or cancels a campaign that has open tasks.
pub(crate) async fn stop(
    tx: &mut Transaction,
    key: CampaignKey,
    intent: CampaignState,
) -> Result<(), Error> {
    tx.sql(
        "UPDATE campaigns SET intent = $2, deadline_ms = 0
         WHERE id = $1 AND open_tasks > 0 AND intent <> 'cancelled'",
    )
    .bind(key)
    .bind(intent)
    .run()
    .await?;
    leases::release_unwanted(tx).await
}

/// Tells those who follow the campaign's rows to read them all again.
pub(super) async fn renew_source_revision(
    tx: &mut Transaction,
    key: CampaignKey,
) -> Result<(), Error> {
    let id: i64 = tx.new_id();
    tx.sql("UPDATE campaigns SET source_revision = $2 WHERE id = $1").bind(key).bind(id).run().await
}
