//! Reads and writes the lineages in a campaign's lock. The coordinator chooses them.

use std::collections::BTreeMap;

use super::file::Campaign;
use super::lock::{self, Lock};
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
    let rewrite = |root: Node| -> Result<String, Fault> {
        let Lock(mut locks) = Lock::read(&root, &model_table::read_all(&root)?)?;
        for (model, lock) in &mut locks {
            lock.lineage = lineages.get(model).cloned();
        }
        Ok(lock::append(&lock::remove(source, &root), &locks))
    };
    Node::parse(source).and_then(rewrite).unwrap_or_else(|_| source.into())
}

impl Campaign {
    /// Whether `stored` is this file, as a coordinator keeps it.
    pub fn is_stored_as(&self, stored: &str) -> bool {
        let bare = |source| with_lineages(source, &BTreeMap::new());
        self.source == stored || bare(&self.source) == bare(stored)
    }
}
