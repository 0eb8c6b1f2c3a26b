//! The user's own simulator as a model. This module makes its calls and records what they return;
//! the worker has the process that answers them.

mod archive;
mod arguments;
mod outputs;

use std::collections::BTreeSet;
use std::ops::Range;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

pub use self::archive::{Archive, ArchivedFile};
pub(crate) use self::arguments::Argument;
pub(crate) use self::outputs::ERROR_OUTPUT;
use super::call::{Call, Outputs};
use super::interface::{Model, Trials};
use crate::measure::{Layout, Measure, Recorder, Tally};
use crate::parameter::{Parameter, Settings};

/// What a worker lists among its models if it runs users' code.
pub const CODE_CAPABILITY: &str = "code.1";

/// Only scheduling uses it: the true cost belongs to a machine, and must not shape a result.
const NOMINAL_SECONDS_PER_CALL: f64 = 0.1;

/// How a simulator is started. Paths begin at the folder of the model's files.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Program {
    Python {
        file: String,
        function: String,
    },
    /// The function has the name of its file.
    Octave {
        file: String,
    },
    /// A program and its arguments.
    Command(Vec<String>),
}

/// A `[model.NAME]` of a campaign, as one study uses it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct UserModel {
    pub name: String,
    pub program: Program,
    /// The trials in one call.
    pub batch: u64,
    pub timeout_seconds: f64,
    /// The SHA-256 of the archive of its files, in hex; empty in a draft.
    pub archive: String,
    /// Names its points in place of `archive`, so that an edit keeps the results.
    pub version: Option<String>,
    /// Tells its points from those of other code that has the same `version`. The coordinator
    /// gives it; release 0.2.0 gave none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lineage: Option<String>,
    /// What a call returns, sorted by name; empty until a call has succeeded.
    pub outputs: Vec<String>,
    /// Its numbers rest on generators that release 0.2.0 did not seed, such as one at the top of
    /// its file. That makes it version 2, so that rows and workers of that release are not used.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_reseeded: bool,
    /// The function runs one trial, and takes no `n`.
    #[doc(hidden)]
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub per_trial: bool,
    /// The arguments that a call gets as a whole list. Each output has a value for each item.
    #[doc(hidden)]
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub sweeps: Vec<String>,
    pub(crate) arguments: Vec<Argument>,
}

impl UserModel {
    /// The tally of a call of `trials` trials, or what is wrong with its outputs.
    pub fn tally(&self, trials: u64, returned: &Outputs) -> Result<Tally, String> {
        let measures = self.measures();
        let mut recorder = Recorder::new(Layout::new(&measures, |_| 1), trials);
        outputs::record(&measures, trials, returned, &mut recorder)?;
        Ok(recorder.finish())
    }

    /// What tells its points from those of other code with the same name and arguments.
    pub(super) fn identity(&self, settings: &Settings) -> String {
        let files =
            self.version.as_ref().map_or(("archive", &self.archive), |own| ("version", own));
        // The text "1" and the number 1 are spelt alike in the rest of a point's name.
        let given = self.arguments.iter().filter_map(|argument| argument.entry(settings));
        let texts: BTreeSet<String> =
            given.filter(|(_, value)| value.is_string()).map(|(name, _)| name).collect();
        let identity = serde_json::json!([self.program, self.batch, files, self.outputs, texts]);
        format!("{identity}{}", self.lineage.as_deref().unwrap_or_default())
    }

    pub(super) fn calls(
        &self,
        settings: &Settings,
        key: [u8; 32],
        trials: Range<u64>,
    ) -> impl Iterator<Item = Call> + use<> {
        let given = self.arguments.iter().filter_map(|argument| argument.entry(settings));
        let (arguments, batch): (serde_json::Map<_, _>, u64) = (given.collect(), self.batch.max(1));
        trials.clone().step_by(batch as usize).map(move |first| {
            let hash = Sha256::new().chain_update(key).chain_update(first.to_le_bytes()).finalize();
            let seed = std::array::from_fn(|word| u32::from_le_bytes(hash.as_chunks().0[word]));
            Call { trials: batch.min(trials.end - first), seed, arguments: arguments.clone() }
        })
    }
}

impl Model for UserModel {
    fn name(&self) -> &str {
        &self.name
    }

    fn version(&self) -> u32 {
        if self.is_reseeded { 2 } else { 1 }
    }

    fn parameters(&self) -> Vec<Parameter<'_>> {
        self.arguments.iter().map(Argument::parameter).collect()
    }

    fn seconds_per_trial(&self, _: &Settings) -> f64 {
        NOMINAL_SECONDS_PER_CALL / self.batch.max(1) as f64
    }

    fn measures(&self) -> Vec<Measure<'_>> {
        self.outputs.iter().map(|name| outputs::measure(name)).collect()
    }

    fn simulate(&self, trials: Trials, recorder: &mut Recorder) -> Result<(), String> {
        let measures = self.measures();
        self.calls(trials.settings, trials.key, trials.range).try_for_each(|call| {
            outputs::record(&measures, call.trials, &(trials.call)(&call)?, recorder)
        })
    }
}
