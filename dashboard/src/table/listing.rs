//! Tables whose rows are rows of studies.

use bmust_common::presentation::{Label, Query};
use bmust_common::{Column, PackedStudy, Role, RowRef, Value};

use super::content::{
    Cell, Heading, INTERVAL_NOTE, OTHER_SCALE_FIELD, PROVISIONAL_NOTE, Table, estimate_fields,
};
use crate::conditions::Conditions;
use crate::data::estimate::{Estimate, EstimateReader, NoValue};
use crate::data::{self, Record, Rows, Subject};
use crate::display;

pub(super) fn of_study(study: &PackedStudy) -> Table {
    Table {
        fields: study.columns.iter().map(|column| column.name.clone()).collect(),
        rows: study.rows.iter().map(RowRef::to_row).collect(),
        ..first_rows(study, study.rows.iter(), usize::MAX)
    }
}

/// A table of the first `count` of these rows of the study. Its columns and its conditions are
/// those of all.
pub(super) fn first_rows<'a>(
    study: &PackedStudy,
    rows: impl Iterator<Item = RowRef<'a>> + Clone,
    count: usize,
) -> Table {
    let columns = &study.columns;
    let mut shown = data::distinguishing(rows.clone(), data::parameter_columns(columns));
    shown.extend(main_results(columns));
    let heading = Heading::of_name(&study.name);
    let mut table = listing(heading, columns, &shown, rows.clone().take(count));
    table.conditions = Conditions::of_rows(columns, &shown, rows.clone());
    table.notes.splice(..0, cut_note(count, rows.count()));
    table
}

pub(super) fn cut_note(shown: usize, total: usize) -> Option<String> {
    (total > shown).then(|| format!("Shown: {shown} of {total} rows. The CSV file has all."))
}

/// What the table of a query with these `declared` columns is about.
pub(super) fn subject(query: &Query, declared: &[usize]) -> Subject {
    let columns = &query.columns;
    match declared {
        _ if is_derived(query) => Subject::of(query).showing(columns, declared.iter().copied()),
        [] => Subject::of(query).showing(columns, main_results(columns)),
        _ => Subject::of_rows(query).showing(columns, declared.iter().copied()),
    }
}

fn is_derived(query: &Query) -> bool {
    query.at.is_some() || query.baseline.is_some()
}

pub(super) fn of_query(heading: Heading, query: &Query, declared: &[usize], all: &Rows) -> Table {
    let records = data::select(query, all, &[]);
    let rows = records.iter().map(|record| record.row);
    let is_derived = is_derived(query);
    let mut shown = declared.to_vec();
    if shown.is_empty() {
        shown = data::distinguishing(rows.clone(), data::parameters(query));
        if !is_derived {
            shown.extend(main_results(&query.columns));
            shown.extend(Some(query.y).filter(|y| !shown.contains(y)));
        }
    }
    let mut table = listing(heading, &query.columns, &shown, rows);
    table.conditions.add_records(query, &shown, records.iter());
    if is_derived {
        add_derived(&mut table, query, &records);
    }
    if records.iter().any(|record| record.is_provisional) {
        table.notes.push(PROVISIONAL_NOTE.into());
    }
    table
}

fn main_results(columns: &[Column]) -> impl Iterator<Item = usize> {
    (0..columns.len()).filter(|&column| columns[column].role == Role::Result)
}

fn listing<'a>(
    heading: Heading,
    columns: &[Column],
    shown: &[usize],
    rows: impl Iterator<Item = RowRef<'a>> + Clone,
) -> Table {
    let readers: Vec<EstimateReader> =
        shown.iter().map(|&column| EstimateReader::new(columns, column)).collect();
    let cell = |row: RowRef, column: usize, reader: &EstimateReader| match &columns[column] {
        Column { role: Role::Parameter, .. } => Cell::Parameter(row[column].clone()),
        Column { interval: None, .. } => Cell::Result(row[column].clone()),
        _ => match reader.read(row) {
            Estimate::Absent(NoValue::Undefined) => Cell::Result(Value::Missing),
            estimate => Cell::Estimate(estimate),
        },
    };
    let with_ends = shown.iter().flat_map(|&column| {
        let ends = columns[column].interval.iter().flatten();
        let ends = ends.filter_map(|end| columns.iter().position(|other| other.name == *end));
        [column].into_iter().chain(ends)
    });
    let with_ends: Vec<usize> = with_ends.collect();
    Table {
        heading,
        headings: shown.iter().map(|&column| display::typeset_heading(&columns[column])).collect(),
        cells: (rows.clone())
            .map(|row| {
                shown.iter().zip(&readers).map(|(&c, reader)| cell(row, c, reader)).collect()
            })
            .collect(),
        notes: (with_ends.len() > shown.len()).then(|| INTERVAL_NOTE.into()).into_iter().collect(),
        conditions: Conditions::default(),
        fields: with_ends.iter().map(|&column| columns[column].name.clone()).collect(),
        rows: rows
            .map(|row| with_ends.iter().map(|&column| row[column].clone()).collect())
            .collect(),
    }
}

/// Appends the numbers that the query works out: the row's own, and with a baseline also the
/// baseline's and the outcome.
fn add_derived(table: &mut Table, query: &Query, records: &[Record]) {
    let mut own = display::typeset_heading(&query.columns[query.y]);
    own.push_text(&display::reading(query).map(|place| format!(" {place}")).unwrap_or_default());
    let mut added = vec![("value".to_owned(), own)];
    if let Some(baseline) = display::baseline(query) {
        let outcome = data::quantity(query);
        let label = outcome.name[..1].to_uppercase() + &outcome.name[1..];
        added.push(("baseline".into(), Label::text(&format!("With {baseline}"))));
        added.push((outcome.name.clone(), display::typeset_heading(&Column { label, ..outcome })));
    }
    for (field, heading) in added {
        table.fields.extend(estimate_fields(&field));
        table.headings.push(heading);
    }
    table.fields.extend(query.at.map(|_| OTHER_SCALE_FIELD.into()));
    for ((record, cells), row) in records.iter().zip(&mut table.cells).zip(&mut table.rows) {
        let operands = record.operands.into_iter().flatten().zip(record.operands_depend_on_scale);
        for (estimate, is_starred) in operands.chain([(record.y, record.on_other_scale.is_some())])
        {
            cells.push(Cell::of_reading(estimate, is_starred));
            row.extend(estimate.cells());
        }
        row.extend(query.at.map(|_| record.on_other_scale.into()));
    }
    table.notes = vec![INTERVAL_NOTE.into()];
    table.explain_stars();
}
