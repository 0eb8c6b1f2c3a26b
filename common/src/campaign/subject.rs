//! Reads what a study is about: its kind, its model, and the arguments of a user's own simulator.

use std::collections::HashSet;
use std::sync::Arc;

use super::key_advice;
use super::lock::Lock;
use super::model_table::ModelDeclaration;
use super::output_table::is_identifier;
use super::simulator::{self, Wishes};
use crate::document::{Data, Fault, Node, quoted};
use crate::limits::{MAX_ARGUMENTS, MAX_OUTPUTS};
use crate::model::user::{Argument, UserModel, is_range};
use crate::model::{DEFAULT_MODEL, SNR_DB, registry};
use crate::parameter::Conflict;
use crate::study::{Design, KINDS, KindEntry, MODEL_KEY};
use crate::work::Subject;

pub(super) const CASES_KEY: &str = "cases";
/// The arguments that every call has.
const RESERVED_ARGUMENTS: [&str; 2] = ["n", "rng"];

/// The keys that a study has whatever its parameters are. A case cannot set them.
pub(super) fn fixed_keys(entry: &KindEntry) -> Vec<&'static str> {
    let model = entry.takes_model().then_some(MODEL_KEY);
    ["name", "kind", CASES_KEY]
        .into_iter()
        .chain(model)
        .chain(entry.naming_keys.iter().copied())
        .collect()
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

/// `tables` are the study's own, and then its cases. `is_shown` tells the words of its figures.
pub(super) fn read_design(
    tables: &[&Node],
    entry: &KindEntry,
    study_name: &str,
    models: &[ModelDeclaration],
    lock: &Lock,
    is_shown: &dyn Fn(&str) -> bool,
) -> Result<Design, Fault> {
    let table = tables[0];
    let mut subject = Subject { kind: entry.name.into(), ..Subject::default() };
    if let Some(node) = table.get(MODEL_KEY).filter(|_| entry.takes_model()) {
        subject.model = Some(read_model_name(node, models)?).filter(|name| name != DEFAULT_MODEL);
    }
    let declared = models.iter().find(|it| Some(&it.model.name) == subject.model.as_ref());
    let is_set = |key: &str| tables.iter().any(|table| table.get(key).is_some());
    // A simulator of release 0.2.0 may have an argument with the name of a later key.
    let is_argument = |key: &str| {
        let is_later = entry.name != "distribution" && (entry.name, key) != ("mean", "of");
        declared.is_some_and(|it| {
            let has_own_form = table.get(key).is_some_and(|it| simulator::has_own_form(it, is_set));
            is_later && (lock.is_argument(&it.model.name, key) || !has_own_form)
        })
    };
    let own = |key: &str| {
        table.get(key).filter(|_| entry.naming_keys.contains(&key) && !is_argument(key))
    };
    subject.of = own("of").map_or(Ok(Vec::new()), read_of)?;
    subject.along = own("along").map(Node::name).transpose()?.map(Into::into);
    let build =
        |subject: Subject| Design::new(subject).map_err(|conflict| locate(conflict, &[table]));
    let Some(declared) = declared else {
        let is_asked_for = |name: &str| {
            subject.of.iter().any(|it| it == name) || (entry.name == "bler" && is_shown(name))
        };
        let model = registry::find(subject.model.as_deref().unwrap_or(DEFAULT_MODEL), None);
        subject.measures =
            model.map(|it| it.asking_for(is_asked_for).asked_for).unwrap_or_default();
        return build(subject);
    };

    let with_arguments = |arguments| UserModel { arguments, ..lock.complete(&declared.model) };
    let snr = || Argument::new(SNR_DB.key, &[]);
    let bare = build(Subject {
        code: Some(Arc::new(with_arguments(vec![snr()]))),
        along: None,
        ..subject.clone()
    })?;
    let mut own_keys = [fixed_keys(entry), parameter_keys(&bare), vec![SNR_DB.key]].concat();
    own_keys.retain(|key| !(entry.naming_keys.contains(key) && is_argument(key)));
    let mut arguments = read_arguments(tables, &own_keys)?;
    for argument in &mut arguments {
        argument.spelling = lock.spelling(&declared.model.name, &argument.name);
    }
    let is_searched = !parameter_keys(&bare).contains(&SNR_DB.key);
    if is_searched || is_set(SNR_DB.key) {
        arguments.push(snr());
    } else if entry.naming_keys.contains(&"along") && subject.along.is_none() {
        subject.along = plain_axis(tables, &arguments);
    }
    let mut model = with_arguments(arguments);
    let wishes = Wishes { kind: entry.name, of: &subject.of, formulas: own("formula"), is_shown };
    simulator::complete(
        &mut model,
        lock.returned(&declared.model.name, study_name),
        &wishes,
        table,
    )?;
    let design = build(Subject { code: Some(Arc::new(model)), ..subject })?;
    check_column_names(&design, tables)?;
    Ok(design)
}

fn read_of(node: &Node) -> Result<Vec<String>, Fault> {
    let names: Vec<&str> = node.items().iter().map(Node::name).collect::<Result<_, _>>()?;
    let are_distinct = HashSet::<&str>::from_iter(names.clone()).len() == names.len();
    if !are_distinct || !(1..=MAX_OUTPUTS).contains(&names.len()) {
        return Err(node.refuse(format!("a name, or up to {MAX_OUTPUTS} different ones")));
    }
    Ok(names.into_iter().map(Into::into).collect())
}

/// The argument that a curve plainly runs along: the only sweep of numbers that is named like an SNR
/// or a power, or is a range. A plain list may hold labels, and counts only beside `stop.min_bler`.
fn plain_axis(tables: &[&Node], arguments: &[Argument]) -> Option<String> {
    const LEVELS: [&str; 9] =
        ["ebn0", "ebno", "esn0", "esno", "snr", "sinr", "snrs", "power", "dbm"];
    let ends_early = tables.iter().any(|table| table.get("stop.min_bler").is_some());
    let is_numbers =
        |node: &Node| node.items().iter().all(|it| it.as_number().is_some() || is_range(it));
    let sweep = |argument: &Argument| {
        let nodes = Vec::from_iter(tables.iter().filter_map(|table| table.get(&argument.name)));
        let has_range = nodes.iter().any(|node| node.items().iter().any(is_range));
        let is_swept = has_range || nodes.iter().any(|node| node.items().len() > 1);
        let is_level = argument.name.to_lowercase().split('_').any(|word| LEVELS.contains(&word));
        (is_swept && nodes.into_iter().all(is_numbers)).then(|| {
            (argument.name.clone(), [ends_early || is_level || has_range, is_level, has_range])
        })
    };
    let sweeps = Vec::from_iter(arguments.iter().filter_map(sweep));
    (0..3).find_map(|test| match &Vec::from_iter(sweeps.iter().filter(|it| it.1[test]))[..] {
        [(only, _)] => Some(only.clone()),
        _ => None,
    })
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
