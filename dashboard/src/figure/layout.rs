//! Lays a chart out, from the top: the frame with its axes, the legend, the notes, the conditions.

use super::canvas::{Canvas, Escaped, Medium, TextStyle, WIDTH};
use super::chart::{Chart, Series};
use super::marks::{self, Frame, NOT_REACHED_STRIP};
use super::scale::{Scale, Tick};
use crate::data::estimate::Estimate;

const FRAME_HEIGHT: f64 = 280.0;
const MARGIN: f64 = 6.0;
const LABEL_SIZE: f64 = 14.0;
const TICK_SIZE: f64 = 13.0;
const EXPONENT_SIZE: f64 = 9.5;
const LEGEND_SIZE: f64 = 12.0;
const NOTE_SIZE: f64 = 11.0;
const CONDITIONS_SIZE: f64 = 10.0;
/// The distance between lines of text, in font sizes.
const LEADING: f64 = 1.3;
/// The lines that a label may take before it is cut short.
const MAX_LINES: usize = 3;
/// The sample of line and marker in a legend, with the gap after it.
const SAMPLE_WIDTH: f64 = 34.0;
const COLUMN_GAP: f64 = 14.0;
/// Tick labels that would overlap are slanted by this angle.
const SLANT_DEGREES: f64 = 45.0;
const MAX_SLANTED_WIDTH: f64 = 90.0;

pub(super) fn draw(chart: &Chart, title: &str, medium: Medium) -> String {
    let mut canvas = Canvas::new(medium);
    let y_label = canvas.wrap(&chart.y.label, LABEL_SIZE, FRAME_HEIGHT, MAX_LINES);
    let frame = place_frame(&canvas, chart, y_label.len());

    draw_grid(&mut canvas, chart, &frame);
    draw_y_labels(&mut canvas, &frame, &y_label);
    let mut bottom = draw_x_labels(&mut canvas, &frame, &chart.x.label);
    let off_axes = marks::draw(&mut canvas, chart, &frame);
    if chart.points().next().is_none() {
        let centre = [(frame.left + frame.right) / 2.0, (frame.top + frame.bottom) / 2.0];
        let is_hidden = chart.series.iter().any(|series| series.is_hidden);
        let message = if is_hidden { "Nothing to show" } else { "No results yet" };
        canvas.text(centre, TextStyle::centred(LABEL_SIZE), message);
    }
    bottom = draw_legend(&mut canvas, &chart.series, bottom);
    let notes = notes(chart, off_axes);
    for line in canvas.wrap(&notes, NOTE_SIZE, WIDTH - 2.0 * MARGIN, usize::MAX) {
        bottom += LEADING * NOTE_SIZE;
        canvas.text([WIDTH / 2.0, bottom], TextStyle::centred(NOTE_SIZE), &line);
    }
    bottom = draw_conditions(&mut canvas, chart, bottom);
    let description = format!("{title}: {} against {}", chart.y.label, chart.x.label);
    canvas.finish((bottom + MARGIN).ceil(), &description)
}

/// Returns the lowest place that it draws on.
fn draw_conditions(canvas: &mut Canvas, chart: &Chart, top: f64) -> f64 {
    let room = WIDTH - 2.0 * MARGIN;
    let lines = chart.conditions.lines(|line| canvas.width(line, CONDITIONS_SIZE) <= room);
    let mut bottom = if lines.is_empty() { top } else { top + MARGIN / 2.0 };
    for line in lines {
        for piece in canvas.wrap(&line, CONDITIONS_SIZE, room, MAX_LINES) {
            bottom += LEADING * CONDITIONS_SIZE;
            canvas.text([WIDTH / 2.0, bottom], TextStyle::centred(CONDITIONS_SIZE), &piece);
        }
    }
    bottom
}

fn place_frame(canvas: &Canvas, chart: &Chart, y_label_lines: usize) -> Frame {
    let (xs, ys) = (chart.points().map(|point| point.x), chart.points().map(|point| point.y));
    let is_not_reached = |estimate| matches!(estimate, Estimate::NotReached(_));
    let strips = [xs.clone().any(is_not_reached), ys.clone().any(is_not_reached)];
    let x = match chart.categories.as_slice() {
        [] => Scale::fit(&chart.x, xs),
        names => Scale::of_categories(names),
    };
    let y = Scale::fit(&chart.y, ys);
    let widest = y.ticks.iter().map(|tick| tick_width(canvas, tick)).fold(0.0, f64::max);
    let left = MARGIN + y_label_lines as f64 * LEADING * LABEL_SIZE + widest + 9.0;
    let top = MARGIN + TICK_SIZE / 2.0;
    Frame {
        left: left.round(),
        right: WIDTH - 2.0 * MARGIN - 2.0,
        top,
        bottom: top + FRAME_HEIGHT,
        strips: strips.map(|is_needed| if is_needed { NOT_REACHED_STRIP } else { 0.0 }),
        scales: [x, y],
    }
}

fn tick_width(canvas: &Canvas, tick: &Tick) -> f64 {
    canvas.width(&tick.label, TICK_SIZE) + canvas.width(&tick.exponent, EXPONENT_SIZE)
}

fn draw_grid(canvas: &mut Canvas, chart: &Chart, frame: &Frame) {
    let Frame { left, right, top, bottom, .. } = *frame;
    let mut tick_marks = String::new();
    for (is_major, line_width, length) in [(false, 0.3, 2.0), (true, 0.7, 4.0)] {
        let mut lines = String::new();
        let is_wanted = |tick: &&Tick| tick.label.is_empty() != is_major;
        for x in frame.scales[0].ticks.iter().filter(is_wanted).map(|t| frame.place(0, t.share)) {
            lines += &format!("M{x:.2} {top}V{bottom}");
            tick_marks += &format!("M{x:.2} {bottom}v-{length}");
        }
        for y in frame.scales[1].ticks.iter().filter(is_wanted).map(|t| frame.place(1, t.share)) {
            lines += &format!("M{left} {y:.2}H{right}");
            tick_marks += &format!("M{left} {y:.2}h{length}");
        }
        if !lines.is_empty() {
            write!(canvas, r##"<path class="grid" fill="none" stroke="#d9d9d9" "##);
            write!(canvas, r#"stroke-width="{line_width}" d="{lines}"/>"#);
        }
    }
    let zero = frame.scales[1].share(0.0);
    if !frame.scales[1].ticks.is_empty() && 0.0 < zero && zero < 1.0 {
        tick_marks += &format!("M{left} {:.2}H{right}", frame.place(1, zero));
    }
    // A line separates the scale from the strip of points whose target is not reached.
    if frame.strips[0] > 0.0 {
        tick_marks += &format!("M{:.2} {top}V{bottom}", frame.place(0, 1.0));
    }
    if frame.strips[1] > 0.0 {
        tick_marks += &format!("M{left} {:.2}H{right}", frame.place(1, 1.0));
    }
    write!(canvas, r#"<path class="frame" fill="none" stroke="black" stroke-width="0.8" "#);
    if canvas.medium == Medium::Page {
        write!(canvas, "{}", axis_attributes(chart, frame));
    }
    write!(canvas, r#"d="M{left} {top}H{right}V{bottom}H{left}Z{tick_marks}"/>"#);
}

/// Tells the page's script which values lie where, for zooming.
fn axis_attributes(chart: &Chart, frame: &Frame) -> String {
    let mut attributes = String::new();
    for (index, (name, axis)) in [("x", &chart.x), ("y", &chart.y)].into_iter().enumerate() {
        let scale = &frame.scales[index];
        if !scale.ticks.is_empty() && (index == 1 || chart.categories.is_empty()) {
            let ([from, to], [low, high]) =
                ([0.0, 1.0].map(|at| frame.place(index, at)), scale.ends());
            let kind = if axis.is_log { "log" } else { "linear" };
            attributes += &format!(r#"data-{name}="{from} {to} {low:e} {high:e} {kind}" "#);
        }
    }
    attributes
}

/// Draws a tick's label; `style` aligns the label and its exponent together.
fn draw_tick_label(canvas: &mut Canvas, [x, y]: [f64; 2], style: TextStyle, tick: &Tick) {
    if tick.exponent.is_empty() {
        return canvas.text([x, y], style, &tick.label);
    }
    let joint = x - style.anchor * tick_width(canvas, tick) + canvas.width(&tick.label, TICK_SIZE);
    canvas.text([joint, y], TextStyle::right(TICK_SIZE), &tick.label);
    canvas.text([joint, y - 0.42 * TICK_SIZE], TextStyle::left(EXPONENT_SIZE), &tick.exponent);
}

fn draw_y_labels(canvas: &mut Canvas, frame: &Frame, label: &[String]) {
    for tick in frame.scales[1].ticks.iter().filter(|tick| !tick.label.is_empty()) {
        let place = [frame.left - 5.0, frame.place(1, tick.share) + 0.36 * TICK_SIZE];
        draw_tick_label(canvas, place, TextStyle::right(TICK_SIZE), tick);
    }
    let upright = TextStyle { degrees: 90.0, ..TextStyle::centred(LABEL_SIZE) };
    for (index, line) in label.iter().enumerate() {
        let x = MARGIN + (0.8 + LEADING * index as f64) * LABEL_SIZE;
        canvas.text([x, (frame.top + frame.bottom) / 2.0], upright, line);
    }
}

/// Returns the lowest place that it draws on.
fn draw_x_labels(canvas: &mut Canvas, frame: &Frame, label: &str) -> f64 {
    let ticks: Vec<&Tick> = frame.scales[0].ticks.iter().filter(|t| !t.label.is_empty()).collect();
    let widest = ticks.iter().map(|tick| tick_width(canvas, tick)).fold(0.0, f64::max);
    let is_crowded = (widest + 4.0) * ticks.len() as f64 > frame.right - frame.left;
    let mut bottom = frame.bottom + LEADING * TICK_SIZE;
    for tick in ticks {
        let x = frame.place(0, tick.share);
        if is_crowded && tick.exponent.is_empty() {
            let slanted = TextStyle { degrees: SLANT_DEGREES, ..TextStyle::right(TICK_SIZE) };
            let room = MAX_SLANTED_WIDTH.min(x / libm::cos(SLANT_DEGREES.to_radians()));
            for name in canvas.wrap(&tick.label, TICK_SIZE, room, 1) {
                canvas.text([x + 4.0, frame.bottom + 11.0], slanted, &name);
            }
        } else {
            let x = x.min(WIDTH - tick_width(canvas, tick) / 2.0);
            draw_tick_label(canvas, [x, bottom], TextStyle::centred(TICK_SIZE), tick);
        }
    }
    if is_crowded {
        bottom += widest.min(MAX_SLANTED_WIDTH) * libm::sin(SLANT_DEGREES.to_radians()) - 6.0;
    }
    for line in canvas.wrap(label, LABEL_SIZE, frame.right - frame.left, MAX_LINES) {
        bottom += LEADING * LABEL_SIZE;
        canvas.text(
            [(frame.left + frame.right) / 2.0, bottom],
            TextStyle::centred(LABEL_SIZE),
            &line,
        );
    }
    bottom + MARGIN
}

/// Draws the legend below `top`, in as many columns as fit, so that it covers no data.
/// Returns the lowest place that it draws on.
fn draw_legend(canvas: &mut Canvas, series: &[Series], top: f64) -> f64 {
    // A page lists a hidden series, so that a click can show it again. A file does not.
    let is_page = canvas.medium == Medium::Page;
    let listed: Vec<&Series> = series.iter().filter(|one| is_page || !one.is_hidden).collect();
    if listed.iter().all(|one| one.label.is_empty()) {
        return top;
    }
    let room = WIDTH - 2.0 * MARGIN;
    let entries: Vec<(&Series, Vec<String>)> = (listed.into_iter())
        .map(|one| (one, canvas.wrap(&one.label, LEGEND_SIZE, room - SAMPLE_WIDTH, MAX_LINES)))
        .collect();
    let column_widths = |rows: usize| -> Vec<f64> {
        let width = |column: &[(&Series, Vec<String>)]| {
            let lines = column.iter().flat_map(|(_, lines)| lines);
            lines.map(|line| canvas.width(line, LEGEND_SIZE)).fold(0.0, f64::max)
        };
        entries.chunks(rows).map(|column| SAMPLE_WIDTH + width(column) + COLUMN_GAP).collect()
    };
    let total = |widths: &[f64]| widths.iter().sum::<f64>() - COLUMN_GAP;
    let mut balanced = (2..=entries.len()).rev().map(|columns| entries.len().div_ceil(columns));
    let rows = balanced.find(|&rows| total(&column_widths(rows)) <= room).unwrap_or(entries.len());
    let widths = column_widths(rows);

    let (mut x, mut bottom) = ((WIDTH - total(&widths)) / 2.0, top);
    for (column, width) in entries.chunks(rows).zip(widths) {
        let mut y = top;
        for (series, lines) in column {
            y = draw_legend_entry(canvas, series, lines, [x, y], width - COLUMN_GAP);
        }
        (x, bottom) = (x + width, bottom.max(y));
    }
    bottom + MARGIN / 2.0
}

fn draw_legend_entry(
    canvas: &mut Canvas,
    series: &Series,
    lines: &[String],
    [x, top]: [f64; 2],
    width: f64,
) -> f64 {
    let line_height = LEADING * LEGEND_SIZE;
    let height = line_height * lines.len().max(1) as f64;
    let class =
        if series.is_hidden { r#"legend-entry hidden" opacity="0.35"# } else { "legend-entry" };
    let (label, colour) = (Escaped(&series.label), series.style.colour);
    write!(canvas, r#"<g class="{class}" data-series="{label}" color="{colour}">"#);
    if canvas.medium == Medium::Page {
        write!(canvas, r#"<rect x="{x:.2}" y="{top:.2}" width="{width:.2}" height="{height:.2}" "#);
        write!(canvas, r#"fill="none" pointer-events="all"/>"#);
    }
    let baseline = top + LEGEND_SIZE;
    marks::draw_sample(
        canvas,
        &series.style,
        [x, baseline - 0.35 * LEGEND_SIZE],
        SAMPLE_WIDTH - 6.0,
    );
    for (index, line) in lines.iter().enumerate() {
        let place = [x + SAMPLE_WIDTH, baseline + line_height * index as f64];
        canvas.text(place, TextStyle::left(LEGEND_SIZE), line);
    }
    write!(canvas, "</g>");
    top + height
}

/// Explains the marks that are used, and says what was left out.
fn notes(chart: &Chart, off_axes: usize) -> String {
    let estimates = chart.points().flat_map(|point| [point.x, point.y]);
    let has = |is_it: fn(Estimate) -> bool| estimates.clone().any(is_it);
    let explanations = [
        (has(|e| e.known().is_some_and(|e| e.low < e.high)), "Bars: 95% intervals."),
        (has(|e| matches!(e, Estimate::AtMost(_))), "Arrow from a marker: no errors, upper bound."),
        (has(|e| matches!(e, Estimate::NotReached(_))), "Beyond the scale: target not reached."),
        (chart.points().any(|point| point.is_provisional), "Pale: still running."),
    ];
    let mut notes: Vec<String> =
        explanations.into_iter().filter(|note| note.0).map(|note| note.1.to_owned()).collect();
    notes.extend(chart.notes.iter().cloned());
    notes.extend((off_axes > 0).then(|| format!("Points outside the axes: {off_axes}.")));
    notes.join(" ")
}
