//! The declaration of a campaign key, from which its checks, its column and its schema follow.

use super::document::Node;
use super::error::Fault;
use super::settings::Settings;
use crate::Value;

/// A key of a `[[study]]`. Declare it as `Parameter { .., ..Parameter::AXIS }`.
#[derive(Clone, Copy)]
pub(crate) struct Parameter {
    /// `stop.errors` is the key `errors` of the table `stop`.
    pub(crate) key: &'static str,
    /// The name on an axis or in a legend.
    pub(crate) label: &'static str,
    pub(crate) unit: &'static str,
    /// One sentence, which editors show.
    pub(crate) description: &'static str,
    pub(crate) domain: Domain,
    pub(crate) default: Fallback,
    pub(crate) usage: Usage,
    /// Whether the key has any effect, given the keys declared before it. Where it has none, it
    /// adds no points and its cell is empty.
    pub(crate) applies: fn(&Settings) -> bool,
}

impl Parameter {
    /// What most parameters have in common.
    pub(crate) const AXIS: Self = Self {
        key: "",
        label: "",
        unit: "",
        description: "",
        domain: Domain::Choice(&[]),
        default: Fallback::Unset,
        usage: Usage::Axis,
        applies: |_| true,
    };

    pub(crate) fn default_values(&self) -> Vec<Value> {
        let number = |number: f64| match self.domain {
            Domain::Integer { .. } | Domain::IntegerChoice(_) => Value::Integer(number as i64),
            _ => number.into(),
        };
        match self.default {
            Fallback::Unset | Fallback::Required(_) => Vec::new(),
            Fallback::Number(value) => vec![number(value)],
            Fallback::Numbers(values) => values.iter().copied().map(number).collect(),
            Fallback::Text(text) => vec![text.into()],
        }
    }
}

/// What a parameter is when the file leaves it out. Point ids leave defaults out too, so a default
/// never changes.
#[derive(Clone, Copy)]
pub(crate) enum Fallback {
    /// The parameter has no value.
    Unset,
    /// The file must give it, as in this example.
    Required(&'static str),
    /// Also for a whole number.
    Number(f64),
    Numbers(&'static [f64]),
    Text(&'static str),
}

/// How a parameter's values reach the tasks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Usage {
    /// A task for each value, and a column.
    Axis,
    /// Every task gets the whole list, and fills the column of this name itself.
    List,
    /// One value only, and no column: it steers the effort, and is no part of the model.
    Control,
}

/// The values that a parameter may take. Both ends of a range are allowed.
#[derive(Clone, Copy)]
pub(crate) enum Domain {
    Integer {
        min: i64,
        max: i64,
    },
    IntegerChoice(&'static [i64]),
    Number {
        min: f64,
        max: f64,
    },
    NumberChoice(&'static [f64]),
    Choice(&'static [&'static str]),
    /// A value with a structure of its own, held as canonical text.
    Custom(&'static dyn CustomDomain),
}

/// Reads a value that is more than a number or a choice.
pub(crate) trait CustomDomain: Sync {
    /// The allowed values, in words.
    fn describe(&self) -> String;
    /// The values that `node` gives: one, or several for a sweep.
    fn read(&self, node: &Node) -> Result<Vec<Value>, Fault>;
    /// The JSON Schema of one value.
    fn schema(&self) -> serde_json::Value;
}

impl Domain {
    pub(crate) fn describe(&self) -> String {
        match self {
            Self::Integer { min, max } => format!("a whole number from {min} to {max}"),
            Self::IntegerChoice(choices) => listed(choices),
            Self::NumberChoice(choices) => listed(choices),
            Self::Number { min, max } => format!("a number from {min} to {max}"),
            Self::Choice(choices) => listed(choices),
            Self::Custom(custom) => custom.describe(),
        }
    }

    pub(crate) fn is_numeric(&self) -> bool {
        !matches!(self, Self::Choice(_) | Self::Custom(_))
    }

    pub(crate) fn contains(&self, value: &Value) -> bool {
        match (*self, value) {
            (Self::Custom(_), Value::Text(_)) => true,
            (Self::Integer { min, max }, Value::Integer(value)) => (min..=max).contains(value),
            (Self::IntegerChoice(choices), Value::Integer(value)) => choices.contains(value),
            (Self::Number { min, max }, Value::Number(value)) => (min..=max).contains(value),
            (Self::NumberChoice(choices), Value::Number(value)) => choices.contains(value),
            (Self::Choice(choices), Value::Text(value)) => choices.contains(&value.as_str()),
            _ => false,
        }
    }

    /// Reads one value, in its canonical form.
    pub(crate) fn read(&self, node: &Node) -> Result<Value, Fault> {
        let value = match self {
            Self::Choice(choices) => Some(node.choice(choices)?.into()),
            Self::Number { .. } | Self::NumberChoice(_) => node.as_number().map(Value::from),
            _ => node.as_integer().map(Value::Integer),
        };
        value.filter(|value| self.contains(value)).ok_or_else(|| node.refuse(self.describe()))
    }
}

fn listed(choices: &[impl ToString]) -> String {
    choices.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ")
}
