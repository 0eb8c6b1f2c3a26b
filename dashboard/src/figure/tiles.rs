//! Where the cells of a heat map lie in the frame, with their colours and their signs.

use std::f64::consts::SQRT_2;

use bmust_common::presentation::Marker;

use super::canvas::{Canvas, Escaped};
use super::chart::{Cell, Chart, HeatMap};
use super::colour::Colour;
use super::frame::{Frame, Segment};
use super::marker;
use super::scale::{Scale, edges, is_on_axis};
use super::text::Medium;
use crate::data::estimate::Estimate;

/// The part of a cell that lies in the frame.
pub(super) struct Tile<'a> {
    pub(super) cell: &'a Cell,
    /// Its place from the bottom.
    row: usize,
    /// Its bottom left and its top right.
    pub(super) corners: Segment,
    /// Its share of the colour bar; none if it has no number.
    pub(super) share: Option<f64>,
}

/// What stands on a cell whose colour is not a final estimate.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sign {
    Empty,
    Below,
    Above,
    Running,
}

pub(super) fn tiles<'a>(
    chart: &Chart,
    map: &'a HeatMap,
    frame: &Frame,
    colours: &Scale,
) -> Vec<Tile<'a>> {
    let [across, up] = [0, 1].map(|axis| {
        let place = |edge| frame.place(axis, frame.scales[axis].share(edge).clamp(0.0, 1.0));
        Vec::from_iter(edges(&map.values[axis], chart.axis(axis).is_log).into_iter().map(place))
    });
    let tiles = map.cells.iter().enumerate().map(|(at, cell)| {
        let (column, row) = (at % map.values[0].len(), at / map.values[0].len());
        let corners = [0, 1].map(|end| [across[column + end], up[row + end]]);
        Tile { cell, row, corners, share: cell.value().map(|value| colours.share(value)) }
    });
    tiles.filter(|tile| tile.shorter_side() > 0.0).collect()
}

impl Tile<'_> {
    pub(super) fn centre(&self) -> [f64; 2] {
        [0, 1].map(|axis| self.corners[0][axis].midpoint(self.corners[1][axis]))
    }

    pub(super) fn sign(&self) -> Option<Sign> {
        match self.cell.z {
            Estimate::Known(_) => self.cell.is_provisional.then_some(Sign::Running),
            Estimate::AtMost(_) | Estimate::BelowRange(_) => Some(Sign::Below),
            Estimate::NotReached(_) => Some(Sign::Above),
            Estimate::Absent(_) => Some(Sign::Empty),
        }
    }

    /// Whether its sign must be white to be seen.
    pub(super) fn is_dark(&self) -> bool {
        self.share.is_some_and(|share| Colour::of_share(share).lightness() < 0.5)
    }

    pub(super) fn is_beyond_colour_bar(&self) -> bool {
        self.share.is_some_and(|share| !is_on_axis(share))
    }

    /// The radius of its sign, which shrinks to fit a small cell.
    pub(super) fn sign_radius(&self, sign: Sign) -> f64 {
        let usual = if sign == Sign::Running { 0.5 } else { 1.0 } * marker::radius(sign.shape());
        usual.min(self.shorter_side() / (2.0 * SQRT_2))
    }

    fn shorter_side(&self) -> f64 {
        let [from, to] = self.corners;
        (to[0] - from[0]).min(from[1] - to[1])
    }
}

impl Sign {
    pub(super) const ALL: [Self; 4] = [Self::Empty, Self::Below, Self::Above, Self::Running];

    pub(super) fn shape(self) -> Marker {
        match self {
            Self::Empty => Marker::Cross,
            Self::Below => Marker::Triangle(2),
            Self::Above => Marker::Triangle(0),
            Self::Running => Marker::Circle,
        }
    }
}

/// Each row is a series, so that the arrow keys step through a page's map.
pub(super) fn draw(canvas: &mut Canvas, tiles: &[Tile]) {
    for row in tiles.chunk_by(|a, b| a.row == b.row) {
        write!(canvas, r#"<g class="series" data-series="">"#);
        for tile in row {
            write!(canvas, r#"<g class="point cell""#);
            if let Some(tip) = tile.cell.tip.as_ref().filter(|_| canvas.medium == Medium::Page) {
                write!(canvas, r#" data-tip="{}""#, Escaped(tip));
            }
            write!(canvas, ">");
            canvas.block(tile.corners, tile.share.map_or(Colour(0xffffff), Colour::of_share));
            if let Some(sign) = tile.sign() {
                let path = marker::path(sign.shape(), tile.centre(), tile.sign_radius(sign));
                let colour = if tile.is_dark() { "white" } else { "black" };
                write!(
                    canvas,
                    r#"<path fill="{colour}" stroke="{colour}" stroke-width="0.7" d="{path}"/>"#
                );
            }
            write!(canvas, "</g>");
        }
        write!(canvas, "</g>");
    }
}
