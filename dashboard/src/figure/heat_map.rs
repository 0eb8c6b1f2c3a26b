//! Turns records into the cells of a heat map.

use std::collections::{BTreeMap, HashSet};

use bmust_common::presentation::{AxisSpec, FigureSpec};
use bmust_common::{Column, RowRef};

use super::categories::Categories;
use super::chart::{Axis, Cell, Chart, HeatMap};
use super::plotter::{
    NOT_POSITIVE, bound_for_zero, left_out_notes, scale_note, spread, tip_ending, tip_line,
};
use super::selection::Selection;
use crate::data::estimate::{Estimate, NoValue};
use crate::data::key::{Key, group};
use crate::data::{self, Record};
use crate::display;

/// The most values along one side. TeX has no room for many more cells.
const MAX_SIDE: usize = 64;

/// `chart` has the result on its vertical axis so far, and `rows` is the parameter that replaces it.
pub(super) fn add(
    chart: &mut Chart,
    spec: &FigureSpec,
    (rows, rows_axis): &(usize, AxisSpec),
    selections: Vec<Selection>,
) {
    let (query, sides) = (&spec.query, [spec.x, *rows]);
    if let [first, _, ..] = &selections[..] {
        chart.omissions.push(format!("Shown: only {}, since maps cannot overlap.", first.campaign));
    }
    let all = selections.into_iter().next().map(|first| first.records).unwrap_or_default();
    let records = one_layer(all, spec, sides, &mut chart.omissions);
    chart.conditions.add_records(query, &sides, records.iter());

    let z = std::mem::replace(&mut chart.y, Axis::new(rows_axis, &query.columns[*rows]));
    let of_records: Vec<RowRef> = records.iter().map(|record| record.row).collect();
    let categories = sides.map(|it| Categories::unless_numbers(&query.columns, it, &of_records));
    chart.x.set_categories(categories[0].names());
    chart.y.set_categories(categories[1].names());
    let place = |record: &Record, axis: usize| {
        let value = record.row.cell(sides[axis]);
        match value.as_f64().filter(|_| categories[axis].is_empty()) {
            Some(number) if number <= 0.0 && chart.axis(axis).is_log => Err(NOT_POSITIVE),
            Some(number) => Ok(number),
            None => categories[axis].place(value),
        }
    };
    let (mut placed, mut left_out) = (Vec::new(), BTreeMap::new());
    for record in &records {
        match place(record, 0).and_then(|x| Ok([x, place(record, 1)?])) {
            Ok(at) => placed.push((at, record)),
            Err(why) => *left_out.entry(why).or_default() += 1,
        }
    }
    let values = [0, 1].map(|axis| side(placed.iter().map(|it| it.0[axis]), chart.axis(axis)));

    let empty = || Cell { z: Estimate::Absent(NoValue::NoRow), is_provisional: false, tip: None };
    let mut cells: Vec<Cell> = (0..values[0].len() * values[1].len()).map(|_| empty()).collect();
    let (quantity, mut shown) = (data::quantity(query), Vec::new());
    for (at, record) in &placed {
        let [x, y] = [0, 1].map(|it| values[it].binary_search_by(|v| v.total_cmp(&at[it])));
        let (Ok(x), Ok(y)) = (x, y) else { continue };
        let mut cell = cell(record, sides.map(|it| (it, &query.columns[it])), &quantity);
        if z.is_log {
            cell.z = bound_for_zero(cell.z);
        }
        if z.is_log && cell.value().is_some_and(|value| value <= 0.0) {
            cell.z = Estimate::Absent(NoValue::Undefined);
            *left_out.entry(NOT_POSITIVE).or_default() += 1;
        }
        cells[y * values[0].len() + x] = cell;
        shown.push(*record);
    }
    chart.omissions.extend(left_out_notes(left_out));
    if shown.len() < placed.len() {
        chart.omissions.push(format!("Shown: {} of {} cells.", shown.len(), placed.len()));
    }
    chart.omissions.extend(scale_note(shown.into_iter()));
    chart.map = Some(HeatMap { z, values, cells });
}

/// If several records fall on one cell: those that agree with the first in all other parameters.
fn one_layer<'a>(
    records: Vec<Record<'a>>,
    spec: &FigureSpec,
    sides: [usize; 2],
    notes: &mut Vec<String>,
) -> Vec<Record<'a>> {
    let mut seen = HashSet::new();
    if records.iter().all(|record| seen.insert(Key::of_cells(record.row, &sides))) {
        return records;
    }
    let others = data::parameters(&spec.query).filter(|column| !sides.contains(column));
    let others = data::distinguishing(records.iter().map(|record| record.row), others);
    let mut layers = group(records, |record| Key::of_cells(record.row, &others));
    let (count, first) = (layers.len(), layers.swap_remove(0));
    let values = others.iter().map(|&it| (&spec.query.columns[it], first[0].row.cell(it)));
    let values = display::settings(values);
    notes.push(format!("Shown: the first of {count} maps ({values}); a filter chooses another."));
    first
}

/// The distinct places along one side. Of too many, those near the axis's range are kept first.
fn side(places: impl Iterator<Item = f64>, axis: &Axis) -> Vec<f64> {
    let mut places: Vec<f64> = places.collect();
    places.sort_by(f64::total_cmp);
    places.dedup();
    if let Some(range) = axis.range.filter(|_| places.len() > MAX_SIDE) {
        let [first, end] = range.map(|end| places.partition_point(|&place| place < end));
        places.truncate(end + 1);
        places.drain(..first.saturating_sub(1));
    }
    spread(&places, MAX_SIDE).copied().collect()
}

fn cell(record: &Record, sides: [(usize, &Column); 2], quantity: &Column) -> Cell {
    let setting =
        |(at, column): (usize, &Column)| tip_line(column, display::value_or_na(&record.row[at]));
    let mut lines: Vec<String> = sides.map(setting).into();
    lines.push(tip_line(quantity, record.y));
    lines.extend(tip_ending(record));
    Cell { z: record.y, is_provisional: record.is_provisional, tip: Some(lines.join("\n")) }
}
