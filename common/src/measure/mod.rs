//! What a model measures. It declares each [`Measure`], and the rest follows from that: its place
//! in a [`Tally`], the checks on it, its estimate and confidence interval, and its columns.

mod cells;
mod check;
mod declaration;
mod layout;
mod measurements;
mod quantity;
mod recorder;
mod tally;
#[cfg(test)]
mod tests;

pub use cells::{Cell, Cells};
pub(crate) use declaration::Shown;
pub use declaration::{Measure, Measured, Statistic};
pub(crate) use layout::Layout;
pub(crate) use measurements::Measurements;
pub use quantity::Quantity;
pub use recorder::Recorder;
pub use tally::Tally;
