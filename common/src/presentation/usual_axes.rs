//! The columns that a figure has on its axes where it names none.

use super::catalogue::{Scope, is_parameter};
use super::facts::{PROBABILITY, is_distribution};
use super::query::Query;
use crate::document::Node;
use crate::study::{Plot, SEED_KEY};

/// A vector with more elements than this makes too many series, so it runs along the axis.
const MAX_ELEMENTS_AS_SERIES: usize = 8;

/// The horizontal axis for these `results`. `figure` is the declaration, if there is one.
pub(super) fn usual_x(
    plot: &Plot,
    results: &[usize],
    figure: Option<(&Node, &Query)>,
    scope: &Scope,
) -> Option<usize> {
    let other_use = |&column: &usize| figure.map(|(node, query)| other_use(column, node, query));
    let sweep = sweeps(plot, scope).into_iter().min_by_key(other_use);
    let index = results.iter().find_map(|&y| scope.index_of(y));
    match index.filter(|_| !is_distribution(scope.first())) {
        Some(index) => {
            let is_short = || scope.elements(index) <= MAX_ELEMENTS_AS_SERIES;
            let is_free = |sweep: &usize| other_use(sweep) <= other_use(&index);
            sweep.filter(|it| is_numeric(*it, scope) && is_short() && is_free(it)).or(Some(index))
        }
        None => sweep.or_else(|| scope.find(plot.x.first()?)),
    }
}

/// Whether the figure's other keys keep `column` off the axis, and whether they leave it one value.
fn other_use(column: usize, figure: &Node, query: &Query) -> (bool, bool) {
    let name = query.columns[column].name.as_str();
    let listed = |key| figure.get(key).map_or(&[][..], Node::items);
    let names_series = listed("series").iter().any(|item| item.text().ok() == Some(name))
        || listed("curve")
            .iter()
            .any(|curve| curve.get("where").and_then(|it| it.get(name)).is_some());
    let is_fixed = query.filter.get(&column).is_some_and(|values| values.len() == 1);
    (names_series || !query.keeps(&query.columns[column]), is_fixed)
}

/// The vertical axis of a heat map of the result `z`.
pub(super) fn usual_rows(plot: &Plot, x: usize, z: usize, scope: &Scope) -> Option<usize> {
    sweeps(plot, scope).into_iter().chain(scope.index_of(z)).find(|&column| column != x)
}

/// The columns that the studies sweep, the best for an axis first: numbers before choices, and
/// among those the plot's own axes. Any of them is better than an axis with one value.
fn sweeps(plot: &Plot, scope: &Scope) -> Vec<usize> {
    let is_swept = |key: &&str| {
        let mut values = scope.studies().flat_map(|study| study.values(key));
        values.next().is_some_and(|one| values.any(|other| other != one))
    };
    let starts_with_key = (plot.x.first())
        .is_some_and(|&first| first == PROBABILITY || !scope.first().values(first).is_empty());
    let others = scope.names(|column| starts_with_key && is_parameter(column));
    let swept = plot.x.iter().copied().chain(others).filter(is_swept);
    let mut columns: Vec<usize> = swept.filter_map(|key| scope.find(key)).collect();
    columns.sort_by_key(|&column| !is_numeric(column, scope));
    columns
}

/// A seed is a name, although it is written as a number.
fn is_numeric(column: usize, scope: &Scope) -> bool {
    let key = &scope.columns()[column].name;
    let mut values = scope.studies().flat_map(|study| study.values(key));
    key != SEED_KEY && values.any(|value| value.as_f64().is_some())
}
