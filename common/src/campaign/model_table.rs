//! Reads the `[model.NAME]` tables, which declare simulators of the user's own.

use std::ops::Range;

use serde_json::{Value as Json, json};

use super::output_table::{self, is_identifier};
use crate::document::{Data, Fault, Node, quoted, usual_spelling};
use crate::limits::{MAX_BATCH, MAX_MODELS};
use crate::model::registry;
use crate::model::user::{Program, Reading, Recording, UserModel};
use crate::parameter::{Domain, Fallback, Parameter, Settings, Usage, schema};
use crate::study::{MODEL_KEY, Study};

/// The words of a command, and the patterns of `files`.
const MAX_WORDS: usize = 200;
const MAX_WORD_BYTES: usize = 1000;
const DEFAULT_FUNCTION: &str = "simulate";

const BATCH: Parameter = Parameter {
    key: "batch",
    description: "The trials in one call. It is a part of each point's name.",
    domain: Domain::Integer { min: 1, max: MAX_BATCH as i64 },
    default: Fallback::Number(1000.0),
    usage: Usage::Control,
    ..Parameter::AXIS
};

const TIMEOUT_SECONDS: Parameter = Parameter {
    key: "timeout_seconds",
    description: "A call that takes longer is ended, and fails its point.",
    domain: Domain::Number { min: 0.1, max: 1e6 },
    default: Fallback::Number(600.0),
    usage: Usage::Control,
    ..Parameter::AXIS
};

const PROGRAM_KEYS: [&str; 3] = ["python", "octave", "command"];
pub(super) const OTHER_KEYS: [&str; 7] =
    ["files", BATCH.key, TIMEOUT_SECONDS.key, "version", "per_trial", "sweeps", output_table::KEY];
/// A function that runs one trial is slow, since it cannot work on arrays.
const PER_TRIAL_BATCH: u64 = 100;
const MAX_SWEEPS: usize = 4;

/// A `[model.NAME]` table.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ModelDeclaration {
    /// With no archive, outputs or arguments yet.
    pub model: UserModel,
    /// The patterns of what else it reads. None of them leaves the campaign file's folder.
    pub files: Vec<String>,
    pub(super) span: Range<usize>,
}

pub(super) fn read_all(root: &Node) -> Result<Vec<ModelDeclaration>, Fault> {
    let Some(node) = root.get(MODEL_KEY) else { return Ok(Vec::new()) };
    if !matches!(node.data, Data::Table(_)) {
        let help = "`model = \"NAME\"` belongs under a `[[study]]`, and a simulator of your own \
                    under `[model.NAME]`";
        return Err(node.refuse_with(help.into()));
    }
    if let Some((span, _)) = node.entries().get(MAX_MODELS) {
        return Err(Fault::new(
            span,
            "the campaign has too many models",
            format!("the limit is {MAX_MODELS}"),
        ));
    }
    node.entries().iter().map(|(name_span, table)| read(name_span, table)).collect()
}

fn read(name_span: &Range<usize>, table: &Node) -> Result<ModelDeclaration, Fault> {
    let name = &table.key;
    let is_plain = |letter: char| letter.is_alphanumeric() || "-_".contains(letter);
    if !matches!(table.data, Data::Table(_)) {
        let help = "start its table with a name of your choice, as in `[model.bpsk]`";
        return Err(Fault::new(name_span, "this model has no name", help));
    }
    if name.is_empty() || !name.chars().all(is_plain) || registry::find(name, None).is_some() {
        let help = "use letters, digits, `-` and `_`, and not the name of a built-in model";
        return Err(Fault::new(
            name_span,
            format!("a model cannot be named {}", quoted(name)),
            help,
        ));
    }
    table.check_keys(&[&PROGRAM_KEYS[..], &OTHER_KEYS].concat())?;
    let mut settings = Settings::default();
    for parameter in [BATCH, TIMEOUT_SECONDS] {
        if let Some(node) = table.get(parameter.key) {
            settings.set(&parameter, parameter.domain.read(node)?);
        }
    }
    let version = table.get("version").map(|node| match node.data {
        Data::Integer(number) => Ok(number.to_string()),
        _ => node.name().map(str::to_owned),
    });
    let per_trial = table.get("per_trial").map_or(Ok(false), Node::flag)?;
    let is_batch_set = table.get(BATCH.key).is_some();
    let model = UserModel {
        name: name.clone(),
        program: read_program(table)?,
        batch: if per_trial && !is_batch_set { PER_TRIAL_BATCH } else { settings.count(&BATCH) },
        timeout_seconds: settings.number(&TIMEOUT_SECONDS),
        archive: String::new(),
        version: version.transpose()?,
        lineage: None,
        outputs: Vec::new(),
        is_reseeded: false,
        per_trial,
        sweeps: table.get("sweeps").map_or(Ok(Vec::new()), read_sweeps)?,
        arguments: Vec::new(),
        recording: Recording::default(),
        reading: Reading { declared: output_table::read(table)?, ..Reading::default() },
    };
    let patterns = table.get("files").map_or(Ok(&[][..]), few_items)?;
    let files =
        patterns.iter().map(|item| inner_path(item, word(item)?)).collect::<Result<_, _>>()?;
    Ok(ModelDeclaration { model, files, span: table.span.clone() })
}

fn read_sweeps(list: &Node) -> Result<Vec<String>, Fault> {
    let mut keys: Vec<String> = Vec::new();
    for item in list.items() {
        let key = usual_spelling(item.name()?);
        if !is_identifier(key) || keys.len() == MAX_SWEEPS || keys.iter().any(|it| it == key) {
            return Err(
                item.refuse(format!("the names of up to {MAX_SWEEPS} arguments, each once"))
            );
        }
        keys.push(key.into());
    }
    Ok(keys)
}

fn read_program(table: &Node) -> Result<Program, Fault> {
    let given: Vec<&Node> = PROGRAM_KEYS.iter().filter_map(|key| table.get(key)).collect();
    let [node] = given[..] else {
        let help = "give one of `python = \"FILE.py:FUNCTION\"`, `octave = \"FILE.m\"` and \
                    `command = [\"./PROGRAM\"]`";
        let message = format!("the model {} must name one program", quoted(&table.key));
        return Err(Fault::new(&given.get(1).unwrap_or(&table).span, message, help));
    };
    match node.key.as_str() {
        "python" => {
            let text = word(node)?;
            let (file, function) = text.rsplit_once(':').unwrap_or((text, DEFAULT_FUNCTION));
            if !file.ends_with(".py") || !is_identifier(function) {
                return Err(node.refuse("a file and its function, as in \"bpsk.py:simulate\""));
            }
            Ok(Program::Python { file: inner_path(node, file)?, function: function.into() })
        }
        "octave" => {
            let file = inner_path(node, word(node)?)?;
            let function = file.rsplit('/').next().and_then(|name| name.strip_suffix(".m"));
            if !function.is_some_and(is_identifier) {
                return Err(node.refuse("the file of a function, as in \"bpsk.m\""));
            }
            Ok(Program::Octave { file })
        }
        _ => {
            let words: Vec<&str> = few_items(node)?.iter().map(word).collect::<Result<_, _>>()?;
            let is_one_line = matches!(&node.data, Data::Text(line) if line.contains(' '));
            if words.first().is_none_or(|program| program.is_empty()) || is_one_line {
                let fault = node.refuse("a list of a program and its arguments; no shell reads it");
                let split: Vec<&str> =
                    words.iter().flat_map(|line| line.split_whitespace()).collect();
                return Err(if is_one_line {
                    fault.corrected(json!(split).to_string())
                } else {
                    fault
                });
            }
            Ok(Program::Command(words.into_iter().map(Into::into).collect()))
        }
    }
}

fn few_items(node: &Node) -> Result<&[Node], Fault> {
    let items = Some(node.items()).filter(|items| items.len() <= MAX_WORDS);
    items.ok_or_else(|| node.refuse(format!("a list of up to {MAX_WORDS} texts")))
}

fn word(node: &Node) -> Result<&str, Fault> {
    let text = node.text()?;
    if text.len() > MAX_WORD_BYTES || text.contains(char::is_control) {
        return Err(node.refuse(format!("up to {MAX_WORD_BYTES} bytes on one line")));
    }
    Ok(text)
}

/// A path within the campaign file's folder, with `/` between its parts.
fn inner_path(node: &Node, path: &str) -> Result<String, Fault> {
    let parts: Vec<&str> =
        path.split(['/', '\\']).filter(|part| !["", "."].contains(part)).collect();
    if parts.is_empty()
        || parts.contains(&"..")
        || path.starts_with(['/', '\\', '~'])
        || path.contains(':')
    {
        let help = "a model's files travel with the campaign, so they must lie in its file's folder \
                    or below; move the campaign file up, or copy or link them here";
        return Err(node.refuse_with(help.into()));
    }
    Ok(parts.join("/"))
}

/// A warning for each model that no study names. The studies would run the LTE link in its place.
pub(super) fn unused(root: &Node, studies: &[Study]) -> Vec<Fault> {
    let is_used =
        |name: &str| studies.iter().filter_map(Study::user_model).any(|model| model.name == name);
    let tables = root.get(MODEL_KEY).map_or(&[][..], Node::entries).iter().map(|(_, table)| table);
    let warn = |table: &Node| {
        let (message, name) =
            (format!("no study uses the model {}", quoted(&table.key)), &table.key);
        Fault::new(&table.span, message, format!("add `model = \"{name}\"` to a study"))
    };
    tables.filter(|table| !is_used(&table.key)).map(warn).collect()
}

/// The JSON Schema of the key `model` at the top of a file.
pub(super) fn json_schema() -> Json {
    let text = |description: &str| json!({ "type": "string", "description": description });
    let texts = |description: &str| json!({ "type": ["array", "string"], "items": { "type": "string" }, "description": description });
    let table = json!({
        "type": "object",
        "additionalProperties": false,
        "oneOf": PROGRAM_KEYS.map(|key| json!({ "required": [key] })),
        "properties": {
            "python": text("A file and its function, as in bpsk.py:simulate."),
            "octave": text("The file of a function, as in bpsk.m."),
            "command": texts("A program that speaks the protocol of JSON lines, and its arguments."),
            "files": texts("What else it reads or imports. Paths start at the campaign file."),
            BATCH.key: schema::parameter(&BATCH),
            TIMEOUT_SECONDS.key: schema::parameter(&TIMEOUT_SECONDS),
            "per_trial": { "type": "boolean", "description": "The function runs one trial, and takes no n." },
            "sweeps": texts("The arguments that the function gets as a whole list."),
            output_table::KEY: output_table::json_schema(),
            "version": {
                "type": ["string", "integer"],
                "description": "Stands in for the hash of the files, so that an edit keeps the results.",
            },
        },
    });
    json!({ "type": "object", "description": "Simulators of your own.", "additionalProperties": table })
}
