//! What passes between a model and a program that runs its trials.

use std::collections::BTreeMap;

/// One call of a simulator.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Call {
    /// The batch, or what a limit on the trials leaves of it.
    pub trials: u64,
    /// Follows from the campaign's seed, the point and the first trial.
    pub seed: [u32; 8],
    pub arguments: serde_json::Map<String, serde_json::Value>,
}

/// A value for each trial of a call, by the output's name. True is 1 and false is 0.
pub type Outputs = BTreeMap<String, Vec<f64>>;
