//! Reads a campaign's rows and failures.

use bmust_common::wire::{CampaignResults, Error, Failure, StudyRows, TaskRows};
use bmust_common::{Column, Point, Row, StudyResults, kernel_version};

use super::{campaigns, not_found, status};
use crate::db::{Json, Transaction};
use crate::ids::StudyKey;

const TASKS_PER_PAGE: usize = 1000;

pub(crate) async fn all(tx: &mut Transaction, name: &str) -> Result<CampaignResults, Error> {
    let campaign = campaigns::find(tx, name).await?;
    let stored: Vec<(StudyKey, String, String, Json<Vec<Column>>)> = tx
        .sql("SELECT id, name, kind, headings FROM studies WHERE campaign_id = $1 ORDER BY id")
        .bind(campaign)
        .rows()
        .await?;
    let mut studies = Vec::new();
    for (study, name, kind, Json(columns)) in stored {
        let mut tasks: Vec<(u64, Json<Vec<Row>>)> = tx
            .sql("SELECT ordinal, cells FROM task_rows WHERE study_id = $1")
            .bind(study)
            .rows()
            .await?;
        tasks.sort_by_key(|&(ordinal, _)| ordinal);
        let rows = tasks.into_iter().flat_map(|(_, Json(rows))| rows).collect();
        studies.push(StudyResults { name, kind, columns, rows });
    }
    Ok(CampaignResults {
        status: status::one(tx, name).await?,
        source: campaigns::source(tx, name).await?,
        version: env!("CARGO_PKG_VERSION").to_owned(),
        kernel_version: kernel_version(),
        studies,
    })
}

pub(crate) async fn changed_rows(
    tx: &mut Transaction,
    campaign: &str,
    study: &str,
    since: u64,
) -> Result<StudyRows, Error> {
    let campaign = campaigns::find(tx, campaign).await?;
    let found: Option<(StudyKey, u64, u64)> = tx
        .sql(
            "SELECT studies.id, task_count, source_revision
             FROM studies JOIN campaigns ON campaigns.id = campaign_id
             WHERE campaign_id = $1 AND studies.name = $2",
        )
        .bind(campaign)
        .bind(study)
        .first()
        .await?;
    let (study, task_count, source_revision) = found.ok_or_else(|| not_found("study", study))?;
    let mut changed: Vec<(u64, u64, Json<Vec<Row>>)> = tx
        .sql(
            "SELECT revision, ordinal, cells FROM task_rows WHERE study_id = $1 AND revision > $2
             ORDER BY revision LIMIT $3",
        )
        .bind(study)
        .bind(since)
        .bind(TASKS_PER_PAGE + 1)
        .rows()
        .await?;
    let more = changed.len() > TASKS_PER_PAGE;
    changed.truncate(TASKS_PER_PAGE);
    let revision = changed.last().map_or(since, |&(revision, ..)| revision);
    let tasks =
        changed.into_iter().map(|(_, index, Json(rows))| TaskRows { index, rows }).collect();
    Ok(StudyRows { revision, source_revision, task_count, tasks, more })
}

pub(crate) async fn failures(
    tx: &mut Transaction,
    name: &str,
    limit: u32,
) -> Result<Vec<Failure>, Error> {
    let campaign = campaigns::find(tx, name).await?;
    let failed: Vec<(String, Json<Point>, String)> = tx
        .sql(
            "SELECT name, points.spec, failure
             FROM (SELECT MIN(id) AS id FROM spans WHERE campaign_id = $1 AND failure IS NOT NULL
                    GROUP BY point ORDER BY point LIMIT $2) AS failed
                JOIN spans USING (id) JOIN points ON points.id = point
                JOIN tasks ON tasks.id = task_id JOIN studies ON studies.id = study_id
             ORDER BY task_id, spans.id",
        )
        .bind(campaign)
        .bind(limit)
        .rows()
        .await?;
    let describe = |(study, Json(point), reason): (_, Json<Point>, _)| Failure {
        study,
        point: point.to_string(),
        reason,
    };
    Ok(failed.into_iter().map(describe).collect())
}
