//! What exists only so that programs written for an earlier release keep working.

use crate::coordinator::Coordinator;

/// A metric of release 0.2.0, which a monitoring query may still name.
pub(crate) const UNUSED_COUNTER: &str = "leases_ahead_total";

impl Coordinator {
    #[doc(hidden)]
    #[deprecated(note = "it has no effect: workers get only the chunks that a task needs")]
    pub fn set_run_ahead(&self, _is_allowed: bool) {}
}
