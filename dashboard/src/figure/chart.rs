//! A figure before its layout: its axes, its series and their points.

use bmust_common::Column;
use bmust_common::presentation::{
    AxisSpec, FigureStyle, FigureType, IntervalStyle, Label, LegendPlace,
};

use super::style::Style;
use crate::conditions::Conditions;
use crate::data::estimate::{Estimate, Interval};
use crate::display;

/// A curve with more points than this has only about [`SPARSE_MARKERS`] markers.
const MAX_MARKED_POINTS: usize = 45;
const SPARSE_MARKERS: usize = 10;
/// A CDF with more points than this is drawn as a curve, and not point by point.
const MAX_MARKED_QUANTILES: usize = 12;

pub(super) struct Chart {
    /// False for a figure that a study gets by itself.
    pub(super) is_declared: bool,
    pub(super) kind: FigureType,
    pub(super) intervals: IntervalStyle,
    pub(super) style: FigureStyle,
    pub(super) legend: LegendPlace,
    pub(super) x: Axis,
    pub(super) y: Axis,
    /// In the legend's order.
    pub(super) series: Vec<Series>,
    /// In place of series.
    pub(super) map: Option<HeatMap>,
    /// Whether `notes` and `omissions` stand under the frame.
    pub(super) has_note: bool,
    /// How the numbers were derived.
    pub(super) notes: Vec<String>,
    /// What was left out.
    pub(super) omissions: Vec<String>,
    pub(super) conditions: Conditions,
    /// What the declaration asks for in vain.
    pub(super) warnings: Vec<String>,
}

pub(super) struct Axis {
    pub(super) label: Label,
    pub(super) is_log: bool,
    pub(super) range: Option<[f64; 2]>,
    /// If it has no numbers, the names at its places 0, 1, ...
    pub(super) categories: Vec<String>,
}

pub(super) struct Series {
    /// What the legend calls it. Empty if nothing varies.
    pub(super) name: Label,
    /// The same as plain text.
    pub(super) label: String,
    /// The label that it has with no viewer's filter and no renaming, which neither changes.
    pub(super) key: String,
    pub(super) style: Style,
    pub(super) has_chosen_marker: bool,
    pub(super) is_hidden: bool,
    /// Whether it comes from outside the campaign.
    pub(super) is_overlay: bool,
    /// Whether its points only trace a formula.
    pub(super) is_limit: bool,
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

pub(super) struct HeatMap {
    /// The axis of the colours.
    pub(super) z: Axis,
    /// The places of the cells along each axis, from the lowest.
    pub(super) values: [Vec<f64>; 2],
    /// Row by row, from the bottom left.
    pub(super) cells: Vec<Cell>,
}

pub(super) struct Cell {
    pub(super) z: Estimate,
    pub(super) is_provisional: bool,
    /// None if no row has its place.
    pub(super) tip: Option<String>,
}

impl Chart {
    pub(super) fn axis(&self, axis: usize) -> &Axis {
        [&self.x, &self.y][axis]
    }

    /// An estimate as far as it is drawn, so without its interval if the figure has none.
    pub(super) fn drawn(&self, estimate: Estimate) -> Estimate {
        match (estimate, self.intervals) {
            (Estimate::Known(it), IntervalStyle::None) => Interval::exact(it.value).into(),
            _ => estimate,
        }
    }

    /// The axis along which intervals are drawn as bands. No band joins categories.
    pub(super) fn band_axis(&self) -> Option<usize> {
        let has_y_intervals =
            || self.points().any(|it| it.y.known().is_some_and(Interval::has_bar));
        (self.intervals == IntervalStyle::Band && self.x.categories.is_empty())
            .then(|| usize::from(!self.kind.is_distribution() && has_y_intervals()))
    }

    pub(super) fn points(&self) -> impl Iterator<Item = &Point> + Clone {
        self.series.iter().flat_map(|series| &series.points)
    }

    pub(super) fn shown(&self) -> impl Iterator<Item = &Series> {
        self.series.iter().filter(|series| !series.is_hidden)
    }
}

impl Axis {
    pub(super) fn new(spec: &AxisSpec, column: &Column) -> Self {
        let label =
            spec.label.as_deref().map_or_else(|| display::typeset_heading(column), Label::parse);
        Self { label, is_log: spec.is_log, range: spec.range, categories: Vec::new() }
    }

    /// With no names, it stays an axis of numbers.
    pub(super) fn set_categories(&mut self, names: Vec<String>) {
        if !names.is_empty() {
            (self.is_log, self.range, self.categories) = (false, None, names);
        }
    }
}

impl Point {
    pub(super) fn is_bound(&self) -> bool {
        self.x.known().and(self.y.known()).is_none()
    }
}

impl Cell {
    /// The number that gives its colour.
    pub(super) fn value(&self) -> Option<f64> {
        match self.z {
            Estimate::Known(Interval { value, .. }) | Estimate::AtMost(value) => Some(value),
            _ => None,
        }
    }
}

impl Series {
    /// For a series of a CDF: whether it is a line through a fine grid of probabilities.
    pub(super) fn is_dense_distribution(&self) -> bool {
        self.points.len() > MAX_MARKED_QUANTILES && self.style.dash.is_some()
    }

    /// Every point this many places from the last has a marker.
    pub(super) fn marker_stride(&self) -> usize {
        let is_dense = self.points.len() > MAX_MARKED_POINTS && self.style.dash.is_some();
        if is_dense && self.style.shape.is_some() { self.points.len() / SPARSE_MARKERS } else { 1 }
    }
}
