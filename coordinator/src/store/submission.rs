//! Takes in a campaign file. Only the tasks that differ from the stored ones are planned anew.

use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};

use bmust_common::wire::{Error, ErrorKind};
use bmust_common::{Campaign, PointId, Study};
use sha2::{Digest, Sha256};

use super::campaigns::{self, Current};
use super::studies::{self, Fit, Outline, StoredStudy};
use super::{archives, lineages, planning, revisions, totals};
use crate::db::{Access, Database, Json, Transaction};
use crate::ids::{CampaignKey, StudyKey, TaskKey};

const TASKS_PER_STATEMENT: usize = 4096;

/// A campaign file with its tasks listed. Making it takes a while, so it comes before the
/// transaction.
pub(crate) struct Submission {
    pub(crate) name: String,
    priority: u32,
    source: String,
    studies: Vec<NewStudy>,
    /// The hash of each simulator's files, by the model's name.
    archives: BTreeMap<String, String>,
}

struct NewStudy {
    outline: Outline,
    /// Each as JSON, in the order of their rows.
    tasks: Vec<String>,
    digest: String,
}

/// How a study of the file differs from the stored one that it continues, if there is one.
#[derive(Default)]
struct Difference {
    stored: Option<StudyKey>,
    /// Indices into the new study's tasks.
    added: Vec<usize>,
    /// With their new ordinals.
    moved: Vec<(TaskKey, usize)>,
    removed: Vec<TaskKey>,
}

impl Submission {
    /// A user's file, with the lineages that its simulators have in this database.
    pub(crate) async fn prepare(db: &Database, source: &str) -> Result<Self, Error> {
        let file = Self::parse(source).await?;
        if file.archives.is_empty() {
            return Ok(file);
        }
        let mut tx = db.begin(Access::Read).await?;
        let settled = lineages::settle(&mut tx, &file.name, source).await?;
        match tx.commit_with(settled).await? {
            Some(source) => Self::parse(&source).await,
            None => Ok(file),
        }
    }

    async fn parse(source: &str) -> Result<Self, Error> {
        studies::read_file(source, |campaign: Campaign| Self {
            studies: campaign.studies.iter().map(NewStudy::new).collect(),
            archives: campaign.archives(),
            name: campaign.name,
            priority: campaign.priority,
            source: campaign.source,
        })
        .await
    }
}

impl NewStudy {
    fn new(study: &Study) -> Self {
        let mut tasks: Vec<String> = Vec::new();
        study.for_each_task(|task| {
            tasks.push(serde_json::to_string(&task).expect("a task is plain data"));
        });
        let digest = tasks.iter().fold(Sha256::new(), Sha256::chain_update).finalize();
        Self { outline: Outline::of(study), tasks, digest: hex::encode(digest) }
    }
}

impl Difference {
    fn is_empty(&self) -> bool {
        self.added.is_empty() && self.moved.is_empty() && self.removed.is_empty()
    }
}

/// Makes the file the campaign's current revision, and sets it running. Its new and obsolete tasks
/// are left for [`planning`].
pub(crate) async fn submit(tx: &mut Transaction, file: &Submission) -> Result<CampaignKey, Error> {
    for (model, hash) in &file.archives {
        if !archives::is_stored(tx, hash).await? {
            let message = format!(
                "the files of the model {model:?} are not stored here; start this campaign with \
                 `bmust submit` or `bmust run`, where its files are"
            );
            return Err(Error::new(ErrorKind::Invalid, message));
        }
    }
    let (key, current) = match campaigns::lookup(tx, &file.name).await? {
        Some(key) => {
            retry(tx, key).await?;
            (key, Some(campaigns::current(tx, key).await?))
        }
        None => (create(tx, &file.name).await?, None),
    };
    let stored = studies::stored(tx, key).await?;
    let differences = compare(tx, file, current.as_ref(), &stored).await?;
    let kept: HashSet<StudyKey> = differences.iter().filter_map(|study| study.stored).collect();
    let tasks_differ = kept.len() < stored.len() || !differences.iter().all(Difference::is_empty);

    if tasks_differ || current.as_ref().is_none_or(|current| current.source != file.source) {
        if let Some(current) = &current {
            revisions::archive(tx, current).await?;
        }
        revisions::begin(tx, key, &file.source).await?;
        let update = tx.sql("UPDATE campaigns SET priority = $2 WHERE id = $1");
        update.bind(key).bind(file.priority).run().await?;
    }
    for study in stored.iter().filter(|study| !kept.contains(&study.key)) {
        remove_study(tx, study.key).await?;
    }
    for (ordinal, (study, difference)) in file.studies.iter().zip(differences).enumerate() {
        save_study(tx, key, ordinal, study, difference).await?;
    }
    if tasks_differ {
        totals::recount_open_tasks(tx, key).await?;
    }
    campaigns::start(tx, key).await?;
    Ok(key)
}

/// Whether the file would replace another one, whose `source_revision` is above `seen`.
pub(crate) async fn is_overtaken(
    tx: &mut Transaction,
    file: &Submission,
    seen: u64,
) -> Result<bool, Error> {
    let Some(key) = campaigns::lookup(tx, &file.name).await? else { return Ok(false) };
    let current = campaigns::current(tx, key).await?;
    Ok(current.source_revision > seen && current.source != file.source)
}

/// Sets a campaign running. Studies on hold can only go on by being planned anew.
pub(crate) async fn resume(tx: &mut Transaction, key: CampaignKey) -> Result<(), Error> {
    let on_hold = tx.sql("SELECT 1 FROM studies WHERE campaign_id = $1 AND on_hold = 1");
    if !on_hold.bind(key).exists().await? {
        return campaigns::start(tx, key).await;
    }
    let current = campaigns::current(tx, key).await?;
    let file = Submission::parse(&current.source).await.map_err(|error| {
        let message = format!("this bmust cannot read the campaign's stored file: {error}");
        Error::new(ErrorKind::Invalid, message)
    })?;
    submit(tx, &file).await.map(drop)
}

/// Queues the campaign's failed chunks again.
pub(crate) async fn retry(tx: &mut Transaction, key: CampaignKey) -> Result<(), Error> {
    let mut points: HashSet<PointId> = HashSet::new();
    for statement in [
        "UPDATE chunks SET failure = NULL WHERE failure IS NOT NULL AND EXISTS
            (SELECT 1 FROM campaign_chunks WHERE chunk_id = chunks.id AND campaign_id = $1)
         RETURNING point",
        "SELECT point FROM spans WHERE campaign_id = $1 AND failure IS NOT NULL",
    ] {
        points.extend(tx.sql(statement).bind(key).column::<PointId>().await?);
    }
    planning::replay_points(tx, &points).await.map(drop)
}

async fn create(tx: &mut Transaction, name: &str) -> Result<CampaignKey, Error> {
    let (key, now_ms): (CampaignKey, _) = (tx.new_id(), tx.now_ms);
    tx.sql(
        "INSERT INTO campaigns (id, name, intent, created_ms, highest_revision)
         VALUES ($1, $2, 'running', $3, 0)",
    )
    .bind(key)
    .bind(name)
    .bind(now_ms)
    .run()
    .await?;
    Ok(key)
}

/// Gives a difference for each study of the file.
async fn compare(
    tx: &mut Transaction,
    file: &Submission,
    current: Option<&Current>,
    stored: &[StoredStudy],
) -> Result<Vec<Difference>, Error> {
    // Another release may make other rows from the same tallies, and rows that may hold a wrong
    // worker's results must be made again. Both still reuse the stored chunks.
    let may_keep_rows = current.is_some_and(|current| {
        current.version == tx.build.version && current.quarantined_worker.is_none()
    });
    let mut unmatched: Vec<&StoredStudy> =
        stored.iter().filter(|study| may_keep_rows && !study.on_hold.0).collect();
    let is_in_file = |name: &str| file.studies.iter().any(|study| study.outline.name == name);
    let mut differences = Vec::new();
    for new in &file.studies {
        let by_name = unmatched.iter().position(|old| old.name == new.outline.name);
        let is_renamed = |old: &&StoredStudy| old.digest == new.digest && !is_in_file(&old.name);
        let index = by_name.or_else(|| unmatched.iter().position(is_renamed));
        let old = index.map(|index| unmatched.swap_remove(index));
        differences.push(match old.filter(|old| matches!(old.fit(&new.outline), Fit::Same)) {
            Some(old) if old.digest == new.digest => {
                Difference { stored: Some(old.key), ..Difference::default() }
            }
            Some(old) => compare_tasks(tx, old.key, &new.tasks).await?,
            None => Difference { added: (0..new.tasks.len()).collect(), ..Difference::default() },
        });
    }
    Ok(differences)
}

async fn compare_tasks(
    tx: &mut Transaction,
    study: StudyKey,
    tasks: &[String],
) -> Result<Difference, Error> {
    let mut stored: Vec<(usize, TaskKey, String)> = tx
        .sql("SELECT ordinal, id, spec FROM tasks WHERE study_id = $1 AND state <> 'obsolete'")
        .bind(study)
        .rows()
        .await?;
    stored.sort_unstable();
    let mut by_spec: HashMap<String, VecDeque<(TaskKey, usize)>> = HashMap::new();
    for (ordinal, key, spec) in stored {
        by_spec.entry(spec).or_default().push_back((key, ordinal));
    }
    let mut difference = Difference { stored: Some(study), ..Difference::default() };
    for (ordinal, spec) in tasks.iter().enumerate() {
        match by_spec.get_mut(spec).and_then(VecDeque::pop_front) {
            Some((_, old_ordinal)) if old_ordinal == ordinal => {}
            Some((key, _)) => difference.moved.push((key, ordinal)),
            None => difference.added.push(ordinal),
        }
    }
    difference.removed = by_spec.into_values().flatten().map(|(key, _)| key).collect();
    Ok(difference)
}

async fn remove_study(tx: &mut Transaction, study: StudyKey) -> Result<(), Error> {
    for statement in [
        "UPDATE tasks SET state = 'obsolete' WHERE study_id = $1",
        "DELETE FROM task_rows WHERE study_id = $1",
        "DELETE FROM studies WHERE id = $1",
    ] {
        tx.sql(statement).bind(study).run().await?;
    }
    Ok(())
}

async fn save_study(
    tx: &mut Transaction,
    campaign: CampaignKey,
    ordinal: usize,
    study: &NewStudy,
    difference: Difference,
) -> Result<(), Error> {
    let key = difference.stored.unwrap_or_else(|| tx.new_id());
    let new_plan_id: Option<i64> = (!difference.is_empty()).then(|| tx.new_id());
    tx.sql(
        "INSERT INTO studies
            (id, campaign_id, name, kind, task_count, headings, ordinal, model, digest, plan_id)
         VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, COALESCE($10, $1))
         ON CONFLICT (id) DO UPDATE SET name = $3, task_count = $5, headings = $6, ordinal = $7,
            digest = $9, plan_id = COALESCE($10, studies.plan_id)",
    )
    .bind(key)
    .bind(campaign)
    .bind(&study.outline.name)
    .bind(study.outline.kind)
    .bind(study.tasks.len())
    .bind(Json(&study.outline.columns))
    .bind(ordinal)
    .bind(&study.outline.model)
    .bind(&study.digest)
    .bind(new_plan_id)
    .run()
    .await?;

    for statement in [
        "UPDATE tasks SET state = 'obsolete' WHERE id IN (SELECT id FROM batch)",
        "DELETE FROM task_rows WHERE task_id IN (SELECT id FROM batch)",
    ] {
        tx.sql(statement).ids(&difference.removed).run().await?;
    }
    for statement in [
        "UPDATE tasks SET ordinal = place FROM batch WHERE id = task",
        "UPDATE task_rows SET ordinal = place FROM batch WHERE task_id = task",
    ] {
        tx.sql(statement).batch("task BIGINT, place BIGINT", &difference.moved).run().await?;
    }
    for added in difference.added.chunks(TASKS_PER_STATEMENT) {
        let rows: Vec<(TaskKey, usize, &String)> =
            added.iter().map(|&ordinal| (tx.new_id(), ordinal, &study.tasks[ordinal])).collect();
        tx.sql(
            "INSERT INTO tasks (id, ordinal, spec, campaign_id, study_id, state)
             SELECT id, ordinal, spec, $1, $2, 'new' FROM batch",
        )
        .bind(campaign)
        .bind(key)
        .batch("id BIGINT, ordinal BIGINT, spec TEXT", rows)
        .run()
        .await?;
    }
    Ok(())
}
