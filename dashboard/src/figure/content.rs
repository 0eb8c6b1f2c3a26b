//! Decides what a figure shows: its series, with their names and their order.

use bmust_common::presentation::{AxisSpec, FigureAppearance, FigureSpec, Label};
use bmust_common::{Column, PackedStudy, Role, RowRef, Value};

use super::chart::{Axis, Chart, Series};
use super::naming::{Naming, name_series};
use super::overlays;
use super::palette::Palette;
use super::plotter::Plotter;
use super::view::View;
use crate::conditions::Conditions;
use crate::data::key::{Key, Numbering, group};
use crate::data::{self, Record, Rows};
use crate::display;

const MAX_SERIES: usize = 48;

/// The records of one series.
struct Curve<'a> {
    /// Empty unless two campaigns are shown.
    campaign: &'a str,
    records: Vec<Record<'a>>,
}

impl Curve<'_> {
    fn value(&self, column: usize) -> &Value {
        self.records[0].row.cell(column)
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

pub(super) fn chart(
    spec: &FigureSpec,
    appearance: &FigureAppearance,
    campaigns: &[(&str, Vec<&PackedStudy>)],
    view: &View,
) -> Chart {
    let sources: Vec<(&str, Rows)> = campaigns
        .iter()
        .map(|(name, results)| (*name, Rows::new(&spec.query, results, &appearance.scales)))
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
        (Palette::new(&selections, &identity, appearance.style), identity.clone())
    } else {
        let unfiltered = select(&[]);
        let rows = rows_of(&unfiltered);
        let varying = data::distinguishing(rows.iter().copied(), data::parameters(&spec.query));
        let identity = series_columns(spec, &rows, &varying);
        (Palette::new(&unfiltered, &identity, appearance.style), identity)
    };

    let mut conditions = Conditions::default();
    if appearance.conditions {
        let records = selections.iter().flat_map(|(_, records)| records);
        let shown = [&identity[..], &[spec.query.swept_column(spec.x)]].concat();
        conditions.add_records(&spec.query, &shown, records);
    }
    let mut omissions = Vec::new();
    let curves = split(selections, &identity, &mut omissions);
    let (curves, warnings) = in_legend_order(curves, spec, appearance, &identity);
    let (mut series, mut drawn): (Vec<Series>, Vec<&[Record]>) = Default::default();
    for (curve, given_name) in &curves {
        let (mut usual, mut key) =
            (curve.label(spec, &identity), curve.label(spec, &full_identity));
        if usual.is_empty() && !appearance.overlays.is_empty() {
            usual = "Simulated".into();
        }
        // A filter can split a curve, if it leaves another parameter to run along it.
        if key.is_empty() || series.iter().any(|other| other.key == key) {
            key.clone_from(&usual);
        }
        let name = given_name.clone().unwrap_or_else(|| Label::text(&usual));
        let (label, style) = (name.to_string(), palette.take(curve.campaign, curve.records[0].row));
        let is_hidden = [&key, &usual, &label].iter().any(|it| view.hidden.contains(it));
        drawn.push(if is_hidden { &[] } else { &curve.records });
        let (is_overlay, is_limit, points) = Default::default();
        series.push(Series { name, label, key, style, is_hidden, is_overlay, is_limit, points });
    }

    let along = varying.into_iter().filter(|c| *c != spec.x && !identity.contains(c)).collect();
    let plotter = Plotter::new(spec, &rows, along);
    for (series, points) in series.iter_mut().zip(plotter.points(&drawn, &mut omissions)) {
        series.points = points;
    }
    let mut x = axis(&spec.x_axis, &spec.query.columns[spec.x]);
    if !plotter.categories.is_empty() {
        (x.is_log, x.range) = (false, None);
    }
    let reading = display::reading(&spec.query).map(|place| format!("Read {place}."));
    let baseline = display::baseline(&spec.query).map(|values| format!("Baseline: {values}."));
    let mut chart = Chart {
        is_declared: spec.declared,
        style: appearance.style,
        legend: appearance.legend,
        x,
        y: axis(&spec.y_axis, &plotter.y),
        categories: plotter.categories.iter().map(|value| display::value_or_na(value)).collect(),
        series,
        has_note: appearance.note,
        notes: reading.into_iter().chain(baseline).collect(),
        omissions,
        conditions,
        warnings,
    };
    overlays::add(&mut chart, &appearance.overlays, &spec.query, &drawn, &view.hidden);
    chart
}

fn axis(spec: &AxisSpec, column: &Column) -> Axis {
    let label =
        spec.label.as_deref().map_or_else(|| display::typeset_heading(column), Label::parse);
    Axis { label, is_log: spec.is_log, range: spec.range }
}

/// The curves, each with the name that the figure gives it, and a warning for each name in vain.
fn in_legend_order<'a>(
    curves: Vec<Curve<'a>>,
    spec: &FigureSpec,
    appearance: &FigureAppearance,
    identity: &[usize],
) -> (Vec<(Curve<'a>, Option<Label>)>, Vec<String>) {
    let series: Vec<_> = curves.iter().map(|curve| (curve.campaign, &curve.records[..])).collect();
    let namings = name_series(&appearance.curves, &series, &spec.query.columns, identity);
    let is_idle = |rank: &usize| !namings.is_empty() && namings.iter().all(|it| it.rank != *rank);
    let warnings = (0..appearance.curves.len()).filter(is_idle);
    let warnings = warnings
        .map(|rank| format!("Its `[[figure.curve]]` number {} matches no series.", rank + 1))
        .collect();
    let mut named: Vec<(Curve, Naming)> = curves.into_iter().zip(namings).collect();
    named.sort_by_key(|(_, naming)| naming.rank);
    (named.into_iter().map(|(curve, naming)| (curve, naming.name)).collect(), warnings)
}

fn rows_of<'a>(selections: &[(&str, Vec<Record<'a>>)]) -> Vec<RowRef<'a>> {
    selections.iter().flat_map(|(_, records)| records).map(|record| record.row).collect()
}

/// The parameters whose values tell one series from another.
fn series_columns(spec: &FigureSpec, rows: &[RowRef], varying: &[usize]) -> Vec<usize> {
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

/// Splits each campaign's records into series, and keeps as many as a reader can tell apart.
fn split<'a>(
    selections: Vec<(&'a str, Vec<Record<'a>>)>,
    identity: &[usize],
    notes: &mut Vec<String>,
) -> Vec<Curve<'a>> {
    let allowed = MAX_SERIES / selections.len();
    let (mut curves, mut total) = (Vec::new(), 0);
    for (campaign, records) in selections {
        // Only the series that are shown get a copy of their records.
        let (mut numbering, first) = (Numbering::default(), curves.len());
        let mut count = 0;
        for record in records {
            let number = numbering.number(Key::of_cells(record.row, identity));
            count = count.max(number + 1);
            if number < allowed {
                if first + number == curves.len() {
                    curves.push(Curve { campaign, records: Vec::new() });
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
