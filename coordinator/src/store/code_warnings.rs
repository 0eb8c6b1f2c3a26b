//! The warnings that users' simulators have raised, by point. A point's warnings thus show in each
//! campaign that shares its chunks, and in no other.
//!
//! They are rows of `software`, whose `worker` is a tab and the point. No worker's name has a tab.

use std::collections::HashSet;

use bmust_common::Point;
use bmust_common::code::CODE_CAPABILITY;
use bmust_common::wire::{CodeWarning, Doubt, Error, Notice};

use super::archives::IS_WARNING;
use super::campaigns::Current;
use super::lineages;
use super::text::tidy;
use crate::db::{Json, Transaction};

const MAX_TEXT_CHARS: usize = 500;
const MAX_POINT_CHARS: usize = 64;
/// For one model's files.
const MAX_ROWS: u64 = 100_000;
/// Of one campaign.
const MAX_SHOWN: usize = 20;
const MAX_NAMED_POINTS: usize = 3;

/// An archive's hash, the marked point, and the text.
pub(crate) type Stored = (String, String, String);

pub(crate) async fn record(
    tx: &mut Transaction,
    archive: &str,
    warnings: &[CodeWarning],
) -> Result<(), Error> {
    let row = |CodeWarning { point, text, .. }: &CodeWarning| {
        let point = format!("\t{}", tidy(&point.0, MAX_POINT_CHARS));
        (tidy(archive, MAX_POINT_CHARS), point, tidy(text, MAX_TEXT_CHARS))
    };
    if warnings.is_empty() {
        return Ok(());
    }
    let count = tx.sql("SELECT COUNT(*) FROM software WHERE archive = $1").bind(archive);
    let has_room = count.column::<u64>().await?.iter().all(|&rows| rows < MAX_ROWS);
    let kept = warnings.iter().take(if has_room { CodeWarning::MAX_PER_CALL } else { 0 });
    store(tx, kept.map(row).collect()).await
}

pub(crate) async fn store(tx: &mut Transaction, rows: Vec<Stored>) -> Result<(), Error> {
    tx.sql(
        "INSERT INTO software SELECT hash, point, message FROM batch JOIN archives ON hash = archive
         WHERE piece = 0 ON CONFLICT DO NOTHING",
    )
    .batch("archive TEXT, point TEXT, message TEXT", rows)
    .run()
    .await
}

pub(crate) async fn of_archive(tx: &mut Transaction, hash: &str) -> Result<Vec<Stored>, Error> {
    let query = format!(
        "SELECT archive, worker, versions FROM software WHERE archive = $1 AND {IS_WARNING}"
    );
    tx.sql(&query).bind(hash).rows().await
}

/// One warning, with where it was raised.
struct Raised {
    topic: String,
    text: String,
    points: Vec<String>,
    studies: Vec<String>,
}

/// A notice for each warning at the points of the campaign's current revision, and for each model
/// whose points other code may share.
pub(super) async fn notices(
    tx: &mut Transaction,
    campaign: &Current,
) -> Result<Vec<Notice>, Error> {
    let has_code = tx.sql("SELECT 1 FROM studies WHERE campaign_id = $1 AND model = $2");
    if !has_code.bind(campaign.key).bind(CODE_CAPABILITY).exists().await? {
        return Ok(Vec::new());
    }
    let query = format!(
        "SELECT versions, point, name FROM software
            CROSS JOIN spans JOIN tasks ON tasks.id = task_id JOIN studies ON studies.id = study_id
         WHERE {IS_WARNING} AND point = SUBSTR(worker, 2) AND spans.campaign_id = $1
         GROUP BY versions, point, name
         ORDER BY MIN(studies.ordinal), MIN(tasks.ordinal), MIN(spans.id), versions"
    );
    let mut found: Vec<Raised> = Vec::new();
    let mut seen = HashSet::new();
    for (text, point, study) in tx.sql(&query).bind(campaign.key).rows::<Stored>().await? {
        let topic = CodeWarning::topic(&text);
        let is_new_point = seen.insert((topic.clone(), point.clone()));
        let is_full = found.len() == MAX_SHOWN;
        match found.iter_mut().find(|known| known.topic == topic) {
            Some(known) => {
                known.points.extend(is_new_point.then_some(point));
                known.studies.extend((known.studies.last() != Some(&study)).then_some(study));
            }
            None if is_full || is_in_lock(&campaign.source, &text) => {}
            None => found.push(Raised { topic, text, points: vec![point], studies: vec![study] }),
        }
    }
    let mut notices = lineages::doubts(tx, campaign).await?;
    for Raised { text, points, studies, .. } in found {
        let mut names = Vec::new();
        for point in points.iter().take(MAX_NAMED_POINTS) {
            let specs = tx.sql("SELECT spec FROM points WHERE id = $1").bind(point);
            names.extend(specs.column::<Json<Point>>().await?.iter().map(|it| it.0.to_string()));
        }
        let more = points.len() - names.len();
        // The points of two seeds have one name.
        names.dedup();
        let more = if more > 0 { format!(" and {more} more") } else { String::new() };
        notices.push(Doubt::notice_of_warning(&(names.join(", ") + &more), &text, studies));
    }
    Ok(notices)
}

/// Whether the first calls have found the same about the whole model, which this text names.
fn is_in_lock(source: &str, text: &str) -> bool {
    let is_finding = |line: &str| line.starts_with("findings = ") && line.contains(text);
    text.starts_with("the model ") && source.lines().any(is_finding)
}
