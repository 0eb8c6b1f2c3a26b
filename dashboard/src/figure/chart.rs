//! A figure before its layout: its axes, its series and their points.

use bmust_common::presentation::{FigureStyle, Label, LegendPlace};

use super::style::Style;
use crate::conditions::Conditions;
use crate::data::estimate::Estimate;

/// A curve with more points than this has only about [`SPARSE_MARKERS`] markers.
const MAX_MARKED_POINTS: usize = 45;
const SPARSE_MARKERS: usize = 10;

pub(super) struct Chart {
    /// False for a figure that a study gets by itself.
    pub(super) is_declared: bool,
    pub(super) style: FigureStyle,
    pub(super) legend: LegendPlace,
    pub(super) x: Axis,
    pub(super) y: Axis,
    /// If `x` is not a number, the names at the positions 0, 1, ... of its axis.
    pub(super) categories: Vec<String>,
    /// In the legend's order.
    pub(super) series: Vec<Series>,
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
}

pub(super) struct Series {
    /// What the legend calls it. Empty if nothing varies.
    pub(super) name: Label,
    /// The same as plain text.
    pub(super) label: String,
    /// The label that it has with no viewer's filter and no renaming, which neither changes.
    pub(super) key: String,
    pub(super) style: Style,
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

impl Chart {
    pub(super) fn points(&self) -> impl Iterator<Item = &Point> + Clone {
        self.series.iter().flat_map(|series| &series.points)
    }

    pub(super) fn shown(&self) -> impl Iterator<Item = &Series> {
        self.series.iter().filter(|series| !series.is_hidden)
    }
}

impl Series {
    /// Every point this many places from the last has a marker.
    pub(super) fn marker_stride(&self) -> usize {
        let is_dense = self.points.len() > MAX_MARKED_POINTS && self.style.dash.is_some();
        if is_dense && self.style.shape.is_some() { self.points.len() / SPARSE_MARKERS } else { 1 }
    }
}
