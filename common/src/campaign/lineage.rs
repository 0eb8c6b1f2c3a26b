//! What a campaign's lock inherits from the stored file: its lineages, and earlier findings.

use std::collections::{BTreeMap, BTreeSet};

use super::file::Campaign;
use super::lock::{self, Lock, ModelLock};
use super::model_table;
use crate::document::{Fault, Node};
use crate::model::user::UserModel;

/// The models of a locked file that have a `version`, with no outputs or arguments. It reads no
/// study, so it is quick. A file that cannot be read has none.
pub fn versioned_models(source: &str) -> Vec<UserModel> {
    let read = |root: Node| {
        let models = model_table::read_all(&root)?;
        let lock = Lock::read(&root, &models)?;
        let versioned = models.iter().filter(|declared| declared.model.version.is_some());
        Ok(versioned.map(|declared| lock.complete(&declared.model)).collect())
    };
    Node::parse(source).and_then(read).unwrap_or_default()
}

/// The file with these lineages in its lock, by the model's name, and no others.
pub fn with_lineages(source: &str, lineages: &BTreeMap<String, String>) -> String {
    with_locks(source, |model, lock| lock.lineage = lineages.get(model).cloned())
}

/// Whether `source` is the file `stored` again, with no finding that `stored` lacks. How far the
/// first calls get depends on the machine's load, so they may miss what they once found.
pub fn adds_no_finding(source: &str, stored: &str) -> bool {
    let (Ok(new), Ok(old)) = (read_locks(source), read_locks(stored)) else { return false };
    let is_known = |(model, lock): (&String, &ModelLock)| {
        old.get(model).is_some_and(|old| {
            let is_of_study =
                |study, text| old.study_findings.get(study).is_some_and(|it| it.contains(text));
            lock.findings.iter().all(|text| old.findings.contains(text))
                && lock.study_findings.iter().all(|(study, texts)| {
                    texts.iter().all(|text| old.findings.contains(text) || is_of_study(study, text))
                })
        })
    };
    new.iter().all(is_known) && as_written(source) == as_written(stored)
}

/// What the first calls of one model of a locked file have found, in any of its studies.
pub fn model_findings(source: &str, model: &str) -> BTreeSet<String> {
    let lock = read_locks(source).ok().and_then(|mut locks| locks.remove(model));
    let lock = lock.unwrap_or_default();
    lock.common_findings(model).chain(lock.study_findings.values().flatten().cloned()).collect()
}

/// The file with none of what a coordinator may choose or keep for it.
fn as_written(source: &str) -> String {
    with_locks(source, |_, lock| {
        (lock.lineage, lock.findings, lock.study_findings) = Default::default()
    })
}

fn read_locks(source: &str) -> Result<BTreeMap<String, ModelLock>, Fault> {
    let root = Node::parse(source)?;
    Ok(Lock::read(&root, &model_table::read_all(&root)?)?.0)
}

fn with_locks(source: &str, change: impl Fn(&str, &mut ModelLock)) -> String {
    let rewrite = |root: Node| -> Result<String, Fault> {
        let mut locks = read_locks(source)?;
        locks.iter_mut().for_each(|(model, lock)| change(model, lock));
        Ok(lock::append(&lock::remove(source, &root), &locks))
    };
    Node::parse(source).and_then(rewrite).unwrap_or_else(|_| source.into())
}

impl Campaign {
    /// Whether `stored` is this file, as a coordinator keeps it.
    pub fn is_stored_as(&self, stored: &str) -> bool {
        self.source == stored || as_written(&self.source) == as_written(stored)
    }
}
