//! One combination of parameter values.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::declaration::{Condition, Parameter, Usage};
use crate::Value;

/// The values of a task's or a point's parameters, by key. A key that is absent has its default.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Settings(BTreeMap<String, Vec<Value>>);

impl Settings {
    pub(crate) fn set(&mut self, parameter: &Parameter, value: impl Into<Value>) {
        self.set_list(parameter, vec![value.into()]);
    }

    pub(crate) fn set_list(&mut self, parameter: &Parameter, values: Vec<Value>) {
        self.0.insert(parameter.key.into(), values);
    }

    pub(crate) fn unset(&mut self, parameter: &Parameter) {
        self.0.remove(parameter.key);
    }

    pub(crate) fn list(&self, parameter: &Parameter) -> Cow<'_, [Value]> {
        self.0.get(parameter.key).map_or_else(|| parameter.default_values().into(), Cow::from)
    }

    /// Missing if the parameter is unset and has no default.
    pub fn value(&self, parameter: &Parameter) -> Value {
        self.list(parameter).first().cloned().unwrap_or_default()
    }

    pub fn is(&self, parameter: &Parameter, choice: &str) -> bool {
        self.list(parameter).first().and_then(Value::as_str) == Some(choice)
    }

    /// NaN, which every kernel refuses, if the parameter is unset and has no default.
    pub fn number(&self, parameter: &Parameter) -> f64 {
        self.value(parameter).as_f64().unwrap_or(f64::NAN)
    }

    /// The number that a key with no default is set to.
    pub(crate) fn number_of(&self, key: &str) -> Option<f64> {
        self.0.get(key)?.first()?.as_f64()
    }

    pub(crate) fn numbers(&self, parameter: &Parameter) -> Vec<f64> {
        self.list(parameter).iter().filter_map(Value::as_f64).collect()
    }

    /// A parameter whose domain is whole numbers from zero up.
    pub fn count(&self, parameter: &Parameter) -> u64 {
        self.number(parameter) as u64
    }

    pub(crate) fn meet(&self, condition: &Condition) -> bool {
        match condition {
            Condition::Is(key, choices) => choices.iter().any(|choice| self.is(key, choice)),
            Condition::IsNot(key, choices) => !choices.iter().any(|choice| self.is(key, choice)),
            Condition::Above(key, least) => self.number(key) > *least,
            Condition::Equals(key, number) => self.number(key) == *number,
            Condition::Unset(key) => self.list(key).is_empty(),
            Condition::All(parts) => parts.iter().all(|part| self.meet(part)),
            Condition::Any(parts) => parts.iter().any(|part| self.meet(part)),
            Condition::Explained(inner, _) => self.meet(inner),
        }
    }

    /// The points that one task stands for: each value of a list is one.
    pub(crate) fn point_count(&self, parameters: &[Parameter]) -> usize {
        let lists = parameters.iter().filter(|parameter| parameter.usage == Usage::List);
        lists.map(|parameter| self.list(parameter).len().max(1)).fold(1, usize::saturating_mul)
    }

    /// Only `parameters`, and only where they apply and differ from their defaults. So a parameter
    /// that a later version adds changes no point's id.
    pub(crate) fn canonical(&self, parameters: &[Parameter]) -> Self {
        let mut canonical = Self::default();
        for parameter in parameters.iter().filter(|parameter| self.meet(&parameter.applies)) {
            match self.0.get(parameter.key) {
                Some(values) if *values != parameter.default_values() => {
                    canonical.set_list(parameter, values.clone());
                }
                _ => {}
            }
        }
        canonical
    }

    /// Appends a spelling that differs for any two settings of one model. Numbers are spelt by
    /// their bits, so that no library's way of printing them can change a point's name.
    pub(crate) fn spell_exactly(&self, text: &mut String) {
        for (key, values) in &self.0 {
            for value in values {
                *text += &match value {
                    Value::Number(number) => format!("{key}=#{:016x}\n", number.to_bits()),
                    other => format!("{key}={other}\n"),
                };
            }
        }
    }

    /// A key that is not among `parameters`, or has a value outside its domain.
    pub(crate) fn first_stray_key(&self, parameters: &[Parameter]) -> Option<&str> {
        let is_allowed = |key: &str, values: &[Value]| {
            let parameter = parameters.iter().find(|parameter| parameter.key == key);
            parameter.is_some_and(|found| values.iter().all(|value| found.domain.contains(value)))
        };
        self.0.iter().find(|(key, values)| !is_allowed(key, values)).map(|(key, _)| key.as_str())
    }
}

impl fmt::Display for Settings {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let spell = |(key, values): (&String, &Vec<Value>)| {
            let values: Vec<String> = values.iter().map(Value::to_string).collect();
            format!("{key} = {}", values.join(" "))
        };
        let pairs: Vec<String> = self.0.iter().map(spell).collect();
        out.write_str(&if pairs.is_empty() { "defaults".into() } else { pairs.join(", ") })
    }
}
