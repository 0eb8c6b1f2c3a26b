//! What a campaign says about a simulator's outputs. One part decides what trials record, and so
//! names their points. The other only says how that is read, and may change with no new trial.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::measure::Formula;

/// The output that `bler` and `threshold` count, unless a study names others.
pub(crate) const ERROR_OUTPUT: &str = "error";
/// The column of a vector whose index is not named.
pub(super) const DEFAULT_INDEX: &str = "index";

/// What trials record beyond the moments of plain numbers.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Recording {
    pub(crate) vectors: BTreeMap<String, Length>,
    pub(crate) skip_nan: BTreeSet<String>,
    /// The outputs whose covariance is needed. Each pair is in order.
    pub(crate) products: BTreeSet<[String; 2]>,
    /// If there are any, only these outputs are recorded, and as histograms. Those that are among
    /// `vectors` get one for each element too.
    pub(crate) histograms: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub(crate) enum Length {
    Fixed(usize),
    /// That which this argument has at the point.
    Argument(String),
}

/// How the records are read and shown.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Reading {
    /// By the name of an output, a rate or a formula.
    pub(crate) declared: BTreeMap<String, Declaration>,
    /// The outputs that the first call gave as true or false.
    pub(crate) flags: BTreeSet<String>,
    pub(crate) formulas: Vec<(String, Formula)>,
}

/// One entry of `[model.NAME.output]`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Declaration {
    pub(crate) label: Option<String>,
    pub(crate) unit: String,
    pub(crate) along: Option<String>,
    /// The number of the first element along that index, if not 1.
    pub(crate) from: Option<i64>,
    /// The argument that gives a vector's length.
    pub(crate) length: Option<String>,
    /// Each value is a trial's share of errors.
    pub(crate) error_rate: bool,
    pub(crate) skip_nan: bool,
    /// For a rate that is no output: the one that counts its errors, and what those are out of.
    pub(crate) errors: Option<(String, OutOf)>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub(crate) enum OutOf {
    Fixed(f64),
    Output(String),
}

pub(super) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
