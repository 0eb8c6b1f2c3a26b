//! Parts a figure's records into series.

use bmust_common::presentation::FigureSpec;
use bmust_common::{Role, RowRef};

use super::selection::Selection;
use crate::data;
use crate::data::key::{Key, Numbering, group};

const MAX_SERIES: usize = 48;

/// The parameters whose values tell one series from another.
pub(super) fn series_columns(spec: &FigureSpec, rows: &[RowRef], varying: &[usize]) -> Vec<usize> {
    // Each seed repeats the whole study, so no curve may run from one seed to another.
    let is_seed = |column: &usize| *column != spec.x && spec.query.columns[*column].name == "seed";
    let (seed, varying): (Vec<usize>, Vec<usize>) = varying.iter().copied().partition(is_seed);
    let mut columns = series_of_one_seed(spec, rows, &varying);
    columns.extend(seed.first().filter(|seed| !columns.contains(seed)));
    columns
}

fn series_of_one_seed(spec: &FigureSpec, rows: &[RowRef], varying: &[usize]) -> Vec<usize> {
    let declared = data::varying(rows.iter().copied(), spec.series.iter().copied());
    let x = spec.query.swept_column(spec.x);
    let declared: Vec<usize> = declared.into_iter().filter(|&column| column != x).collect();
    let others = varying.iter().copied().filter(|c| *c != x && !spec.series.contains(c));
    if spec.query.columns[x].role == Role::Parameter {
        return others.chain(declared).collect();
    }
    if !spec.series.is_empty() {
        return declared;
    }
    // If both axes are results, a curve runs along the numeric parameter that has the most values.
    // That may be another one for each scheme.
    let (numbers, choices): (Vec<usize>, Vec<usize>) =
        others.partition(|&column| rows.iter().any(|row| row[column].as_f64().is_some()));
    let along: Vec<usize> = (group(rows, |row| Key::of_cells(**row, &choices)).iter())
        .filter_map(|rows| {
            let count = |column: usize| group(rows, |row| Key::of(row.cell(column))).len();
            numbers.iter().copied().filter(|&column| count(column) > 1).max_by_key(|&c| count(c))
        })
        .collect();
    varying.iter().copied().filter(|column| !along.contains(column)).collect()
}

/// Splits each selection into series, and keeps as many as a reader can tell apart.
pub(super) fn split<'a>(
    selections: Vec<Selection<'a>>,
    identity: &[usize],
    notes: &mut Vec<String>,
) -> Vec<Selection<'a>> {
    let allowed = MAX_SERIES / selections.len();
    let (mut curves, mut total) = (Vec::new(), 0);
    for Selection { campaign, query, records } in selections {
        // Only the series that are shown get a copy of their records.
        let (mut numbering, first) = (Numbering::default(), curves.len());
        let mut count = 0;
        for record in records {
            let number = numbering.number(Key::of_cells(record.row, identity));
            count = count.max(number + 1);
            if number < allowed {
                if first + number == curves.len() {
                    curves.push(Selection { campaign, query, records: Vec::new() });
                }
                curves[first + number].records.push(record);
            }
        }
        total += count;
    }
    if curves.len() < total {
        notes.push(format!("Shown: the first {} of {total} series.", curves.len()));
    }
    curves
}
