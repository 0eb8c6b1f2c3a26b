//! What becomes of unfinished work when another version of bmust opens the database.
//!
//! A study that this version can run goes on. Any other is put on hold: it keeps its rows and
//! leaves the queue, until a user submits its file again. Finished studies are not touched.

use bmust_common::wire::Error;

use super::studies::{self, Fit};
use super::{campaigns, leases, planning, totals};
use crate::db::Transaction;
use crate::ids::{CampaignKey, StudyKey};

pub(crate) async fn review_all(tx: &mut Transaction) -> Result<(), Error> {
    let unfinished = tx.sql("SELECT id FROM campaigns WHERE open_tasks > 0").column().await?;
    for campaign in unfinished {
        review(tx, campaign).await?;
    }
    Ok(())
}

pub(super) async fn review(tx: &mut Transaction, campaign: CampaignKey) -> Result<(), Error> {
    let current = campaigns::current(tx, campaign).await?;
    let file = studies::outline(&current.source).await;
    let mut has_changed = false;
    for study in studies::stored(tx, campaign).await?.iter().filter(|study| study.open_tasks > 0) {
        match (study.fit_in(&file), study.on_hold.0) {
            (Fit::Same, false) | (Fit::OtherModel(_) | Fit::Unsupported(_), true) => continue,
            (Fit::Same, true) => end_hold(tx, study.key).await?,
            (Fit::OtherColumns(columns), _) => {
                planning::change_columns(tx, campaign, study.key, columns).await?;
            }
            (Fit::OtherModel(_) | Fit::Unsupported(_), false) => {
                tracing::info!(
                    campaign = current.name,
                    study = study.name,
                    "another version of bmust planned a study, so it is on hold; see `bmust status`"
                );
                hold(tx, study.key).await?;
            }
        }
        has_changed = true;
    }
    if has_changed {
        totals::recount_open_tasks(tx, campaign).await?;
        planning::finish(tx, campaign).await?;
        leases::release_unwanted(tx).await?;
    }
    Ok(())
}

async fn hold(tx: &mut Transaction, study: StudyKey) -> Result<(), Error> {
    for statement in [
        "UPDATE studies SET on_hold = 1 WHERE id = $1",
        "DELETE FROM jobs WHERE span_id IN (SELECT spans.id
            FROM tasks JOIN spans ON task_id = tasks.id WHERE study_id = $1)",
        // Tasks that were still to be planned stay open, but planning passes over them.
        "UPDATE tasks SET state = 'planned', open_spans = 1
         WHERE study_id = $1 AND state IN ('new', 'reset')",
    ] {
        tx.sql(statement).bind(study).run().await?;
    }
    Ok(())
}

async fn end_hold(tx: &mut Transaction, study: StudyKey) -> Result<(), Error> {
    for statement in [
        "UPDATE studies SET on_hold = 0 WHERE id = $1",
        "UPDATE tasks SET state = 'reset' WHERE study_id = $1 AND state = 'planned' AND open_spans > 0",
    ] {
        tx.sql(statement).bind(study).run().await?;
    }
    Ok(())
}

/// Drops the audits and disputes of results that this bmust cannot check: only the version of a
/// model that made a tally can.
pub(crate) async fn drop_outdated_checks(tx: &mut Transaction) -> Result<(), Error> {
    let build = tx.build.clone();
    for table in ["audits", "disputes"] {
        tx.sql(&format!(
            "DELETE FROM {table} WHERE (SELECT points.model FROM chunks
                JOIN points ON points.id = point WHERE chunks.id = chunk_id)
             NOT IN (SELECT model FROM batch)"
        ))
        .batch("model TEXT", build.models.iter().map(|model| (model,)))
        .run()
        .await?;
    }
    leases::release_unwanted(tx).await
}
