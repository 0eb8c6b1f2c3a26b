//! Runs the query of a figure, a table or a claim on the studies' rows.

mod curve;
pub(crate) mod estimate;
pub(crate) mod key;
mod quantity;
mod rows;
mod subject;

use std::collections::{HashMap, HashSet};

use bmust_common::presentation::{Baseline, ColumnFacts, Query, Reading};
use bmust_common::{Column, Role, RowRef, Status, Value};

use self::estimate::{Estimate, EstimateReader, NoValue};
use self::key::{Key, differ, group};
pub(crate) use self::quantity::{quantity, shared_quantity};
pub(crate) use self::rows::{Rows, pack};
pub(crate) use self::subject::Subject;

/// One row that a query selects, or one curve if it reads curves.
#[derive(Clone, Copy)]
pub(crate) struct Record<'a> {
    /// Has a cell for each of the query's columns. For a curve, it is the first row.
    pub(crate) row: RowRef<'a>,
    /// The number that the query asks for.
    pub(crate) y: Estimate,
    /// If that is a difference or a ratio: the row's own number, and its baseline's.
    pub(crate) operands: Option<[Estimate; 2]>,
    /// The baseline's row, if it has one.
    pub(crate) baseline: Option<RowRef<'a>>,
    /// Whether a row behind it is still running.
    pub(crate) is_provisional: bool,
    /// For a number that is read off a curve: what the other scale, linear or log, would give, if
    /// that lies outside its interval.
    pub(crate) on_other_scale: Option<f64>,
    /// Whether there is such a number for each of the operands.
    pub(crate) operands_depend_on_scale: [bool; 2],
}

/// The values that a row may have in one column.
struct Filter<'a> {
    column: usize,
    allowed: HashSet<Key<'a>>,
}

impl<'a> Filter<'a> {
    /// A row that the parameter does not apply to passes too.
    fn where_it_applies(column: usize, keys: impl Iterator<Item = Key<'a>>) -> Self {
        Self { column, allowed: keys.chain([Key::Missing]).collect() }
    }

    fn holds(&self, row: RowRef) -> bool {
        self.allowed.contains(&Key::of(row.cell(self.column)))
    }
}

/// The records of `query`. `narrowing` adds to its filter: columns by name, with the values that
/// they may have as a CSV file spells them.
pub(crate) fn select<'a>(
    query: &Query,
    rows: &'a Rows,
    narrowing: &[(String, Vec<String>)],
) -> Vec<Record<'a>> {
    let Some(at) = query.at else { return select_on([false; 2], query, rows, narrowing) };
    let usual = [at.column, query.y].map(|column| query.is_log(column, &rows.facts));
    let mut records = select_on(usual, query, rows, narrowing);
    let other = other_scales(query, at, &rows.facts);
    if other != usual {
        for (record, other) in records.iter_mut().zip(select_on(other, query, rows, narrowing)) {
            record.on_other_scale = record.y.excludes(other.y);
            if let Some((own, other)) = record.operands.zip(other.operands) {
                record.operands_depend_on_scale =
                    [0, 1].map(|at| own[at].excludes(other[at]).is_some());
            }
        }
    }
    records
}

/// Whether the two axes of a reading are logarithmic on the scales that someone else might take: a
/// linear one for an error rate, and a log one for any other estimate that is not in dB.
fn other_scales(query: &Query, at: Reading, facts: &ColumnFacts) -> [bool; 2] {
    let [x, y] = [at.column, query.y].map(|index| {
        let Column { name, unit, interval, .. } = &query.columns[index];
        let is_in_db = unit.starts_with("dB") || name.split('_').any(|it| it.starts_with("db"));
        !query.is_log(index, facts) && interval.is_some() && !is_in_db
    });
    [x && at.value > 0.0, y]
}

/// `is_log` gives the scales of the two axes on which a curve is read.
fn select_on<'a>(
    is_log: [bool; 2],
    query: &Query,
    rows: &'a Rows,
    narrowing: &[(String, Vec<String>)],
) -> Vec<Record<'a>> {
    let declared = (query.filter.iter())
        .map(|(&column, values)| Filter::where_it_applies(column, values.iter().map(Key::of)));
    let added = narrowing.iter().filter_map(|(name, spellings)| {
        let column = query.columns.iter().position(|column| column.name == *name)?;
        Some(Filter::where_it_applies(column, spellings.iter().map(|text| Key::parse(text))))
    });
    let mut filters: Vec<Filter> = declared.chain(added).collect();
    let mut records = measure(query, rows, &filters, is_log);
    let Some(baseline) = &query.baseline else { return records };

    let is_baseline: Vec<Filter> = (baseline.values.iter())
        .map(|(&column, value)| Filter { column, allowed: [Key::of(value)].into() })
        .collect();
    records.retain(|record| !is_baseline.iter().all(|filter| filter.holds(record.row)));
    filters.retain(|filter| !baseline.values.contains_key(&filter.column));
    filters.extend(is_baseline);
    pair_with_baselines(&mut records, &measure(query, rows, &filters, is_log), query, baseline);
    records
}

/// The parameters in which the records of a query can differ.
pub(crate) fn parameters(query: &Query) -> impl Iterator<Item = usize> {
    let along = query.at.map(|reading| reading.along);
    parameter_columns(&query.columns).filter(move |&column| Some(column) != along)
}

pub(crate) fn parameter_columns(columns: &[Column]) -> impl Iterator<Item = usize> {
    (0..columns.len()).filter(|&column| columns[column].role == Role::Parameter)
}

/// Those of `columns` in which the rows differ.
pub(crate) fn varying<'a>(
    rows: impl Iterator<Item = RowRef<'a>> + Clone,
    columns: impl Iterator<Item = usize>,
) -> Vec<usize> {
    columns.filter(|&column| differ(rows.clone().map(|row| row.cell(column)))).collect()
}

/// Those of `columns` that a reader needs to tell the rows apart. A parameter that has one value
/// wherever it applies is not among them, unless two rows would then look the same.
pub(crate) fn distinguishing<'a>(
    rows: impl Iterator<Item = RowRef<'a>> + Clone,
    columns: impl Iterator<Item = usize>,
) -> Vec<usize> {
    let varying = varying(rows.clone(), columns);
    let has_two_values = |column: &usize| {
        differ(rows.clone().map(|row| row.cell(*column)).filter(|value| **value != Value::Missing))
    };
    let swept: Vec<usize> = varying.iter().copied().filter(has_two_values).collect();
    let kinds_of_row = |columns: &[usize]| {
        rows.clone().map(|row| Key::of_cells(row, columns)).collect::<HashSet<_>>().len()
    };
    if swept == varying || kinds_of_row(&swept) == kinds_of_row(&varying) { swept } else { varying }
}

/// Those of `columns` that tell rows apart within one of the `campaigns`. The rest are either equal
/// in all rows or are what was changed between the campaigns, so rows that agree in these are pairs.
pub(crate) fn swept_within_any<'a>(
    campaigns: impl Iterator<Item = &'a [Record<'a>]>,
    columns: &[usize],
) -> Vec<usize> {
    let swept: HashSet<usize> = campaigns
        .flat_map(|all| distinguishing(all.iter().map(|it| it.row), columns.iter().copied()))
        .collect();
    columns.iter().copied().filter(|column| swept.contains(column)).collect()
}

/// A record for each row that passes the filters, or for each curve if the query reads curves.
fn measure<'a>(
    query: &Query,
    rows: &'a Rows,
    filters: &[Filter],
    is_log: [bool; 2],
) -> Vec<Record<'a>> {
    let mut rows: Vec<RowRef> =
        rows.iter().filter(|row| filters.iter().all(|filter| filter.holds(*row))).collect();
    if query.studies.len() > 1 {
        let identity = varying(rows.iter().copied(), parameter_columns(&query.columns));
        let mut seen = HashSet::new();
        rows.retain(|row| seen.insert(Key::of_cells(*row, &identity)));
    }

    let y = EstimateReader::new(&query.columns, query.y);
    let records = rows.into_iter().map(|row| Record {
        row,
        y: y.read(row),
        operands: None,
        baseline: None,
        is_provisional: y.has_status(row, Status::Running),
        on_other_scale: None,
        operands_depend_on_scale: [false; 2],
    });
    match query.at {
        Some(reading) => read_curves(records.collect(), query, reading, is_log),
        None => records.collect(),
    }
}

fn read_curves<'a>(
    points: Vec<Record<'a>>,
    query: &Query,
    reading: Reading,
    is_log: [bool; 2],
) -> Vec<Record<'a>> {
    let x = EstimateReader::new(&query.columns, reading.column);
    let identity = varying(points.iter().map(|point| point.row), parameters(query));
    let curves = group(points, |point| Key::of_cells(point.row, &identity));
    let read = |curve: &Vec<Record<'a>>| {
        let points: Vec<_> = curve.iter().map(|point| [x.read(point.row), point.y]).collect();
        let is_provisional = curve.iter().any(|point| point.is_provisional);
        Record { y: curve::interpolate(&points, reading.value, is_log), is_provisional, ..curve[0] }
    };
    curves.iter().map(read).collect()
}

/// Pairs each record with the one candidate that agrees with it in every other parameter that
/// applies to both.
fn pair_with_baselines<'a>(
    records: &mut [Record<'a>],
    candidates: &[Record<'a>],
    query: &Query,
    baseline: &Baseline,
) {
    let others = parameters(query).filter(|column| !baseline.values.contains_key(column));
    let compared = varying(records.iter().chain(candidates).map(|record| record.row), others);
    let applying = |row: RowRef, columns: &[usize]| -> Vec<usize> {
        columns.iter().copied().filter(|&column| row[column] != Value::Missing).collect()
    };
    // Rows fall into few groups by which parameters apply to them. An index for each pair of groups
    // avoids comparing every record with every candidate.
    let candidates = group(candidates, |candidate| applying(candidate.row, &compared));
    for mut alike in group(records, |record| applying(record.row, &compared)) {
        let own = applying(alike[0].row, &compared);
        let indices: Vec<_> = (candidates.iter())
            .map(|candidates| {
                let shared = applying(candidates[0].row, &own);
                let mut index: HashMap<_, Vec<&Record>> = HashMap::new();
                for candidate in candidates {
                    index.entry(Key::of_cells(candidate.row, &shared)).or_default().push(candidate);
                }
                (shared, index)
            })
            .collect();
        for record in &mut alike {
            let mut matches = (indices.iter())
                .filter_map(|(shared, index)| index.get(&Key::of_cells(record.row, shared)))
                .flatten();
            let other = match (matches.next(), matches.next()) {
                (Some(only), None) => {
                    record.is_provisional |= only.is_provisional;
                    record.baseline = Some(only.row);
                    only.y
                }
                (None, _) => Estimate::Absent(NoValue::NoRow),
                _ => Estimate::Absent(NoValue::SeveralRows),
            };
            record.operands = Some([record.y, other]);
            record.y = record.y.against(other, baseline.operation);
        }
    }
}
