//! Copies a campaign and its revisions from another database.

use std::collections::HashMap;

use bmust_common::wire::{CampaignState, Error, Revision};
use serde_json::Value;

use crate::db::{Json, Transaction};
use crate::ids::CampaignKey;
use crate::store::campaigns::{self, Current};
use crate::store::results::Extent;
use crate::store::{notes, revisions, studies, totals};

const ROWS_PER_STATEMENT: usize = 2000;
/// Two databases may add up the same work in different orders.
const PROGRESS_ROUNDING: f64 = 1e-9;

/// The campaign of this database that a campaign of the source has become or joined.
pub(crate) struct Destination {
    pub(super) key: CampaignKey,
    pub(crate) is_new: bool,
    /// For each of the source's revisions, the number of the one that stands for it here.
    pub(super) numbers: HashMap<u64, u64>,
}

pub(crate) struct Imported {
    pub(crate) destination: Destination,
    pub(crate) revisions_added: Vec<u64>,
}

pub(crate) async fn list(from: &mut Transaction) -> Result<Vec<(CampaignKey, String)>, Error> {
    from.sql("SELECT id, name FROM campaigns ORDER BY id").rows().await
}

pub(crate) async fn import(
    from: &mut Transaction,
    tx: &mut Transaction,
    source_key: CampaignKey,
) -> Result<Imported, Error> {
    let theirs = campaigns::current(from, source_key).await?;
    let existing = campaigns::lookup(tx, &theirs.name).await?;
    let (key, ours) = match existing {
        Some(key) => (key, revisions::list(tx, &theirs.name).await?),
        None => (copy_campaign(from, tx, &theirs).await?, Vec::new()),
    };
    let mut destination = Destination { key, is_new: existing.is_none(), numbers: HashMap::new() };
    let mut revisions_added = Vec::new();
    for revision in revisions::list(from, &theirs.name).await? {
        let source = source_of(from, source_key, revision.number).await?;
        let number = if let Some(same) = find_same(tx, key, &ours, &revision, &source).await? {
            same
        } else {
            let number = match existing {
                Some(_) => revisions::next_number(tx, key).await?,
                None => revision.number,
            };
            let is_current = destination.is_new && revision.is_current;
            copy_revision(from, tx, &theirs, &revision, (key, number), is_current).await?;
            revisions_added.push(number);
            number
        };
        destination.numbers.insert(revision.number, number);
    }
    notes::import(from, source_key, tx, key).await?;
    Ok(Imported { destination, revisions_added })
}

async fn source_of(
    tx: &mut Transaction,
    campaign: CampaignKey,
    number: u64,
) -> Result<String, Error> {
    let query = tx.sql("SELECT source FROM revisions WHERE campaign_id = $1 AND number = $2");
    Ok(query.bind(campaign).bind(number).column().await?.pop().unwrap_or_default())
}

/// One of `ours` that has the same file and models as `theirs`, and either has got as far or will
/// get there with the chunks that are merged.
async fn find_same(
    tx: &mut Transaction,
    campaign: CampaignKey,
    ours: &[Revision],
    theirs: &Revision,
    source: &str,
) -> Result<Option<u64>, Error> {
    let is_on_hold = studies::stored(tx, campaign).await?.iter().any(|study| study.on_hold.0);
    for revision in ours.iter().rev().filter(|revision| revision.models == theirs.models) {
        let goes_on = revision.is_current && !is_on_hold;
        let is_as_far = revision.progress + PROGRESS_ROUNDING >= theirs.progress
            && (revision.state == CampaignState::Finished
                || theirs.state != CampaignState::Finished);
        if (goes_on || is_as_far) && source_of(tx, campaign, revision.number).await? == source {
            return Ok(Some(revision.number));
        }
    }
    Ok(None)
}

async fn copy_revision(
    from: &mut Transaction,
    tx: &mut Transaction,
    theirs: &Current,
    revision: &Revision,
    (campaign, number): (CampaignKey, u64),
    is_current: bool,
) -> Result<(), Error> {
    let results =
        revisions::results(from, &theirs.name, revision.number, Extent::Rows).await?.parse()?;
    let status = (!is_current).then(|| Json(revisions::final_status(results.status)));
    let row = (
        campaign,
        number,
        revision.submitted_unix_seconds * 1000,
        results.version,
        results.kernel_version,
        &revision.quarantined_worker,
        status,
        results.source,
    );
    tx.sql("INSERT INTO revisions SELECT * FROM batch")
        .batch(
            "campaign_id BIGINT, number BIGINT, submitted_ms BIGINT, version TEXT,
             kernel_version TEXT, quarantined_worker TEXT, status TEXT, source TEXT",
            [row],
        )
        .run()
        .await?;
    if is_current {
        return Ok(());
    }
    let models = if revision.is_current {
        from.sql("SELECT name, model FROM studies WHERE campaign_id = $1").bind(theirs.key)
    } else {
        from.sql("SELECT name, model FROM revision_studies WHERE campaign_id = $1 AND number = $2")
            .bind(theirs.key)
            .bind(revision.number)
    };
    let mut models: HashMap<String, String> = models.rows().await?.into_iter().collect();
    for (ordinal, study) in results.studies.iter().enumerate() {
        let rows_id: i64 = tx.new_id();
        tx.sql("INSERT INTO revision_studies VALUES ($1, $2, $3, $4, $5, $6, $7, $8)")
            .bind(campaign)
            .bind(number)
            .bind(ordinal)
            .bind(&study.name)
            .bind(&study.kind)
            .bind(models.remove(&study.name).unwrap_or_default())
            .bind(rows_id)
            .bind(Json(&study.columns))
            .run()
            .await?;
        for (page, rows) in study.rows.chunks(ROWS_PER_STATEMENT).enumerate() {
            let insert = tx.sql("INSERT INTO revision_rows VALUES ($1, $2, $3)");
            insert.bind(rows_id).bind(page).bind(Json(rows)).run().await?;
        }
    }
    Ok(())
}

/// Copies the campaign's current studies, tasks, rows and spans. It is paused, and its open
/// studies are on hold, since their jobs are not copied.
async fn copy_campaign(
    from: &mut Transaction,
    tx: &mut Transaction,
    theirs: &Current,
) -> Result<CampaignKey, Error> {
    const TASKS: &str = "tasks.campaign_id = $1 AND state <> 'obsolete'";
    let key: CampaignKey = tx.new_id();
    let new_ids = HashMap::from([(theirs.key.0, key.0)]);
    let mut copier = Copier { from, tx, campaign: theirs.key, new_ids };
    copier
        .copy(
            "campaigns",
            "id ID, name TEXT, intent TEXT, created_ms BIGINT, priority BIGINT,
             source_revision ID, revision BIGINT, highest_revision BIGINT, deadline_ms BIGINT",
            "SELECT id, name, 'paused', created_ms, priority, source_revision, revision,
                highest_revision, CASE WHEN intent = 'paused' THEN deadline_ms ELSE 0 END
             FROM campaigns WHERE id = $1",
        )
        .await?;
    copier
        .copy(
            "studies",
            "id ID, campaign_id ID, name TEXT, kind TEXT, task_count BIGINT, headings TEXT,
             ordinal BIGINT, model TEXT, digest TEXT, plan_id ID, on_hold BIGINT",
            "SELECT id, campaign_id, name, kind, task_count, headings, ordinal, model, digest,
                plan_id, open_tasks > 0
             FROM studies WHERE campaign_id = $1",
        )
        .await?;
    copier
        .copy(
            "tasks",
            "id ID, campaign_id ID, study_id ID, ordinal BIGINT, planned_seconds DOUBLE PRECISION,
             open_spans BIGINT, spec TEXT",
            &format!(
                "SELECT id, campaign_id, study_id, ordinal, planned_seconds,
                    CASE WHEN state = 'planned' THEN open_spans ELSE 1 END, spec
                 FROM tasks WHERE {TASKS}"
            ),
        )
        .await?;
    copier
        .copy(
            "task_rows",
            "task_id ID, study_id ID, ordinal BIGINT, revision ID, cells TEXT",
            &format!(
                "SELECT task_id, tasks.study_id, tasks.ordinal, revision, cells
                 FROM tasks JOIN task_rows ON task_id = tasks.id WHERE {TASKS}"
            ),
        )
        .await?;
    copier
        .copy(
            "spans",
            "id ID, campaign_id ID, task_id ID, point TEXT, first_trial BIGINT, end_trial BIGINT,
             estimated_seconds DOUBLE PRECISION, missing_chunks BIGINT, tally TEXT, failure TEXT,
             done_seconds DOUBLE PRECISION",
            &format!(
                "SELECT spans.id, spans.campaign_id, task_id, point, first_trial, end_trial,
                    estimated_seconds, missing_chunks, tally, failure, done_seconds
                 FROM tasks JOIN spans ON task_id = tasks.id WHERE {TASKS}"
            ),
        )
        .await?;
    copier
        .copy(
            "points",
            "id TEXT, spec TEXT, model TEXT",
            &format!(
                "SELECT id, spec, model FROM points WHERE id IN
                    (SELECT point FROM tasks JOIN spans ON task_id = tasks.id WHERE {TASKS})"
            ),
        )
        .await?;
    tx.sql(
        "UPDATE campaigns SET
            planned_seconds = (SELECT COALESCE(SUM(planned_seconds), 0) FROM tasks
                WHERE campaign_id = $1),
            done_seconds = (SELECT COALESCE(SUM(spans.done_seconds), 0)
                FROM tasks JOIN spans ON task_id = tasks.id WHERE tasks.campaign_id = $1)
         WHERE id = $1",
    )
    .bind(key)
    .run()
    .await?;
    totals::recount_open_tasks(tx, key).await?;
    Ok(key)
}

/// Copies rows of one campaign from one database to another, and gives them new ids.
struct Copier<'a> {
    from: &'a mut Transaction,
    tx: &'a mut Transaction,
    campaign: CampaignKey,
    /// By the source's ids, which are unique across its tables.
    new_ids: HashMap<i64, i64>,
}

impl Copier<'_> {
    /// `select` gives the `columns` of `table`, for the campaign `$1`. The type `ID` marks an id.
    async fn copy(&mut self, table: &str, columns: &str, select: &str) -> Result<(), Error> {
        let declared: Vec<(&str, &str)> =
            columns.split(',').filter_map(|column| column.trim().split_once(' ')).collect();
        let mut rows: Vec<Vec<Value>> = self.from.sql(select).bind(self.campaign).rows().await?;
        for row in &mut rows {
            for (cell, _) in row.iter_mut().zip(&declared).filter(|(_, (_, kind))| *kind == "ID") {
                let old = cell.as_i64().unwrap_or_default();
                *cell = (*self.new_ids.entry(old).or_insert_with(|| self.tx.new_id())).into();
            }
        }
        let names: Vec<&str> = declared.iter().map(|&(name, _)| name).collect();
        let insert = format!(
            "INSERT INTO {table} ({}) SELECT * FROM batch WHERE true ON CONFLICT DO NOTHING",
            names.join(", ")
        );
        for rows in rows.chunks(ROWS_PER_STATEMENT) {
            self.tx.sql(&insert).batch(&columns.replace(" ID", " BIGINT"), rows).run().await?;
        }
        Ok(())
    }
}
