//! What an unknown key was meant to be: by its meaning, or by the place where it belongs.

use super::model_table::OTHER_KEYS;
use super::top_keys::{PRIORITY, SEED};
use crate::document::{Advice, Data, Fault, Node, closest, either};
use crate::model::{DEFAULT_MODEL, Model, SNR_DB};
use crate::parameter::Parameter;
use crate::study::{Design, MODEL_KEY};

/// One spelling for `NRxAnts`, `nrx_ants` and `nrx-ants`.
fn is_same(a: &str, b: &str) -> bool {
    let letters = |text: &str| text.to_lowercase().replace(['_', '-', ' '], "");
    letters(a) == letters(b)
}

fn last_part(key: &str) -> &str {
    key.rsplit('.').next().unwrap_or(key)
}

fn is_named(parameter: &Parameter, written: &str) -> bool {
    parameter.synonyms.iter().chain([&last_part(parameter.key)]).any(|name| is_same(name, written))
}

fn plain(help: impl Into<String>) -> Advice {
    Advice { help: help.into(), key: None }
}

pub(super) fn means_kind(written: &str) -> bool {
    written == "type" || !closest(written, &["kind"]).is_empty()
}

/// For a key above the file's first table.
pub(super) fn at_the_top(written: &str) -> Option<Advice> {
    if is_named(&SEED, written) {
        return Some(Advice { help: "did you mean `seed`?".into(), key: Some(SEED.key.into()) });
    }
    if written == "stop" {
        return Some(plain("it belongs to a study: write `stop = { ... }` under its `[[study]]`"));
    }
    if let Some(key) = [("studies", "study"), ("models", MODEL_KEY), ("plot", "figure")]
        .iter()
        .find(|pair| pair.0 == written)
    {
        return Some(Advice {
            help: format!("did you mean `{}`?", key.1),
            key: Some(key.1.into()),
        });
    }
    let has_it =
        |design: &Design| design.kind.parameters().iter().any(|key| is_named(key, written));
    (written == "kind" || Design::all_built_in().iter().any(has_it)).then(|| {
        plain("it belongs to a study: put it under a line `[[study]]`, in each study that needs it")
    })
}

/// For a key of a study or a case, or of a table in it, such as the one with the `prefix` `stop.`.
pub(super) fn in_study(
    written: &str,
    prefix: Option<&str>,
    table: &Node,
    design: &Design,
) -> Option<Advice> {
    let parameters = design.kind.parameters();
    let keys_where = |test: &dyn Fn(&Parameter) -> bool| -> Vec<&str> {
        parameters
            .iter()
            .filter(|parameter| test(parameter))
            .map(|parameter| parameter.key)
            .collect()
    };
    let named = keys_where(&|parameter| is_named(parameter, written));
    if !named.is_empty() {
        return Some(point_to(&named, prefix, table));
    }
    let conversion = |parameter: &Parameter| {
        let mut notes = parameter.conversions.iter();
        notes
            .find(|(names, _)| names.iter().any(|name| is_same(name, written)))
            .map(|(_, note)| *note)
    };
    if let Some(note) = parameters.iter().find_map(conversion) {
        let related = keys_where(&|parameter| conversion(parameter).is_some());
        return Some(plain(format!("set {} in its place; {note}", either(&related))));
    }
    if [SEED, PRIORITY].iter().any(|key| is_named(key, written)) {
        return Some(plain("it belongs at the top of the file, above the first `[[study]]`"));
    }
    if ["name", "kind", MODEL_KEY, "of", "along", "formula", "cases"].contains(&written)
        && table.key != "study"
    {
        return Some(plain("it is the same for all cases, so it belongs to the study itself"));
    }
    elsewhere(written, design).or_else(|| {
        let nested = keys_where(&|key| {
            key.key.contains('.') && !closest(written, &[last_part(key.key)]).is_empty()
        });
        (prefix.is_none() && !nested.is_empty()).then(|| point_to(&nested, prefix, table))
    })
}

fn point_to(keys: &[&str], prefix: Option<&str>, table: &Node) -> Advice {
    let help = format!("did you mean {}?", either(keys));
    let [key] = keys else { return plain(help) };
    match (prefix, key.split_once('.')) {
        (Some(prefix), _) => match key.strip_prefix(prefix) {
            Some(inner) => {
                Advice { help: format!("did you mean `{inner}`?"), key: Some(inner.into()) }
            }
            None => plain(format!(
                "{help} It stands on a line of its own, outside `{}`",
                prefix.trim_end_matches('.')
            )),
        },
        // TOML does not let a dotted key add to a table in braces.
        (None, Some((group, inner)))
            if table.get(group).is_some_and(|node| matches!(node.data, Data::Table(_))) =>
        {
            plain(format!("{help} Put `{inner}` beside the other keys of `{group}`"))
        }
        (None, _) => Advice { help, key: Some(key.to_string()) },
    }
}

/// For a key that another kind or another model has.
fn elsewhere(written: &str, design: &Design) -> Option<Advice> {
    if design.entry.takes_model() && is_named(&SNR_DB, written) {
        return Some(plain(
            "a `threshold` study finds the SNR for its `target_bler`; for a curve over SNRs, set \
             `kind = \"bler\"`",
        ));
    }
    let has_it =
        |other: &Design| other.kind.parameters().iter().any(|key| last_part(key.key) == written);
    let others: Vec<Design> = Design::all_built_in().into_iter().filter(has_it).collect();
    let same_kind = others.iter().filter(|other| other.entry.name == design.entry.name);
    let model = |other: &Design| {
        format!("model = \"{}\"", other.subject.model.as_deref().unwrap_or(DEFAULT_MODEL))
    };
    let mut lines: Vec<String> = same_kind.map(model).collect();
    if lines.is_empty() {
        lines = others.iter().map(|other| format!("kind = \"{}\"", other.entry.name)).collect();
        lines.dedup();
    }
    (!lines.is_empty()).then(|| plain(format!("only a study with {} has this key", either(&lines))))
}

/// Any key is an argument of a user's simulator, so a misplaced one would pass with no word.
pub(super) fn doubtful_arguments(tables: &[&Node], design: &Design) -> Vec<Fault> {
    let Some(code) = &design.subject.code else { return Vec::new() };
    let arguments: Vec<&str> = code.parameters().iter().map(|key| key.key).collect();
    let parameters = design.kind.parameters();
    let own = || parameters.iter().filter(|parameter| !arguments.contains(&parameter.key));
    let names_outputs = || {
        let mut names = tables.iter().filter_map(|table| table.get("of")).flat_map(Node::items);
        names.any(|name| {
            name.text().is_ok_and(|name| code.measures().iter().any(|it| it.name() == name))
        })
    };
    let remedy = |written: &str| {
        let is_slip = |key: &str| {
            key == written || (key.len() > 7 && strsim::damerau_levenshtein(key, written) == 1)
        };
        if let Some(meant) = own().find(|parameter| is_slip(last_part(parameter.key))) {
            Some(format!("did you mean `{}`?", meant.key))
        } else if written == "of" && names_outputs() {
            Some("the code has a parameter or looks up a key of this name; rename that, for `of` to name the rate to watch".into())
        } else if written == SEED.key {
            Some("the campaign's `seed` belongs at the top of the file; draw from the seed of each call".into())
        } else if OTHER_KEYS[..3].contains(&written) {
            Some(format!("the model's own `{written}` belongs under `[model.{}]`", code.name))
        } else {
            None
        }
    };
    let entries = arguments.iter().filter_map(|key| tables.iter().find_map(|table| table.get(key)));
    let warn = |node: &Node| {
        let message = format!(
            "`{}` goes to your simulator as an argument, and bmust does not read it",
            node.key
        );
        Some(Fault::new(&node.span, message, remedy(&node.key)?))
    };
    entries.filter_map(warn).collect()
}
