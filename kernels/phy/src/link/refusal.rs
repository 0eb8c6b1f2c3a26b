//! Why a configuration is refused, or gets a caution.

use std::fmt::Display;
use std::ops::RangeInclusive;

/// The ICI and ISI that a link leaves out may hide this much without a caution.
pub const MAX_HIDDEN_DB: f64 = 0.2;
/// The paper's link, at 15 kHz and up to this Doppler shift, has no ICI by definition.
pub const PAPER_DOPPLER_HZ: f64 = 220.0;

/// Why a link cannot be simulated, or why its results may mislead.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{reason}; {remedy}")]
pub struct Refusal {
    /// The campaign keys at fault, the likeliest first.
    pub keys: Vec<&'static str>,
    pub reason: String,
    pub remedy: String,
}

impl Refusal {
    pub fn new(
        keys: &[&'static str],
        reason: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Self {
        Self { keys: keys.to_vec(), reason: reason.into(), remedy: remedy.into() }
    }
}

pub fn within<T: PartialOrd + Display>(
    key: &'static str,
    value: T,
    allowed: RangeInclusive<T>,
) -> Result<(), Refusal> {
    if allowed.contains(&value) {
        return Ok(());
    }
    Err(out_of_range(key, value, format!("{} to {}", allowed.start(), allowed.end())))
}

pub fn one_of<T: PartialEq + Display>(
    key: &'static str,
    value: T,
    allowed: &[T],
) -> Result<(), Refusal> {
    if allowed.contains(&value) { Ok(()) } else { Err(out_of_range(key, value, list(allowed))) }
}

fn out_of_range(key: &'static str, value: impl Display, allowed: String) -> Refusal {
    Refusal::new(&[key], format!("`{key}` cannot be {value}"), format!("allowed: {allowed}"))
}

/// "1, 2 or 4".
pub fn list(values: impl IntoIterator<Item = impl Display>) -> String {
    let mut values: Vec<String> = values.into_iter().map(|value| value.to_string()).collect();
    let last = values.pop().unwrap_or_default();
    format!("{} or {last}", values.join(", "))
}
