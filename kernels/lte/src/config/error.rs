//! The refusal of a configuration.

/// Why a [`LinkConfig`](crate::LinkConfig) cannot be simulated, or why its results may mislead.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{reason}; {remedy}")]
#[non_exhaustive]
pub struct ConfigError {
    /// The campaign keys at fault, the likeliest first.
    pub keys: Vec<&'static str>,
    pub reason: String,
    pub remedy: String,
}
