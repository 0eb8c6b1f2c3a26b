//! Joins another database into this one.

use std::collections::HashMap;

use bmust_common::wire::{Error, ErrorKind};
use serde::Serialize;

use crate::coordinator::Coordinator;
use crate::db::{Access, Database, Location, Transaction};
use crate::ids::ChunkKey;
use crate::store::import::chunks::{self, Verdict};
use crate::store::import::{self, campaigns};
use crate::store::{archives, code_warnings};

/// The most refused chunks that a summary describes.
const MAX_LISTED: usize = 100;

/// What a merge did.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct MergeSummary {
    pub campaigns: Vec<MergedCampaign>,
    pub chunks_taken: u64,
    /// The chunks that both databases had, with the same tally.
    pub chunks_equal: u64,
    pub chunks_refused: u64,
    /// The first hundred of the refused chunks.
    pub refused: Vec<RefusedChunk>,
}

/// What became of one campaign of the source.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct MergedCampaign {
    pub name: String,
    /// Whether the database had no campaign of this name.
    pub is_new: bool,
    /// The numbers of the revisions that were added.
    pub revisions_added: Vec<u64>,
}

/// A chunk of the source that was not taken.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct RefusedChunk {
    /// Its point's parameters, for people to read.
    pub point: String,
    pub first_trial: u64,
    /// One past the last trial.
    pub end_trial: u64,
    pub reason: String,
}

impl Coordinator {
    /// Adds the campaigns and finished chunks of the database `source`, which is only read.
    ///
    /// A campaign of a name that this database has keeps its current revision, and gains the
    /// source's as earlier ones. An unfinished campaign of a new name arrives paused. Work goes on
    /// meanwhile, and a merge that was interrupted can be repeated.
    pub async fn merge(&self, source: &str) -> Result<MergeSummary, Error> {
        let source = Database::open_read_only(Location::parse(source)?).await?;
        let outcome = merge(&source, &self.shared.db).await;
        source.close().await;
        outcome
    }
}

async fn merge(source: &Database, target: &Database) -> Result<MergeSummary, Error> {
    let mut from = source.begin(Access::Read).await?;
    from.allow_long_pauses().await?;
    if from.stored_build.is_newer_than(&from.build) {
        let message = format!(
            "{} was written by a newer bmust ({}); merge it with that version",
            source.location, from.stored_build
        );
        return Err(Error::new(ErrorKind::Invalid, message));
    }
    for hash in archives::hashes(&mut from).await? {
        let encoded = archives::read(&mut from, &hash).await?;
        let mut tx = target.begin(Access::Write).await?;
        archives::store(&mut tx, &encoded).await?;
        code_warnings::store(&mut tx, code_warnings::of_archive(&mut from, &hash).await?).await?;
        tx.commit().await?;
    }
    let mut summary = MergeSummary::default();
    let mut destinations = HashMap::new();
    for (key, name) in campaigns::list(&mut from).await? {
        let mut tx = target.begin(Access::Write).await?;
        let imported = campaigns::import(&mut from, &mut tx, key).await?;
        tx.commit().await?;
        let (is_new, revisions_added) = (imported.destination.is_new, imported.revisions_added);
        destinations.insert(key, imported.destination);
        summary.campaigns.push(MergedCampaign { name, is_new, revisions_added });
    }
    let refusals = merge_chunks(&mut from, target, &destinations, &mut summary).await?;
    from.commit().await?;

    let mut tx = target.begin(Access::Write).await?;
    import::finish(&mut tx, &destinations, &refusals).await?;
    tx.commit_with(summary).await
}

async fn merge_chunks(
    from: &mut Transaction,
    target: &Database,
    destinations: &chunks::Destinations,
    summary: &mut MergeSummary,
) -> Result<import::Refusals, Error> {
    let mut refusals = import::Refusals::default();
    let mut after = ChunkKey(0);
    while let Some(page) = chunks::read_page(from, &mut after).await? {
        let mut tx = target.begin(Access::Write).await?;
        let verdicts = chunks::import(&mut tx, &page, destinations).await?;
        tx.commit().await?;
        for (chunk, verdict) in page.chunks.iter().zip(verdicts) {
            // Rows of other code must not be made again from this database's chunks.
            let keeps_rows = verdict == Verdict::OtherCode;
            let reason = match verdict {
                Verdict::Taken => {
                    summary.chunks_taken += 1;
                    continue;
                }
                Verdict::Equal => {
                    summary.chunks_equal += 1;
                    continue;
                }
                Verdict::Differs => "its tally differs from this database's".to_owned(),
                Verdict::OtherCode => {
                    "bmust 0.2.0 stored it here for other files under the same `version`".to_owned()
                }
                Verdict::Impossible(fault) => format!("its tally is impossible: {fault}"),
                Verdict::Quarantined(worker) => {
                    let reason = format!("its worker {worker:?} is quarantined here");
                    refusals.quarantined_worker = Some(worker);
                    reason
                }
            };
            refusals.points.extend((!keeps_rows).then(|| chunk.point.clone()));
            summary.chunks_refused += 1;
            if summary.refused.len() < MAX_LISTED {
                let (first_trial, end_trial) = (chunk.first_trial, chunk.end_trial);
                let point = page.describe(&chunk.point);
                summary.refused.push(RefusedChunk { point, first_trial, end_trial, reason });
            }
        }
    }
    Ok(refusals)
}
