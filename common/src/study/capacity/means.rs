//! The means over a fixed number of drops of users.

use crate::Status;
use crate::limits::MAX_TRIALS;
use crate::model::{Model, ModelRef, Tally};
use crate::parameter::{Domain, Fallback, Parameter, Settings};
use crate::plan::Ledger;
use crate::statistics::{Interval, mean};

pub(super) const REALISATIONS: Parameter = Parameter {
    key: "realisations",
    label: "Realisations",
    description: "The drops of users that each result is the mean of.",
    domain: Domain::Integer { min: 1, max: MAX_TRIALS as i64 },
    default: Fallback::Number(5000.0),
    synonyms: &["drops", "trials", "runs", "samples", "iterations", "monte_carlo"],
    ..Parameter::AXIS
};

/// The drops of one point, as far as they have run.
pub(super) struct Means {
    tally: Tally,
    pub(super) status: Status,
}

impl Means {
    pub(super) fn gather(
        model: &'static dyn Model,
        settings: &Settings,
        ledger: &mut Ledger<'_>,
    ) -> Self {
        let mut sample = ledger.sample(&ModelRef::BuiltIn(model), settings);
        let status = ledger.complete(&mut sample, settings.count(&REALISATIONS));
        // A mean over the drops before one that failed would be biased.
        let tally = if status == Status::Failed { Tally::default() } else { sample.tally };
        Self { tally, status }
    }

    pub(super) fn of(&self, quantity: usize) -> Interval {
        let [sum, squares] = [0, 1].map(|part| self.tally.sum(2 * quantity + part));
        let estimate = mean(self.tally.trials, sum, squares);
        Interval { low: estimate.low.clamp(0.0, f64::INFINITY), ..estimate }
    }
}
