//! The JSON Schema of campaign files, made from the declarations that the reader checks against.

use serde_json::{Value as Json, json};

use super::subject::CASES_KEY;
use super::top_keys::{PRIORITY, SEED};
use super::{lock, model_table};
use crate::document::KEY_ALIASES;
use crate::limits::{MAX_CASES, MAX_NAME_CHARS, MAX_STUDIES};
use crate::model::DEFAULT_MODEL;
use crate::parameter::Fallback;
use crate::parameter::schema::{choice, parameter};
use crate::presentation;
use crate::study::{Design, KINDS, MODEL_KEY};

pub(super) fn campaign() -> Json {
    let kinds: Vec<&str> = KINDS.iter().map(|entry| entry.name).collect();
    // A study of the user's own simulator meets none of these rules, so it may have any keys.
    let by_kind = Design::all_built_in().into_iter().map(|design| {
        let mut is_design =
            json!({ "properties": { "kind": choice(&[design.entry.name]) }, "required": ["kind"] });
        if design.entry.takes_model() {
            let model = design.subject.model.as_deref();
            is_design["properties"][MODEL_KEY] = choice(&[model.unwrap_or(DEFAULT_MODEL)]);
            if model.is_some() {
                is_design["required"] = json!(["kind", MODEL_KEY]);
            }
        }
        json!({ "if": is_design, "then": study(&design) })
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
            MODEL_KEY: model_table::json_schema(),
            lock::KEY: { "type": "object", "description": "Written by bmust." },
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

fn study(design: &Design) -> Json {
    let mut properties = json!({});
    let mut required = Vec::new();
    for declared in &design.kind.parameters() {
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
    let keys: Vec<&String> =
        properties.as_object().into_iter().flat_map(|keys| keys.keys()).collect();
    properties[CASES_KEY] = json!({
        "type": "array",
        "minItems": 1,
        "maxItems": MAX_CASES,
        "items": { "type": "object", "propertyNames": { "enum": keys } },
        "description": "Values that go together. The study's other keys multiply these cases.",
    });
    properties["name"] = name("Names the study and its files. By default, its kind.");
    properties["kind"] = json!({ "description": design.entry.description });
    if design.entry.takes_model() {
        let description = "What a trial is: a built-in model, or the name of a [model.NAME].";
        properties[MODEL_KEY] = json!({ "default": DEFAULT_MODEL, "description": description });
    }
    if design.entry.naming_keys.contains(&"of") {
        let description =
            "The error rates that the stop rule watches, such as ber. By default, the BLER.";
        properties["of"] = json!({ "type": ["string", "array"], "items": { "type": "string" }, "description": description });
    }
    if design.entry.naming_keys.contains(&"along") {
        properties["along"] = name("The key that a curve runs along. By default, snr_db.");
    }
    // Each case may set a required key for itself.
    let complete = json!([{ "required": required }, { "required": [CASES_KEY] }]);
    json!({ "additionalProperties": false, "properties": properties, "anyOf": complete })
}

fn name(description: &str) -> Json {
    json!({ "type": "string", "minLength": 1, "maxLength": MAX_NAME_CHARS, "description": description })
}
