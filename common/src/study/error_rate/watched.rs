//! What `bler` and `threshold` know of a model: a key to move, and a rate to watch.

use crate::document::{either, quoted};
use crate::measure::{Cells, Measure, Shown};
use crate::model::ModelRef;
use crate::model::user::ERROR_OUTPUT;
use crate::parameter::{Conflict, Parameter, Settings};
use crate::study::kind::MODEL_KEY;

pub(super) struct Watched {
    pub(super) model: ModelRef,
    /// The rate falls as this key rises.
    pub(super) key: &'static Parameter<'static>,
    /// The name of the measure.
    pub(super) rate: String,
}

impl Watched {
    pub(super) fn new(model: ModelRef, key: &'static Parameter<'static>) -> Result<Self, Conflict> {
        let measures = model.shown_measures();
        let rate = model.measures().into_iter().find(|it| it.is_rate() && it.shown != Shown::No);
        if rate.is_some() || measures.is_empty() {
            let rate = rate.map_or(ERROR_OUTPUT, |rate| rate.name()).into();
            return Ok(Self { model, key, rate });
        }
        let remedy = match &Vec::from_iter(model.means().iter().map(Measure::name))[..] {
            [] => "choose another `model`".into(),
            others => format!(
                "return `{ERROR_OUTPUT}` too, true for each trial that failed, or take the mean of \
                 {} with `kind = \"mean\"`",
                either(others)
            ),
        };
        let reason = format!("the model {} counts no errors", quoted(model.name()));
        Err(Conflict { keys: vec![MODEL_KEY], reason, remedy })
    }

    pub(super) fn properties(&self, settings: &Settings) -> Cells {
        self.model.rows(settings).into_iter().next().unwrap_or_default()
    }
}

/// Values of a key are given to a thousandth.
pub(super) fn rounded(value: f64) -> f64 {
    (value * 1000.0).round() / 1000.0
}
