//! One cell: a parameter's value or a result.

use std::fmt;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// A parameter's value or a result. `Display` gives its spelling in a CSV file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(untagged)]
pub enum Value {
    /// A parameter that does not apply, or a result that is not known.
    #[default]
    Missing,
    Bool(bool),
    Integer(i64),
    /// Always finite.
    Number(f64),
    Text(String),
}

impl Value {
    /// The value of an integer or a number.
    pub fn as_f64(&self) -> Option<f64> {
        match *self {
            Self::Integer(integer) => Some(integer as f64),
            Self::Number(number) => Some(number),
            _ => None,
        }
    }

    pub fn as_str(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Missing => Ok(()),
            Self::Bool(flag) => write!(out, "{flag}"),
            Self::Integer(integer) => write!(out, "{integer}"),
            // `Debug` is the shortest spelling that reads back exactly, with an exponent if needed.
            Self::Number(number) => write!(out, "{number:?}"),
            Self::Text(text) => out.write_str(text),
        }
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        // Adding zero turns -0.0 into 0.0, so that equal numbers have one spelling and one hash.
        if number.is_finite() { Self::Number(number + 0.0) } else { Self::Missing }
    }
}

impl From<u64> for Value {
    fn from(count: u64) -> Self {
        i64::try_from(count).map_or(Self::Number(count as f64), Self::Integer)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Missing, Into::into)
    }
}
