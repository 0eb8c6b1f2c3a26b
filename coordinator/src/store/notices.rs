//! What a user should know of a campaign: why its work waits, and what made its rows.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use bmust_common::code::CODE_CAPABILITY;
use bmust_common::text::{duration, some_names};
use bmust_common::wire::{CampaignState, Error, Notice, NoticeKind};
use tokio::sync::Mutex;

use super::campaigns::{self, Current};
use super::studies::{self, FileOutline, Fit, StoredStudy};
use super::{archives, status, workers};
use crate::db::Transaction;
use crate::ids::CampaignKey;
use crate::versions::{ModelList, is_later_version};

const MAX_CACHED_FILES: usize = 256;

/// Parsed files by their campaign and `source_revision`. Notices are polled, and parsing is slow.
#[derive(Debug, Default)]
pub(crate) struct FileCache(Mutex<HashMap<(CampaignKey, u64), Arc<FileOutline>>>);

impl FileCache {
    async fn outline(&self, current: &Current) -> Arc<FileOutline> {
        let (mut files, key) = (self.0.lock().await, (current.key, current.source_revision));
        if let Some(file) = files.get(&key) {
            return file.clone();
        }
        if files.len() >= MAX_CACHED_FILES {
            files.clear();
        }
        let file = Arc::new(studies::outline(&current.source).await);
        files.insert(key, file.clone());
        file
    }
}

pub(crate) async fn read(
    tx: &mut Transaction,
    name: &str,
    files: &FileCache,
) -> Result<Vec<Notice>, Error> {
    let current = campaigns::named(tx, name).await?;
    let (file, stored) = (files.outline(&current).await, studies::stored(tx, current.key).await?);
    let mut unsupported: BTreeMap<String, Vec<&StoredStudy>> = BTreeMap::new();
    let mut outdated: BTreeMap<(&str, &str), Vec<&StoredStudy>> = BTreeMap::new();
    let mut waiting: BTreeMap<&str, Vec<&StoredStudy>> = BTreeMap::new();
    for study in &stored {
        match study.fit_in(&file) {
            Fit::Unsupported(reason) => unsupported.entry(reason).or_default().push(study),
            Fit::OtherModel(ours) => outdated.entry((&study.model, ours)).or_default().push(study),
            _ if study.open_tasks > 0 && !study.model.is_empty() => {
                waiting.entry(&study.model).or_default().push(study);
            }
            _ => {}
        }
    }

    let mut notices = Vec::from_iter(current.quarantined_worker.as_deref().map(quarantine));
    for (reason, studies) in unsupported {
        let message = format!(
            "This bmust cannot run {}, which bmust {} planned: {}. The stored rows still show and \
             export.",
            list(&studies),
            current.version,
            reason.trim_end_matches('.'),
        );
        notices.push(Notice::new(NoticeKind::Unsupported, message));
    }
    for ((theirs, ours), studies) in outdated {
        notices.push(other_version(theirs, ours, &studies, current.number));
    }
    let state = status::one(tx, name).await?.state;
    notices.extend(time_limit(tx, &current, state).await?);
    if state == CampaignState::Running && !waiting.is_empty() {
        notices.extend(no_worker(&waiting, &workers::online_models(tx).await?));
    }
    let simulators = (*file).iter().flatten().filter_map(|study| study.simulator.as_ref());
    for (name, model) in simulators.map(|model| (&model.name, model)).collect::<BTreeMap<_, _>>() {
        notices.extend(about_simulator(tx, name, &model.archive).await?);
    }
    Ok(notices)
}

async fn time_limit(
    tx: &mut Transaction,
    campaign: &Current,
    state: CampaignState,
) -> Result<Option<Notice>, Error> {
    let query = tx.sql("SELECT deadline_ms FROM campaigns WHERE id = $1 AND deadline_ms > 0");
    let found: Option<(i64,)> = query.bind(campaign.key).first().await?;
    let Some(left_ms) = found.map(|(deadline_ms,)| deadline_ms - tx.now_ms) else {
        return Ok(None);
    };
    Ok(match state {
        CampaignState::Running => {
            let left = duration(left_ms.max(0) as f64 / 1000.0);
            let message =
                format!("Unless it finishes first, it pauses at its time limit in {left}.");
            Some(Notice::new(NoticeKind::TimeLimit, message))
        }
        CampaignState::Paused if left_ms <= 0 => {
            let message = "It paused at its time limit, unfinished: rows with the status \"running\" \
                           are provisional. Resume it, or run its file again, to go on.";
            Some(Notice::new(NoticeKind::OutOfTime, message))
        }
        _ => None,
    })
}

async fn about_simulator(
    tx: &mut Transaction,
    model: &str,
    archive: &str,
) -> Result<Vec<Notice>, Error> {
    let mismatch = archives::mismatch(tx, archive).await?.map(|example| {
        let message = format!(
            "The model {model:?} gave different results for the same trials, first {example}. \
             Machines may differ in the last bit, or the code may draw from a generator that is \
             not seeded. The intervals still hold, but another run may not give the same digits."
        );
        Notice::new(NoticeKind::NotReproducible, message)
    });
    let software = archives::software(tx, archive).await?.into_iter().map(|(versions, workers)| {
        let workers = some_names(["worker", "workers"], &workers.iter().collect::<Vec<_>>());
        Notice::new(
            NoticeKind::Software,
            format!("The model {model:?} ran with {versions} on {workers}."),
        )
    });
    Ok(mismatch.into_iter().chain(software).collect())
}

fn quarantine(worker: &str) -> Notice {
    let message = format!(
        "The rows may include results of the worker {worker:?}, which was found to be wrong. Run or \
         submit the file again to compute them anew."
    );
    Notice::new(NoticeKind::Quarantine, message)
}

fn other_version(theirs: &str, ours: &str, studies: &[&StoredStudy], revision: u64) -> Notice {
    let cause =
        format!("The rows of {} come from {theirs}, and this bmust has {ours}", list(studies));
    let message = if is_later_version(theirs, ours) {
        format!("{cause}. They show and export as they are; upgrade bmust to work on them.")
    } else if studies.iter().any(|study| study.open_tasks > 0) {
        format!(
            "{cause}. Trials of two versions never merge, so this bmust leaves them unfinished. \
             Run, submit or resume the campaign to redo them from the start; the present rows then \
             stay as revision {revision}."
        )
    } else {
        format!(
            "{cause}. They stay as they are. Run or submit the file to redo them; the present rows \
             then stay as revision {revision}."
        )
    };
    Notice::new(NoticeKind::OtherVersion, message)
}

fn no_worker(waiting: &BTreeMap<&str, Vec<&StoredStudy>>, online: &[ModelList]) -> Vec<Notice> {
    if online.is_empty() && !waiting.contains_key(CODE_CAPABILITY) {
        let message = "Work is waiting, and no worker is online. Start one with `bmust worker`, or \
                       use `bmust run` on the database's machine.";
        return vec![Notice::new(NoticeKind::NoWorker, message)];
    }
    let unserved =
        waiting.iter().filter(|(model, _)| !online.iter().any(|models| models.contains(model)));
    let describe = |(model, studies): (&&str, &Vec<&StoredStudy>)| {
        let lack = match *model {
            CODE_CAPABILITY => {
                "runs users' code. Start one with `bmust worker --allow-code`".into()
            }
            _ => format!("has {model}. Start a worker that has it"),
        };
        let message =
            format!("Work is waiting for {}, and no online worker {lack}.", list(studies));
        Notice::new(NoticeKind::NoWorker, message)
    };
    unserved.map(describe).collect()
}

fn list(studies: &[&StoredStudy]) -> String {
    some_names(["study", "studies"], &studies.iter().map(|study| &study.name).collect::<Vec<_>>())
}
