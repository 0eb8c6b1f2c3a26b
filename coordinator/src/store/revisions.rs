//! The earlier states of campaigns: each one's file, rows, date and versions.

use std::collections::BTreeMap;

use bmust_common::wire::{
    CampaignResults, CampaignState, CampaignStatus, Error, ErrorKind, Revision,
};
use bmust_common::{Column, StudyResults};
use serde::Deserialize;

use super::campaigns::{self, Current};
use super::results::{Extent, StoredResults};
use super::{results, status};
use crate::db::{Json, Transaction};
use crate::ids::CampaignKey;

#[derive(Deserialize)]
struct RevisionRow {
    number: u64,
    submitted_ms: u64,
    version: String,
    quarantined_worker: Option<String>,
    status: Option<Json<CampaignStatus>>,
}

/// The status that a revision keeps once it is no longer current.
pub(super) fn final_status(status: CampaignStatus) -> CampaignStatus {
    let state = match status.state {
        CampaignState::Running | CampaignState::Paused => CampaignState::Cancelled,
        ended => ended,
    };
    CampaignStatus { state, seconds_left: None, ..status }
}

/// Keeps the current revision's status and rows as they are now.
pub(super) async fn archive(tx: &mut Transaction, current: &Current) -> Result<(), Error> {
    let status = final_status(status::one(tx, &current.name).await?);
    tx.sql("UPDATE revisions SET status = $3 WHERE campaign_id = $1 AND number = $2")
        .bind(current.key)
        .bind(current.number)
        .bind(Json(status))
        .run()
        .await?;
    // Each change to a study's tasks or rows takes a new id, so the latest id names its rows.
    let studies: Vec<(i64, i64, i64)> = tx
        .sql(
            "SELECT id, plan_id,
                COALESCE((SELECT MAX(revision) FROM task_rows WHERE study_id = studies.id), 0)
             FROM studies WHERE campaign_id = $1",
        )
        .bind(current.key)
        .rows()
        .await?;
    let rows_ids: Vec<(i64, i64)> = studies
        .into_iter()
        .map(|(study, plan_id, last_row)| (study, plan_id.max(last_row)))
        .collect();
    tx.sql(
        "INSERT INTO revision_studies
         SELECT campaign_id, $1, ordinal, name, kind, model, rows_id, headings
         FROM batch JOIN studies USING (id)",
    )
    .bind(current.number)
    .batch("id BIGINT, rows_id BIGINT", &rows_ids)
    .run()
    .await?;
    let unsaved: Vec<(i64, i64)> = tx
        .sql(
            "SELECT id, rows_id FROM batch
             WHERE NOT EXISTS (SELECT 1 FROM revision_rows AS saved WHERE saved.rows_id = batch.rows_id)",
        )
        .batch("id BIGINT, rows_id BIGINT", rows_ids)
        .rows()
        .await?;
    tx.sql(
        "INSERT INTO revision_rows
         SELECT rows_id, ordinal, cells FROM batch JOIN task_rows ON study_id = batch.id",
    )
    .batch("id BIGINT, rows_id BIGINT", unsaved)
    .run()
    .await
}

/// Starts a new current revision, planned by this bmust.
pub(super) async fn begin(
    tx: &mut Transaction,
    campaign: CampaignKey,
    source: &str,
) -> Result<(), Error> {
    let (number, now_ms, build) = (next_number(tx, campaign).await?, tx.now_ms, tx.build.clone());
    tx.sql(
        "INSERT INTO revisions (campaign_id, number, submitted_ms, version, kernel_version, source)
         VALUES ($1, $2, $3, $4, $5, $6)",
    )
    .bind(campaign)
    .bind(number)
    .bind(now_ms)
    .bind(&build.version)
    .bind(&build.models)
    .bind(source)
    .run()
    .await?;
    let update = tx.sql("UPDATE campaigns SET revision = $2 WHERE id = $1");
    update.bind(campaign).bind(number).run().await?;
    campaigns::renew_source_revision(tx, campaign).await
}

pub(super) async fn next_number(tx: &mut Transaction, campaign: CampaignKey) -> Result<u64, Error> {
    let update = tx.sql(
        "UPDATE campaigns SET highest_revision = highest_revision + 1 WHERE id = $1
         RETURNING highest_revision",
    );
    Ok(update.bind(campaign).column().await?.pop().unwrap_or(1))
}

/// Warns that the current rows of these campaigns may include results of a wrong worker.
pub(super) async fn mark_current(
    tx: &mut Transaction,
    campaigns: &[CampaignKey],
    worker: &str,
) -> Result<(), Error> {
    tx.sql(
        "UPDATE revisions SET quarantined_worker = $1
         WHERE campaign_id IN (SELECT id FROM batch) AND status IS NULL",
    )
    .bind(worker)
    .ids(campaigns)
    .run()
    .await
}

pub(crate) async fn list(tx: &mut Transaction, name: &str) -> Result<Vec<Revision>, Error> {
    let campaign = campaigns::find(tx, name).await?;
    let current_status = status::one(tx, name).await?;
    let rows: Vec<RevisionRow> = tx
        .sql(
            "SELECT number, submitted_ms, version, quarantined_worker, status
             FROM revisions WHERE campaign_id = $1 ORDER BY number",
        )
        .bind(campaign)
        .rows()
        .await?;
    let used: Vec<(u64, String)> = tx
        .sql(
            "SELECT number, model FROM revision_studies WHERE campaign_id = $1
             UNION SELECT revision, model FROM studies JOIN campaigns ON campaigns.id = campaign_id
                WHERE campaign_id = $1",
        )
        .bind(campaign)
        .rows()
        .await?;
    let mut models: BTreeMap<u64, Vec<String>> = BTreeMap::new();
    for (number, model) in used.into_iter().filter(|(_, model)| !model.is_empty()) {
        models.entry(number).or_default().push(model);
    }
    let describe = |row: RevisionRow| {
        let status = row.status.as_ref().map_or(&current_status, |Json(status)| status);
        let mut revision = Revision::new(row.number, status);
        revision.is_current = row.status.is_none();
        revision.submitted_unix_seconds = row.submitted_ms / 1000;
        revision.version = row.version;
        revision.models = models.remove(&row.number).unwrap_or_default();
        revision.models.sort();
        revision.quarantined_worker = row.quarantined_worker;
        revision
    };
    Ok(rows.into_iter().map(describe).collect())
}

pub(crate) async fn results(
    tx: &mut Transaction,
    name: &str,
    number: u64,
    extent: Extent,
) -> Result<StoredResults, Error> {
    let campaign = campaigns::find(tx, name).await?;
    let found: Option<(Option<Json<CampaignStatus>>, String, String, String)> = tx
        .sql(
            "SELECT status, source, version, kernel_version FROM revisions
             WHERE campaign_id = $1 AND number = $2",
        )
        .bind(campaign)
        .bind(number)
        .first()
        .await?;
    let (status, source, version, kernel_version) = found.ok_or_else(|| missing(name, number))?;
    let Some(Json(status)) = status else { return results::all(tx, name, extent).await };
    let stored: Vec<(i64, String, String, Json<Vec<Column>>)> = tx
        .sql(
            "SELECT rows_id, name, kind, headings FROM revision_studies
             WHERE campaign_id = $1 AND number = $2 ORDER BY ordinal",
        )
        .bind(campaign)
        .bind(number)
        .rows()
        .await?;
    let (mut studies, mut cells) = (Vec::new(), Vec::new());
    for (rows_id, name, kind, Json(columns)) in stored {
        if extent == Extent::Rows {
            let query = tx.sql("SELECT ordinal, cells FROM revision_rows WHERE rows_id = $1");
            cells.push(results::in_order(query.bind(rows_id).rows().await?));
        }
        studies.push(StudyResults { name, kind, columns, rows: Vec::new() });
    }
    let outline = CampaignResults { status, source, version, kernel_version, studies };
    Ok(StoredResults { outline, cells, warnings: Vec::new() })
}

/// The file of one revision.
pub(crate) async fn source(tx: &mut Transaction, name: &str, number: u64) -> Result<String, Error> {
    let campaign = campaigns::find(tx, name).await?;
    let query = tx.sql("SELECT source FROM revisions WHERE campaign_id = $1 AND number = $2");
    query.bind(campaign).bind(number).column().await?.pop().ok_or_else(|| missing(name, number))
}

pub(super) fn missing(name: &str, number: u64) -> Error {
    let message = format!(
        "the campaign {name:?} has no revision {number}; `bmust status` with its name lists them"
    );
    Error::new(ErrorKind::NotFound, message)
}
