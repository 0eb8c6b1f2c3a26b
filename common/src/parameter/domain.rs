//! The values that a key may take.

use std::ops::RangeInclusive;

use crate::Value;
use crate::document::{Fault, Node};

/// The values that a parameter may take. Both ends of a range are allowed.
#[derive(Clone, Copy)]
pub enum Domain {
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
pub trait CustomDomain: Sync {
    /// The allowed values, in words.
    fn describe(&self) -> String;
    /// The values that `node` gives: one, or several for a sweep.
    fn read(&self, node: &Node) -> Result<Vec<Value>, Fault>;
    /// The JSON Schema of one value.
    fn schema(&self) -> serde_json::Value;
    /// Whether `read` could give this value.
    fn contains(&self, value: &Value) -> bool {
        value.as_str().is_some()
    }
}

impl Domain {
    pub const fn numbers(range: RangeInclusive<f64>) -> Self {
        Self::Number { min: *range.start(), max: *range.end() }
    }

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
            (Self::Custom(custom), _) => custom.contains(value),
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
            Self::Choice(choices) => return node.choice(choices).map(Value::from),
            Self::Number { .. } | Self::NumberChoice(_) => node.as_number().map(Value::from),
            _ => node.as_integer().map(Value::Integer),
        };
        value.filter(|value| self.contains(value)).ok_or_else(|| {
            let fault = node.refuse(self.describe());
            if node.text().is_ok() { fault.translating(&node.key) } else { fault }
        })
    }
}

fn listed(choices: &[impl ToString]) -> String {
    choices.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ")
}
