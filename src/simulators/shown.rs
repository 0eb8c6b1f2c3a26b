//! Keeps a command from showing a simulator's warning twice.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use bmust_common::wire::{CodeWarning, Doubt};

/// The topics of the warnings that the command has shown.
#[derive(Default)]
pub(crate) struct ShownWarnings(Mutex<BTreeSet<String>>);

impl ShownWarnings {
    /// Whether the warning is new, and is to be shown now.
    pub(super) fn add(&self, text: &str) -> bool {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).insert(CodeWarning::topic(text))
    }

    /// The same for a notice's message. One that is no simulator's warning is always new.
    pub(crate) fn admits(&self, message: &str) -> bool {
        Doubt::warning_in(message).is_none_or(|text| self.add(text))
    }
}
