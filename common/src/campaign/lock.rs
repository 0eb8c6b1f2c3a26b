//! The `[lock.NAME]` tables that bmust adds to a campaign with simulators of the user's own.

use std::collections::BTreeMap;
use std::fmt::Write;

use serde_json::json;

use super::model_table::{self, ModelDeclaration};
use crate::document::{Fault, Node, quoted};
use crate::limits::MAX_OUTPUTS;

pub(super) const KEY: &str = "lock";
const IGNORES_SEED: &str = "ignores_seed";
const COMMENT: &str = "# Added by bmust: the hash of each model's files, and each study's outputs.";

/// What is known of each model, by its name.
#[derive(Default)]
pub(super) struct Lock(BTreeMap<String, ModelLock>);

/// What the machine that has a model's files has found out about it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ModelLock {
    /// The hash of its files.
    pub archive: String,
    /// The name of each study that has had a call, with the outputs of that call.
    pub outputs: Vec<(String, Vec<String>)>,
    /// Two calls with different seeds gave the same values.
    pub ignores_seed: bool,
}

impl Lock {
    pub(super) fn read(root: &Node, models: &[ModelDeclaration]) -> Result<Self, Fault> {
        let tables = root.get(KEY).map_or(&[][..], Node::entries);
        let entry = |ModelDeclaration { model, span, .. }: &ModelDeclaration| {
            let Some((_, table)) = tables.iter().find(|(_, table)| table.key == model.name) else {
                return Err(Fault::new(
                    span,
                    format!("the files of the model {} are not stored yet", quoted(&model.name)),
                    "start this campaign with `bmust submit` or `bmust run`, where its files are",
                ));
            };
            Ok((model.name.clone(), read_entry(table)?))
        };
        models.iter().map(entry).collect::<Result<_, _>>().map(Self)
    }

    pub(super) fn archive(&self, model: &str) -> String {
        self.0.get(model).map(|entry| entry.archive.clone()).unwrap_or_default()
    }

    /// A study that was added in the dashboard's editor gets the outputs of the model's first.
    pub(super) fn outputs(&self, model: &str, study: &str) -> Vec<String> {
        let known = self.0.get(model).map_or(&[][..], |entry| &entry.outputs);
        let found = known.iter().find(|(name, _)| name == study).or(known.first());
        found.map(|(_, outputs)| outputs.clone()).unwrap_or_default()
    }
}

fn read_entry(table: &Node) -> Result<ModelLock, Fault> {
    table.check_keys(&["archive", "outputs", IGNORES_SEED])?;
    let archive = table.require("archive", "\"...\"")?;
    let hash = archive.text()?;
    if hash.len() != 64 || !hash.bytes().all(|digit| matches!(digit, b'0'..=b'9' | b'a'..=b'f')) {
        return Err(archive.refuse("the 64 hex digits that bmust wrote"));
    }
    let mut outputs = Vec::new();
    for (_, list) in table.get("outputs").map_or(&[][..], Node::entries) {
        if list.items().len() > MAX_OUTPUTS {
            return Err(list.refuse(format!("up to {MAX_OUTPUTS} outputs")));
        }
        let names = list.items().iter().map(|item| item.name().map(str::to_owned));
        let mut names: Vec<String> = names.collect::<Result<_, _>>()?;
        names.sort();
        outputs.push((list.key.clone(), names));
    }
    Ok(ModelLock { archive: hash.into(), outputs, ignores_seed: table.get(IGNORES_SEED).is_some() })
}

/// `source` without the lines of its lock.
pub(super) fn remove(source: &str, root: &Node) -> String {
    without(source, root, KEY, COMMENT)
}

/// `source` without the lines of a table that bmust added, and of the comment above it.
pub(super) fn without(source: &str, root: &Node, key: &str, comment: &str) -> String {
    let Some(lock) = root.get(key) else { return source.into() };
    let mut is_lock = vec![false; source.len()];
    for node in lock.descendants() {
        is_lock.get_mut(node.span.clone()).unwrap_or_default().fill(true);
    }
    let mut marks = is_lock.as_slice();
    let is_kept = |line: &&str| {
        let own = marks.split_off(..line.len()).unwrap_or_default();
        !own.contains(&true) && line.trim() != comment
    };
    source.split_inclusive('\n').filter(is_kept).collect()
}

pub(super) fn append(source: &str, locks: &BTreeMap<String, ModelLock>) -> String {
    if locks.is_empty() {
        return source.into();
    }
    let mut text = format!("{}\n\n{COMMENT}\n", source.trim_end());
    // JSON's strings and lists are TOML too.
    for (model, lock) in locks {
        writeln!(text, "[{KEY}.{}]\narchive = {}", json!(model), json!(lock.archive)).ok();
        for (study, names) in &lock.outputs {
            writeln!(text, "outputs.{} = {}", json!(study), json!(names)).ok();
        }
        if lock.ignores_seed {
            writeln!(text, "{IGNORES_SEED} = true").ok();
        }
    }
    text
}

/// A warning at each model that ignores its seed. It is in the lock so that the report shows it.
pub(super) fn warnings(root: &Node) -> Vec<Fault> {
    let models = model_table::read_all(root).unwrap_or_default();
    let Lock(locks) = Lock::read(root, &models).unwrap_or_default();
    let warn = |ModelDeclaration { model, span, .. }: &ModelDeclaration| {
        let message = format!(
            "the model {} gave the same values for two seeds, so it repeats one batch for ever and \
             its intervals are too narrow",
            quoted(&model.name)
        );
        let help = "remove any `seed(0)` or `default_rng(0)` from the code, and draw from the \
                    generator or the seed that each call is given";
        locks.get(&model.name)?.ignores_seed.then(|| Fault::new(span, message, help))
    };
    models.iter().filter_map(warn).collect()
}
