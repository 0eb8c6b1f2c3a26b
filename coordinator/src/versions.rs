//! The versions of bmust and of its models, and which of two builds is the newer.

use std::fmt;

use bmust_common::kernel_version;
use serde::{Deserialize, Serialize};

/// Models with their versions, joined by `+`, as in `lte-link.2+multicast-cell.1`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct ModelList(pub(crate) String);

impl ModelList {
    pub(crate) fn iter(&self) -> impl Iterator<Item = &str> {
        self.0.split('+').filter(|model| !model.is_empty())
    }

    pub(crate) fn contains(&self, model: &str) -> bool {
        self.iter().any(|listed| listed == model)
    }
}

impl fmt::Display for ModelList {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0)
    }
}

/// Whether `model` is a later version of the same model as `other`.
pub(crate) fn is_later_version(model: &str, other: &str) -> bool {
    let (name, version) = name_and_version(model);
    let (other_name, other_version) = name_and_version(other);
    name == other_name && version > other_version
}

fn name_and_version(model: &str) -> (&str, Option<u64>) {
    model.rsplit_once('.').map_or((model, None), |(name, version)| (name, version.parse().ok()))
}

/// A bmust binary, as a database records it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Build {
    pub(crate) version: String,
    pub(crate) models: ModelList,
}

impl Build {
    pub(crate) fn this() -> Self {
        Self { version: env!("CARGO_PKG_VERSION").to_owned(), models: ModelList(kernel_version()) }
    }

    /// The inverse of `to_string`.
    pub(crate) fn parse(text: &str) -> Self {
        let (version, models) = text.split_once(", kernels ").unwrap_or((text, ""));
        Self { version: version.to_owned(), models: ModelList(models.to_owned()) }
    }

    /// Whether this is a later release, or has a later version of any model. Of two builds of one
    /// release, the one with an extra model is the newer.
    pub(crate) fn is_newer_than(&self, other: &Self) -> bool {
        let has_later_model = self
            .models
            .iter()
            .any(|model| other.models.iter().any(|theirs| is_later_version(model, theirs)));
        let has_extra_model = self.models.iter().any(|model| {
            let (name, _) = name_and_version(model);
            other.models.iter().all(|theirs| name_and_version(theirs).0 != name)
        });
        has_later_model || (self.release(), has_extra_model) > (other.release(), false)
    }

    fn release(&self) -> Vec<u64> {
        self.version.split(['.', '-', '+']).take(3).map_while(|part| part.parse().ok()).collect()
    }
}

impl fmt::Display for Build {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}, kernels {}", self.version, self.models)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn builds_are_ordered_by_release_and_by_each_model() {
        for (older, newer) in [
            ("", "0.1.0, kernels a.1"),
            ("0.9.0, kernels a.1", "0.10.0, kernels a.1"),
            ("0.1.0, kernels a.9+b.1", "0.1.0, kernels a.10+b.1"),
            ("0.1.0, kernels a.1", "0.1.0, kernels a.1+b.1"),
            ("0.1.0, kernels a.1+dropped.1", "0.2.0, kernels a.1"),
        ] {
            let (older, newer) = (Build::parse(older), Build::parse(newer));
            assert!(newer.is_newer_than(&older), "{newer}");
            assert!(!older.is_newer_than(&newer) && !newer.is_newer_than(&newer), "{older}");
        }
    }
}
