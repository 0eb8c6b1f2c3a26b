//! The declaration of a campaign key. Its checks, warnings, column and schema follow from that.

use std::ops::RangeInclusive;

use super::domain::Domain;
use super::units::Doubt;
use crate::Value;

/// A key of a `[[study]]`. Declare it as `Parameter { .., ..Parameter::AXIS }`.
#[derive(Clone, Copy)]
pub struct Parameter<'a> {
    /// `stop.errors` is the key `errors` of the table `stop`.
    pub key: &'a str,
    /// The name on an axis or in a legend.
    pub label: &'a str,
    pub unit: &'static str,
    pub scale: Scale,
    /// One sentence, which editors show.
    pub description: &'static str,
    pub domain: Domain,
    pub default: Fallback,
    pub usage: Usage,
    /// When the key has any effect. It may depend only on keys that are declared before this one.
    /// Elsewhere the key adds no points and its cell is empty.
    pub applies: Condition,
    /// False for a key that only scales the results, so that its values share their trials.
    pub changes_trials: bool,
    /// Other names that users try for this key. An error message leads from them to the key.
    pub synonyms: &'static [&'static str],
    /// Names of related quantities that users try, and how to get this key's value from them.
    pub conversions: &'static [(&'static [&'static str], &'static str)],
    /// For a choice: other words that users try for each of its values.
    pub value_synonyms: &'static [(&'static str, &'static [&'static str])],
    /// Says if the values that a file gives are probably in a wrong unit.
    pub doubt: fn(&[Value]) -> Option<Doubt>,
}

impl Parameter<'_> {
    /// What most parameters have in common.
    pub const AXIS: Self = Self {
        key: "",
        label: "",
        unit: "",
        scale: Scale::Linear,
        description: "",
        domain: Domain::Choice(&[]),
        default: Fallback::Unset,
        usage: Usage::Axis,
        applies: Condition::ALWAYS,
        changes_trials: true,
        synonyms: &[],
        conversions: &[],
        value_synonyms: &[],
        doubt: |_| None,
    };

    /// The same key, for numbers in this range.
    pub(crate) const fn within(self, range: RangeInclusive<f64>) -> Self {
        Self { domain: Domain::numbers(range), ..self }
    }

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

/// How a number is drawn and interpolated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scale {
    Linear,
    Log,
}

/// What a parameter is when the file leaves it out. Point ids leave defaults out too, so a default
/// never changes.
#[derive(Clone, Copy)]
pub enum Fallback {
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
pub enum Usage {
    /// A task for each value, and a column.
    Axis,
    /// Every task gets the whole list, and fills the column of this name itself.
    List,
    /// One value only, and no column: it steers the effort, and is no part of the model.
    Control,
}

/// A condition on other keys. It is data and not a function, so that a warning can put it in words.
#[derive(Clone, Copy)]
pub enum Condition {
    /// The key has one of these choices.
    Is(&'static Parameter<'static>, &'static [&'static str]),
    /// The key has none of these choices.
    IsNot(&'static Parameter<'static>, &'static [&'static str]),
    Above(&'static Parameter<'static>, f64),
    Equals(&'static Parameter<'static>, f64),
    /// The file leaves out this key, which has no default.
    Unset(&'static Parameter<'static>),
    All(&'static [Condition]),
    Any(&'static [Condition]),
    /// A condition, and the clause that a warning adds where it fails: "which has fixed delays".
    Explained(&'static Condition, &'static str),
}

impl Condition {
    pub const ALWAYS: Self = Self::All(&[]);

    pub(crate) fn reads(&self, key: &str) -> bool {
        match self {
            Self::Is(other, _)
            | Self::IsNot(other, _)
            | Self::Above(other, _)
            | Self::Equals(other, _)
            | Self::Unset(other) => other.key == key,
            Self::All(parts) | Self::Any(parts) => parts.iter().any(|part| part.reads(key)),
            Self::Explained(inner, _) => inner.reads(key),
        }
    }
}

/// Why a combination of values cannot be simulated, or why its results may mislead.
#[derive(Debug)]
pub struct Conflict {
    /// The message points at the first of these that the file sets.
    pub keys: Vec<&'static str>,
    pub reason: String,
    pub remedy: String,
}
