//! Where each series' line, bands, bars and markers lie in the frame.

use std::collections::HashMap;

use bmust_common::presentation::FigureType;

use super::chart::{Chart, Point, Series};
use super::clip::clip_polygon;
use super::frame::{Frame, Segment};
use crate::data::estimate::{Estimate, Interval};

/// The distance between the marks of series that would otherwise cover each other.
const DODGE: f64 = 9.0;
/// The share of a category's width that its bars take together, and the most that one takes.
const GROUP_WIDTH: f64 = 0.8;
const MAX_BAR_WIDTH: f64 = 0.55;
/// The distance between the markers along a CDF.
const MARKER_SPACING: f64 = 75.0;

/// One series on the canvas.
pub(super) struct Trace {
    pub(super) line: Vec<Segment>,
    /// The corners of each piece of its band.
    pub(super) bands: Vec<Vec<[f64; 2]>>,
    /// One for each point.
    pub(super) spots: Vec<Spot>,
}

/// One point on the canvas.
pub(super) struct Spot {
    /// None if it lies outside the axes.
    pub(super) centre: Option<[f64; 2]>,
    pub(super) has_marker: bool,
    /// Whether its interval along each axis is drawn as a bar with caps.
    pub(super) has_whisker: [bool; 2],
    /// In a figure of bars: the left end of its base, and the right end of its top.
    pub(super) bar: Option<Segment>,
}

/// One for each of the chart's series.
pub(super) fn traces(chart: &Chart, frame: &Frame) -> Vec<Trace> {
    let band_axis = chart.band_axis();
    let trace = |(index, centres): (usize, Vec<_>)| {
        let series = &chart.series[index];
        let mut spots: Vec<Spot> = (series.points.iter().zip(centres))
            .map(|(point, centre)| Spot {
                centre,
                has_marker: series.style.shape.is_some() && point.is_bound(),
                has_whisker: [point.x, point.y]
                    .map(|it| chart.drawn(it).known().is_some_and(Interval::has_bar)),
                bar: None,
            })
            .collect();
        if chart.kind == FigureType::Bars {
            add_bars(chart, frame, index, &mut spots);
        } else if series.style.shape.is_some() {
            add_markers(chart, series, index, &mut spots);
        }
        let has_line = chart.x.categories.is_empty() && series.style.dash.is_some();
        Trace {
            line: if has_line { frame.line(&series.points) } else { Vec::new() },
            bands: band_axis
                .map(|axis| bands(frame, axis, &series.points, &mut spots))
                .unwrap_or_default(),
            spots,
        }
    };
    centres(chart, frame).into_iter().enumerate().map(trace).collect()
}

/// The width of a bar, in categories.
pub(super) fn bar_width(chart: &Chart) -> f64 {
    (GROUP_WIDTH / chart.shown().count() as f64).min(MAX_BAR_WIDTH)
}

/// Each series has the same place in every group, so a missing bar leaves a gap.
fn add_bars(chart: &Chart, frame: &Frame, index: usize, spots: &mut [Spot]) {
    let before = chart.series[..index].iter().filter(|series| !series.is_hidden).count();
    let width = bar_width(chart);
    let shift = width * (before as f64 - (chart.shown().count() as f64 - 1.0) / 2.0);
    let place =
        |axis: usize, value| frame.place(axis, frame.scales[axis].share(value).clamp(0.0, 1.0));
    for (spot, point) in spots.iter_mut().zip(&chart.series[index].points) {
        let Some(middle) = point.x.known().map(|x| x.value + shift) else { continue };
        spot.centre = spot.centre.map(|[_, y]| [place(0, middle), y]);
        spot.bar = point.y.known().map(|y| {
            [(-0.5, 0.0), (0.5, y.value)]
                .map(|(side, y)| [place(0, middle + side * width), place(1, y)])
        });
    }
}

/// The markers of neighbouring series are staggered, so that they do not cover each other.
fn add_markers(chart: &Chart, series: &Series, index: usize, spots: &mut [Spot]) {
    if !(chart.kind.is_distribution() && series.is_dense_distribution()) {
        let stride = series.marker_stride();
        for (at, spot) in spots.iter_mut().enumerate() {
            spot.has_marker |= (at + index * stride / 3).is_multiple_of(stride);
        }
        return;
    }
    // The grid of probabilities is finer in the tails, so markers are spread by distance.
    let (mut to_go, mut last) = (MARKER_SPACING * (1 + index % 3) as f64 / 3.0, None::<[f64; 2]>);
    for spot in spots {
        let Some([x, y]) = spot.centre else { continue };
        to_go -= last.replace([x, y]).map_or(0.0, |last| libm::hypot(x - last[0], y - last[1]));
        if to_go <= 0.0 {
            (spot.has_marker, to_go) = (true, MARKER_SPACING);
        }
    }
}

/// A band runs through neighbours that have intervals along `axis`. A lone point keeps its bar.
fn bands(frame: &Frame, axis: usize, points: &[Point], spots: &mut [Spot]) -> Vec<Vec<[f64; 2]>> {
    let ends = |point: &Point| {
        let both = [point.x.known()?, point.y.known()?];
        let Interval { low, high, .. } = Some(both[axis]).filter(|it| !it.is_unknown())?;
        let end = |end: f64| {
            [0, 1].map(|it| frame.scales[it].share(if it == axis { end } else { both[it].value }))
        };
        Some([end(low), end(high)])
    };
    let mut all: Vec<_> = points.iter().map(ends).zip(spots).collect();
    let mut bands = Vec::new();
    for run in all.chunk_by_mut(|a, b| a.0.is_some() && b.0.is_some()) {
        if run.len() > 1 && run.iter().any(|(_, spot)| spot.has_whisker[axis]) {
            run.iter_mut().for_each(|(_, spot)| spot.has_whisker[axis] = false);
            let ends = run.iter().filter_map(|(ends, _)| *ends);
            let outline = ends.clone().map(|it| it[0]).chain(ends.rev().map(|it| it[1]));
            let corners = clip_polygon(outline.collect()).into_iter();
            bands
                .push(Vec::from_iter(corners.map(|[x, y]| [frame.place(0, x), frame.place(1, y)])));
        }
    }
    bands.retain(|corners| !corners.is_empty());
    bands
}

/// Where each point of each series is drawn. Those that share a category, or a place in a strip,
/// stand side by side.
fn centres(chart: &Chart, frame: &Frame) -> Vec<Vec<Option<[f64; 2]>>> {
    let locate = |point: &Point| Some([frame.locate(0, point.x)?, frame.locate(1, point.y)?]);
    let mut centres: Vec<Vec<_>> =
        chart.series.iter().map(|series| series.points.iter().map(locate).collect()).collect();

    let mut crowds: HashMap<(usize, u64), Vec<&mut f64>> = HashMap::new();
    for (point, centre) in chart.points().zip(centres.iter_mut().flatten()) {
        let sideways = match (point.x, point.y) {
            (Estimate::NotReached(_) | Estimate::BelowRange(_), _) => Some(1),
            (_, Estimate::NotReached(_) | Estimate::BelowRange(_)) => Some(0),
            _ => (!chart.x.categories.is_empty()).then_some(0),
        };
        if let (Some(axis), Some(centre)) = (sideways, centre) {
            crowds.entry((axis, centre[axis].to_bits())).or_default().push(&mut centre[axis]);
        }
    }
    let room = match chart.x.categories.len() {
        0 => 3.0 * DODGE,
        count => 0.7 * (frame.right - frame.left) / count as f64,
    };
    for crowd in crowds.into_values() {
        let count = crowd.len() as f64;
        for (index, place) in crowd.into_iter().enumerate() {
            *place += DODGE.min(room / count) * (index as f64 - (count - 1.0) / 2.0);
        }
    }
    centres
}
