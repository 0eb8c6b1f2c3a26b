//! What `bler` and `threshold` know of a model: a key to move, and rates to watch.

use crate::document::{either, quoted};
use crate::measure::{Measure, Shown, Statistic};
use crate::model::ModelRef;
use crate::model::user::ERROR_OUTPUT;
use crate::parameter::{Conflict, Parameter, Settings};
use crate::study::kind::{MODEL_KEY, check_of, named};

pub(super) struct Watched {
    pub(super) model: ModelRef,
    key: String,
    of: Vec<String>,
}

impl Watched {
    pub(super) fn new(model: ModelRef, key: &str, of: &[String]) -> Result<Self, Conflict> {
        // An optional rate is there only once `of` names it, and any output may be meant as one.
        let all = (*model).measures();
        let could_be = |it: &&Measure| it.shown != Shown::No && (it.is_rate() || it.has_moments());
        check_of(&model, of, &Vec::from_iter(all.iter().filter(could_be).copied()))?;
        let watched = Self { model: model.clone(), key: key.into(), of: of.to_vec() };
        if all.is_empty() || !watched.rates().is_empty() {
            return Ok(watched);
        }
        let remedy = match &Vec::from_iter(model.means().iter().map(Measure::name))[..] {
            [] => "choose another `model`".into(),
            others => format!(
                "return `{ERROR_OUTPUT}` too, true for each trial that failed; or name an error rate \
                 in `of`; or take the mean of {} with `kind = \"mean\"`",
                either(others)
            ),
        };
        let reason = format!("the model {} counts no errors", quoted(model.name()));
        Err(Conflict { keys: vec![MODEL_KEY], reason, remedy })
    }

    /// None if the model is not given that key.
    pub(super) fn key(&self) -> Option<Parameter<'_>> {
        self.model.parameters().into_iter().find(|parameter| parameter.key == self.key)
    }

    /// The warning for importance sampling that an optional measure rules out.
    pub(super) fn unused_sampling(&self, settings: &Settings) -> Option<Conflict> {
        let name = self.model.asked_for.first()?;
        self.model.importance_sampling()?.has_pilot_run(settings).then(|| Conflict {
            keys: vec!["sampling"],
            reason: format!("a study that gives `{name}` samples plainly"),
            remedy: format!("take `{name}` from a study of its own"),
        })
    }

    /// The rate of trials that fail. It has the column `bler`, whatever its name is.
    pub(super) fn block_errors(&self) -> Option<Measure<'_>> {
        let is_it = |it: &Measure| {
            matches!(it.statistic, Statistic::Flag | Statistic::BinaryMean | Statistic::Rate(_))
        };
        self.model.measures().into_iter().find(|it| it.shown != Shown::No && is_it(it))
    }

    /// Those that `of` names; or else the block errors; or else every declared rate.
    pub(super) fn rates(&self) -> Vec<Measure<'_>> {
        let mut rates = self.model.shown_measures();
        rates.retain(Measure::is_rate);
        match self.block_errors() {
            _ if !self.of.is_empty() => named(&self.of, &rates),
            Some(blocks) => vec![blocks],
            None => rates,
        }
    }
}

/// Values of a key are given to a thousandth.
pub(super) fn rounded(value: f64) -> f64 {
    (value * 1000.0).round() / 1000.0
}
