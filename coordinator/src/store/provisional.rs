//! Puts every finished trial in the rows of unfinished tasks.
//!
//! While work goes on, a row gains a span's trials only when all of them are in. That would hide
//! most of the work of a campaign that stands still.

use bmust_common::wire::Error;

use super::tasks::{self, REPLAYS_AT_ONCE};
use crate::db::Transaction;
use crate::ids::{CampaignKey, TaskKey};

pub(crate) async fn catch_up(tx: &mut Transaction, campaign: CampaignKey) -> Result<(), Error> {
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
    Ok(())
}

pub(super) async fn catch_up_all(tx: &mut Transaction) -> Result<(), Error> {
    for campaign in tx.sql("SELECT id FROM campaigns WHERE open_tasks > 0").column().await? {
        catch_up(tx, campaign).await?;
    }
    Ok(())
}
