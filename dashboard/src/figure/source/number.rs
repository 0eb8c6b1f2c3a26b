//! Numbers as both TeX and Python read them.

use crate::display::exact_number;

/// A coordinate, with more digits than any zoom can show.
pub(super) fn coordinate(value: f64) -> String {
    exact_number(format!("{value:.7e}").parse().unwrap_or(value))
}

/// A length in points, or a share.
pub(super) fn length(value: f64) -> String {
    ((value * 1e3).round() / 1e3 + 0.0).to_string()
}

/// Joins the items with commas.
pub(super) fn list(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join(", ")
}
