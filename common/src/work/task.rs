//! The part of a study that decides by itself what to simulate: a curve, a search or a point.

use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize};

use super::span::Span;
use crate::Row;
use crate::model::user::UserModel;
use crate::parameter::Settings;

/// One combination of a study's axes. It holds no state: it replays its decisions from the
/// evidence, so they depend neither on when results arrive nor on who computed them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Task {
    #[serde(flatten)]
    pub(crate) subject: Subject,
    pub(crate) seed: u64,
    pub(crate) settings: Settings,
}

/// The keys of a study that decide which other keys and which columns it has.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Subject {
    pub(crate) kind: String,
    /// None for the default model, and for a kind that has a model of its own.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) model: Option<String>,
    /// The user's own simulator, if that is the model.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) code: Option<Arc<UserModel>>,
    /// The measures that it is about.
    #[serde(default, skip_serializing_if = "Vec::is_empty", deserialize_with = "one_or_more")]
    pub(crate) of: Vec<String>,
    /// The key that a `bler` curve runs along, if that is not the SNR.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) along: Option<String>,
    /// The model's optional measures that it asks for.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) measures: Vec<String>,
    /// The campaign gives a list of seeds, so each row names its own.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) shows_seed: bool,
}

/// Release 0.2.0 stored one name by itself.
fn one_or_more<'de, D: Deserializer<'de>>(stored: D) -> Result<Vec<String>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged)]
    enum Names {
        One(String),
        More(Vec<String>),
    }
    Ok(match Names::deserialize(stored)? {
        Names::One(name) => vec![name],
        Names::More(names) => names,
    })
}

/// Where a task stands.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Step {
    /// The spans needed next, none of them in the evidence. Empty once the task has finished.
    pub wanted: Vec<Span>,
    /// All rows of the task; their number never changes. They are final once nothing is wanted.
    pub rows: Vec<Row>,
    /// A guess at the work that is left, the wanted spans included, on the scale of
    /// [`Point::cpu_seconds`](crate::Point::cpu_seconds).
    pub remaining_cpu_seconds: f64,
}
