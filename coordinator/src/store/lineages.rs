//! Keeps apart the points of simulators that have the same `version`.
//!
//! A `version` says that an edit changed no result. That is a statement about one campaign's code,
//! and two people may well both write `sim.py` and `version = "1"`. So the points are named by a
//! lineage too: a hash of the campaign's name and of the files with which it began that version.
//! Later edits inherit it, unless they mend or bring a fault that the first calls find.
//!
//! Release 0.2.0 stored no lineage. Its campaigns go on with none, and so keep their trials, unless
//! a rival has none either: another campaign with the same `version` of other files.

use std::collections::BTreeMap;

use bmust_common::code::{
    CODE_CAPABILITY, UserModel, adds_no_finding, model_findings, versioned_models, with_lineages,
};
use bmust_common::text::some_names;
use bmust_common::wire::{Doubt, Error, Notice};
use sha2::{Digest, Sha256};

use super::campaigns::{self, Current};
use super::studies;
use crate::db::Transaction;

/// The file as it is to be stored under the name `campaign`, if that differs from `source`.
pub(super) async fn settle(
    tx: &mut Transaction,
    campaign: &str,
    source: &str,
) -> Result<Option<String>, Error> {
    let current = match campaigns::lookup(tx, campaign).await? {
        Some(key) => Some(campaigns::current(tx, key).await?),
        None => None,
    };
    let stored = current.as_ref().map(|current| current.source.as_str());
    let kept = stored.filter(|stored| *stored != source && adds_no_finding(source, stored));
    let source = kept.unwrap_or(source);
    let (mut lineages, mut is_settled) = (BTreeMap::new(), true);
    for model in versioned_models(source) {
        let inherited = match &current {
            Some(current) => inherited(tx, current, source, &model).await?,
            None => None,
        };
        let lineage = inherited.map_or_else(|| Some(begin(campaign, &model)), |it| it.lineage);
        is_settled &= lineage == model.lineage;
        lineages.extend(lineage.map(|lineage| (model.name, lineage)));
    }
    Ok((!is_settled).then(|| with_lineages(source, &lineages)).or(kept.map(Into::into)))
}

fn begin(campaign: &str, model: &UserModel) -> String {
    hex::encode(&Sha256::new().chain_update(&model.archive).chain_update(campaign).finalize()[..16])
}

/// The stored model whose lineage `model` goes on with.
async fn inherited(
    tx: &mut Transaction,
    current: &Current,
    source: &str,
    model: &UserModel,
) -> Result<Option<UserModel>, Error> {
    // A merge brings in revisions of other code, so an earlier one counts only for the same files.
    let with_its_files: Vec<String> = tx
        .sql(
            "SELECT source FROM revisions WHERE campaign_id = $1 AND source LIKE '%' || $2 || '%'
             ORDER BY status IS NULL DESC, number DESC",
        )
        .bind(current.key)
        .bind(&model.archive)
        .column()
        .await?;
    let same_files = with_its_files.iter().flat_map(|source| versioned_models(source));
    let has_same_faults = |stored: &UserModel| {
        let [old, new] = [&current.source, source].map(|it| model_findings(it, &model.name));
        // Release 0.2.0 found less, so a finding that is new may be of a fault that is not.
        old == new || (old.is_empty() && lacks_lineage(stored))
    };
    let found = (same_files.filter(|stored| stored.archive == model.archive))
        .chain(versioned_models(&current.source).into_iter().filter(has_same_faults))
        .find(|stored| is_same_version(stored, model));
    let Some(stored) = found else { return Ok(None) };
    if stored.lineage.is_some() {
        return Ok(Some(stored));
    }
    // A changed file may ask for trials that a rival has run.
    let rivals = if source == current.source {
        rivals_in_rows(tx, current, model).await?
    } else {
        rivals(tx, current, model, i64::MAX).await?
    };
    Ok(rivals.is_empty().then_some(stored))
}

fn is_same_version(a: &UserModel, b: &UserModel) -> bool {
    (&a.name, &a.program, &a.version) == (&b.name, &b.program, &b.version)
}

fn lacks_lineage(model: &UserModel) -> bool {
    model.version.is_some() && model.lineage.is_none()
}

/// Whether `stored` has other files, and yet the points that `model` would have with no lineage.
pub(super) fn is_rival(stored: &UserModel, model: &UserModel) -> bool {
    lacks_lineage(stored) && is_same_version(stored, model) && stored.archive != model.archive
}

/// A doubt for each of the campaign's models whose rows may hold a rival's trials.
pub(super) async fn doubts(tx: &mut Transaction, current: &Current) -> Result<Vec<Notice>, Error> {
    let mut notices = Vec::new();
    for model in versioned_models(&current.source).into_iter().filter(lacks_lineage) {
        let rivals = rivals_in_rows(tx, current, &model).await?;
        if rivals.is_empty() {
            continue;
        }
        let text = format!(
            "they may hold trials of other code, since bmust 0.2.0 did not tell this model from \
             that of {}, which has other files under the same `version`. Running the file again \
             corrects the rows",
            some_names(["campaign", "campaigns"], &rivals)
        );
        let outline = studies::outline(&current.source).await.unwrap_or_default().into_iter();
        let own =
            outline.filter(|it| it.simulator.as_ref().is_some_and(|it| it.name == model.name));
        let points = format!("all points of the model {:?}", model.name);
        notices.push(Doubt::notice_of_warning(&points, &text, own.map(|it| it.name).collect()));
    }
    Ok(notices)
}

/// The rivals whose trials the campaign's rows may hold. Finished rows hold none of a later one.
async fn rivals_in_rows(
    tx: &mut Transaction,
    current: &Current,
    model: &UserModel,
) -> Result<Vec<String>, Error> {
    let finished: Option<(i64,)> = tx
        .sql(
            "SELECT submitted_ms FROM campaigns JOIN revisions ON campaign_id = id
             WHERE id = $1 AND open_tasks = 0 AND source = $2 ORDER BY submitted_ms LIMIT 1",
        )
        .bind(current.key)
        .bind(&current.source)
        .first()
        .await?;
    rivals(tx, current, model, finished.map_or(i64::MAX, |(submitted_ms,)| submitted_ms)).await
}

/// The names of the other campaigns that have had a rival of `model` by this time.
async fn rivals(
    tx: &mut Transaction,
    current: &Current,
    model: &UserModel,
    until_ms: i64,
) -> Result<Vec<String>, Error> {
    let others: Vec<(String, String)> = tx
        .sql(
            "SELECT name, source FROM campaigns JOIN revisions ON campaign_id = id
             WHERE id <> $1 AND submitted_ms <= $2 AND source LIKE '%version%' AND id IN
                (SELECT campaign_id FROM studies WHERE model = $3
                 UNION SELECT campaign_id FROM revision_studies WHERE model = $3)
             ORDER BY name",
        )
        .bind(current.key)
        .bind(until_ms)
        .bind(CODE_CAPABILITY)
        .rows()
        .await?;
    let has_rival = |source: &str| versioned_models(source).iter().any(|it| is_rival(it, model));
    let mut names: Vec<String> =
        others.into_iter().filter(|(_, source)| has_rival(source)).map(|(name, _)| name).collect();
    names.dedup();
    Ok(names)
}
