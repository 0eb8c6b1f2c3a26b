//! From a study to the trials that it needs, and from their tallies back to rows.

mod chunking;
mod ledger;
mod point;
mod span;
mod tally;
mod task;

#[cfg(test)]
pub(crate) use chunking::Chunking;
pub(crate) use chunking::round_down;
pub(crate) use ledger::{Halt, Ledger, Sample};
pub use point::{Point, PointError, PointId, kernel_version};
pub use span::{Evidence, Outcome, Span, SpanId};
pub use tally::Tally;
pub use task::{Step, Task};
