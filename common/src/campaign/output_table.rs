//! Reads the table `[model.NAME.output]`, which says what a simulator's outputs are.

use std::collections::BTreeMap;

use serde_json::{Value as Json, json};

use crate::document::{Data, Fault, Node, quoted, usual_spelling};
use crate::limits::MAX_OUTPUTS;
use crate::model::user::{Declaration, ERROR_OUTPUT, OutOf};

pub(super) const KEY: &str = "output";

/// Each key of an entry, with its type in JSON Schema and its description.
const KEYS: [(&str, &[&str], &str); 9] = [
    ("label", &["string"], "The name on an axis or in a legend."),
    ("unit", &["string"], "Its unit."),
    ("along", &["string"], "For a vector: the name of the column that counts its elements."),
    ("from", &["integer"], "The number of the first of them. By default, 1."),
    ("length", &["string"], "For a vector whose length is that of an argument: that argument."),
    ("errors", &["string"], "For a rate: the output that counts a trial's errors."),
    ("out_of", &["string", "number"], "The output that counts a trial's bits, or their number."),
    ("error_rate", &["boolean"], "Each value is a trial's share of errors, from 0 to 1."),
    ("skip_nan", &["boolean"], "A trial that gives NaN is left out."),
];

/// Whether Python and Octave both take it as a name.
pub(super) fn is_identifier(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
}

pub(super) fn read(model: &Node) -> Result<BTreeMap<String, Declaration>, Fault> {
    let Some(table) = model.get(KEY) else { return Ok(BTreeMap::new()) };
    if !matches!(table.data, Data::Table(_)) || table.entries().len() > 2 * MAX_OUTPUTS {
        let most = 2 * MAX_OUTPUTS;
        return Err(table.refuse(format!(
            "a table of up to {most} entries such as `rate = {{ along = \"user\" }}`"
        )));
    }
    let entries =
        table.entries().iter().map(|(_, entry)| Ok((entry.key.clone(), read_entry(entry)?)));
    let mut all: BTreeMap<String, Declaration> = entries.collect::<Result<_, Fault>>()?;
    for (_, entry) in table.entries() {
        let Declaration { errors, along, length, error_rate, skip_nan, .. } =
            all[&entry.key].clone();
        let parts = match errors {
            Some((errors, OutOf::Output(sent))) => vec![errors, sent],
            Some((errors, OutOf::Fixed(_))) => vec![errors],
            None => Vec::new(),
        };
        let is_rate = error_rate || entry.key == ERROR_OUTPUT || !parts.is_empty();
        if is_rate && skip_nan
            || parts.iter().any(|part| all.get(part).is_some_and(|it| it.skip_nan))
        {
            let help = "count such a trial as failed or as sound, or let it send 0 bits";
            return Err(Fault::new(&entry.span, "an error rate cannot skip NaN", help));
        }
        let Declaration { from, .. } = all[&entry.key];
        if from.is_some()
            && all
                .values()
                .any(|it| it.along == along && it.from.is_some_and(|it| Some(it) != from))
        {
            let help = "give them the same `from`, or each an index of its own";
            return Err(Fault::new(
                &entry.span,
                "vectors along one index start at different numbers",
                help,
            ));
        }
        // The index of a rate is that of its errors.
        if let Some(errors) = parts.first() {
            let errors = all.entry(errors.clone()).or_default();
            (errors.along, errors.length) =
                (errors.along.take().or(along), errors.length.take().or(length));
        }
    }
    Ok(all)
}

fn read_entry(entry: &Node) -> Result<Declaration, Fault> {
    if !matches!(entry.data, Data::Table(_)) {
        return Err(entry.refuse("a table, as in `{ label = \"Rate\", unit = \"bit/s/Hz\" }`"));
    }
    entry.check_keys(&KEYS.map(|(key, ..)| key))?;
    let text = |key: &str| entry.get(key).map(|node| node.name().map(str::to_owned)).transpose();
    let flag = |key: &str| entry.get(key).map_or(Ok(false), Node::flag);
    let identifier = |key: &str| match (text(key)?, entry.get(key)) {
        (Some(name), Some(node)) if !is_identifier(&name) => {
            Err(node.refuse("a name of letters, digits and `_`"))
        }
        (name, _) => Ok(name),
    };
    let from = entry.get("from").map(|node| {
        entry.require("along", "\"index\"")?;
        let from = node.as_integer().filter(|it| it.unsigned_abs() <= 1_000_000);
        from.ok_or_else(|| node.refuse("a whole number within ±1000000"))
    });
    let mut errors = None;
    if entry.get("errors").or(entry.get("out_of")).is_some() {
        let (counted, all) =
            (entry.require("errors", "\"bit_errors\"")?, entry.require("out_of", "\"bits\"")?);
        let out_of = match all.as_number() {
            Some(count) if (1.0..=1e15).contains(&count) => OutOf::Fixed(count),
            Some(_) => return Err(all.refuse("a number from 1 to 1e15, or the name of an output")),
            None => OutOf::Output(all.name()?.into()),
        };
        if [Some(counted.name()?), all.text().ok()].contains(&Some(&entry.key)) {
            let message =
                format!("the rate {} has the name of one of its counts", quoted(&entry.key));
            return Err(Fault::new(
                &entry.span,
                message,
                "give the rate a name of its own, such as `ber`",
            ));
        }
        errors = Some((counted.name()?.into(), out_of));
    }
    Ok(Declaration {
        label: text("label")?,
        unit: text("unit")?.unwrap_or_default(),
        along: identifier("along")?,
        from: from.transpose()?,
        length: identifier("length")?.map(|key| usual_spelling(&key).into()),
        error_rate: flag("error_rate")?,
        skip_nan: flag("skip_nan")?,
        errors,
    })
}

pub(super) fn json_schema() -> Json {
    let keys =
        KEYS.map(|(key, types, text)| (key.into(), json!({ "type": types, "description": text })));
    let entry = json!({ "type": "object", "additionalProperties": false, "properties": Json::Object(keys.into_iter().collect()) });
    json!({ "type": "object", "description": "What its outputs are, by their names.", "additionalProperties": entry })
}
