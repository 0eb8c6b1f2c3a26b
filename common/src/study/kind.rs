//! What a kind of study provides.

use crate::measure::{Cells, Measure, Quantity, Shown};
use crate::model::ModelRef;
use crate::parameter::{Conflict, Parameter, Settings};
use crate::work::Ledger;

/// The key and the column that name a study's model.
pub(crate) const MODEL_KEY: &str = "model";
/// The key, and with a list of seeds the column, that gives the seed.
pub(crate) const SEED_KEY: &str = "seed";

/// Decides which trials of one model to run, and turns their tallies into rows.
pub(crate) trait Kind: Send + Sync {
    /// The model's keys and its own, in the order of their columns.
    fn parameters(&self) -> Vec<Parameter<'_>>;
    /// What its rows give after the parameters, `status` among it. One that has a key's name takes
    /// the place of that key's column.
    fn quantities(&self) -> Vec<Quantity<'_>>;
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
    /// Makes the vertical axis logarithmic whatever the scale of `y` is.
    pub(crate) log_y: bool,
}

impl<'a> Plot<'a> {
    /// Along the `preferred` axes. With none, the last key comes first, since it varies fastest.
    pub(super) fn new(y: &'a str, preferred: &[&'a str], keys: &[Parameter<'a>]) -> Self {
        let any = keys.iter().rev().map(|parameter| parameter.key).chain([MODEL_KEY]);
        let x = if preferred.is_empty() { any.collect() } else { preferred.to_vec() };
        Self { x, y, log_y: false }
    }

    /// Of `first`, and of each other measure that asks for a figure.
    pub(super) fn of_model(
        model: &'a ModelRef,
        first: Option<&'a str>,
        others: &[Measure<'a>],
    ) -> Vec<Self> {
        let others = others.iter().filter(|it| it.shown == Shown::AsFigure).map(Measure::name);
        let names = first.into_iter().chain(others.filter(|&name| Some(name) != first));
        names.map(|y| Self::new(y, model.axes(), &model.parameters())).collect()
    }
}

pub(super) fn quantities_of<'a>(measures: &[Measure<'a>]) -> Vec<Quantity<'a>> {
    measures.iter().map(|measure| measure.quantity).collect()
}
