//! A simulator as one study uses it: its program, its calls, and what names its points.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::arguments::Argument;
use super::declarations::{Reading, Recording, is_default};
use crate::model::call::Call;
use crate::parameter::Settings;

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
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) recording: Recording,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) reading: Reading,
}

impl UserModel {
    /// What its points carry. Studies that differ only in how they read a point then share it.
    pub(in crate::model) fn for_workers(self: &Arc<Self>) -> Arc<Self> {
        if is_default(&self.reading) {
            return self.clone();
        }
        Arc::new(Self { reading: Reading::default(), ..Self::clone(self) })
    }

    /// Whether release 0.2.0 would call it and record it in the same way.
    pub(crate) fn is_plain(&self) -> bool {
        let is_respelt = self.arguments.iter().any(|argument| argument.spelling.is_some());
        !is_respelt && !self.per_trial && self.sweeps.is_empty() && is_default(&self.recording)
    }

    pub(super) fn is_swept(&self, key: &str) -> bool {
        self.sweeps.iter().any(|swept| swept == key)
    }

    /// What tells its points from those of other code with the same name and arguments.
    pub(in crate::model) fn identity(&self, settings: &Settings) -> String {
        let files =
            self.version.as_ref().map_or(("archive", &self.archive), |own| ("version", own));
        // The text "1" and the number 1 are spelt alike in the rest of a point's name.
        let given = self
            .arguments
            .iter()
            .filter_map(|argument| argument.entry(settings, self.is_swept(&argument.name)));
        let texts: BTreeSet<String> =
            given.filter(|(_, value)| value.is_string()).map(|(name, _)| name).collect();
        let identity = serde_json::json!([self.program, self.batch, files, self.outputs, texts]);
        let swept = self.arguments.iter().filter(|argument| self.is_swept(&argument.name));
        let lists = Vec::from_iter(swept.map(|argument| argument.entry(settings, true)));
        let shape = (!self.is_plain()).then(|| {
            serde_json::json!([self.per_trial, self.sweeps, lists, self.recording]).to_string()
        });
        format!(
            "{identity}{}{}",
            self.lineage.as_deref().unwrap_or_default(),
            shape.unwrap_or_default()
        )
    }

    pub(in crate::model) fn calls(
        &self,
        settings: &Settings,
        key: [u8; 32],
        trials: Range<u64>,
    ) -> impl Iterator<Item = Call> + use<> {
        let given = self
            .arguments
            .iter()
            .filter_map(|argument| argument.entry(settings, self.is_swept(&argument.name)));
        let (arguments, batch): (serde_json::Map<_, _>, u64) = (given.collect(), self.batch.max(1));
        trials.clone().step_by(batch as usize).map(move |first| {
            let hash = Sha256::new().chain_update(key).chain_update(first.to_le_bytes()).finalize();
            let seed = std::array::from_fn(|word| u32::from_le_bytes(hash.as_chunks().0[word]));
            Call { trials: batch.min(trials.end - first), seed, arguments: arguments.clone() }
        })
    }
}
