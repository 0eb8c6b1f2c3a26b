//! A point of a cell has a row for each scheme that it compares.

use crate::measure::{Cells, Measure, PointRow, Quantity, Statistic};

const ROW: &str = "row";

pub(super) const SCHEME: Quantity = Quantity::parameter("scheme", "Scheme");
pub(super) const POWER: Quantity = Quantity::parameter("power", "Power");

/// A rate that each row has.
pub(super) const fn rate(name: &'static str, label: &'static str) -> Measure<'static> {
    let quantity = Quantity::estimate(name, label, "bits/RE");
    Measure::new(quantity, Statistic::BoundedMean(f64::INFINITY)).along(ROW)
}

pub(super) fn numbered(rows: impl Iterator<Item = Cells>) -> Vec<PointRow<'static>> {
    rows.enumerate().map(|(number, cells)| PointRow::new(cells).along(ROW, number)).collect()
}
