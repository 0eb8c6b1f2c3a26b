//! A model with all its parameters fixed: the thing that is simulated.

use std::collections::BTreeSet;
use std::fmt;
use std::ops::Range;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use utoipa::ToSchema;

use super::Tally;
use super::chunking::Chunking;
use crate::VectorPath;
use crate::campaign::settings::Settings;
use crate::study::{self, Model};

/// The versions of all kernels. Processes that differ in it must not share work.
pub fn kernel_version() -> String {
    let versions: BTreeSet<String> = study::models()
        .map(|model| format!("{}.{}", model.name(), model.kernel_version()))
        .collect();
    Vec::from_iter(versions).join("+")
}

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

/// All that a worker needs to run trials.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Point {
    model: String,
    kernel_version: u32,
    seed: u64,
    #[schema(value_type = Object)]
    parameters: Settings,
}

impl Point {
    pub(crate) fn new(model: &dyn Model, settings: &Settings, seed: u64) -> Self {
        Self {
            model: model.name().to_owned(),
            kernel_version: model.kernel_version(),
            seed,
            parameters: settings.canonical(&model.parameters()),
        }
    }

    pub fn id(&self) -> PointId {
        PointId(hex::encode(&self.hash(self.kernel_version)[..16]))
    }

    /// What a worker must list to run this point, such as `lte-link.2`.
    pub fn model_version(&self) -> String {
        format!("{}.{}", self.model, self.kernel_version)
    }

    /// Runs `trials`. The tally depends on nothing but the point and the range.
    pub fn simulate(&self, trials: Range<u64>, path: VectorPath) -> Result<Tally, PointError> {
        let model = self.model()?;
        if let Some(key) = self.parameters.first_stray_key(&model.parameters()) {
            return Err(PointError(format!("the point's {key:?} is unknown or out of range")));
        }
        model.simulate(&self.parameters, self.key(), trials, path).map_err(PointError)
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
        self.model()?.check(&self.parameters, tally).map_err(PointError)
    }

    /// A guess at the CPU time of this many trials.
    pub fn cpu_seconds(&self, trials: u64) -> f64 {
        self.model().map_or(0.0, |model| model.seconds_per_trial(&self.parameters) * trials as f64)
    }

    pub(super) fn chunking(&self) -> Chunking {
        let set_up_trials = self.model().map_or(0, |model| model.set_up_trials(&self.parameters));
        Chunking::new(self.cpu_seconds(1), set_up_trials)
    }

    fn model(&self) -> Result<&'static dyn Model, PointError> {
        let found = study::models().find(|model| model.name() == self.model);
        found.filter(|model| model.kernel_version() == self.kernel_version).ok_or_else(|| {
            PointError(format!(
                "this bmust has no version {} of the model {:?}",
                self.kernel_version, self.model
            ))
        })
    }

    /// Keys the point's generators. Every version of a model draws the numbers of its first, so a
    /// fix changes only the results that it corrects.
    fn key(&self) -> [u8; 32] {
        self.hash(1)
    }

    /// Numbers are hashed by their bits, so that no library's way of printing them can change a
    /// result.
    fn hash(&self, version: u32) -> [u8; 32] {
        let mut text = format!("{}\n{version}\n{}\n", self.model, self.seed);
        self.parameters.spell_exactly(&mut text);
        Sha256::digest(text).into()
    }
}

/// The model, and the parameters that differ from their defaults.
impl fmt::Display for Point {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} ({})", self.model, self.parameters)
    }
}
