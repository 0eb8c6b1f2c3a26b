//! Draws the series: lines, bands, bars, markers, intervals, and the arrows of bounds.

use std::fmt::Write;

use bmust_common::presentation::FigureType;

use super::canvas::{Canvas, Escaped};
use super::chart::{Chart, Series};
use super::clip::clip;
use super::frame::{Frame, Segment};
use super::marker;
use super::style::{BAND_OPACITY, HATCH_STEP, LINE_WIDTH, PALE_OPACITY, Style};
use super::text::Medium;
use super::trace::Trace;

pub(super) fn draw(canvas: &mut Canvas, chart: &Chart, frame: &Frame, traces: &[Trace]) {
    for (series, trace) in chart.series.iter().zip(traces).filter(|(it, _)| !it.is_hidden) {
        let (label, colour) = (Escaped(&series.label), series.style.colour);
        write!(canvas, r#"<g class="series" data-series="{label}" color="{colour}">"#);
        for corners in &trace.bands {
            let corners: Vec<String> =
                corners.iter().map(|[x, y]| format!("{x:.2} {y:.2}")).collect();
            write!(
                canvas,
                r#"<path class="band" fill="currentColor" fill-opacity="{BAND_OPACITY}" "#
            );
            write!(canvas, r#"d="M{}Z"/>"#, corners.join("L"));
        }
        draw_line(canvas, &series.style, &trace.line);
        if !series.is_limit {
            draw_points(canvas, frame, series, trace);
        }
        write!(canvas, "</g>");
    }
}

fn draw_points(canvas: &mut Canvas, frame: &Frame, series: &Series, trace: &Trace) {
    for (point, spot) in series.points.iter().zip(&trace.spots) {
        let opacity = if point.is_provisional { PALE_OPACITY } else { 1.0 };
        if let Some(corners) = spot.bar {
            draw_bar(canvas, &series.style, corners, opacity);
        }
        let Some(centre) = spot.centre else { continue };
        write!(canvas, r#"<g class="point""#);
        if canvas.medium == Medium::Page {
            write!(canvas, r#" data-tip="{}""#, Escaped(&point.tip));
        }
        if point.is_provisional {
            write!(canvas, r#" stroke-opacity="{opacity}" fill-opacity="{opacity}""#);
        }
        write!(canvas, ">");

        let whiskers = path(&frame.whiskers(point, centre, spot.has_whisker));
        if !whiskers.is_empty() {
            let stroke = match spot.bar {
                Some(_) => r#"class="outline" stroke="black""#,
                None => r#"stroke="currentColor""#,
            };
            write!(canvas, r#"<path fill="none" {stroke} d="{whiskers}"/>"#);
        }
        if spot.has_marker {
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

/// Draws a piece of a series' bar, or of its line with its marker, for the legend.
pub(super) fn draw_sample(
    canvas: &mut Canvas,
    kind: FigureType,
    style: &Style,
    [x, y]: [f64; 2],
    length: f64,
) {
    if kind == FigureType::Bars {
        return draw_bar(canvas, style, [[x + 2.0, y + 5.5], [x + length - 2.0, y - 5.5]], 1.0);
    }
    draw_line(canvas, style, &[[[x, y], [x + length, y]]]);
    draw_marker(canvas, style, [x + length / 2.0, y]);
}

fn draw_bar(
    canvas: &mut Canvas,
    style: &Style,
    [[left, base], [right, end]]: Segment,
    opacity: f64,
) {
    let outline = format!("M{left:.2} {base:.2}H{right:.2}V{end:.2}H{left:.2}Z");
    write!(canvas, r#"<path class="hollow" fill="white" d="{outline}"/>"#);
    write!(
        canvas,
        r#"<path class="bar" fill="currentColor" fill-opacity="{:.2}" "#,
        opacity * style.fill_strength()
    );
    write!(canvas, r#"stroke="currentColor" stroke-opacity="{opacity}" d="{outline}"/>"#);

    let (width, height, bottom) = (right - left, (base - end).abs(), base.max(end));
    let mut lines = Vec::new();
    for (is_wanted, [from, to]) in style.hatching().into_iter().zip([[0.0, 1.0], [1.0, 0.0]]) {
        let count =
            if is_wanted && height > 0.0 { ((width + height) / HATCH_STEP) as u32 } else { 0 };
        let rises = (1..=count).map(|step| f64::from(step) * HATCH_STEP);
        lines.extend(rises.filter_map(|it| clip([from, (it - width) / height], [to, it / height])));
    }
    let place = |[across, up]: [f64; 2]| [left + across * width, bottom - up * height];
    let lines: Vec<Segment> = lines.into_iter().map(|ends| ends.map(place)).collect();
    if !lines.is_empty() {
        write!(canvas, r#"<path fill="none" stroke="currentColor" stroke-width="0.7" "#);
        write!(canvas, r#"stroke-opacity="{opacity}" d="{}"/>"#, path(&lines));
    }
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
    write!(
        canvas,
        r#"<path {fill} stroke="currentColor" d="{}"/>"#,
        marker::path(shape, centre, marker::radius(shape))
    );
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
