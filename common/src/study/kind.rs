//! What a kind of study provides.

use crate::document::{quoted, suggest};
use crate::measure::{Cells, Measure, Quantity, Shown};
use crate::model::ModelRef;
use crate::parameter::{Conflict, Parameter, Settings, Usage};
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
    /// The rows of one task, where a simulator's vectors can make them many.
    fn row_count(&self, settings: &Settings) -> usize {
        self.model().map_or(1, |model| model.rows(settings).len())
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
    /// More columns that the same figure shows.
    pub(crate) also: Vec<&'a str>,
}

impl<'a> Plot<'a> {
    /// Along the `preferred` axes. With none, the last key comes first, since it varies fastest.
    pub(super) fn new(y: &'a str, preferred: &[&'a str], keys: &[Parameter<'a>]) -> Self {
        let any = keys.iter().rev().map(|parameter| parameter.key).chain([MODEL_KEY]);
        let x = if preferred.is_empty() { any.collect() } else { preferred.to_vec() };
        Self { x, y, also: Vec::new() }
    }

    /// One of all the `main` columns, and one of each other measure that asks for a figure.
    pub(super) fn of_model(
        model: &'a ModelRef,
        main: &[&'a str],
        others: &[Measure<'a>],
    ) -> Vec<Self> {
        let plot = |y| Self::new(y, model.axes(), &model.parameters());
        let first = main.split_first().map(|(y, also)| Self { also: also.to_vec(), ..plot(y) });
        let others = others.iter().filter(|it| it.shown == Shown::AsFigure).map(Measure::name);
        first.into_iter().chain(others.filter(|name| !main.contains(name)).map(plot)).collect()
    }
}

/// The model's keys, with a task for each value of those that it does not sweep itself.
pub(super) fn each_alone(model: &ModelRef) -> Vec<Parameter<'_>> {
    let mut keys = model.parameters();
    keys.iter_mut().filter(|it| !model.sweeps(it.key)).for_each(|it| it.usage = Usage::Axis);
    keys
}

/// Refuses a name in `of` that is not among `allowed`. A simulator's are known only after a call.
pub(super) fn check_of(
    model: &ModelRef,
    of: &[String],
    allowed: &[Measure],
) -> Result<(), Conflict> {
    let names = Vec::from_iter(allowed.iter().map(Measure::name));
    match of.iter().find(|name| !names.contains(&name.as_str()) && !model.measures().is_empty()) {
        Some(name) => Err(Conflict {
            keys: vec!["of"],
            reason: format!(
                "`of` names {}, but the model {} returns no {0}",
                quoted(name),
                quoted(model.name())
            ),
            remedy: suggest(name, "outputs", &names),
        }),
        None => Ok(()),
    }
}

/// The measures that `of` names, in its order.
pub(super) fn named<'a>(of: &[String], measures: &[Measure<'a>]) -> Vec<Measure<'a>> {
    of.iter().filter_map(|name| measures.iter().find(|it| it.name() == name)).copied().collect()
}

pub(super) fn quantities_of<'a>(measures: &[Measure<'a>]) -> Vec<Quantity<'a>> {
    measures.iter().map(|measure| measure.quantity).collect()
}
