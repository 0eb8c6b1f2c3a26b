//! Reads a campaign's rows and failures.

use std::sync::Arc;

use bmust_common::wire::{
    CampaignResults, Error, ErrorKind, Failure, Notice, PackedResults, StudyRows, TaskRows,
    WorkerId,
};
use bmust_common::{Point, Row, StudyResults};
use serde::Serialize;

use super::text::not_found;
use super::{campaigns, code_warnings, status, studies};
use crate::db::{Json, Transaction};
use crate::ids::StudyKey;

const TASKS_PER_PAGE: usize = 1000;

/// A campaign's results at one moment, with the rows still in the JSON in which they are stored.
/// That is several times smaller than the rows themselves.
pub(crate) struct StoredResults {
    /// Its studies have no rows.
    pub(super) outline: CampaignResults,
    /// For each study, each task's list of rows.
    pub(super) cells: Vec<Vec<String>>,
    /// What its simulators have warned of.
    pub(super) warnings: Vec<Notice>,
}

/// Whether to read a campaign's rows, or only what describes them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Extent {
    Outline,
    Rows,
}

fn parse_rows(text: &str) -> Result<Vec<Row>, Error> {
    serde_json::from_str(text).map_err(|error| {
        Error::new(ErrorKind::Internal, format!("the database holds an unreadable row: {error}"))
    })
}

impl StoredResults {
    pub(crate) fn parse(self) -> Result<CampaignResults, Error> {
        let Self { mut outline, cells, .. } = self;
        for (study, tasks) in outline.studies.iter_mut().zip(cells) {
            for text in tasks {
                study.rows.extend(parse_rows(&text)?);
            }
        }
        Ok(outline)
    }

    pub(crate) fn pack(self) -> Result<PackedResults, Error> {
        let mut results = PackedResults::from(&self.outline);
        results.warnings = self.warnings;
        for (study, tasks) in results.studies.iter_mut().zip(self.cells) {
            let rows = &mut Arc::make_mut(study).rows;
            for text in tasks {
                parse_rows(&text)?.iter().for_each(|row| rows.push(row));
            }
        }
        Ok(results)
    }

    /// The JSON of what [`Self::pack`] gives, in pieces, without making the rows.
    pub(crate) fn into_json(self) -> Vec<String> {
        let Self { mut outline, cells, warnings } = self;
        let studies = std::mem::take(&mut outline.studies);
        let mut head = up_to_last_list(&outline);
        if !warnings.is_empty() {
            head.insert_str(1, &format!("\"warnings\":{},", serde_json::json!(warnings)));
        }
        let mut pieces = vec![head];
        for (index, (study, tasks)) in studies.iter().zip(cells).enumerate() {
            pieces.push(format!("{}{}", if index == 0 { "" } else { "," }, up_to_last_list(study)));
            // Each task's list loses its brackets, and a comma joins it to the one before.
            for (index, mut text) in tasks.into_iter().filter(|text| text.len() > 2).enumerate() {
                text.pop();
                text.replace_range(..1, if index == 0 { "" } else { "," });
                pieces.push(text);
            }
            pieces.push("]}".into());
        }
        pieces.push("]}".into());
        pieces
    }
}

/// The JSON of a struct whose last field is an empty list, with that list left open.
fn up_to_last_list(value: &impl Serialize) -> String {
    let text = serde_json::to_string(value).expect("results are plain data");
    text.strip_suffix("]}").expect("the last field is a list").to_owned()
}

pub(crate) async fn all(
    tx: &mut Transaction,
    name: &str,
    extent: Extent,
) -> Result<StoredResults, Error> {
    let current = campaigns::named(tx, name).await?;
    let (mut results, mut cells) = (Vec::new(), Vec::new());
    for study in studies::stored(tx, current.key).await? {
        if extent == Extent::Rows {
            let query = tx.sql("SELECT ordinal, cells FROM task_rows WHERE study_id = $1");
            cells.push(in_order(query.bind(study.key).rows().await?));
        }
        results.push(StudyResults {
            name: study.name,
            kind: study.kind,
            columns: study.columns.0,
            rows: Vec::new(),
        });
    }
    let warnings = code_warnings::notices(tx, &current).await?;
    let outline = CampaignResults {
        status: status::one(tx, name).await?,
        source: current.source,
        version: current.version,
        kernel_version: current.kernel_version,
        studies: results,
    };
    Ok(StoredResults { outline, cells, warnings })
}

/// The studies with their stored columns, and no rows.
pub(crate) async fn headings(tx: &mut Transaction, name: &str) -> Result<Vec<StudyResults>, Error> {
    let campaign = campaigns::find(tx, name).await?;
    let stored = studies::stored(tx, campaign).await?.into_iter();
    Ok(stored
        .map(|study| StudyResults {
            name: study.name,
            kind: study.kind,
            columns: study.columns.0,
            rows: Vec::new(),
        })
        .collect())
}

/// Each task's cells, given with its ordinal, in the order of the study's rows.
pub(super) fn in_order(mut tasks: Vec<(u64, String)>) -> Vec<String> {
    tasks.sort_by_key(|&(ordinal, _)| ordinal);
    tasks.into_iter().map(|(_, cells)| cells).collect()
}

/// How many of the campaign's finished chunks none of these workers computed.
pub(crate) async fn chunks_by_others(
    tx: &mut Transaction,
    name: &str,
    workers: &[WorkerId],
) -> Result<u64, Error> {
    let campaign = campaigns::find(tx, name).await?;
    let by_author: Vec<(Option<WorkerId>, u64)> = tx
        .sql(
            "SELECT worker_id, COUNT(tally) FROM campaign_chunks JOIN chunks ON id = chunk_id
             WHERE campaign_id = $1 AND last_revision IS NULL GROUP BY worker_id",
        )
        .bind(campaign)
        .rows()
        .await?;
    let is_other = |author: Option<WorkerId>| author.is_none_or(|id| !workers.contains(&id));
    Ok(by_author.into_iter().filter(|&(author, _)| is_other(author)).map(|(_, count)| count).sum())
}

/// Gives the page with no tasks in it, and its tasks, which are parsed one at a time.
pub(crate) async fn changed_rows(
    tx: &mut Transaction,
    campaign: &str,
    study: &str,
    since: u64,
) -> Result<(StudyRows, impl Iterator<Item = Result<TaskRows, Error>> + use<>), Error> {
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
    // Tasks that a new file left as they were keep their old revisions. A reader that has not seen
    // that file is promised every task, so its first page starts with all of those.
    let mut changed: Vec<(u64, u64, String)> = Vec::new();
    if since < source_revision {
        let kept =
            "SELECT revision, ordinal, cells FROM task_rows WHERE study_id = $1 AND revision <= $2";
        changed = tx.sql(kept).bind(study).bind(source_revision).rows().await?;
    }
    let since = since.max(source_revision);
    let mut page: Vec<(u64, u64, String)> = tx
        .sql(
            "SELECT revision, ordinal, cells FROM task_rows WHERE study_id = $1 AND revision > $2
             ORDER BY revision LIMIT $3",
        )
        .bind(study)
        .bind(since)
        .bind(TASKS_PER_PAGE + 1)
        .rows()
        .await?;
    let more = page.len() > TASKS_PER_PAGE;
    page.truncate(TASKS_PER_PAGE);
    let revision = page.last().map_or(since, |&(revision, ..)| revision);
    changed.extend(page);
    let tasks = changed
        .into_iter()
        .map(|(_, index, text)| Ok(TaskRows { index, rows: parse_rows(&text)? }));
    Ok((StudyRows { revision, source_revision, task_count, tasks: Vec::new(), more }, tasks))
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
             ORDER BY studies.ordinal, tasks.ordinal, spans.id",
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
