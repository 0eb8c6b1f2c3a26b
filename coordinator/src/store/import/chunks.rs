//! Copies finished chunks from another database, a page at a time.

use std::collections::{HashMap, HashSet};

use bmust_common::code::CODE_CAPABILITY;
use bmust_common::wire::{ChunkId, Error, WorkerId};
use bmust_common::{Point, PointId, Tally};
use serde::Deserialize;
use serde_json::Value;

use super::campaigns::Destination;
use crate::db::{Json, Transaction};
use crate::ids::{CampaignKey, ChunkKey};
use crate::store::completion::{self, Finished};
use crate::store::totals::Totals;
use crate::store::{campaign_chunks, chunks, lineages};

const CHUNKS_PER_PAGE: usize = 2048;
const WORKER_COLUMNS: &str = "id, name, version, kernel_version, threads, vector_path,
    registered_ms, seen_ms, chunks_done, cpu_seconds, estimated_seconds";

/// By the keys of the source's campaigns.
pub(crate) type Destinations = HashMap<CampaignKey, Destination>;

#[derive(Deserialize)]
pub(crate) struct SourceChunk {
    key: ChunkKey,
    pub(crate) point: PointId,
    pub(crate) first_trial: u64,
    pub(crate) end_trial: u64,
    estimated_seconds: f64,
    cpu_seconds: f64,
    author: Option<WorkerId>,
    author_name: Option<String>,
    tally: Json<Tally>,
}

/// Finished chunks of the source, with all that they refer to.
pub(crate) struct Page {
    pub(crate) chunks: Vec<SourceChunk>,
    /// Each point's JSON and model.
    points: HashMap<PointId, (String, String)>,
    /// The campaigns that have each chunk, and the first and last revisions that used it.
    users: Vec<(ChunkKey, CampaignKey, u64, u64)>,
    /// Rows of [`WORKER_COLUMNS`].
    authors: Vec<Vec<Value>>,
}

#[derive(PartialEq)]
pub(crate) enum Verdict {
    Taken,
    Equal,
    Differs,
    /// Its point has the name of one that other code has here, so it is no tally of that point.
    OtherCode,
    Impossible(String),
    /// The worker of this name made it, and is quarantined in this database.
    Quarantined(String),
}

impl SourceChunk {
    fn name(&self) -> ChunkId {
        let Self { first_trial, end_trial, .. } = *self;
        ChunkId { point: self.point.clone(), first_trial, end_trial }
    }
}

impl Page {
    fn point(&self, id: &PointId) -> Option<Point> {
        serde_json::from_str(&self.points.get(id)?.0).ok()
    }

    pub(crate) fn describe(&self, id: &PointId) -> String {
        self.point(id).map_or_else(|| id.to_string(), |point| point.to_string())
    }
}

/// Reads the chunks after the key `after`, and moves that on. None after the last page.
pub(crate) async fn read_page(
    from: &mut Transaction,
    after: &mut ChunkKey,
) -> Result<Option<Page>, Error> {
    let chunks: Vec<SourceChunk> = from
        .sql(
            "SELECT id, point, first_trial, end_trial, estimated_seconds, cpu_seconds, worker_id,
                (SELECT name FROM workers WHERE workers.id = worker_id), tally
             FROM chunks WHERE id > $1 AND tally IS NOT NULL ORDER BY id LIMIT $2",
        )
        .bind(*after)
        .bind(CHUNKS_PER_PAGE)
        .rows()
        .await?;
    let Some(last) = chunks.last() else { return Ok(None) };
    *after = last.key;
    let point_ids: HashSet<(&PointId,)> = chunks.iter().map(|chunk| (&chunk.point,)).collect();
    let points: Vec<(PointId, String, String)> = from
        .sql("SELECT id, spec, model FROM batch JOIN points USING (id)")
        .batch("id TEXT", point_ids)
        .rows()
        .await?;
    let keys: Vec<ChunkKey> = chunks.iter().map(|chunk| chunk.key).collect();
    let users = from
        .sql(
            "SELECT chunk_id, campaign_id, first_revision, COALESCE(last_revision, revision)
             FROM batch CROSS JOIN campaign_chunks CROSS JOIN campaigns
             WHERE chunk_id = batch.id AND campaigns.id = campaign_id",
        )
        .ids(keys)
        .rows()
        .await?;
    let author_ids: HashSet<WorkerId> = chunks.iter().filter_map(|chunk| chunk.author).collect();
    let query = format!("SELECT {WORKER_COLUMNS} FROM batch JOIN workers USING (id)");
    let authors = from.sql(&query).ids(author_ids).rows().await?;
    let points = points.into_iter().map(|(id, spec, model)| (id, (spec, model))).collect();
    Ok(Some(Page { chunks, points, users, authors }))
}

/// Gives a verdict for each chunk of the page, in order.
pub(crate) async fn import(
    tx: &mut Transaction,
    page: &Page,
    destinations: &Destinations,
) -> Result<Vec<Verdict>, Error> {
    let names: Vec<ChunkId> = page.chunks.iter().map(SourceChunk::name).collect();
    let verdicts = judge(tx, page, &names).await?;
    let is_known =
        |verdict: &Verdict| matches!(verdict, Verdict::Taken | Verdict::Equal | Verdict::Differs);
    let known: Vec<(&SourceChunk, &ChunkId, &Verdict)> =
        (page.chunks.iter().zip(&names).zip(&verdicts))
            .map(|((chunk, name), verdict)| (chunk, name, verdict))
            .filter(|(.., verdict)| is_known(verdict))
            .collect();

    add_points_and_authors(tx, page).await?;
    let wanted: Vec<(&ChunkId, f64)> =
        known.iter().map(|&(chunk, name, _)| (name, chunk.estimated_seconds)).collect();
    let stored = chunks::find_or_add(tx, &wanted).await?;
    let keys: HashMap<ChunkKey, ChunkKey> =
        known.iter().map(|&(chunk, name, _)| (chunk.key, stored[name].key)).collect();
    let pairs = link(tx, page, &keys, destinations).await?;
    let mut totals = Totals::default();
    let in_use = campaign_chunks::in_spans(tx, pairs).await?;
    campaign_chunks::add(tx, in_use, stored.values(), &mut totals).await?;
    totals.save(tx).await?;

    let finished: Vec<Finished<'_>> = (known.iter())
        .filter(|(.., verdict)| **verdict == Verdict::Taken)
        .map(|&(chunk, name, _)| {
            Finished::new(&stored[name], chunk.author, chunk.cpu_seconds, &chunk.tally.0)
        })
        .collect();
    completion::save(tx, &finished).await?;
    Ok(verdicts)
}

async fn judge(
    tx: &mut Transaction,
    page: &Page,
    names: &[ChunkId],
) -> Result<Vec<Verdict>, Error> {
    let ours = chunks::find(tx, &names.iter().collect::<Vec<_>>()).await?;
    let barred = tx.sql("SELECT DISTINCT name FROM workers WHERE quarantine IS NOT NULL");
    let barred: Vec<String> = barred.column().await?;
    // Only a model's own version can check a tally, so those of other versions are taken as they are.
    let checkable: HashMap<&PointId, Option<Point>> = (page.points.iter())
        .filter(|(_, (_, model))| tx.build.models.contains(model))
        .map(|(id, _)| (id, page.point(id).filter(|point| point.id() == *id)))
        .collect();
    let of_other_code = points_of_other_code(tx, page).await?;
    let judge = |(chunk, name): (&SourceChunk, &ChunkId)| {
        let Json(tally) = &chunk.tally;
        match ours.get(name).and_then(|ours| ours.tally.as_ref()) {
            Some(Json(our_tally)) if our_tally == tally => return Verdict::Equal,
            _ if of_other_code.contains(&chunk.point) => return Verdict::OtherCode,
            Some(_) => return Verdict::Differs,
            None => {}
        }
        if let Some(author) = chunk.author_name.as_ref().filter(|name| barred.contains(name)) {
            return Verdict::Quarantined(author.clone());
        }
        if chunks::name_cells(name).is_none() || !page.points.contains_key(&chunk.point) {
            return Verdict::Impossible("no point has this chunk".into());
        }
        match checkable.get(&chunk.point) {
            Some(None) => Verdict::Impossible("its point does not match its name".into()),
            Some(Some(point)) => (point.check(name.trials(), tally))
                .map_or_else(|fault| Verdict::Impossible(fault.to_string()), |()| Verdict::Taken),
            None => Verdict::Taken,
        }
    };
    Ok(page.chunks.iter().zip(names).map(judge).collect())
}

async fn points_of_other_code(
    tx: &mut Transaction,
    page: &Page,
) -> Result<HashSet<PointId>, Error> {
    let simulated = page.points.iter().filter(|(_, (_, model))| model == CODE_CAPABILITY);
    let ours = chunks::points(tx, simulated.map(|(id, _)| id).collect()).await?;
    let has_rival = |id: &PointId, ours: &Point| {
        Some(lineages::is_rival(ours.user_model()?, page.point(id)?.user_model()?))
    };
    Ok(ours
        .into_iter()
        .filter(|(id, ours)| has_rival(id, ours) == Some(true))
        .map(|(id, _)| id)
        .collect())
}

/// The authors come along, as workers that have left, so that a quarantine finds their chunks.
async fn add_points_and_authors(tx: &mut Transaction, page: &Page) -> Result<(), Error> {
    let points: Vec<_> = page.points.iter().map(|(id, (spec, model))| (id, spec, model)).collect();
    tx.sql("INSERT INTO points SELECT * FROM batch WHERE true ON CONFLICT DO NOTHING")
        .batch("id TEXT, spec TEXT, model TEXT", points)
        .run()
        .await?;
    tx.sql(&format!(
        "INSERT INTO workers ({WORKER_COLUMNS}, in_process, has_left, alive_until_ms)
         SELECT *, 0, 1, 0 FROM batch WHERE true ON CONFLICT DO NOTHING"
    ))
    .batch(
        "id BIGINT, name TEXT, version TEXT, kernel_version TEXT, threads BIGINT, vector_path TEXT,
         registered_ms BIGINT, seen_ms BIGINT, chunks_done BIGINT, cpu_seconds DOUBLE PRECISION,
         estimated_seconds DOUBLE PRECISION",
        &page.authors,
    )
    .run()
    .await
}

/// Gives each chunk to the campaigns that had it in the source, as one that an earlier revision
/// used. `keys` maps the source's chunks to ours.
async fn link(
    tx: &mut Transaction,
    page: &Page,
    keys: &HashMap<ChunkKey, ChunkKey>,
    destinations: &Destinations,
) -> Result<Vec<(ChunkKey, CampaignKey)>, Error> {
    let mut links = Vec::new();
    for (chunk, campaign, first, last) in &page.users {
        let (Some(&chunk), Some(destination)) = (keys.get(chunk), destinations.get(campaign))
        else {
            continue;
        };
        let used_by =
            destination.numbers.iter().filter(|(theirs, _)| (first..=last).contains(theirs));
        let numbers: Vec<u64> = used_by.map(|(_, &ours)| ours).collect();
        let [first, last] =
            [numbers.iter().min(), numbers.iter().max()].map(|end| end.map_or(0, |&end| end));
        links.push((chunk, destination.key, first, last));
    }
    tx.sql(
        "INSERT INTO campaign_chunks SELECT * FROM batch WHERE true
         ON CONFLICT (chunk_id, campaign_id) DO UPDATE SET last_revision = excluded.last_revision
            WHERE campaign_chunks.last_revision < excluded.last_revision",
    )
    .batch("chunk_id BIGINT, campaign_id BIGINT, first_used BIGINT, last_used BIGINT", &links)
    .run()
    .await?;
    Ok(links.into_iter().map(|(chunk, campaign, ..)| (chunk, campaign)).collect())
}
