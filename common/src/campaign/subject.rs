//! Reads what a study is about: its kind, its model, and the arguments of a user's own simulator.

use std::collections::HashSet;
use std::sync::Arc;

use super::key_advice;
use super::lock::Lock;
use super::model_table::{ModelDeclaration, is_identifier};
use crate::document::{Data, Fault, Node, quoted};
use crate::limits::MAX_ARGUMENTS;
use crate::model::user::{Argument, UserModel};
use crate::model::{DEFAULT_MODEL, SNR_DB, registry};
use crate::parameter::Conflict;
use crate::study::{Design, KINDS, KindEntry, MODEL_KEY};
use crate::work::Subject;

pub(super) const CASES_KEY: &str = "cases";
/// The arguments that every call has.
const RESERVED_ARGUMENTS: [&str; 2] = ["n", "rng"];

/// The keys that a study has whatever its parameters are. A case cannot set them.
pub(super) fn fixed_keys(entry: &KindEntry) -> Vec<&'static str> {
    let optional = [(MODEL_KEY, entry.takes_model()), ("of", entry.takes_output)];
    let optional = optional.into_iter().filter_map(|(key, is_taken)| is_taken.then_some(key));
    ["name", "kind", CASES_KEY].into_iter().chain(optional).collect()
}

/// The keys of a design's parameters as they stand in a study: `stop` for `stop.errors`.
pub(super) fn parameter_keys(design: &Design) -> Vec<&str> {
    let keys = design.kind.parameters().into_iter().map(|parameter| parameter.key);
    let mut keys: Vec<&str> = keys.map(|key| key.split('.').next().unwrap_or(key)).collect();
    keys.dedup();
    keys
}

pub(super) fn read_kind(table: &Node) -> Result<&'static KindEntry, Fault> {
    if !matches!(table.data, Data::Table(_)) {
        return Err(table.refuse("a table that starts with the line `[[study]]`"));
    }
    let names: Vec<&str> = KINDS.iter().map(|entry| entry.name).collect();
    let Some(node) = table.get("kind") else {
        // A misspelt `kind` is better reported on its own line than as a missing key.
        if let Some((span, node)) =
            table.entries().iter().find(|(_, node)| key_advice::means_kind(&node.key))
        {
            let message = format!("unknown key {} in `study`", quoted(&node.key));
            return Err(Fault::new(span, message, "did you mean `kind`?").corrected("kind"));
        }
        let help = format!("add `kind = \"bler\"` (allowed values: {})", names.join(", "));
        return Err(Fault::new(&table.span, "this `study` has no `kind`", help));
    };
    let synonyms: Vec<_> = KINDS.iter().map(|entry| (entry.name, entry.synonyms)).collect();
    let name = node.choice_or_synonym(&names, &synonyms)?;
    KINDS.iter().find(|entry| entry.name == name).ok_or_else(|| node.refuse(names.join(", ")))
}

/// `tables` are the study's own, and then its cases.
pub(super) fn read_design(
    tables: &[&Node],
    entry: &KindEntry,
    study_name: &str,
    models: &[ModelDeclaration],
    lock: &Lock,
) -> Result<Design, Fault> {
    let table = tables[0];
    let mut subject = Subject { kind: entry.name.into(), ..Subject::default() };
    if let Some(node) = table.get("of").filter(|_| entry.takes_output) {
        subject.of = Some(node.name()?.into());
    }
    if let Some(node) = table.get(MODEL_KEY).filter(|_| entry.takes_model()) {
        subject.model = Some(read_model_name(node, models)?).filter(|name| name != DEFAULT_MODEL);
    }
    let build =
        |subject: Subject| Design::new(subject).map_err(|conflict| locate(conflict, &[table]));
    let Some(declared) =
        models.iter().find(|declared| Some(&declared.model.name) == subject.model.as_ref())
    else {
        return build(subject);
    };
    let with_arguments = |arguments: Vec<Argument>| {
        let outputs = lock.outputs(&declared.model.name, study_name);
        let code =
            Some(Arc::new(UserModel { outputs, arguments, ..lock.complete(&declared.model) }));
        build(Subject { code, ..subject.clone() })
    };
    let snr = || Argument::new(SNR_DB.key, &[]);
    let bare = with_arguments(vec![snr()])?;
    let own_keys = [fixed_keys(entry), parameter_keys(&bare), vec![SNR_DB.key]].concat();
    let mut arguments = read_arguments(tables, &own_keys)?;
    let is_searched = !parameter_keys(&bare).contains(&SNR_DB.key);
    if is_searched || tables.iter().any(|table| table.get(SNR_DB.key).is_some()) {
        arguments.push(snr());
    }
    let design = with_arguments(arguments)?;
    check_column_names(&design, tables)?;
    Ok(design)
}

fn read_model_name(node: &Node, models: &[ModelDeclaration]) -> Result<String, Fault> {
    if matches!(node.data, Data::List(_)) {
        let help =
            "each model has keys of its own, so give each a study; a figure may read several";
        return Err(node.refuse_with(help.into()));
    }
    let own = models.iter().map(|declared| declared.model.name.as_str());
    if let Some(exact) = own.clone().find(|name| node.text().is_ok_and(|given| given == *name)) {
        return Ok(exact.into());
    }
    let mut built_in = registry::all();
    built_in.retain(|model| model.measures().iter().any(|it| it.is_rate() || it.has_moments()));
    let names: Vec<&str> = built_in.iter().map(|model| model.name()).chain(own).collect();
    node.choice(&names).map(Into::into)
}

/// Every key that is not the study's own is an argument, in the order of the file.
fn read_arguments(tables: &[&Node], own_keys: &[&str]) -> Result<Vec<Argument>, Fault> {
    let mut found: Vec<Vec<&Node>> = Vec::new();
    // The cases come first, since theirs are the values that vary slowest.
    let entries = tables[1..].iter().chain(&tables[..1]).flat_map(|table| table.entries());
    for (span, node) in entries.filter(|(_, node)| !own_keys.contains(&node.key.as_str())) {
        if let Some(places) = found.iter_mut().find(|places| places[0].key == node.key) {
            places.push(node);
            continue;
        }
        let refuse = |help: &str| {
            Fault::new(span, format!("{} cannot be an argument", quoted(&node.key)), help)
        };
        if RESERVED_ARGUMENTS.contains(&node.key.as_str()) {
            return Err(refuse(
                "bmust gives `n` and `rng` to every call; the model's `batch` sets `n`",
            ));
        } else if !is_identifier(&node.key) {
            return Err(refuse(
                "use the letters a to z, digits and `_`, as in a function's arguments",
            ));
        } else if found.len() == MAX_ARGUMENTS {
            return Err(refuse(&format!("the limit is {MAX_ARGUMENTS} arguments")));
        }
        found.push(vec![node]);
    }
    Ok(found.iter().map(|places| Argument::new(&places[0].key, places)).collect())
}

fn check_column_names(design: &Design, tables: &[&Node]) -> Result<(), Fault> {
    let mut seen = HashSet::new();
    let Some(twice) = design.columns().into_iter().find(|column| !seen.insert(column.name.clone()))
    else {
        return Ok(());
    };
    let place = [twice.name.as_str(), MODEL_KEY]
        .into_iter()
        .find_map(|key| tables.iter().find_map(|table| table.get(key)));
    Err(Fault::new(
        &place.unwrap_or(tables[0]).span,
        format!("two columns of this study would be named {}", quoted(&twice.name)),
        "rename the argument or the output of your simulator that has this name",
    ))
}

/// Places a conflict at the first of its keys that one of `tables` sets, or else at the first table.
pub(super) fn locate(conflict: Conflict, tables: &[&Node]) -> Fault {
    let node = conflict.keys.iter().find_map(|key| tables.iter().find_map(|table| table.get(key)));
    Fault::new(&node.unwrap_or(tables[0]).span, conflict.reason, conflict.remedy)
}
