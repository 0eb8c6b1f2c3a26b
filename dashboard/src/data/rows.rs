//! The rows that a query reads, with their cells in the order of the query's columns.

use bmust_common::presentation::{Query, Scales};
use bmust_common::{AlignedRows, Column, DEFAULT_MODEL, PackedStudy, RowRef, StudyResults, Value};

/// A study has other columns than its query if the query also reads a study of another model, or
/// if another version of bmust stored it.
pub(crate) struct Rows<'a> {
    studies: Vec<AlignedRows<'a>>,
    pub(crate) scales: Scales,
}

impl<'a> Rows<'a> {
    /// A study that is not among `results` counts as having no rows.
    pub(crate) fn new(query: &Query, results: &[&'a PackedStudy], scales: &Scales) -> Self {
        let find = |name: &String| results.iter().find(|study| study.name == *name);
        let studies = query.studies.iter().filter_map(find);
        let studies = studies.map(|study| study.aligned(&query.columns, absent)).collect();
        Self { studies, scales: scales.clone() }
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = RowRef<'_>> {
        self.studies.iter().flat_map(AlignedRows::iter)
    }
}

fn absent(column: &Column) -> Value {
    // Only the studies of other models have this column.
    if column.name == "model" { DEFAULT_MODEL.into() } else { Value::Missing }
}

/// Those of the studies that have these names.
pub(crate) fn pack(studies: &[&StudyResults], names: &[&str]) -> Vec<PackedStudy> {
    let named = studies.iter().filter(|study| names.contains(&study.name.as_str()));
    named.map(|&study| study.into()).collect()
}
