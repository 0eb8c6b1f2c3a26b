//! Decides what a figure shows: its series, their points and their names.

use std::collections::BTreeMap;

use bmust_common::presentation::{AxisSpec, FigureSpec};
use bmust_common::{Column, Role, StudyResults, Value};

use super::style::{MAX_VARIANTS, Style};
use super::view::View;
use crate::conditions::Conditions;
use crate::data::estimate::{Estimate, EstimateReader, Interval, NoValue};
use crate::data::key::{Key, Numbering, group};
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
        let selections: Vec<(&str, Vec<Record>)> = (sources.iter())
            .map(|(name, rows)| (*name, data::select(&spec.query, rows, &view.filter)))
            .collect();
        let rows: Vec<&[Value]> =
            selections.iter().flat_map(|(_, records)| records).map(|record| record.row).collect();
        let varying = data::distinguishing(rows.iter().copied(), data::parameters(&spec.query));
        let identity = series_columns(spec, &rows, &varying);

        let mut conditions = Conditions::default();
        let records = selections.iter().flat_map(|(_, records)| records);
        conditions.add_records(&spec.query, &[&identity[..], &[spec.x]].concat(), records);
        let mut notes = Vec::new();
        notes.extend(display::reading(&spec.query).map(|place| format!("Read {place}.")));
        notes.extend(display::baseline(&spec.query).map(|values| format!("Baseline: {values}.")));
        let mut curves = split(selections, &identity, &mut notes);
        let labels: Vec<String> = curves.iter().map(|curve| curve.label(spec, &identity)).collect();
        let styles = styles(&curves, &identity, view.overlay.is_some());
        let hidden: Vec<bool> = labels.iter().map(|label| view.hidden.contains(label)).collect();
        for (curve, _) in curves.iter_mut().zip(&hidden).filter(|(_, is_hidden)| **is_hidden) {
            curve.records.clear();
        }

        let along: Vec<usize> =
            varying.into_iter().filter(|c| *c != spec.x && !identity.contains(c)).collect();
        let plotter = Plotter::new(spec, &rows, along);
        let points = plotter.points(&curves, &mut notes);
        let series = (labels.into_iter().zip(styles).zip(hidden).zip(points))
            .map(|(((label, style), is_hidden), points)| Series { label, style, is_hidden, points })
            .collect();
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

/// The parameters whose values tell one series from another.
fn series_columns(spec: &FigureSpec, rows: &[&[Value]], varying: &[usize]) -> Vec<usize> {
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

/// The campaign, or else the last parameter if it has few values, sets the dash; the others set
/// the colour. So the curves that a reader compares share a colour.
fn styles(curves: &[Curve], identity: &[usize], is_overlay: bool) -> Vec<Style> {
    let (coloured, dashed) = match identity.split_last() {
        Some((&last, others)) if !is_overlay && !others.is_empty() => {
            let values = group(curves, |curve| Key::of(curve.value(last))).len();
            if values <= MAX_VARIANTS { (others, Some(last)) } else { (identity, None) }
        }
        _ => (identity, None),
    };
    let (mut families, mut variants) = (Numbering::default(), Numbering::default());
    let styles = curves.iter().map(|curve| {
        let family = families.number(Key::of_cells(curve.records[0].row, coloured));
        let variant = match dashed {
            Some(column) => Some(variants.number(Key::of(curve.value(column)))),
            None => is_overlay.then(|| variants.number(Key::Text(curve.campaign))),
        };
        Style::new(family, variant)
    });
    styles.collect()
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
        let placed: Vec<_> = curves.iter().map(|curve| self.place(curve, &mut left_out)).collect();
        for (why, count) in left_out {
            let points = if count == 1 { "point" } else { "points" };
            notes.push(format!("Not shown: {count} {points} ({why})."));
        }
        let total: usize = placed.iter().map(Vec::len).sum();
        let drawn = placed.iter().filter(|points| !points.is_empty()).count();
        let allowed = if total > MAX_POINTS { MAX_POINTS / drawn } else { total };
        let points: Vec<Vec<Point>> = (placed.iter())
            .map(|all| spread(all, allowed).map(|&(x, record)| self.point(x, record)).collect())
            .collect();
        let shown: usize = points.iter().map(Vec::len).sum();
        if shown < total {
            notes.push(format!("Shown: {shown} of {total} points, evenly spread."));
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
