//! Decides what a figure shows: its series, their points and their names.

use std::collections::BTreeMap;

use bmust_common::presentation::{AxisSpec, FigureSpec};
use bmust_common::{Column, Role, StudyResults, Value};

use super::palette::Palette;
use super::style::Style;
use super::view::View;
use crate::conditions::Conditions;
use crate::data::estimate::{Estimate, EstimateReader, Interval, NoValue};
use crate::data::key::{Key, group};
use crate::data::{self, Record, Rows};
use crate::display;

const MAX_SERIES: usize = 48;
const MAX_POINTS: usize = 2000;
const MAX_CATEGORIES: usize = 24;

/// A figure before its layout.
pub(super) struct Chart {
    pub(super) x: Axis,
    pub(super) y: Axis,
    /// If `x` is not a number, the names at the positions 0, 1, ... of its axis.
    pub(super) categories: Vec<String>,
    pub(super) series: Vec<Series>,
    /// How the numbers were derived, and what was left out.
    pub(super) notes: Vec<String>,
    pub(super) conditions: Conditions,
}

pub(super) struct Axis {
    pub(super) label: String,
    pub(super) is_log: bool,
    pub(super) range: Option<[f64; 2]>,
}

pub(super) struct Series {
    /// Empty if nothing varies.
    pub(super) label: String,
    /// The label that it has in the figure with no viewer's filter, which no such filter changes.
    pub(super) key: String,
    pub(super) style: Style,
    pub(super) is_hidden: bool,
    /// From left to right. No coordinate is absent.
    pub(super) points: Vec<Point>,
}

pub(super) struct Point {
    pub(super) x: Estimate,
    pub(super) y: Estimate,
    pub(super) is_provisional: bool,
    /// Its values, one to a line.
    pub(super) tip: String,
}

/// The records of one series.
struct Curve<'a> {
    /// Empty unless two campaigns are shown.
    campaign: &'a str,
    records: Vec<Record<'a>>,
}

impl Curve<'_> {
    fn value(&self, column: usize) -> &Value {
        &self.records[0].row[column]
    }

    fn label(&self, spec: &FigureSpec, identity: &[usize]) -> String {
        let settings = identity.iter().map(|&c| (&spec.query.columns[c], self.value(c)));
        match (self.campaign, display::settings(settings)) {
            ("", settings) => settings,
            (campaign, settings) if settings.is_empty() => campaign.to_owned(),
            (campaign, settings) => format!("{campaign}: {settings}"),
        }
    }
}

impl Chart {
    pub(super) fn new(spec: &FigureSpec, results: &[&StudyResults], view: &View) -> Self {
        let sources = match &view.overlay {
            Some(overlay) => vec![(overlay.names[0], results), (overlay.names[1], overlay.results)],
            None => vec![("", results)],
        };
        let sources: Vec<(&str, Rows)> = sources
            .into_iter()
            .map(|(name, results)| (name, Rows::new(&spec.query, results)))
            .collect();
        let select = |filter| -> Vec<(&str, Vec<Record>)> {
            let sources = sources.iter();
            sources.map(|(name, rows)| (*name, data::select(&spec.query, rows, filter))).collect()
        };
        let selections = select(&view.filter);
        let rows = rows_of(&selections);
        let varying = data::distinguishing(rows.iter().copied(), data::parameters(&spec.query));
        let identity = series_columns(spec, &rows, &varying);
        let (mut palette, full_identity) = if view.filter.is_empty() {
            (Palette::new(&selections, &identity), identity.clone())
        } else {
            let unfiltered = select(&[]);
            let rows = rows_of(&unfiltered);
            let varying = data::distinguishing(rows.iter().copied(), data::parameters(&spec.query));
            let identity = series_columns(spec, &rows, &varying);
            (Palette::new(&unfiltered, &identity), identity)
        };

        let mut conditions = Conditions::default();
        let records = selections.iter().flat_map(|(_, records)| records);
        conditions.add_records(&spec.query, &[&identity[..], &[spec.x]].concat(), records);
        let mut notes = Vec::new();
        notes.extend(display::reading(&spec.query).map(|place| format!("Read {place}.")));
        notes.extend(display::baseline(&spec.query).map(|values| format!("Baseline: {values}.")));
        let mut curves = split(selections, &identity, &mut notes);
        let mut series: Vec<Series> = Vec::new();
        for curve in &mut curves {
            let (label, mut key) =
                (curve.label(spec, &identity), curve.label(spec, &full_identity));
            // A filter can split a curve, if it leaves another parameter to run along it.
            if series.iter().any(|other| other.key == key) {
                key.clone_from(&label);
            }
            let style = palette.take(curve.campaign, curve.records[0].row);
            let is_hidden = view.hidden.contains(&key) || view.hidden.contains(&label);
            if is_hidden {
                curve.records.clear();
            }
            series.push(Series { label, key, style, is_hidden, points: Vec::new() });
        }

        let along: Vec<usize> =
            varying.into_iter().filter(|c| *c != spec.x && !identity.contains(c)).collect();
        let plotter = Plotter::new(spec, &rows, along);
        for (series, points) in series.iter_mut().zip(plotter.points(&curves, &mut notes)) {
            series.points = points;
        }
        let x = match plotter.categories.as_slice() {
            [] => Axis::new(&spec.x_axis, &spec.query.columns[spec.x]),
            _ => {
                let label = spec.x_axis.label.clone();
                Axis::new(&AxisSpec { label, ..AxisSpec::default() }, &spec.query.columns[spec.x])
            }
        };
        let categories = plotter.categories.iter().map(|value| category_name(value)).collect();
        Self { x, y: Axis::new(&spec.y_axis, &plotter.y), categories, series, notes, conditions }
    }

    pub(super) fn points(&self) -> impl Iterator<Item = &Point> + Clone {
        self.series.iter().flat_map(|series| &series.points)
    }
}

impl Axis {
    fn new(spec: &AxisSpec, column: &Column) -> Self {
        let label = spec.label.clone().unwrap_or_else(|| display::heading(column));
        Self { label, is_log: spec.is_log, range: spec.range }
    }
}

fn rows_of<'a>(selections: &[(&str, Vec<Record<'a>>)]) -> Vec<&'a [Value]> {
    selections.iter().flat_map(|(_, records)| records).map(|record| record.row).collect()
}

/// The parameters whose values tell one series from another.
fn series_columns(spec: &FigureSpec, rows: &[&[Value]], varying: &[usize]) -> Vec<usize> {
    // Each seed repeats the whole study, so no curve may run from one seed to another.
    let is_seed = |column: &usize| *column != spec.x && spec.query.columns[*column].name == "seed";
    let (seed, varying): (Vec<usize>, Vec<usize>) = varying.iter().copied().partition(is_seed);
    let mut columns = series_of_one_seed(spec, rows, &varying);
    columns.extend(seed.first().filter(|seed| !columns.contains(seed)));
    columns
}

fn series_of_one_seed(spec: &FigureSpec, rows: &[&[Value]], varying: &[usize]) -> Vec<usize> {
    let declared = data::varying(rows.iter().copied(), spec.series.iter().copied());
    let others = varying.iter().copied().filter(|c| *c != spec.x && !spec.series.contains(c));
    if spec.query.columns[spec.x].role == Role::Parameter {
        return others.chain(declared).collect();
    }
    if !spec.series.is_empty() {
        return declared;
    }
    // If both axes are results, a curve runs along the numeric parameter that has the most values.
    // That may be another one for each scheme.
    let (numbers, choices): (Vec<usize>, Vec<usize>) =
        others.partition(|&column| rows.iter().any(|row| row[column].as_f64().is_some()));
    let along: Vec<usize> = (group(rows, |row| Key::of_cells(row, &choices)).iter())
        .filter_map(|rows| {
            let count = |column: usize| group(rows, |row| Key::of(&row[column])).len();
            numbers.iter().copied().filter(|&column| count(column) > 1).max_by_key(|&c| count(c))
        })
        .collect();
    varying.iter().copied().filter(|column| !along.contains(column)).collect()
}

/// Splits each campaign's records into series, and keeps as many as a reader can tell apart.
fn split<'a>(
    selections: Vec<(&'a str, Vec<Record<'a>>)>,
    identity: &[usize],
    notes: &mut Vec<String>,
) -> Vec<Curve<'a>> {
    let allowed = MAX_SERIES / selections.len();
    let (mut curves, mut total) = (Vec::new(), 0);
    for (campaign, records) in selections {
        let groups = group(records, |record| Key::of_cells(record.row, identity));
        total += groups.len();
        curves.extend(groups.into_iter().take(allowed).map(|records| Curve { campaign, records }));
    }
    if curves.len() < total {
        notes.push(format!("Shown: the first {} of {total} series.", curves.len()));
    }
    curves
}

fn category_name(value: &Value) -> String {
    if *value == Value::Missing { "n/a".into() } else { display::exact_value(value) }
}

/// Turns records into points.
struct Plotter<'a> {
    spec: &'a FigureSpec,
    x: EstimateReader,
    y: Column,
    categories: Vec<&'a Value>,
    /// The parameters that change along a curve, besides `x`.
    along: Vec<usize>,
}

impl<'a> Plotter<'a> {
    fn new(spec: &'a FigureSpec, rows: &[&'a [Value]], along: Vec<usize>) -> Self {
        let values = rows.iter().map(|row| &row[spec.x]);
        let mut categories = Vec::new();
        if spec.query.columns[spec.x].role == Role::Parameter
            && values.clone().any(|value| value.as_f64().is_none())
        {
            categories = group(values, |value| Key::of(value)).iter().map(|same| same[0]).collect();
            let number = |value: &Value| value.as_f64().unwrap_or(f64::INFINITY);
            categories.sort_by(|a, b| number(a).total_cmp(&number(b)));
            categories.truncate(MAX_CATEGORIES);
        }
        let (x, y) =
            (EstimateReader::new(&spec.query.columns, spec.x), data::quantity(&spec.query));
        Self { spec, x, y, categories, along }
    }

    fn points(&self, curves: &[Curve], notes: &mut Vec<String>) -> Vec<Vec<Point>> {
        let mut left_out = BTreeMap::new();
        let mut placed: Vec<_> =
            curves.iter().map(|curve| self.place(curve, &mut left_out)).collect();
        let total: usize = placed.iter().map(Vec::len).sum();
        // Where points must be left out, those off the axis go first, so that zooming shows more.
        if let Some([low, high]) = self.spec.x_axis.range.filter(|_| total > MAX_POINTS) {
            for points in &mut placed {
                let before =
                    |end| points.partition_point(|(x, _)| x.known().is_some_and(|x| x.value < end));
                let (first, end) = (before(low).saturating_sub(1), before(high) + 1);
                points.truncate(end);
                points.drain(..first);
            }
        }
        for (why, count) in left_out {
            let points = if count == 1 { "point" } else { "points" };
            notes.push(format!("Not shown: {count} {points} ({why})."));
        }
        let drawn = placed.iter().filter(|points| !points.is_empty()).count();
        let is_crowded = placed.iter().map(Vec::len).sum::<usize>() > MAX_POINTS;
        let allowed = if is_crowded { MAX_POINTS / drawn } else { total };
        let points: Vec<Vec<Point>> = (placed.iter())
            .map(|all| spread(all, allowed).map(|&(x, record)| self.point(x, record)).collect())
            .collect();
        let shown: usize = points.iter().map(Vec::len).sum();
        if shown < total {
            let which = if is_crowded { "evenly spread" } else { "those near the axis's range" };
            notes.push(format!("Shown: {shown} of {total} points, {which}."));
        }
        points
    }

    /// The records that can be drawn, each with its `x`, from left to right.
    fn place<'c>(
        &self,
        curve: &'c Curve,
        left_out: &mut BTreeMap<&'static str, usize>,
    ) -> Vec<(Estimate, &'c Record<'c>)> {
        let mut placed = Vec::new();
        for record in &curve.records {
            match self.position(record) {
                Ok(x) => placed.push((x, record)),
                Err(None) => {}
                Err(Some(why)) => *left_out.entry(why).or_default() += 1,
            }
        }
        let order = |x: Estimate| x.known().map_or(f64::INFINITY, |x| x.value);
        placed.sort_by(|a, b| order(a.0).total_cmp(&order(b.0)));
        placed
    }

    /// The record's `x`, or else why it is left out, if that is worth a note.
    fn position(&self, record: &Record) -> Result<Estimate, Option<&'static str>> {
        let x = if self.categories.is_empty() {
            drawable(self.x.read(record.row), &self.spec.x_axis)?
        } else {
            let place = self.categories.iter().position(|name| **name == record.row[self.spec.x]);
            Interval::exact(place.ok_or(Some("too many categories"))? as f64).into()
        };
        drawable(record.y, &self.spec.y_axis).map(|_| x)
    }

    fn point(&self, x: Estimate, record: &Record) -> Point {
        let columns = &self.spec.query.columns;
        let line =
            |column: &Column, value: String| format!("{} = {value}", display::heading(column));
        let setting = |column: usize| line(&columns[column], category_name(&record.row[column]));
        let mut lines = vec![
            match columns[self.spec.x].role {
                Role::Parameter => setting(self.spec.x),
                _ => line(&columns[self.spec.x], x.to_string()),
            },
            line(&self.y, record.y.to_string()),
        ];
        let along = self.along.iter().filter(|&&column| record.row[column] != Value::Missing);
        lines.extend(along.map(|&column| setting(column)));
        lines.extend(record.is_provisional.then(|| "provisional".to_owned()));
        Point { x, y: record.y, is_provisional: record.is_provisional, tip: lines.join("\n") }
    }
}

fn drawable(estimate: Estimate, axis: &AxisSpec) -> Result<Estimate, Option<&'static str>> {
    match estimate {
        // A lower SNR already shows an upper bound, so a skipped one needs no note.
        Estimate::Absent(NoValue::Skipped) => Err(None),
        Estimate::Absent(why) => Err(Some(why.as_str())),
        Estimate::Known(Interval { value, .. }) | Estimate::AtMost(value)
            if axis.is_log && value <= 0.0 =>
        {
            Err(Some("not positive, on a log axis"))
        }
        _ => Ok(estimate),
    }
}

/// At most `count` of the items, evenly spread, with the first and the last among them.
fn spread<T>(items: &[T], count: usize) -> impl Iterator<Item = &T> {
    let count = count.min(items.len());
    (0..count).map(move |index| &items[index * (items.len() - 1) / (count - 1).max(1)])
}
