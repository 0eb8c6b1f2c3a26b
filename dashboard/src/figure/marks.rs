//! Draws the data: lines, markers, intervals, and the arrows of bounds.

use std::fmt::Write;

use super::canvas::{Canvas, Escaped};
use super::chart::{Chart, Series};
use super::frame::{Frame, Segment, centres};
use super::style::{LINE_WIDTH, Style};
use super::text::Medium;

pub(super) fn draw(canvas: &mut Canvas, chart: &Chart, frame: &Frame) {
    for (index, (series, centres)) in chart.series.iter().zip(centres(chart, frame)).enumerate() {
        if series.is_hidden {
            continue;
        }
        let (label, colour) = (Escaped(&series.label), series.style.colour);
        write!(canvas, r#"<g class="series" data-series="{label}" color="{colour}">"#);
        if chart.categories.is_empty() {
            draw_line(canvas, &series.style, &frame.line(&series.points));
        }
        if !series.is_limit {
            draw_points(canvas, frame, series, &centres, index);
        }
        write!(canvas, "</g>");
    }
}

fn draw_points(
    canvas: &mut Canvas,
    frame: &Frame,
    series: &Series,
    centres: &[Option<[f64; 2]>],
    stagger: usize,
) {
    let stride = series.marker_stride();
    for (index, (point, centre)) in series.points.iter().zip(centres).enumerate() {
        let Some(centre) = *centre else { continue };
        write!(canvas, r#"<g class="point""#);
        if canvas.medium == Medium::Page {
            write!(canvas, r#" data-tip="{}""#, Escaped(&point.tip));
        }
        let paleness = r#" stroke-opacity="0.45" fill-opacity="0.45""#;
        write!(canvas, "{}>", if point.is_provisional { paleness } else { "" });

        let whiskers = path(&frame.whiskers(point, centre));
        if !whiskers.is_empty() {
            write!(canvas, r#"<path fill="none" stroke="currentColor" d="{whiskers}"/>"#);
        }
        let is_bound = point.x.known().and(point.y.known()).is_none();
        let is_due = (index + stagger * stride / 3).is_multiple_of(stride);
        if series.style.shape.is_some() && (is_bound || is_due) {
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
    draw_line(canvas, style, &[[[x, y], [x + length, y]]]);
    draw_marker(canvas, style, [x + length / 2.0, y]);
}

fn draw_line(canvas: &mut Canvas, style: &Style, segments: &[Segment]) {
    let Some(dash) = style.dash.filter(|_| !segments.is_empty()) else { return };
    let lengths: Vec<String> = dash.iter().map(f64::to_string).collect();
    let dash = if lengths.is_empty() { "none".into() } else { lengths.join(" ") };
    write!(
        canvas,
        r#"<path class="line" fill="none" stroke="currentColor" stroke-width="{LINE_WIDTH}" "#
    );
    write!(canvas, r#"stroke-linejoin="round" stroke-dasharray="{dash}" d="{}"/>"#, path(segments));
}

fn draw_marker(canvas: &mut Canvas, style: &Style, centre: [f64; 2]) {
    let Some(shape) = style.shape else { return };
    let fill =
        if style.is_hollow { r#"class="hollow" fill="white""# } else { r#"fill="currentColor""# };
    write!(canvas, r#"<path {fill} stroke="currentColor" d="{}"/>"#, shape.path(centre));
}

/// Segments that meet are joined, so that a dash runs on through them.
fn path(segments: &[Segment]) -> String {
    let (mut path, mut pen) = (String::new(), String::new());
    for segment in segments {
        let [from, to] = segment.map(|[x, y]| format!("{x:.2} {y:.2}"));
        let _ = if pen == from { write!(path, "L{to}") } else { write!(path, "M{from}L{to}") };
        pen = to;
    }
    path
}
