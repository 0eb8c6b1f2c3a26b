//! The JSON Schema of a key, made from its declaration.

use serde_json::{Value as Json, json};

use super::declaration::{Parameter, Usage};
use super::domain::Domain;

pub(crate) fn parameter(parameter: &Parameter) -> Json {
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
pub(crate) fn choice(choices: &[&str]) -> Json {
    let any_spelling = |letter: char| match letter {
        '-' => "[-_ ]".to_owned(),
        _ => format!("[{}{}]", letter.to_ascii_lowercase(), letter.to_ascii_uppercase()),
    };
    let patterns: Vec<String> =
        choices.iter().map(|choice| choice.chars().map(any_spelling).collect()).collect();
    let pattern = format!("^({})$", patterns.join("|"));
    json!({ "anyOf": [{ "enum": choices }, { "type": "string", "pattern": pattern }] })
}
