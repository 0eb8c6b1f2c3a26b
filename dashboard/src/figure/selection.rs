//! The records that a figure reads: those of each campaign, for each of its results.

use bmust_common::presentation::{FigureAppearance, FigureSpec, Form, Query};
use bmust_common::{PackedStudy, RowRef, Value};

use crate::data::{self, Record, Rows, Subject};

/// The rows of one campaign that have one of the figure's results.
pub(crate) struct Source<'a> {
    /// Empty unless two campaigns are shown.
    campaign: &'a str,
    /// Its `y` is that result.
    pub(crate) query: Query,
    pub(crate) rows: Rows<'a>,
}

/// Records of one source: all that pass a filter, or those of one series.
pub(super) struct Selection<'a> {
    pub(super) campaign: &'a str,
    pub(super) query: &'a Query,
    pub(super) records: Vec<Record<'a>>,
}

/// The columns of a figure's results.
pub(crate) fn results(spec: &FigureSpec, form: &Form) -> Vec<usize> {
    [&[spec.query.y], &form.also[..]].concat()
}

/// One for each result. `filter` is the viewer's, since it may name the elements of a vector.
pub(crate) fn sources<'a>(
    spec: &FigureSpec,
    appearance: &FigureAppearance,
    (campaign, studies): (&'a str, &[&'a PackedStudy]),
    filter: &[(String, Vec<String>)],
) -> Vec<Source<'a>> {
    let (columns, form) = (&spec.query.columns, &appearance.form);
    let name = |column: usize| columns[column].name.as_str();
    let of_series = spec.series.iter().map(|&column| (name(column), None));
    let of_curves = (appearance.curves.iter().flat_map(|curve| &curve.values))
        .flat_map(|(&column, all)| all.iter().map(move |value| (name(column), value.as_str())));
    let of_filter = (filter.iter())
        .flat_map(|(name, all)| all.iter().map(move |value| (name.as_str(), Some(value.as_str()))));
    let choices = of_series.chain(of_curves).chain(of_filter);
    let source = |y: usize| {
        let query = Query { y, ..spec.query.clone() };
        let axes = form.rows.iter().map(|(column, _)| *column).chain([spec.x]);
        let subject = (choices.clone())
            .fold(Subject::of(&query).showing(columns, axes), |it, (key, value)| {
                it.choosing(key, value)
            });
        Source { campaign, rows: Rows::new(&query, studies, &appearance.facts, &subject), query }
    };
    results(spec, form).into_iter().map(source).collect()
}

pub(super) fn select<'a>(
    sources: &'a [Source],
    filter: &[(String, Vec<String>)],
) -> Vec<Selection<'a>> {
    let select = |Source { campaign, query, rows }: &'a Source| Selection {
        campaign,
        query,
        records: data::select(query, rows, filter),
    };
    sources.iter().map(select).collect()
}

pub(super) fn rows_of<'a>(selections: &[Selection<'a>]) -> Vec<RowRef<'a>> {
    selections.iter().flat_map(|it| &it.records).map(|record| record.row).collect()
}

impl<'a> Selection<'a> {
    /// Of a series, in a column that tells series apart.
    pub(super) fn value(&self, column: usize) -> &'a Value {
        self.records[0].row.cell(column)
    }
}
