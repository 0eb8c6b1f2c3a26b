//! A point of a cell has a row for each scheme that it compares.

use crate::measure::{Measure, Quantity, Statistic};

pub(super) const SCHEME: Quantity = Quantity::parameter("scheme", "Scheme");
pub(super) const POWER: Quantity = Quantity::parameter("power", "Power");

/// A rate that each row has.
pub(super) const fn rate(name: &'static str, label: &'static str) -> Measure<'static> {
    let quantity = Quantity::estimate(name, label, "bits/RE");
    Measure::new(quantity, Statistic::BoundedMean(f64::INFINITY)).along("row")
}
