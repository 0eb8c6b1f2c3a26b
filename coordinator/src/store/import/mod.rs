//! Takes in the campaigns and chunks of another database.
//!
//! The campaigns come first, with their rows and spans, so that even those that this bmust cannot
//! run show and export. Then come the chunks, and last the tasks that they change are replayed.

pub(crate) mod campaigns;
pub(crate) mod chunks;

use std::collections::HashSet;

use bmust_common::PointId;
use bmust_common::wire::Error;

use self::chunks::Destinations;
use super::{planning, provisional, revisions, upgrade};
use crate::db::Transaction;

/// What the chunks that were not taken mean for the campaigns that came with them.
#[derive(Default)]
pub(crate) struct Refusals {
    /// Imported rows at these points rest on tallies that this database does not have.
    pub(crate) points: HashSet<PointId>,
    pub(crate) quarantined_worker: Option<String>,
}

pub(crate) async fn finish(
    tx: &mut Transaction,
    destinations: &Destinations,
    refusals: &Refusals,
) -> Result<(), Error> {
    let mut new_campaigns = Vec::new();
    for destination in destinations.values() {
        upgrade::review(tx, destination.key).await?;
        new_campaigns.extend(destination.is_new.then_some(destination.key));
    }
    let mut not_replayed = planning::replay_points(tx, &refusals.points).await?;
    not_replayed.retain(|campaign| new_campaigns.contains(campaign));
    if let Some(worker) = &refusals.quarantined_worker {
        revisions::mark_current(tx, &not_replayed, worker).await?;
    }
    // Any campaign may share the new chunks, and no result may follow to bring them into its rows.
    provisional::catch_up_all(tx).await?;
    // They were paused only so that their unfinished work would not start unasked.
    tx.sql(
        "UPDATE campaigns SET intent = 'running' WHERE id IN (SELECT id FROM batch) AND open_tasks = 0",
    )
    .ids(new_campaigns)
    .run()
    .await
}
