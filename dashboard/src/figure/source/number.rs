//! Numbers as both TeX and Python read them.

use crate::display::exact_number;
use crate::figure::scale::Scale;

/// A coordinate on a scale, with more digits than any zoom can show.
pub(super) fn coordinate(value: f64, scale: &Scale) -> String {
    let decimals = (5.0 + libm::log10(scale.narrowness())).ceil().clamp(7.0, 16.0) as usize;
    exact_number(format!("{value:.decimals$e}").parse().unwrap_or(value))
}

/// A length in points, or a share.
pub(super) fn length(value: f64) -> String {
    ((value * 1e3).round() / 1e3 + 0.0).to_string()
}

/// Joins the items with commas.
pub(super) fn list(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join(", ")
}
