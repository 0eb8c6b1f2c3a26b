//! Brings new, reset and obsolete tasks into line with the queue, in steps of bounded length.
//!
//! The tasks' states say what is left to do. So each step can be a transaction of its own, leases
//! go on between the steps, and any coordinator can carry on after a crash.

use std::collections::{BTreeMap, HashSet};

use bmust_common::wire::Error;
use bmust_common::{Column, PointId};

use super::campaign_chunks::Dropped;
use super::studies::{self, Fit};
use super::tasks::{self, CHUNKS_AT_ONCE, TASKS_AT_ONCE};
use super::totals::{self, Totals};
use super::{campaigns, leases, spans};
use crate::db::{Json, Transaction};
use crate::ids::{CampaignKey, SpanKey, StudyKey, TaskKey};

/// A full chunk is 0.4 to 1 s of work, so this tells about how many chunks a span has.
const CHUNKS_PER_SECOND: f64 = 2.0;

/// A campaign that has tasks left to plan.
pub(crate) async fn next_campaign(tx: &mut Transaction) -> Result<Option<CampaignKey>, Error> {
    let query =
        "SELECT campaign_id FROM tasks WHERE state <> 'planned' ORDER BY campaign_id LIMIT 1";
    Ok(tx.sql(query).column().await?.pop())
}

/// Takes one step, and tells whether there was anything left to do. New tasks go before obsolete
/// ones, so that the workers always have the campaign's chunks to run.
pub(crate) async fn step(tx: &mut Transaction, campaign: CampaignKey) -> Result<bool, Error> {
    let mut totals = Totals::default();
    if let Some(new) = tasks_in_state(tx, campaign, "new").await? {
        tasks::plan(tx, &new, &mut totals).await?;
    } else if let Some(reset) = tasks_in_state(tx, campaign, "reset").await? {
        if remove_spans(tx, &reset, Dropped::ByTask, &mut totals).await? {
            let update = "UPDATE tasks SET state = 'new' WHERE id IN (SELECT id FROM batch)";
            tx.sql(update).ids(reset).run().await?;
        }
    } else if let Some(obsolete) = tasks_in_state(tx, campaign, "obsolete").await? {
        if remove_spans(tx, &obsolete, Dropped::ByNewRevision, &mut totals).await? {
            let delete =
                "DELETE FROM tasks WHERE id IN (SELECT id FROM batch) RETURNING planned_seconds";
            let planned: Vec<f64> = tx.sql(delete).ids(obsolete).column().await?;
            totals.of(campaign).open_tasks -= planned.len() as i64;
            totals.of(campaign).planned_seconds -= planned.iter().sum::<f64>();
            leases::release_unwanted(tx).await?;
        }
    } else {
        return Ok(false);
    }
    totals.save(tx).await?;
    Ok(true)
}

/// Takes all the steps in this transaction.
pub(super) async fn finish(tx: &mut Transaction, campaign: CampaignKey) -> Result<(), Error> {
    while step(tx, campaign).await? {}
    Ok(())
}

async fn tasks_in_state(
    tx: &mut Transaction,
    campaign: CampaignKey,
    state: &str,
) -> Result<Option<Vec<TaskKey>>, Error> {
    let keys: Vec<TaskKey> = tx
        .sql(
            "SELECT id FROM tasks WHERE state <> 'planned' AND campaign_id = $1 AND state = $2
             ORDER BY id LIMIT $3",
        )
        .bind(campaign)
        .bind(state)
        .bind(TASKS_AT_ONCE)
        .column()
        .await?;
    Ok(Some(keys).filter(|keys| !keys.is_empty()))
}

/// Removes one step's worth of these tasks' spans, and tells whether that was all of them.
async fn remove_spans(
    tx: &mut Transaction,
    tasks: &[TaskKey],
    dropped: Dropped,
    totals: &mut Totals,
) -> Result<bool, Error> {
    let found: Vec<(SpanKey, usize, f64)> = tx
        .sql(
            "SELECT spans.id, missing_chunks, done_seconds
             FROM batch JOIN spans ON task_id = batch.id LIMIT $1",
        )
        .bind(CHUNKS_AT_ONCE + 1)
        .ids(tasks)
        .rows()
        .await?;
    let (mut chosen, mut chunk_count) = (Vec::new(), 0);
    for &(span, missing_chunks, done_seconds) in &found {
        if chunk_count >= CHUNKS_AT_ONCE {
            break;
        }
        chunk_count += missing_chunks + (done_seconds * CHUNKS_PER_SECOND) as usize + 1;
        chosen.push(span);
    }
    spans::remove(tx, &chosen, dropped, totals).await?;
    Ok(chosen.len() == found.len())
}

/// Has a study's rows made again from the stored chunks, with other columns.
pub(super) async fn change_columns(
    tx: &mut Transaction,
    campaign: CampaignKey,
    study: StudyKey,
    columns: &[Column],
) -> Result<(), Error> {
    let plan_id: i64 = tx.new_id();
    tx.sql("UPDATE studies SET headings = $2, plan_id = $3, on_hold = 0 WHERE id = $1")
        .bind(study)
        .bind(Json(columns))
        .bind(plan_id)
        .run()
        .await?;
    for statement in [
        "DELETE FROM task_rows WHERE study_id = $1",
        "UPDATE tasks SET state = 'reset' WHERE study_id = $1 AND state <> 'obsolete'",
    ] {
        tx.sql(statement).bind(study).run().await?;
    }
    campaigns::renew_source_revision(tx, campaign).await
}

/// Replays from the start each task that has trials at one of these points, whose chunks have
/// changed their outcomes. Gives the campaigns in which this bmust cannot replay such a task;
/// their rows stay as they are.
pub(super) async fn replay_points(
    tx: &mut Transaction,
    points: &HashSet<PointId>,
) -> Result<Vec<CampaignKey>, Error> {
    let found: Vec<(CampaignKey, StudyKey, TaskKey)> = tx
        .sql(
            "SELECT DISTINCT tasks.campaign_id, study_id, tasks.id
             FROM batch JOIN spans USING (point) JOIN tasks ON tasks.id = task_id",
        )
        .batch("point TEXT", points.iter().map(|point| (point,)))
        .rows()
        .await?;
    let mut affected: BTreeMap<CampaignKey, BTreeMap<StudyKey, Vec<TaskKey>>> = BTreeMap::new();
    for (campaign, study, task) in found {
        affected.entry(campaign).or_default().entry(study).or_default().push(task);
    }
    let mut not_replayed = Vec::new();
    for (campaign, tasks_by_study) in affected {
        let file = studies::outline(&campaigns::current(tx, campaign).await?.source).await;
        for study in studies::stored(tx, campaign).await? {
            let Some(tasks) = tasks_by_study.get(&study.key) else { continue };
            match study.fit_in(&file) {
                Fit::Same if !study.on_hold.0 => {
                    tx.sql(
                        "UPDATE tasks SET state = 'reset'
                         WHERE id IN (SELECT id FROM batch) AND state <> 'obsolete'",
                    )
                    .ids(tasks)
                    .run()
                    .await?;
                }
                Fit::OtherColumns(columns) => {
                    change_columns(tx, campaign, study.key, columns).await?
                }
                _ => not_replayed.push(campaign),
            }
        }
        totals::recount_open_tasks(tx, campaign).await?;
        finish(tx, campaign).await?;
    }
    Ok(not_replayed)
}
