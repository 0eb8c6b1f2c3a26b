//! What a model provides.

use std::ops::Range;

use bmust_phy::sampling::{Plan, Survey};
use bmust_phy::simd::VectorPath;

use super::call::{Call, Outputs};
use crate::measure::{Cells, Measure, Measured, PointRow, Quantity, Recorder};
use crate::parameter::{Conflict, Parameter, Settings};

/// The rate that is the share of the peak throughput which is lost. With a measure of this name,
/// `threshold` takes the key `target_throughput`.
pub(crate) const THROUGHPUT_LOSS: &str = "throughput_loss";

/// Says what one trial is. Studies that share a model share its points.
pub trait Model: Send + Sync {
    /// The value of the key `model`.
    fn name(&self) -> &str;

    /// Rises with any change to a result of this model, and to `seconds_per_trial`.
    fn version(&self) -> u32;

    /// Its keys, in the order of their columns.
    fn parameters(&self) -> Vec<Parameter<'_>>;

    /// `bler` and `threshold` watch the first rate that is shown. A user's simulator has no
    /// measures until its first call.
    fn measures(&self) -> Vec<Measure<'_>>;

    /// A guess that sizes the chunks. Stop rules look between chunks, so it shapes the results.
    fn seconds_per_trial(&self, settings: &Settings) -> f64;

    /// Trial `i` must depend on nothing but the settings, the key, the plan and `i`.
    fn simulate(&self, trials: Trials, recorder: &mut Recorder) -> Result<(), String>;

    /// All the elements of a measure: a vector's length, times the combinations that it sweeps itself.
    fn length(&self, _settings: &Settings, _measure: &Measure) -> usize {
        1
    }

    /// Whether one trial covers a whole list of this key's values.
    fn sweeps(&self, _key: &str) -> bool {
        false
    }

    /// Refuses a combination that it cannot simulate. Each value is within its domain.
    fn check(&self, _settings: &Settings) -> Result<(), Conflict> {
        Ok(())
    }

    /// Says why the results of a combination that it can simulate may mislead.
    fn warnings(&self, _settings: &Settings) -> Vec<Conflict> {
        Vec::new()
    }

    /// Whether its measures fit each other. Each is possible by itself.
    fn is_consistent(&self, _measured: &dyn Measured) -> bool {
        true
    }

    /// What follows from the keys with no trial, such as the spectral efficiency.
    fn properties(&self) -> Vec<Quantity<'_>> {
        Vec::new()
    }

    /// The rows of a point, with their properties. There is one for each element of its shown vectors.
    fn rows(&self, _settings: &Settings) -> Vec<PointRow<'_>> {
        vec![PointRow::new(Cells::default())]
    }

    /// The columns that suit the horizontal axis of a figure, the best first.
    fn axes(&self) -> &[&str] {
        &[]
    }

    /// The same for a figure of what a search has found.
    fn search_axes(&self) -> &[&str] {
        &[]
    }

    /// Where `threshold` starts its search.
    fn search_start(&self, _settings: &Settings) -> f64 {
        0.0
    }

    /// About where it will end, for warnings that depend on the SNR.
    fn expected_crossing(&self, _settings: &Settings, _target: f64) -> Option<f64> {
        None
    }

    /// Another way to give this key, which gets a column of its own.
    fn restatement(&self, _key: &str) -> Option<Restatement> {
        None
    }

    /// None for a model that draws every trial as it occurs.
    fn importance_sampling(&self) -> Option<&dyn ImportanceSampling> {
        None
    }
}

/// The trials that a model is to run.
pub struct Trials<'a> {
    pub settings: &'a Settings,
    /// Keys the random generators.
    pub key: [u8; 32],
    pub range: Range<u64>,
    pub path: VectorPath,
    /// How they are drawn, if not as they occur.
    pub plan: Option<&'a Plan>,
    /// Reaches the program of a model that has one.
    pub call: &'a mut dyn FnMut(&Call) -> Result<Outputs, String>,
}

/// A key plus an offset that follows from the other keys, as Eb/N0 is to the SNR.
#[derive(Clone, Copy)]
pub struct Restatement {
    pub(crate) given: Quantity<'static>,
    /// The same, where a search has found the key.
    pub(crate) found: Quantity<'static>,
    pub(crate) offset: fn(&Settings) -> f64,
}

/// A model whose trials can be drawn by a plan, which follows from a pilot run at a nearby SNR.
pub trait ImportanceSampling {
    /// Whether these settings ask for it, on a channel where it can help.
    fn has_pilot_run(&self, settings: &Settings) -> bool;

    fn pilot_run(
        &self,
        settings: &Settings,
        key: [u8; 32],
        path: VectorPath,
    ) -> Result<Survey, String>;

    /// Changes the settings to plain sampling.
    fn turn_off(&self, settings: &mut Settings);
}
