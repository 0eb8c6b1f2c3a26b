//! The `[lock.NAME]` tables that bmust adds to a campaign with simulators of the user's own.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::fmt::Write;

use serde_json::json;

use super::model_table::{self, ModelDeclaration};
use crate::document::{Fault, KEY_ALIASES, Node, quoted};
use crate::limits::MAX_OUTPUTS;
use crate::model::user::UserModel;
use crate::study::Study;

pub(super) const KEY: &str = "lock";
const LINEAGE: &str = "lineage";
const IGNORES_SEED: &str = "ignores_seed";
const RESEEDED: &str = "reseeded";
const FINDINGS: &str = "findings";
const STUDY_FINDINGS: &str = "findings_of";
const LENGTHS: &str = "lengths";
const FLAGS: &str = "flags";
const ARGUMENTS: &str = "arguments";
/// In one list.
const MAX_FINDINGS: usize = 20;
const MAX_FINDING_BYTES: usize = 2000;
const COMMENT: &str = "# Added by bmust: the hash of each model's files, and each study's outputs.";

/// What is known of each model, by its name.
#[derive(Default)]
pub(super) struct Lock(pub(super) BTreeMap<String, ModelLock>);

/// What the machine that has a model's files has found out about it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ModelLock {
    /// The hash of its files.
    pub archive: String,
    /// See [`UserModel::lineage`](crate::code::UserModel::lineage).
    pub(super) lineage: Option<String>,
    /// The name of each study that has had a call, with the outputs of that call.
    pub outputs: Vec<(String, Vec<String>)>,
    /// By the name of a study, the length of each output that its first call gave as a vector.
    #[doc(hidden)]
    pub lengths: BTreeMap<String, BTreeMap<String, usize>>,
    /// By the name of a study, the outputs that its first call gave as true or false.
    #[doc(hidden)]
    pub flags: BTreeMap<String, BTreeSet<String>>,
    /// Which of the keys that studies have gained since release 0.2.0 the code takes as arguments.
    /// A lock of that release does not say, and its studies give them all to the code.
    #[doc(hidden)]
    pub arguments: Option<Vec<String>>,
    /// Two calls with different seeds gave the same values.
    pub ignores_seed: bool,
    /// See [`UserModel::is_reseeded`](crate::code::UserModel::is_reseeded).
    pub is_reseeded: bool,
    /// What puts the rows of all its studies in doubt. Each text is a cause, then `; ` and a
    /// remedy. None holds a number that could differ in another run of the same file.
    pub findings: Vec<String>,
    /// What puts the rows of one study in doubt, by the study's name. A text names its point.
    pub study_findings: BTreeMap<String, Vec<String>>,
}

impl ModelLock {
    /// The findings about all its studies. Release 0.2.0 stored its only one as a flag.
    pub(super) fn common_findings(&self, model: &str) -> impl Iterator<Item = String> {
        let flagged = self.ignores_seed.then(|| {
            format!(
                "the model {} gave the same values for two seeds, so it repeats one batch for ever \
                 and its intervals are too narrow; remove any `seed(0)` or `default_rng(0)` from \
                 the code, and draw from the generator or the seed that each call is given",
                quoted(model)
            )
        });
        flagged.into_iter().chain(self.findings.iter().cloned())
    }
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

    /// The model with what names its files.
    pub(super) fn complete(&self, model: &UserModel) -> UserModel {
        let Some(entry) = self.0.get(&model.name) else { return model.clone() };
        let lineage = entry.lineage.clone().filter(|_| model.version.is_some());
        let (archive, is_reseeded) = (entry.archive.clone(), entry.is_reseeded);
        UserModel { archive, lineage, is_reseeded, ..model.clone() }
    }

    /// A study that was added in the dashboard's editor gets what the model's first one returned.
    pub(super) fn returned(&self, model: &str, study: &str) -> Returned {
        let known = |lock: &ModelLock| {
            let (study, names) =
                lock.outputs.iter().find(|it| it.0 == study).or(lock.outputs.first())?;
            let (lengths, flags) =
                (lock.lengths.get(study).cloned(), lock.flags.get(study).cloned());
            Some(Returned {
                names: names.clone(),
                lengths: lengths.unwrap_or_default(),
                flags: flags.unwrap_or_default(),
            })
        };
        self.0.get(model).and_then(known).unwrap_or_default()
    }

    /// The other spelling of an argument, if the model's code has that one.
    pub(super) fn spelling(&self, model: &str, argument: &str) -> Option<String> {
        let (alias, _) = KEY_ALIASES.iter().find(|(_, key)| *key == argument)?;
        self.0.get(model)?.arguments.iter().flatten().find(|named| named == alias).cloned()
    }

    /// Whether a key that studies have gained since release 0.2.0 goes to this model's code.
    pub(super) fn is_argument(&self, model: &str, key: &str) -> bool {
        self.0.get(model).is_some_and(|lock| {
            lock.arguments.as_ref().is_none_or(|all| all.iter().any(|it| it == key))
        })
    }
}

/// What a study's first call returned; nothing until there has been one.
#[derive(Default)]
pub(super) struct Returned {
    pub(super) names: Vec<String>,
    pub(super) lengths: BTreeMap<String, usize>,
    pub(super) flags: BTreeSet<String>,
}

fn read_names<T: FromIterator<String>>(list: &Node) -> Result<T, Fault> {
    if list.items().len() > MAX_OUTPUTS {
        return Err(list.refuse(format!("up to {MAX_OUTPUTS} outputs")));
    }
    list.items().iter().map(|item| item.name().map(str::to_owned)).collect()
}

/// The entries of the table `key`, by their own keys.
fn read_each<T>(
    table: &Node,
    key: &str,
    read: impl Fn(&Node) -> Result<T, Fault>,
) -> Result<BTreeMap<String, T>, Fault> {
    let entries = table.get(key).map_or(&[][..], Node::entries).iter();
    entries.map(|(_, node)| Ok((node.key.clone(), read(node)?))).collect()
}

fn read_lengths(table: &Node) -> Result<BTreeMap<String, usize>, Fault> {
    let read = |(_, node): &(_, Node)| match node.as_integer() {
        Some(length @ 1..=0xffff_ffff) => Ok((node.key.clone(), length as usize)),
        _ => Err(node.refuse("the length that bmust wrote")),
    };
    table.entries().iter().map(read).collect()
}

fn read_entry(table: &Node) -> Result<ModelLock, Fault> {
    let keys = ["archive", LINEAGE, "outputs", IGNORES_SEED, RESEEDED, FINDINGS, STUDY_FINDINGS];
    table.check_keys(&[&keys[..], &[LENGTHS, FLAGS, ARGUMENTS]].concat())?;
    let archive = table.require("archive", "\"...\"")?;
    let hash = archive.text()?;
    if hash.len() != 64 || !hash.bytes().all(|digit| matches!(digit, b'0'..=b'9' | b'a'..=b'f')) {
        return Err(archive.refuse("the 64 hex digits that bmust wrote"));
    }
    let mut outputs = Vec::new();
    for (_, list) in table.get("outputs").map_or(&[][..], Node::entries) {
        let mut names: Vec<String> = read_names(list)?;
        names.sort();
        outputs.push((list.key.clone(), names));
    }
    Ok(ModelLock {
        archive: hash.into(),
        lineage: table.get(LINEAGE).map(Node::name).transpose()?.map(Into::into),
        outputs,
        ignores_seed: table.get(IGNORES_SEED).is_some(),
        is_reseeded: table.get(RESEEDED).is_some(),
        findings: table.get(FINDINGS).map_or(Ok(Vec::new()), read_findings)?,
        study_findings: read_each(table, STUDY_FINDINGS, read_findings)?,
        lengths: read_each(table, LENGTHS, read_lengths)?,
        flags: read_each(table, FLAGS, read_names)?,
        arguments: table.get(ARGUMENTS).map(read_names).transpose()?,
    })
}

fn read_findings(list: &Node) -> Result<Vec<String>, Fault> {
    if list.items().len() > MAX_FINDINGS {
        return Err(list.refuse(format!("up to {MAX_FINDINGS} findings")));
    }
    let read = |item: &Node| match item.text()? {
        text if text.len() > MAX_FINDING_BYTES || text.contains(char::is_control) => {
            Err(item.refuse(format!("up to {MAX_FINDING_BYTES} bytes on one line")))
        }
        text => Ok(text.to_owned()),
    };
    list.items().iter().map(read).collect()
}

/// The list as `read_findings` takes it, whatever a simulator has put into the texts.
fn spell_findings(texts: &[String]) -> String {
    let fit = |text: &String| {
        text[..text.floor_char_boundary(MAX_FINDING_BYTES)].replace(char::is_control, " ")
    };
    json!(texts.iter().take(MAX_FINDINGS).map(fit).collect::<Vec<_>>()).to_string()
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
        if let Some(lineage) = &lock.lineage {
            writeln!(text, "{LINEAGE} = {}", json!(lineage)).ok();
        }
        for (study, names) in &lock.outputs {
            writeln!(text, "outputs.{} = {}", json!(study), json!(names)).ok();
        }
        for (study, lengths) in &lock.lengths {
            for (name, length) in lengths {
                writeln!(text, "{LENGTHS}.{}.{} = {length}", json!(study), json!(name)).ok();
            }
        }
        for (study, names) in lock.flags.iter().filter(|(_, names)| !names.is_empty()) {
            writeln!(text, "{FLAGS}.{} = {}", json!(study), json!(names)).ok();
        }
        if let Some(keys) = &lock.arguments {
            writeln!(text, "{ARGUMENTS} = {}", json!(keys)).ok();
        }
        if lock.ignores_seed {
            writeln!(text, "{IGNORES_SEED} = true").ok();
        }
        if lock.is_reseeded {
            writeln!(text, "{RESEEDED} = true").ok();
        }
        if !lock.findings.is_empty() {
            writeln!(text, "{FINDINGS} = {}", spell_findings(&lock.findings)).ok();
        }
        for (study, texts) in &lock.study_findings {
            writeln!(text, "{STUDY_FINDINGS}.{} = {}", json!(study), spell_findings(texts)).ok();
        }
    }
    text
}

/// The findings about each study that has some, by its name.
pub(super) fn findings(root: &Node, studies: &[Study]) -> BTreeMap<String, Vec<String>> {
    let models = model_table::read_all(root).unwrap_or_default();
    let Lock(locks) = Lock::read(root, &models).unwrap_or_default();
    let about = |study: &Study| {
        let (model, lock) = locks.get_key_value(&study.user_model()?.name)?;
        let own = lock.study_findings.get(&study.name).into_iter().flatten().cloned();
        let texts: Vec<String> = lock.common_findings(model).chain(own).collect();
        (!texts.is_empty()).then(|| (study.name.clone(), texts))
    };
    studies.iter().filter_map(about).collect()
}

/// Each finding once, as a warning at its model.
pub(super) fn warnings(root: &Node) -> Vec<Fault> {
    let models = model_table::read_all(root).unwrap_or_default();
    let Lock(locks) = Lock::read(root, &models).unwrap_or_default();
    let mut faults = Vec::new();
    for ModelDeclaration { model, span, .. } in &models {
        let Some(lock) = locks.get(&model.name) else { continue };
        let of_studies = lock.study_findings.values().flatten().cloned();
        let mut seen = HashSet::new();
        for text in lock.common_findings(&model.name).chain(of_studies) {
            if seen.insert(text.clone()) {
                let (cause, remedy) = text.rsplit_once("; ").unwrap_or((&text, "check the code"));
                faults.push(Fault::new(span, cause, remedy));
            }
        }
    }
    faults
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::code::Draft;
    use crate::{Campaign, Evidence};

    #[test]
    fn findings_stay_with_their_studies_and_rename_no_point() {
        let study =
            |name: &str| format!("[[study]]\nname = '{name}'\nkind = 'mean'\nmodel = 'm'\n");
        let source =
            format!("name = 'c'\n[model.m]\npython = 'm.py'\n{}{}", study("a"), study("b"));
        let draft = Draft::parse(&source).unwrap();
        let parse = |lock: &ModelLock| {
            Campaign::parse(&draft.lock(&[("m".into(), lock.clone())].into())).unwrap()
        };
        let outputs = vec![("a".into(), vec!["x".into()])];
        let mut lock = ModelLock { archive: "0".repeat(64), outputs, ..ModelLock::default() };
        let sound = parse(&lock);
        lock.findings = vec!["it \"repeats\"\u{7f}; mend it".into()];
        lock.study_findings.insert("b".into(), vec!["it warns; look".into()]);
        let doubted = parse(&lock);

        assert!(sound.findings().is_empty());
        assert_eq!(doubted.findings()["a"], ["it \"repeats\" ; mend it"]);
        assert_eq!(doubted.findings()["b"], ["it \"repeats\" ; mend it", "it warns; look"]);
        assert_eq!(doubted.warnings()[1].help, "look");
        let first_point = |campaign: &Campaign| {
            campaign.studies[0].tasks()[0].advance(&Evidence::new()).wanted[0].point.id()
        };
        assert_eq!(first_point(&doubted), first_point(&sound));
        assert_eq!(Draft::parse(&doubted.source).unwrap().source().trim_end(), source.trim_end());
    }
}
