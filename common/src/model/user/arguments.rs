//! The keys of a study that go to the user's function as its arguments.

use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};

use crate::Value;
use crate::document::{Data, Fault, Node};
use crate::model::snr::SNR_DB;
use crate::parameter::{CustomDomain, Domain, Fallback, Parameter, Scale, Settings, Usage, axis};
use crate::results::is_name_of_error_rate;

/// The text of one value. More belongs in a file that the simulator reads.
const MAX_VALUE_BYTES: usize = 10_000;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Argument {
    pub(crate) name: String,
    /// Some value is a vector or a table, so all of them are held as JSON text.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    is_json: bool,
    /// Its name in a call, if that is not its column's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) spelling: Option<String>,
}

impl Argument {
    /// The argument `name`, given every place where the study sets it.
    pub(crate) fn new(name: &str, nodes: &[&Node]) -> Self {
        let is_nested = |item: &Node| matches!(item.data, Data::List(_) | Data::Table(_));
        let mut items = nodes.iter().flat_map(|node| node.items());
        let is_json = name != SNR_DB.key && items.any(|item| is_nested(item) && !is_range(item));
        Self { name: name.into(), is_json, spelling: None }
    }

    pub(super) fn parameter(&self, is_swept: bool) -> Parameter<'_> {
        if self.name == SNR_DB.key {
            // Link budgets often refer the SNR to the transmitter, far beyond a receiver's range.
            let domain = Domain::numbers(-300.0..=300.0);
            return Parameter { domain, default: Fallback::Unset, ..SNR_DB };
        }
        let (label, unit) =
            if self.name == "ebn0_db" { ("Eb/N0", "dB") } else { (self.name.as_str(), "") };
        let values =
            if self.is_json { &AnyValue { is_json: true } } else { &AnyValue { is_json: false } };
        Parameter {
            key: &self.name,
            label,
            unit,
            scale: if is_name_of_error_rate(&self.name) { Scale::Log } else { Scale::Linear },
            domain: Domain::Custom(values),
            usage: if is_swept { Usage::List } else { Usage::Axis },
            ..Parameter::AXIS
        }
    }

    /// Its name and value in a call; none where a case leaves it to the function's default.
    pub(super) fn entry(&self, settings: &Settings, is_swept: bool) -> Option<(String, Json)> {
        let to_json = |value: &Value| match value {
            Value::Text(text) if self.is_json => serde_json::from_str(text).ok(),
            value => Some(json!(value)),
        };
        let values = settings.list(&self.parameter(is_swept));
        let first = to_json(values.first()?)?;
        Some((
            self.spelling.as_ref().unwrap_or(&self.name).clone(),
            if is_swept { values.iter().filter_map(to_json).collect() } else { first },
        ))
    }
}

pub(crate) fn is_range(node: &Node) -> bool {
    ["from", "to", "step"].into_iter().any(|key| node.get(key).is_some())
        || ["start", "stop"].into_iter().all(|key| node.get(key).is_some())
}

struct AnyValue {
    is_json: bool,
}

impl CustomDomain for AnyValue {
    fn describe(&self) -> String {
        "a finite number, text, true or false, or a list of them".into()
    }

    fn read(&self, node: &Node) -> Result<Vec<Value>, Fault> {
        let mut values = Vec::new();
        for item in node.items() {
            if is_range(item) {
                values.extend(range_values(item)?);
            } else {
                values.push(self.to_json(item)?);
            }
            if values.len() > crate::limits::MAX_POINTS {
                return Err(node.refuse(format!("up to {} values", crate::limits::MAX_POINTS)));
            }
        }
        let as_value = |value: Json| {
            let text = value.to_string();
            if text.len() > MAX_VALUE_BYTES {
                return Err(node.refuse(format!("values of up to {MAX_VALUE_BYTES} bytes each")));
            }
            Ok(if self.is_json {
                Value::Text(text)
            } else {
                serde_json::from_value(value).unwrap_or_default()
            })
        };
        values.into_iter().map(as_value).collect()
    }

    fn schema(&self) -> Json {
        json!({})
    }

    fn contains(&self, _: &Value) -> bool {
        true
    }
}

impl AnyValue {
    fn to_json(&self, node: &Node) -> Result<Json, Fault> {
        Ok(match &node.data {
            Data::Bool(flag) => json!(flag),
            Data::Integer(integer) => json!(integer),
            Data::Number(number) if number.is_finite() => json!(number + 0.0),
            Data::Text(text) if text.contains(char::is_control) => {
                return Err(node.refuse("text on one line"));
            }
            Data::Text(text) => json!(text),
            Data::List(items) => {
                items.iter().map(|item| self.to_json(item)).collect::<Result<_, _>>()?
            }
            Data::Table(entries) => {
                let entry = |(_, node): &(_, Node)| Ok((node.key.clone(), self.to_json(node)?));
                Json::Object(entries.iter().map(entry).collect::<Result<_, Fault>>()?)
            }
            Data::Number(_) | Data::Date(_) => {
                return Err(node.refuse(self.describe()).translating(&node.key));
            }
        })
    }
}

/// Whole numbers if the range is written in them, since a function may count or index with them.
fn range_values(range: &Node) -> Result<Vec<Json>, Fault> {
    let numbers = axis::range_numbers(range)?;
    let is_whole = range.entries().iter().all(|(_, node)| matches!(node.data, Data::Integer(_)));
    Ok(numbers
        .into_iter()
        .map(|x| if is_whole { json!(x as i64) } else { json!(x + 0.0) })
        .collect())
}
