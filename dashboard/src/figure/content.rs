//! Decides what a figure shows: its axes and notes, and its series or the cells of its map.

use bmust_common::PackedStudy;
use bmust_common::presentation::{FigureAppearance, FigureSpec, FigureType, Label};

use super::chart::{Axis, Chart};
use super::selection::{self, Selection, Source};
use super::view::View;
use super::{curves, distribution, heat_map, overlays};
use crate::conditions::Conditions;
use crate::{data, display};

pub(super) fn chart(
    spec: &FigureSpec,
    appearance: &FigureAppearance,
    campaigns: &[(&str, Vec<&PackedStudy>)],
    view: &View,
) -> Chart {
    let (query, form) = (&spec.query, &appearance.form);
    let sources: Vec<Source> = (campaigns.iter())
        .flat_map(|(name, all)| selection::sources(spec, appearance, (name, all), &view.filter))
        .collect();
    let reading = display::reading(query).map(|place| format!("Read {place}."));
    let baseline = display::baseline(query).map(|values| format!("Baseline: {values}."));
    let mut chart = Chart {
        is_declared: spec.declared,
        kind: form.kind,
        intervals: form.intervals,
        style: appearance.style,
        legend: appearance.legend,
        x: Axis::new(&spec.x_axis, &query.columns[spec.x]),
        y: Axis::new(&spec.y_axis, &data::shared_quantity(query, &selection::results(spec, form))),
        series: Vec::new(),
        map: None,
        has_note: appearance.note,
        notes: reading.into_iter().chain(baseline).collect(),
        omissions: Vec::new(),
        conditions: Conditions::default(),
        warnings: Vec::new(),
    };
    if let Some(rows) = &form.rows {
        heat_map::add(&mut chart, spec, rows, selection::select(&sources, &view.filter));
    } else {
        let drawn: Vec<Selection> = curves::add(&mut chart, spec, appearance, &sources, view);
        if form.kind.is_distribution() {
            let name = if form.kind == FigureType::Cdf { "CDF" } else { "CCDF" };
            if spec.x_axis.label.is_none() {
                chart.x.label = Label::text(name);
            }
            distribution::turn(&mut chart);
        }
        let records: Vec<&[data::Record]> = drawn.iter().map(|it| &it.records[..]).collect();
        overlays::add(&mut chart, &appearance.overlays, query, &records, &view.hidden);
    }
    if !appearance.conditions {
        chart.conditions = Conditions::default();
    }
    chart
}
