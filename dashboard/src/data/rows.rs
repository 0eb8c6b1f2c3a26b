//! The rows that a query reads, with their cells in the order of the query's columns.

use std::collections::HashSet;

use bmust_common::presentation::{ColumnFacts, Query, VectorIndex};
use bmust_common::{
    AlignedRows, Column, DEFAULT_MODEL, PackedStudy, Role, RowRef, StudyResults, Value,
};

use super::key::Key;
use super::subject::{Share, Subject};

/// A study has other columns than its query if the query also reads a study of another model, or
/// if another version of bmust stored it.
pub(crate) struct Rows<'a> {
    /// Each with whether each of its rows is read. None stands for all.
    studies: Vec<(AlignedRows<'a>, Option<Vec<bool>>)>,
    pub(crate) facts: ColumnFacts,
}

impl<'a> Rows<'a> {
    /// A study that is not among `results` counts as having no rows. An index whose elements the
    /// subject does not tell apart is empty in every row.
    pub(crate) fn new(
        query: &Query,
        results: &[&'a PackedStudy],
        facts: &ColumnFacts,
        subject: &Subject,
    ) -> Self {
        let find = |name: &String| results.iter().find(|study| study.name == *name);
        let studies = query.studies.iter().filter_map(find).map(|study| {
            let indices = facts.indices(&study.name);
            let mut columns = query.columns.to_vec();
            for index in indices {
                if matches!(subject.share_of(index), Share::Nothing | Share::Pooled) {
                    // No study has a column with no name.
                    let own = columns.iter_mut().filter(|column| column.name == index.name);
                    own.for_each(|column| column.name.clear());
                }
            }
            (study.aligned(&columns, absent), rows_about(subject, study, indices))
        });
        Self { studies: studies.collect(), facts: facts.clone() }
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = RowRef<'_>> {
        self.studies.iter().flat_map(|(rows, are_read)| {
            let is_read = move |at: usize| are_read.as_ref().is_none_or(|all| all[at]);
            rows.iter().enumerate().filter(move |&(at, _)| is_read(at)).map(|(_, row)| row)
        })
    }
}

/// Whether the subject gets each row; none for a study with no vectors.
fn rows_about(subject: &Subject, study: &PackedStudy, all: &[VectorIndex]) -> Option<Vec<bool>> {
    let share = |index: &VectorIndex| Some((study.column(&index.name)?, subject.share_of(index)));
    let shares: Vec<(usize, Share)> = all.iter().filter_map(share).collect();
    if shares.is_empty() {
        return None;
    }
    if shares.iter().any(|&(_, share)| share != Share::Nothing) {
        let is_read = |row: RowRef| shares.iter().any(|&(column, share)| share.has(&row[column]));
        return Some(study.rows.iter().map(is_read).collect());
    }
    // A point's first row has its scalars. That of a distribution is the pooled one.
    let is_of_point = |column: &usize| {
        study.columns[*column].role == Role::Parameter && shares.iter().all(|it| it.0 != *column)
    };
    let point: Vec<usize> = (0..study.columns.len()).filter(is_of_point).collect();
    let mut seen = HashSet::new();
    Some(study.rows.iter().map(|row| seen.insert(Key::of_cells(row, &point))).collect())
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
