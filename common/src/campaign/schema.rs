//! The JSON Schema of campaign files, made from the declarations that the reader checks against.

use serde_json::{Value as Json, json};

use super::document::KEY_ALIASES;
use super::limits::{MAX_NAME_CHARS, MAX_STUDIES};
use super::parameter::{Domain, Fallback, Parameter, Usage};
use super::{PRIORITY, SEED};
use crate::presentation;
use crate::study::{self, Kind};

pub(super) fn campaign() -> Json {
    let kinds: Vec<&str> = study::kinds().map(|kind| kind.name()).collect();
    let by_kind = study::kinds().map(|kind| {
        let is_kind =
            json!({ "properties": { "kind": choice(&[kind.name()]) }, "required": ["kind"] });
        json!({ "if": is_kind, "then": study(kind) })
    });
    let mut schema = json!({
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "bmust campaign",
        "type": "object",
        "required": ["name", "study"],
        "additionalProperties": false,
        "properties": {
            "name": name("Names the campaign in the database and on the dashboard."),
            "seed": parameter(&SEED),
            "priority": parameter(&PRIORITY),
            "study": {
                "type": "array",
                "minItems": 1,
                "maxItems": MAX_STUDIES,
                "items": {
                    "type": "object",
                    "required": ["kind"],
                    "properties": { "kind": choice(&kinds) },
                    "allOf": by_kind.collect::<Vec<_>>(),
                },
            },
        },
    });
    for (key, property) in presentation::schema() {
        schema["properties"][key] = property;
    }
    schema
}

fn study(kind: &dyn Kind) -> Json {
    let mut properties = json!({
        "name": name("Names the study and its files. By default, its kind."),
        "kind": { "description": kind.description() },
    });
    let mut required = Vec::new();
    for declared in kind.parameters() {
        if let Some((group, key)) = declared.key.split_once('.') {
            properties[group]["type"] = "object".into();
            properties[group]["additionalProperties"] = false.into();
            properties[group]["properties"][key] = parameter(declared);
        } else {
            properties[declared.key] = parameter(declared);
        }
        for (alias, _) in KEY_ALIASES.iter().filter(|(_, key)| *key == declared.key) {
            properties[alias] = parameter(declared);
        }
        if matches!(declared.default, Fallback::Required(_)) {
            required.push(declared.key);
        }
    }
    json!({ "additionalProperties": false, "properties": properties, "required": required })
}

fn name(description: &str) -> Json {
    json!({ "type": "string", "minLength": 1, "maxLength": MAX_NAME_CHARS, "description": description })
}

fn parameter(parameter: &Parameter) -> Json {
    let mut schema = value(&parameter.domain);
    if parameter.usage != Usage::Control {
        if parameter.domain.is_numeric() {
            let range = json!({
                "type": "object",
                "additionalProperties": false,
                "required": ["from", "to", "step"],
                "properties": {
                    "from": schema,
                    "to": schema,
                    "step": { "type": "number", "not": { "const": 0 } },
                },
            });
            schema = json!({ "anyOf": [schema, range] });
        }
        schema = json!({ "anyOf": [schema, { "type": "array", "minItems": 1, "items": schema }] });
    }
    schema["description"] = parameter.description.into();
    match parameter.default_values().as_slice() {
        [] => {}
        [single] => schema["default"] = json!(single),
        several => schema["default"] = json!(several),
    }
    schema
}

fn value(domain: &Domain) -> Json {
    match domain {
        Domain::Integer { min, max } => {
            json!({ "type": "integer", "minimum": min, "maximum": max })
        }
        Domain::IntegerChoice(choices) => json!({ "enum": choices }),
        Domain::Number { min, max } => json!({ "type": "number", "minimum": min, "maximum": max }),
        Domain::NumberChoice(choices) => json!({ "enum": choices }),
        Domain::Choice(choices) => choice(choices),
        Domain::Custom(custom) => custom.schema(),
    }
}

/// Editors complete the plain spellings; the pattern admits the others that the reader takes.
fn choice(choices: &[&str]) -> Json {
    let any_spelling = |letter: char| match letter {
        '-' => "[-_ ]".to_owned(),
        _ => format!("[{}{}]", letter.to_ascii_lowercase(), letter.to_ascii_uppercase()),
    };
    let patterns: Vec<String> =
        choices.iter().map(|choice| choice.chars().map(any_spelling).collect()).collect();
    let pattern = format!("^({})$", patterns.join("|"));
    json!({ "anyOf": [{ "enum": choices }, { "type": "string", "pattern": pattern }] })
}
