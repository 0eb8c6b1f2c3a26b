//! Adds a figure's overlays to its chart: the user's own points, and Shannon's limit.

use bmust_common::presentation::{Label, OverlayCurve, OverlaySpec, Query, ShannonLimit};

use super::chart::{Chart, Point, Series};
use super::scale::Scale;
use super::shannon::Channel;
use super::style::Style;
use crate::data::Record;
use crate::data::estimate::{Estimate, Interval};
use crate::display::format_value;

/// A figure of error rates gets a line for each spectral efficiency, up to this many.
const MAX_LIMIT_LINES: usize = 4;
/// Keeps a line at 0 dB off the edge of the frame, where an axis that starts at 0 would hide it.
const MARGIN_DB: f64 = 0.2;

/// A limit before the ranges of the axes are known.
struct Limit {
    /// Its place among the chart's series.
    series: usize,
    channel: Channel,
    snr_axis: usize,
    /// For a straight line; none for the curve.
    efficiency: Option<f64>,
}

/// `records` are those of each series that is shown, and `hidden` the labels that the viewer leaves out.
pub(super) fn add(
    chart: &mut Chart,
    overlays: &[OverlaySpec],
    query: &Query,
    records: &[&[Record]],
    hidden: &[String],
) {
    if !chart.x.categories.is_empty() && !overlays.is_empty() {
        chart
            .omissions
            .push("Not shown: the overlays (the horizontal axis has no numbers).".into());
        return;
    }
    let values = |name: &str| -> Vec<f64> {
        let column = query.columns.iter().position(|column| column.name == name);
        let mut values: Vec<f64> =
            records.iter().copied().flatten().filter_map(|it| it.row[column?].as_f64()).collect();
        values.sort_by(f64::total_cmp);
        values.dedup();
        values
    };
    let mut limits = Vec::new();
    for overlay in overlays {
        if overlay.incomplete_rows > 0 {
            let count = overlay.incomplete_rows;
            chart
                .omissions
                .push(format!("Not shown: {count} of an overlay's rows (no x or no y)."));
        }
        for curve in &overlay.curves {
            let points = points(chart, curve);
            let label =
                joined(overlay.label.as_deref().map(Label::parse).unwrap_or_default(), &curve.name);
            push(chart, overlay, label, points, hidden);
        }
        if let Some(limit) = &overlay.limit {
            let most = |name| values(name).pop().unwrap_or(1.0);
            let channel = || Channel::new(limit, most("antennas"), most("streams"));
            let efficiencies = line_efficiencies(chart, limit, values("spectral_efficiency"));
            for &efficiency in &efficiencies {
                let label = limit_label(overlay, &channel(), efficiency, efficiencies.len());
                let series = chart.series.len();
                if push(chart, overlay, label, Vec::new(), hidden) {
                    limits.push(Limit {
                        series,
                        channel: channel(),
                        snr_axis: limit.snr_axis,
                        efficiency,
                    });
                }
            }
        }
    }
    if !limits.is_empty() {
        draw_limits(chart, &limits);
    }
}

/// Says whether the new series is shown.
fn push(
    chart: &mut Chart,
    overlay: &OverlaySpec,
    name: Label,
    points: Vec<Point>,
    hidden: &[String],
) -> bool {
    let number = chart.series.iter().filter(|series| series.is_overlay).count();
    let label = name.to_string();
    let is_hidden = hidden.contains(&label);
    chart.series.push(Series {
        key: label.clone(),
        label,
        name,
        style: Style::of_overlay(number, overlay.has_line, overlay.has_markers).with(overlay.pen),
        has_chosen_marker: overlay.pen.marker.is_some(),
        is_hidden,
        is_overlay: true,
        is_limit: overlay.limit.is_some(),
        points: if is_hidden { Vec::new() } else { points },
    });
    !is_hidden
}

fn joined(mut label: Label, more: &str) -> Label {
    label.push_text(if label.is_empty() || more.is_empty() { "" } else { ", " });
    label.push_text(more);
    label
}

fn points(chart: &mut Chart, curve: &OverlayCurve) -> Vec<Point> {
    let is_drawable = |x: f64, y: f64| (x > 0.0 || !chart.x.is_log) && (y > 0.0 || !chart.y.is_log);
    let mut given: Vec<_> =
        curve.points.iter().filter(|it| is_drawable(it.x[0], it.y[0])).collect();
    given.sort_by(|a, b| a.x[0].total_cmp(&b.x[0]));
    let left_out = curve.points.len() - given.len();
    if left_out > 0 {
        chart.omissions.push(format!(
            "Not shown: {left_out} of an overlay's points (not positive, on a log axis)."
        ));
    }
    let estimate = |[value, low, high]: [f64; 3]| Estimate::from(Interval { value, low, high });
    let point = |[x, y]: [Estimate; 2]| {
        let tip = format!("{} = {x}\n{} = {y}", chart.x.label, chart.y.label);
        Point { x, y, is_provisional: false, tip }
    };
    given.into_iter().map(|it| point([it.x, it.y].map(estimate))).collect()
}

/// One for each straight line, or a single none for the curve.
fn line_efficiencies(
    chart: &mut Chart,
    limit: &ShannonLimit,
    of_rows: Vec<f64>,
) -> Vec<Option<f64>> {
    if !limit.is_threshold || limit.spectral_efficiency.is_some() {
        return vec![limit.spectral_efficiency];
    }
    if of_rows.len() > MAX_LIMIT_LINES {
        let count = of_rows.len();
        chart.omissions.push(format!(
            "Shown: Shannon's limit for the lowest {MAX_LIMIT_LINES} of {count} rates."
        ));
    }
    of_rows.into_iter().filter(|&rate| rate > 0.0).take(MAX_LIMIT_LINES).map(Some).collect()
}

fn limit_label(
    overlay: &OverlaySpec,
    channel: &Channel,
    efficiency: Option<f64>,
    lines: usize,
) -> Label {
    let rate = efficiency.filter(|_| overlay.label.is_none() || lines > 1);
    let rate =
        rate.map(|bits| format!("{} bits/RE", format_value(&((bits * 1e3).round() / 1e3).into())));
    let usual = || {
        let counts = [(channel.antennas, "antennas"), (channel.streams, "streams")];
        let counts = counts.into_iter().filter(|&(count, _)| count > 1.0);
        counts.fold(Label::text("Shannon limit"), |label, (count, what)| {
            joined(label, &format!("{count} {what}"))
        })
    };
    joined(overlay.label.as_deref().map_or_else(usual, Label::parse), &rate.unwrap_or_default())
}

/// Widens the axis of the SNR until the limits show, and then draws them across the frame.
fn draw_limits(chart: &mut Chart, limits: &[Limit]) {
    let snr_axis = limits[0].snr_axis;
    let shown = &*chart;
    let of_data = |axis: usize| shown.points().map(move |it| shown.drawn([it.x, it.y][axis]));
    let rates = of_data(1 - snr_axis).filter_map(|rate| Some(rate.known()?.value));
    let middle_rate =
        rates.clone().reduce(f64::min).zip(rates.reduce(f64::max)).map(|(a, b)| (a + b) / 2.0);
    let reach = limits.iter().filter_map(|limit| {
        let least_db = limit.channel.least_db(limit.efficiency.or(middle_rate)?);
        Some(Interval::exact(least_db - MARGIN_DB).into())
    });
    let axes = [&chart.x, &chart.y];
    let decibels = Scale::fit(axes[snr_axis], of_data(snr_axis).chain(reach));
    let rate = Scale::fit(axes[1 - snr_axis], of_data(1 - snr_axis));
    if decibels.ticks.is_empty() || rate.ticks.is_empty() {
        return;
    }
    // The limits' own points must not widen the axes again.
    let axes = [&mut chart.x, &mut chart.y];
    axes[snr_axis].range = Some(decibels.ends());
    axes[1 - snr_axis].range = Some(rate.ends());

    for limit in limits {
        let pairs = match limit.efficiency {
            Some(efficiency) => {
                rate.ends().map(|end| [limit.channel.least_db(efficiency), end]).into()
            }
            None => limit.channel.curve(&decibels, &rate),
        };
        let point = |pair: [f64; 2]| {
            let [x, y] = [snr_axis, 1 - snr_axis].map(|at| Interval::exact(pair[at]).into());
            Point { x, y, is_provisional: false, tip: String::new() }
        };
        let is_shown = |pair: &[f64; 2]| (0.0..=1.0).contains(&decibels.share(pair[0]));
        let series = &mut chart.series[limit.series];
        series.points = pairs.into_iter().filter(is_shown).map(point).collect();
        if series.points.is_empty() {
            chart.omissions.push("Not shown: Shannon's limit (outside the axes).".into());
        }
    }
}
