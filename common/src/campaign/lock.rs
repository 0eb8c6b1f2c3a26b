//! The `[lock.NAME]` tables that bmust adds to a campaign with simulators of the user's own.

use std::collections::BTreeMap;
use std::fmt::Write;

use serde_json::json;

use super::model_table::ModelDeclaration;
use crate::document::{Fault, Node, quoted};
use crate::limits::MAX_OUTPUTS;
use crate::study::Study;

pub(super) const KEY: &str = "lock";
const COMMENT: &str = "# Added by bmust: the hash of each model's files, and each study's outputs.";

/// What is known of each model, by its name.
#[derive(Default)]
pub(super) struct Lock(BTreeMap<String, Entry>);

struct Entry {
    archive: String,
    /// By the name of the study.
    outputs: Vec<(String, Vec<String>)>,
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

fn read_entry(table: &Node) -> Result<Entry, Fault> {
    table.check_keys(&["archive", "outputs"])?;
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
    Ok(Entry { archive: hash.into(), outputs })
}

/// `source` without the lines of its lock.
pub(super) fn remove(source: &str, root: &Node) -> String {
    let Some(lock) = root.get(KEY) else { return source.into() };
    let mut is_lock = vec![false; source.len()];
    for node in lock.descendants() {
        is_lock.get_mut(node.span.clone()).unwrap_or_default().fill(true);
    }
    let mut marks = is_lock.as_slice();
    let is_kept = |line: &&str| {
        let own = marks.split_off(..line.len()).unwrap_or_default();
        !own.contains(&true) && line.trim() != COMMENT
    };
    source.split_inclusive('\n').filter(is_kept).collect()
}

pub(super) fn append(
    source: &str,
    studies: &[Study],
    archives: &BTreeMap<String, String>,
    outputs: &BTreeMap<String, Vec<String>>,
) -> String {
    if archives.is_empty() {
        return source.into();
    }
    let mut text = format!("{}\n\n{COMMENT}\n", source.trim_end());
    // JSON's strings and lists are TOML too.
    for (model, archive) in archives {
        writeln!(text, "[{KEY}.{}]\narchive = {}", json!(model), json!(archive)).ok();
        let is_own = |study: &&Study| study.user_model().is_some_and(|own| own.name == *model);
        for study in studies.iter().filter(is_own) {
            if let Some(names) = outputs.get(&study.name) {
                writeln!(text, "outputs.{} = {}", json!(study.name), json!(names)).ok();
            }
        }
    }
    text
}
