//! From a task to the trials that it needs: spans, chunks, and the ledger of what has come back.

mod chunking;
mod ledger;
mod pilot_runs;
mod span;
mod task;

#[cfg(test)]
pub(crate) use chunking::Chunking;
pub(crate) use chunking::round_down;
pub(crate) use ledger::{Halt, Ledger, Sample};
pub(crate) use pilot_runs::{Crossing, PilotRuns, Prediction};
pub use span::{Evidence, Outcome, Span, SpanId};
pub(crate) use task::Subject;
pub use task::{Step, Task};
