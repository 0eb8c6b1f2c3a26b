//! A model with all its parameters fixed: the thing that is simulated.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use bmust_lte::VectorPath;
use bmust_phy::sampling::{MAX_WEIGHT, Plan};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use utoipa::ToSchema;

use super::call::{Call, Outputs};
use super::interface::Trials;
use super::pilot_run;
use super::registry::{self, ModelRef};
use super::user::UserModel;
use crate::measure::{Measurements, Recorder, Tally};
use crate::parameter::Settings;

/// The name of a point: 32 hex digits of a hash of its model, parameters, seed and kernel version.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, ToSchema)]
pub struct PointId(pub String);

impl fmt::Display for PointId {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0)
    }
}

/// Why a point cannot be simulated, or a tally cannot be its result.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct PointError(pub(crate) String);

const NO_CODE: &str = "users' code runs only on a worker that was started with --allow-code";

/// A point's part in importance sampling.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Stage {
    /// It stands for the [`pilot_run`] at its settings.
    Pilot,
    /// Its trials follow the [`Plan`] that has these numbers.
    Planned(Vec<f64>),
}

/// All that a worker needs to run trials.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Point {
    model: String,
    kernel_version: u32,
    seed: u64,
    #[schema(value_type = Object)]
    parameters: Settings,
    /// The user's own simulator, if that is the model.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Object>)]
    code: Option<Arc<UserModel>>,
    /// Its part in importance sampling, if it has one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Value>)]
    stage: Option<Stage>,
    /// The optional measures that its trials take.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    measures: Vec<String>,
}

impl Point {
    pub(crate) fn new(
        model: &ModelRef,
        settings: &Settings,
        seed: u64,
        stage: Option<Stage>,
    ) -> Self {
        let mut parameters = model.parameters();
        parameters.retain(|parameter| parameter.changes_trials);
        Self {
            model: model.name().to_owned(),
            kernel_version: model.version(),
            seed,
            parameters: settings.canonical(&parameters),
            code: model.code.clone(),
            stage,
            measures: model.asked_for.clone(),
        }
    }

    /// How its trials are drawn, if not as they occur.
    pub(crate) fn plan(&self) -> Option<Plan> {
        let Some(Stage::Planned(numbers)) = &self.stage else { return None };
        Plan::from_numbers(numbers)
    }

    /// No trial counts for more than this.
    pub(crate) fn max_weight(&self) -> f64 {
        if matches!(self.stage, Some(Stage::Planned(_))) { MAX_WEIGHT } else { 1.0 }
    }

    /// Its identity: the name that its chunks are stored under.
    pub fn id(&self) -> PointId {
        let mut text = self.spell(self.kernel_version);
        text.extend(self.code.as_ref().map(|code| code.identity(&self.parameters)));
        text.extend(self.measures.iter().map(|name| format!("\n+{name}")));
        match &self.stage {
            None => {}
            Some(Stage::Pilot) => text.push_str("\npilot"),
            Some(Stage::Planned(numbers)) => {
                text.extend(numbers.iter().map(|number| format!("\n{:016x}", number.to_bits())));
            }
        }
        PointId(hex::encode(&Sha256::digest(text)[..16]))
    }

    /// What a worker must list to run this point, such as `lte-link.2`.
    pub fn model_version(&self) -> String {
        registry::capability(&self.model, self.kernel_version, self.code.as_ref())
    }

    /// The user's own simulator, if that is the model.
    pub fn user_model(&self) -> Option<&UserModel> {
        self.code.as_deref()
    }

    /// The calls of the user's own simulator that make up `trials`; none for another model.
    pub fn calls(&self, trials: Range<u64>) -> impl Iterator<Item = Call> {
        let calls =
            self.user_model().map(|code| code.calls(&self.parameters, self.random_key(), trials));
        calls.into_iter().flatten()
    }

    /// Runs `trials`. The tally depends on nothing but the point and the range. It starts no
    /// process, and so refuses a user's own simulator.
    pub fn simulate(&self, trials: Range<u64>, path: VectorPath) -> Result<Tally, PointError> {
        self.simulate_with(trials, path, |_, _| Err(NO_CODE.into()))
    }

    /// The same, where `call` reaches the process of a user's own simulator.
    #[doc(hidden)]
    pub fn simulate_with(
        &self,
        range: Range<u64>,
        path: VectorPath,
        mut call: impl FnMut(&UserModel, &Call) -> Result<Outputs, String>,
    ) -> Result<Tally, PointError> {
        let (model, settings, key, plan) =
            (self.model()?, &self.parameters, self.random_key(), self.plan());
        if let Some(key) = settings.first_stray_key(&model.parameters()) {
            return Err(PointError(format!("the point's {key:?} is unknown or out of range")));
        }
        model.check(settings).map_err(|conflict| PointError(conflict.reason))?;
        let sampling = model.importance_sampling().filter(|it| it.has_pilot_run(settings));
        let tally = match (&self.stage, sampling, &plan) {
            (Some(Stage::Pilot), Some(sampling), _) if range == pilot_run::CHUNK => {
                sampling.pilot_run(settings, key, path.into()).map(|it| pilot_run::store(&it))
            }
            (None, ..) | (_, Some(_), Some(_)) => {
                let count = range.end.saturating_sub(range.start);
                let mut recorder = Recorder::new(model.layout(settings), count);
                let call = &mut |it: &Call| call(self.user_model().ok_or(NO_CODE)?, it);
                let (path, plan) = (path.into(), plan.as_ref());
                let trials = Trials { settings, key, range, path, plan, call };
                model.simulate(trials, &mut recorder).and_then(|()| recorder.finish())
            }
            _ => Err("the point cannot have this stage of importance sampling".into()),
        };
        tally.map_err(PointError)
    }

    /// Refuses a tally that no run of `trials` could give.
    pub fn check(&self, trials: Range<u64>, tally: &Tally) -> Result<(), PointError> {
        let expected = trials.end.saturating_sub(trials.start);
        if tally.trials != expected {
            return Err(PointError(format!("{} trials in a chunk of {expected}", tally.trials)));
        }
        // Far below overflow, so that merged sums stay finite too.
        if tally.sums.iter().any(|sum| sum.is_nan() || sum.abs() > 1e100) {
            return Err(PointError("a sum is out of range".into()));
        }
        if self.stage == Some(Stage::Pilot) {
            let survey = pilot_run::load(tally);
            return survey.map(drop).ok_or(PointError("no pilot run gives this tally".into()));
        }
        let (model, settings, max_weight) = (self.model()?, &self.parameters, self.max_weight());
        let measurements =
            Measurements { layout: model.layout(settings), settings, tally, max_weight };
        measurements.check().map_err(PointError)?;
        let is_consistent = model.is_consistent(&measurements).then_some(());
        is_consistent.ok_or_else(|| PointError(format!("the counts {:?} do not fit", tally.counts)))
    }

    /// A guess at the CPU time of this many trials.
    pub fn cpu_seconds(&self, trials: u64) -> f64 {
        let plain = || self.model().map_or(0.0, |model| model.seconds_per_trial(&self.parameters));
        let seconds = match self.stage {
            Some(Stage::Pilot) => pilot_run::COST_IN_TRIALS * plain(),
            _ => self.plan().map_or_else(plain, |plan| plan.seconds_per_trial),
        };
        seconds * trials as f64
    }

    fn model(&self) -> Result<ModelRef, PointError> {
        let found = registry::find(&self.model, self.code.as_ref());
        let is_asked_for = |name: &str| self.measures.iter().any(|it| it == name);
        let found =
            found.map(|it| if self.measures.is_empty() { it } else { it.asking_for(is_asked_for) });
        found.filter(|model| model.version() == self.kernel_version).ok_or_else(|| {
            PointError(format!(
                "this bmust has no version {} of the model {:?}",
                self.kernel_version, self.model
            ))
        })
    }

    /// Keys the point's generators. Unlike its identity, it leaves out the model's version, the
    /// user's code, the plan and what is measured. So a fix changes only the results that it corrects.
    fn random_key(&self) -> [u8; 32] {
        Sha256::digest(self.spell(1)).into()
    }

    fn spell(&self, version: u32) -> String {
        let mut text = format!("{}\n{version}\n{}\n", self.model, self.seed);
        self.parameters.spell_exactly(&mut text);
        text
    }
}

/// The model, and the parameters that differ from their defaults.
impl fmt::Display for Point {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let stage = if self.stage == Some(Stage::Pilot) { "the pilot run of " } else { "" };
        write!(out, "{stage}{} ({})", self.model, self.parameters)
    }
}
