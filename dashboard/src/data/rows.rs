//! The rows that a query reads, with their cells in the order of the query's columns.

use std::borrow::Cow;

use bmust_common::presentation::Query;
use bmust_common::{Column, DEFAULT_MODEL, Row, StudyResults, Value};

/// A study has other columns than its query if the query also reads a study of another model, or
/// if another version of bmust stored it. Only then are its rows copied.
pub(crate) struct Rows<'a> {
    studies: Vec<Cow<'a, [Row]>>,
    width: usize,
}

impl<'a> Rows<'a> {
    /// A study that is not among `results` counts as having no rows.
    pub(crate) fn new(query: &Query, results: &[&'a StudyResults]) -> Self {
        let find = |name: &String| results.iter().find(|study| study.name == *name);
        let studies = query.studies.iter().filter_map(find).map(|it| align(it, &query.columns));
        Self { studies: studies.collect(), width: query.columns.len() }
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &[Value]> {
        let rows = self.studies.iter().flat_map(|rows| rows.iter().map(Vec::as_slice));
        rows.filter(|row| row.len() == self.width)
    }
}

fn align<'a>(study: &'a StudyResults, columns: &[Column]) -> Cow<'a, [Row]> {
    let sources: Vec<Option<usize>> = columns.iter().map(|it| study.column(&it.name)).collect();
    if sources.iter().copied().eq((0..study.columns.len()).map(Some)) {
        return Cow::Borrowed(&study.rows);
    }
    let aligned = |row: &Row| {
        let cell = |(source, column): (&Option<usize>, &Column)| match *source {
            Some(index) => row[index].clone(),
            // Only the studies of other models have this column.
            None if column.name == "model" => DEFAULT_MODEL.into(),
            None => Value::Missing,
        };
        sources.iter().zip(columns).map(cell).collect()
    };
    study.rows.iter().filter(|row| row.len() == study.columns.len()).map(aligned).collect()
}
