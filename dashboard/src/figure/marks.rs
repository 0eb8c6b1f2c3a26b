//! Draws the data: lines, markers, intervals, and the arrows of bounds.

use std::collections::HashMap;

use super::canvas::{Canvas, Escaped, Medium};
use super::chart::{Chart, Point, Series};
use super::scale::{Scale, is_on_axis};
use super::style::Style;
use crate::data::estimate::{Estimate, Interval};

/// The width of the strip past the end of an axis, for points whose target is not reached.
pub(super) const NOT_REACHED_STRIP: f64 = 24.0;
const ARROW_LENGTH: f64 = 13.0;
const CAP_LENGTH: f64 = 5.0;
/// The distance between the marks of series that would otherwise cover each other.
const DODGE: f64 = 9.0;
/// A curve with more points than this has only about [`SPARSE_MARKERS`] markers.
const MAX_MARKED_POINTS: usize = 45;
const SPARSE_MARKERS: usize = 10;

/// The box of the data on the canvas. Axis 0 is horizontal, and axis 1 vertical.
pub(super) struct Frame {
    pub(super) left: f64,
    pub(super) right: f64,
    pub(super) top: f64,
    pub(super) bottom: f64,
    /// The width of the strip at the high end of each axis, or zero.
    pub(super) strips: [f64; 2],
    pub(super) scales: [Scale; 2],
}

impl Frame {
    /// The canvas coordinate of a fraction, from 0 to 1, of an axis.
    pub(super) fn place(&self, axis: usize, share: f64) -> f64 {
        match axis {
            0 => self.left + share * (self.right - self.strips[0] - self.left),
            _ => self.bottom - share * (self.bottom - self.top - self.strips[1]),
        }
    }

    /// Where an estimate lies along an axis, unless it is outside the axis's range.
    fn locate(&self, axis: usize, estimate: Estimate) -> Option<f64> {
        match estimate {
            Estimate::Known(Interval { value, .. }) | Estimate::AtMost(value) => {
                let share = self.scales[axis].share(value);
                is_on_axis(share).then(|| self.place(axis, share))
            }
            Estimate::NotReached(_) => Some(self.place(axis, 1.0) + 7.5 * upwards(axis)),
            Estimate::Absent(_) => None,
        }
    }

    /// The line through the points, broken at those that have no value and at the frame.
    fn line(&self, points: &[Point]) -> String {
        let shares = |point: &Point| {
            let (x, y) = (point.x.known()?, point.y.known()?);
            Some([self.scales[0].share(x.value), self.scales[1].share(y.value)])
        };
        let (mut path, mut pen) = (String::new(), None);
        for [from, to] in points.array_windows() {
            let Some(ends) = shares(from).zip(shares(to)).and_then(|(a, b)| clip(a, b)) else {
                continue;
            };
            let [from, to] =
                ends.map(|[x, y]| format!("{:.2} {:.2}", self.place(0, x), self.place(1, y)));
            if pen.as_ref() != Some(&from) {
                path += &format!("M{from}");
            }
            path += &format!("L{to}");
            pen = Some(to);
        }
        path
    }

    /// The bar or the arrow that an estimate has along one axis.
    fn whisker(&self, axis: usize, estimate: Estimate, centre: [f64; 2]) -> String {
        let at = |along: f64, aside: f64| match axis {
            0 => format!("{along:.2} {:.2}", centre[1] + aside),
            _ => format!("{:.2} {along:.2}", centre[0] + aside),
        };
        let arrow = |direction: f64| {
            let tip = centre[axis] + direction * ARROW_LENGTH;
            let [left, right] = [-2.6, 2.6].map(|aside| at(tip - direction * 4.0, aside));
            format!("M{}L{tip}M{left}L{tip}L{right}", at(centre[axis], 0.0), tip = at(tip, 0.0))
        };
        match estimate {
            Estimate::Known(Interval { low, high, .. }) if low < high => {
                let shares = [low, high].map(|end| self.scales[axis].share(end));
                let [low, high] = shares.map(|share| self.place(axis, share.clamp(0.0, 1.0)));
                let mut path = format!("M{}L{}", at(low, 0.0), at(high, 0.0));
                // An end without a cap goes on beyond the frame.
                for (end, _) in [low, high].into_iter().zip(shares).filter(|end| is_on_axis(end.1))
                {
                    path +=
                        &format!("M{}L{}", at(end, -CAP_LENGTH / 2.0), at(end, CAP_LENGTH / 2.0));
                }
                path
            }
            Estimate::AtMost(_) => arrow(-upwards(axis)),
            Estimate::NotReached(_) => arrow(upwards(axis)),
            _ => String::new(),
        }
    }
}

/// The direction on the canvas in which an axis grows.
fn upwards(axis: usize) -> f64 {
    if axis == 0 { 1.0 } else { -1.0 }
}

/// The part of a segment that lies in the unit square (Liang and Barsky).
fn clip(from: [f64; 2], to: [f64; 2]) -> Option<[[f64; 2]; 2]> {
    let (mut enter, mut leave) = (0.0_f64, 1.0_f64);
    for (start, end) in from.into_iter().zip(to) {
        if is_on_axis(start) && is_on_axis(end) {
            continue;
        }
        if start == end {
            return None;
        }
        let [at_zero, at_one] = [0.0, 1.0].map(|edge| (edge - start) / (end - start));
        enter = enter.max(at_zero.min(at_one));
        leave = leave.min(at_zero.max(at_one));
    }
    let between = |share: f64| [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]));
    (enter <= leave).then(|| [between(enter), between(leave)])
}

/// Draws every series, and returns how many points lie outside the axes.
pub(super) fn draw(canvas: &mut Canvas, chart: &Chart, frame: &Frame) -> usize {
    let centres = centres(chart, frame);
    for (index, (series, centres)) in chart.series.iter().zip(&centres).enumerate() {
        if series.is_hidden {
            continue;
        }
        let (label, colour) = (Escaped(&series.label), series.style.colour);
        write!(canvas, r#"<g class="series" data-series="{label}" color="{colour}">"#);
        if chart.categories.is_empty() {
            draw_line(canvas, &series.style, &frame.line(&series.points));
        }
        draw_points(canvas, frame, series, centres, index);
        write!(canvas, "</g>");
    }
    centres.iter().flatten().filter(|centre| centre.is_none()).count()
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
            (Estimate::NotReached(_), _) => Some(1),
            (_, Estimate::NotReached(_)) => Some(0),
            _ => (!chart.categories.is_empty()).then_some(0),
        };
        if let (Some(axis), Some(centre)) = (sideways, centre) {
            crowds.entry((axis, centre[axis].to_bits())).or_default().push(&mut centre[axis]);
        }
    }
    let room = match chart.categories.len() {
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

fn draw_points(
    canvas: &mut Canvas,
    frame: &Frame,
    series: &Series,
    centres: &[Option<[f64; 2]>],
    stagger: usize,
) {
    let count = series.points.len();
    let stride = if count > MAX_MARKED_POINTS { count / SPARSE_MARKERS } else { 1 };
    for (index, (point, centre)) in series.points.iter().zip(centres).enumerate() {
        let Some(centre) = *centre else { continue };
        write!(canvas, r#"<g class="point""#);
        if canvas.medium == Medium::Page {
            write!(canvas, r#" data-tip="{}""#, Escaped(&point.tip));
        }
        let paleness = r#" stroke-opacity="0.45" fill-opacity="0.45""#;
        write!(canvas, "{}>", if point.is_provisional { paleness } else { "" });

        let whiskers = frame.whisker(0, point.x, centre) + &frame.whisker(1, point.y, centre);
        if !whiskers.is_empty() {
            write!(canvas, r#"<path fill="none" stroke="currentColor" d="{whiskers}"/>"#);
        }
        let is_bound = point.x.known().and(point.y.known()).is_none();
        if is_bound || (index + stagger * stride / 3).is_multiple_of(stride) {
            draw_marker(canvas, &series.style, centre);
        } else if canvas.medium == Medium::Page {
            let [x, y] = centre;
            write!(
                canvas,
                r#"<circle cx="{x:.2}" cy="{y:.2}" r="3" fill="none" pointer-events="all"/>"#
            );
        }
        write!(canvas, "</g>");
    }
}

/// Draws a piece of a series' line, with its marker, for the legend.
pub(super) fn draw_sample(canvas: &mut Canvas, style: &Style, [x, y]: [f64; 2], length: f64) {
    draw_line(canvas, style, &format!("M{x:.2} {y:.2}h{length}"));
    draw_marker(canvas, style, [x + length / 2.0, y]);
}

fn draw_line(canvas: &mut Canvas, style: &Style, path: &str) {
    if !path.is_empty() {
        write!(
            canvas,
            r#"<path class="line" fill="none" stroke="currentColor" stroke-width="1.4" "#
        );
        write!(canvas, r#"stroke-linejoin="round" stroke-dasharray="{}" d="{path}"/>"#, style.dash);
    }
}

fn draw_marker(canvas: &mut Canvas, style: &Style, centre: [f64; 2]) {
    let fill =
        if style.is_hollow { r#"class="hollow" fill="white""# } else { r#"fill="currentColor""# };
    write!(canvas, r#"<path {fill} stroke="currentColor" d="{}"/>"#, style.marker(centre));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_segment_is_cut_at_the_frame() {
        assert_eq!(clip([0.5, 0.5], [1.0, -0.5]), Some([[0.5, 0.5], [0.75, 0.0]]));
        assert_eq!(clip([-1.0, 0.5], [3.0, 0.5]), Some([[0.0, 0.5], [1.0, 0.5]]));
        assert_eq!(clip([0.0, 2.0], [1.0, 2.0]), None);
        assert_eq!(clip([0.5, 2.0], [2.0, 0.9]), None);
    }
}
