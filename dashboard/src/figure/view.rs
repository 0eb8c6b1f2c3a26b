//! A viewer's changes to a figure.

use bmust_common::StudyResults;
use bmust_common::presentation::FigureAppearance;

/// What a viewer changes in a declared figure.
#[derive(Clone, Debug, Default)]
pub struct View<'a> {
    /// Columns by name, each with the values that it may have, as a CSV file spells them.
    pub filter: Vec<(String, Vec<String>)>,
    /// The labels of series to leave out, as they are with or without the filter.
    pub hidden: Vec<String>,
    pub overlay: Option<Overlay<'a>>,
}

impl View<'_> {
    /// The view that a figure's keys `only` and `hide` declare.
    pub fn declared(appearance: &FigureAppearance) -> Self {
        Self { filter: appearance.only.clone(), hidden: appearance.hide.clone(), overlay: None }
    }
}

/// A second campaign, whose studies of the same names are drawn dashed, each series in the
/// colour of its counterpart.
#[derive(Clone, Copy, Debug)]
pub struct Overlay<'a> {
    /// The names of the first campaign and of the second, for the legend.
    pub names: [&'a str; 2],
    pub results: &'a [&'a StudyResults],
}
