//! A model with all its parameters fixed: the thing that is simulated.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use bmust_lte::VectorPath;
use bmust_phy::sampling::{Plan, Survey};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use utoipa::ToSchema;

use super::registry::{self, ModelRef};
use super::tally::Tally;
use super::user::{CODE_CAPABILITY, Call, UserModel};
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

/// About what a pilot run of importance sampling costs, in plain trials.
const PILOT_TRIALS: f64 = 1000.0;

/// A point's part in importance sampling.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Stage {
    /// Its one trial is the pilot run, and its tally's sums are the numbers of a [`Survey`].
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
}

impl Point {
    pub(crate) fn new(model: &ModelRef, settings: &Settings, seed: u64) -> Self {
        let mut parameters = model.parameters();
        parameters.retain(|parameter| parameter.changes_trials);
        Self {
            model: model.name().to_owned(),
            kernel_version: model.version(),
            seed,
            parameters: settings.canonical(&parameters),
            code: model.as_user_model().cloned(),
            stage: None,
        }
    }

    pub(crate) fn at_stage(self, stage: Stage) -> Self {
        Self { stage: Some(stage), ..self }
    }

    /// How its trials are drawn, if not as they occur.
    pub(crate) fn plan(&self) -> Option<Plan> {
        let Some(Stage::Planned(numbers)) = &self.stage else { return None };
        Plan::from_numbers(numbers)
    }

    pub fn id(&self) -> PointId {
        let mut text = self.spell(self.kernel_version);
        text.extend(self.code.as_ref().map(|code| code.identity(&self.parameters)));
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
        match self.code {
            Some(_) => CODE_CAPABILITY.into(),
            None => format!("{}.{}", self.model, self.kernel_version),
        }
    }

    /// The user's own simulator, if that is the model. [`Self::simulate`] never runs one.
    pub fn user_model(&self) -> Option<&UserModel> {
        self.code.as_deref()
    }

    /// The calls of the user's own simulator that make up `trials`; none for another model.
    pub fn calls(&self, trials: Range<u64>) -> impl Iterator<Item = Call> {
        let calls = self.user_model().map(|code| code.calls(&self.parameters, self.key(), trials));
        calls.into_iter().flatten()
    }

    /// Runs `trials`. The tally depends on nothing but the point and the range.
    pub fn simulate(&self, trials: Range<u64>, path: VectorPath) -> Result<Tally, PointError> {
        let model = self.model()?;
        if let Some(key) = self.parameters.first_stray_key(&model.parameters()) {
            return Err(PointError(format!("the point's {key:?} is unknown or out of range")));
        }
        let (settings, key) = (&self.parameters, self.key());
        let tally = match (&self.stage, model.importance(settings), self.plan()) {
            (None, ..) => model.simulate(settings, key, trials, path),
            (Some(Stage::Pilot), Some(link), _) if trials == (0..1) => {
                let sums = link.survey(settings, key, path).map(|survey| survey.to_numbers());
                sums.map(|sums| Tally { trials: 1, counts: Vec::new(), sums })
            }
            (_, Some(link), Some(plan)) => {
                link.simulate_planned(settings, &plan, key, trials, path)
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
            let survey = Survey::from_numbers(&tally.sums).filter(|_| tally.counts.is_empty());
            return survey.map(drop).ok_or(PointError("no pilot run gives this tally".into()));
        }
        self.model()?.check_tally(&self.parameters, tally).map_err(PointError)
    }

    /// A guess at the CPU time of this many trials.
    pub fn cpu_seconds(&self, trials: u64) -> f64 {
        let plain = || self.model().map_or(0.0, |model| model.seconds_per_trial(&self.parameters));
        let seconds = match self.stage {
            Some(Stage::Pilot) => PILOT_TRIALS * plain(),
            _ => self.plan().map_or_else(plain, |plan| plan.seconds_per_trial),
        };
        seconds * trials as f64
    }

    fn model(&self) -> Result<ModelRef, PointError> {
        let built_in = || registry::find(&self.model).map(ModelRef::BuiltIn);
        let found = self.code.clone().map(ModelRef::User).or_else(built_in);
        found.filter(|model| model.version() == self.kernel_version).ok_or_else(|| {
            PointError(format!(
                "this bmust has no version {} of the model {:?}",
                self.kernel_version, self.model
            ))
        })
    }

    /// Keys the point's generators. Every version of a model draws the numbers of its first, and so
    /// does every edit of a user's code. A fix then changes only the results that it corrects.
    fn key(&self) -> [u8; 32] {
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
