//! Adds a campaign's series to a chart, with their names, their styles and their order.

use bmust_common::Column;
use bmust_common::presentation::{FigureAppearance, FigureSpec, FigureType, Label, Marker, Pen};

use super::chart::{Chart, Series};
use super::grouping::{series_columns, split};
use super::naming::{Naming, idle_tables, name_series};
use super::palette::Palette;
use super::plotter::Plotter;
use super::selection::{self, Selection, Source, rows_of};
use super::style::Style;
use super::view::View;
use crate::{data, display};

/// Returns the records of those that are shown.
pub(super) fn add<'a>(
    chart: &mut Chart,
    spec: &FigureSpec,
    appearance: &FigureAppearance,
    sources: &'a [Source],
    view: &View,
) -> Vec<Selection<'a>> {
    let selections = selection::select(sources, &view.filter);
    let rows = rows_of(&selections);
    let varying = data::distinguishing(rows.iter().copied(), data::parameters(&spec.query));
    let identity = series_columns(spec, &rows, &varying);
    let (mut palette, full_identity) = if view.filter.is_empty() {
        (Palette::new(&selections, &identity, appearance.style), identity.clone())
    } else {
        let unfiltered = selection::select(sources, &[]);
        let rows = rows_of(&unfiltered);
        let varying = data::distinguishing(rows.iter().copied(), data::parameters(&spec.query));
        let identity = series_columns(spec, &rows, &varying);
        (Palette::new(&unfiltered, &identity, appearance.style), identity)
    };
    if appearance.conditions {
        let records = selections.iter().flat_map(|selection| &selection.records);
        let shown = [&identity[..], &[spec.query.swept_column(spec.x)]].concat();
        chart.conditions.add_records(&spec.query, &shown, records);
    }
    let along = varying.into_iter().filter(|c| *c != spec.x && !identity.contains(c)).collect();
    let plotter = Plotter::new(spec, chart.kind, &rows, along);
    chart.x.set_categories(plotter.categories.names());

    let results = selection::results(spec, &appearance.form);
    let results: Vec<&Column> = results.iter().map(|&y| &spec.query.columns[y]).collect();
    let result_name = |curve: &Selection| name_among(&spec.query.columns[curve.query.y], &results);
    let curves = split(selections, &identity, &mut chart.omissions);
    let namings = name_series(&appearance.curves, &curves, &identity, &result_name);
    chart.warnings.extend(idle_tables(&appearance.curves, &curves, &namings));
    let mut curves: Vec<(Selection, Naming)> = curves.into_iter().zip(namings).collect();
    curves.sort_by_key(|(_, naming)| naming.rank);

    let mut drawn = Vec::new();
    let mut usual_markers = Vec::new();
    for (mut curve, Naming { name, pen, .. }) in curves {
        let [mut usual, mut key] =
            [&identity, &full_identity].map(|it| label(&curve, &result_name(&curve), it));
        if usual.is_empty() && !appearance.overlays.is_empty() {
            usual = "Simulated".into();
        }
        // A filter can split a curve, if it leaves another parameter to run along it.
        if key.is_empty() || chart.series.iter().any(|other| other.key == key) {
            key.clone_from(&usual);
        }
        let name = name.unwrap_or_else(|| Label::text(&usual));
        let usual_style = palette.take(&curve);
        usual_markers.push(usual_style.shape);
        let (label, style) = (name.to_string(), styled(chart, usual_style, pen));
        let is_hidden = [&key, &usual, &label].iter().any(|it| view.hidden.contains(it));
        if is_hidden {
            curve.records.clear();
        }
        drawn.push(curve);
        let (is_overlay, is_limit, points) = Default::default();
        let has_chosen_marker = pen.marker.is_some();
        chart.series.push(Series {
            name,
            label,
            key,
            style,
            has_chosen_marker,
            is_hidden,
            is_overlay,
            is_limit,
            points,
        });
    }
    let points = plotter.points(&drawn, &mut chart.omissions);
    for ((series, points), usual) in chart.series.iter_mut().zip(points).zip(usual_markers) {
        // A lone point and categories have no line, so with no marker nothing would be left.
        if points.len() == 1 || !chart.x.categories.is_empty() {
            series.style.shape = series.style.shape.or(usual);
        }
        series.points = points;
    }
    drawn
}

/// What tells one of a figure's results from the others in the legend. Empty if it is the only one.
fn name_among(own: &Column, all: &[&Column]) -> String {
    match all {
        [_] => String::new(),
        _ if all.iter().filter(|other| other.label == own.label).count() > 1 => own.name.clone(),
        _ if all.iter().any(|other| other.unit != own.unit) => display::heading(own),
        _ => own.label.clone(),
    }
}

fn label(curve: &Selection, result_name: &str, identity: &[usize]) -> String {
    let settings = identity.iter().map(|&c| (&curve.query.columns[c], curve.value(c)));
    let own = display::joined(result_name, ", ", &display::settings(settings));
    display::joined(curve.campaign, ": ", &own)
}

fn styled(chart: &Chart, usual: Style, pen: Pen) -> Style {
    let style = usual.with(pen);
    match chart.kind {
        // Its marker stands only for a bound, which has no bar.
        FigureType::Bars => Style { shape: Some(Marker::Circle), is_hollow: false, ..style },
        _ => style,
    }
}
