//! What a kind of study provides.

use crate::Column;
use crate::model::{Cells, ModelRef};
use crate::parameter::{Conflict, Parameter, Settings};
use crate::plan::Ledger;

/// The key and the column that name a study's model.
pub(crate) const MODEL_KEY: &str = "model";
/// The key, and with a list of seeds the column, that gives the seed.
pub(crate) const SEED_KEY: &str = "seed";

/// Decides which trials of one model to run, and turns their tallies into rows.
pub(crate) trait Kind: Send + Sync {
    /// The model's keys and its own, in the order of their columns.
    fn parameters(&self) -> Vec<Parameter<'_>>;
    /// The columns after the parameters, `status` among them. One that has a key's name takes the
    /// place of that key's column.
    fn columns(&self) -> Vec<Column>;
    fn plots(&self) -> Vec<Plot<'_>>;
    /// What its points simulate; none if it needs no trials.
    fn model(&self) -> Option<ModelRef>;
    /// Refuses a combination of its own keys. Each value is within its domain.
    fn check(&self, _settings: &Settings) -> Result<(), Conflict> {
        Ok(())
    }
    /// Says why a combination of its own keys may not do what was meant.
    fn warnings(&self, _settings: &Settings) -> Vec<Conflict> {
        Vec::new()
    }
    /// Replays one task as far as the ledger's evidence goes, and gives all its rows.
    fn advance(&self, settings: &Settings, ledger: &mut Ledger<'_>) -> Vec<Cells>;
}

/// A figure that suits a kind of study.
#[derive(Clone, Debug)]
pub(crate) struct Plot<'a> {
    /// Columns for the horizontal axis: the first of them that varies, or else the first.
    pub(crate) x: Vec<&'a str>,
    pub(crate) y: &'a str,
    pub(crate) log_y: bool,
}

/// The axes for a model that prefers none: its last key first, since that one varies fastest.
pub(super) fn any_axes<'a>(parameters: &[Parameter<'a>]) -> Vec<&'a str> {
    parameters.iter().rev().map(|parameter| parameter.key).chain([MODEL_KEY]).collect()
}
