//! What only programs that were written against an earlier release still use.

use crate::{Evidence, Span, Task};

impl Task {
    #[doc(hidden)]
    #[deprecated(note = "chunks run only once a task wants them")]
    pub fn foresee(&self, _evidence: &Evidence) -> Vec<Span> {
        Vec::new()
    }
}
