//! The user's own simulator as a model. This module makes its calls and records what they return;
//! the worker has the process that answers them.

mod archive;
mod arguments;
mod declarations;
mod description;
mod measures;
mod replies;

pub use self::archive::{Archive, ArchivedFile};
pub(crate) use self::arguments::{Argument, is_range};
pub(crate) use self::declarations::{Declaration, ERROR_OUTPUT, Length, OutOf, Reading, Recording};
pub use self::description::{Program, UserModel};
pub(crate) use self::measures::POOLED;
use super::call::Outputs;
use super::interface::{Model, Trials};
use crate::limits::MAX_VALUES_PER_TRIAL;
use crate::measure::{Layout, Measure, PointRow, Quantity, Recorder, Tally};
use crate::parameter::{Conflict, Parameter, Settings};

/// What a worker lists among its models if it runs users' code.
pub const CODE_CAPABILITY: &str = "code.1";

/// Only scheduling uses it: the true cost belongs to a machine, and must not shape a result.
const NOMINAL_SECONDS_PER_CALL: f64 = 0.1;

impl UserModel {
    /// The tally of a call of `trials` trials that sweeps no key, or what is wrong with its outputs.
    pub fn tally(&self, trials: u64, returned: &Outputs) -> Result<Tally, String> {
        let settings = &Settings::default();
        let layout = Layout::new(&self.measures(), |measure| self.length(settings, measure));
        let mut recorder = Recorder::new(layout, trials);
        self.record(settings, trials, returned, &mut recorder)?;
        recorder.finish()
    }
}

impl Model for UserModel {
    fn name(&self) -> &str {
        &self.name
    }

    /// A worker of release 0.2.0 has only version 1, and so fails the chunks that it would get wrong.
    fn version(&self) -> u32 {
        1 + u32::from(self.is_reseeded) + 2 * u32::from(!self.is_plain())
    }

    fn parameters(&self) -> Vec<Parameter<'_>> {
        self.arguments.iter().map(|it| it.parameter(self.is_swept(&it.name))).collect()
    }

    fn seconds_per_trial(&self, _: &Settings) -> f64 {
        NOMINAL_SECONDS_PER_CALL / self.batch.max(1) as f64
    }

    fn measures(&self) -> Vec<Measure<'_>> {
        self.declare()
    }

    fn length(&self, settings: &Settings, measure: &Measure) -> usize {
        self.combinations(settings).saturating_mul(self.elements(settings, measure))
    }

    fn sweeps(&self, key: &str) -> bool {
        self.is_swept(key)
    }

    fn check(&self, settings: &Settings) -> Result<(), Conflict> {
        for (name, length) in &self.recording.vectors {
            let Length::Argument(key) = length else { continue };
            if !settings.number_of(key).is_some_and(|it| it >= 1.0 && it.fract() == 0.0)
                || self.is_swept(key)
            {
                return Err(Conflict {
                    keys: vec!["model"],
                    reason: format!(
                        "the length of `{name}` is `{key}`, which is no single whole number here"
                    ),
                    remedy: format!("set `{key}` in the study, to whole numbers from 1 up"),
                });
            }
        }
        for (name, formula) in &self.reading.formulas {
            let is_number = |key: &Parameter| {
                let values = settings.list(key);
                !values.is_empty() && values.iter().all(|value| value.as_f64().is_some())
            };
            if let Some(key) =
                self.parameters().iter().find(|it| formula.reads_key(it.key) && !is_number(it))
            {
                return Err(Conflict {
                    keys: vec!["formula"],
                    reason: format!(
                        "the formula `{name}` has `{}`, which is not a number here",
                        key.key
                    ),
                    remedy: "give that key numbers in every case, or leave it out of the formula"
                        .into(),
                });
            }
        }
        let of_products = self
            .recording
            .products
            .iter()
            .map(|pair| pair.iter().map(|it| self.width(settings, it)).max().unwrap_or(1));
        let values = self
            .recorded()
            .map(|name| self.width(settings, name))
            .chain(of_products)
            .fold(0, usize::saturating_add);
        let values = values.saturating_mul(self.combinations(settings));
        if values > MAX_VALUES_PER_TRIAL {
            return Err(Conflict {
                keys: vec!["model"],
                reason: format!("a trial of the model `{}` returns {values} values", self.name),
                remedy: format!(
                    "the limit is {MAX_VALUES_PER_TRIAL} over all outputs and their products in formulas; \
                     return fewer, or pool them with `kind = \"distribution\"`"
                ),
            });
        }
        Ok(())
    }

    fn simulate(&self, trials: Trials, recorder: &mut Recorder) -> Result<(), String> {
        self.calls(trials.settings, trials.key, trials.range).try_for_each(|call| {
            self.record(trials.settings, call.trials, &(trials.call)(&call)?, recorder)
        })
    }

    fn properties(&self) -> Vec<Quantity<'_>> {
        self.indices().into_iter().map(|index| Quantity::parameter(index, index)).collect()
    }

    fn rows(&self, settings: &Settings) -> Vec<PointRow<'_>> {
        self.lay_out(settings)
    }
}
