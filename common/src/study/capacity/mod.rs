//! The capacity studies.

use super::Kind;

pub(super) const KINDS: &[&dyn Kind] = &[];
