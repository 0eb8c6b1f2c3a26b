//! What a model measures. It declares each [`Measure`], and the rest follows from that: its place
//! in a [`Tally`], the checks on it, its estimate and confidence interval, and its columns.

mod cells;
mod check;
mod declaration;
mod delta_method;
mod formula;
mod histogram;
mod layout;
mod measurements;
mod quantity;
mod recorder;
mod row;
mod tally;
#[cfg(test)]
mod tests;

pub use cells::{Cell, Cells};
pub use declaration::{Measure, Measured, Opportunities, Statistic};
pub(crate) use declaration::{Shown, Values};
pub use formula::Formula;
pub(crate) use formula::Step;
pub(crate) use layout::Layout;
pub(crate) use measurements::Measurements;
pub use quantity::Quantity;
pub use recorder::Recorder;
pub use row::PointRow;
pub use tally::Tally;
