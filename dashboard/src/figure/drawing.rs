//! Draws a figure that has been laid out, as SVG.

use bmust_common::presentation::{FigureType, Label};

use super::canvas::{Canvas, Picture, TextStyle};
use super::chart::Chart;
use super::frame::Frame;
use super::layout::Layout;
use super::scale::Tick;
use super::text::Medium;
use super::theme::{LEADING, MARGIN, WIDTH};
use super::ticks::{SLANT_DEGREES, TickLabel};
use super::{marks, tiles};

pub(super) fn draw(layout: &Layout, title: &str, medium: Medium) -> Picture {
    let Layout { chart, theme, frame, .. } = layout;
    let mut canvas = Canvas::new(theme, medium);
    tiles::draw(&mut canvas, &layout.tiles);
    draw_grid(&mut canvas, chart, frame);
    draw_y_labels(&mut canvas, layout);
    draw_x_labels(&mut canvas, layout);
    marks::draw(&mut canvas, chart, frame, &layout.traces);
    if let Some(bar) = &layout.colour_bar {
        bar.draw(&mut canvas, frame);
    }
    if chart.points().next().is_none() && layout.tiles.is_empty() {
        let centre = [(frame.left + frame.right) / 2.0, (frame.top + frame.bottom) / 2.0];
        let is_hidden = chart.series.iter().any(|series| series.is_hidden);
        let message = if is_hidden { "Nothing to show" } else { "No results yet" };
        canvas.text(centre, TextStyle::centred(theme.label_size), &Label::text(message));
    }
    if let Some(legend) = &layout.legend {
        legend.draw(&mut canvas);
    }
    for line in &layout.footer {
        canvas.text([WIDTH / 2.0, line.baseline], TextStyle::centred(line.size), &line.text);
    }
    let (x, y) = (&chart.x.label, &chart.y.label);
    let description = match &chart.map {
        Some(map) => format!("{title}: {} against {x} and {y}", map.z.label),
        None => format!("{title}: {y} against {x}"),
    };
    canvas.finish(layout.height, &description)
}

fn draw_grid(canvas: &mut Canvas, chart: &Chart, frame: &Frame) {
    let Frame { left, right, top, bottom, .. } = *frame;
    let mut tick_marks = String::new();
    for (is_major, line_width, length) in [(false, 0.3, 2.0), (true, 0.7, 4.0)] {
        let mut lines = String::new();
        let is_wanted = |tick: &&Tick| tick.label.is_empty() != is_major;
        for x in frame.scales[0].ticks.iter().filter(is_wanted).map(|t| frame.place(0, t.share)) {
            if chart.kind != FigureType::Bars {
                lines += &format!("M{x:.2} {top}V{bottom}");
            }
            tick_marks += &format!("M{x:.2} {bottom}v-{length}");
        }
        for y in frame.scales[1].ticks.iter().filter(is_wanted).map(|t| frame.place(1, t.share)) {
            lines += &format!("M{left} {y:.2}H{right}");
            tick_marks += &format!("M{left} {y:.2}h{length}");
        }
        if !lines.is_empty() && chart.map.is_none() {
            write!(canvas, r##"<path class="grid" fill="none" stroke="#d9d9d9" "##);
            write!(canvas, r#"stroke-width="{line_width}" d="{lines}"/>"#);
        }
    }
    for (axis, share) in frame.rules() {
        tick_marks += &match (axis, frame.place(axis, share)) {
            (0, x) => format!("M{x:.2} {top}V{bottom}"),
            (_, y) => format!("M{left} {y:.2}H{right}"),
        };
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
        if !scale.ticks.is_empty() && axis.categories.is_empty() {
            let ([from, to], [low, high]) =
                ([0.0, 1.0].map(|at| frame.place(index, at)), scale.ends());
            let kind = if axis.is_log { "log" } else { "linear" };
            attributes += &format!(r#"data-{name}="{from} {to} {low:e} {high:e} {kind}" "#);
        }
    }
    attributes
}

fn draw_y_labels(canvas: &mut Canvas, Layout { theme, frame, ticks, labels, .. }: &Layout) {
    for TickLabel { share, lines } in &ticks[1] {
        for (index, line) in lines.iter().enumerate() {
            let drop = 0.36 + LEADING * (index as f64 - (lines.len() - 1) as f64 / 2.0);
            let place = [frame.left - 5.0, frame.place(1, *share) + drop * theme.tick_size];
            canvas.text(place, TextStyle::right(theme.tick_size), line);
        }
    }
    let upright = TextStyle { degrees: 90.0, ..TextStyle::centred(theme.label_size) };
    for (index, line) in labels[1].iter().enumerate() {
        let x = MARGIN + (0.8 + LEADING * index as f64) * theme.label_size;
        canvas.text([x, (frame.top + frame.bottom) / 2.0], upright, line);
    }
}

fn draw_x_labels(canvas: &mut Canvas, layout: &Layout) {
    let Layout { theme, frame, .. } = layout;
    for TickLabel { share, lines } in &layout.ticks[0] {
        let x = frame.place(0, *share);
        if layout.is_slanted {
            let slanted = TextStyle { degrees: SLANT_DEGREES, ..TextStyle::right(theme.tick_size) };
            canvas.text([x + 4.0, frame.bottom + 11.0], slanted, &lines[0]);
        } else {
            for (line, number) in lines.iter().zip(1..) {
                let y = frame.bottom + f64::from(number) * LEADING * theme.tick_size;
                canvas.text([x, y], TextStyle::centred(theme.tick_size), line);
            }
        }
    }
    for (line, number) in layout.labels[0].iter().zip(1..) {
        let y = layout.ticks_bottom + f64::from(number) * LEADING * theme.label_size;
        canvas.text(
            [(frame.left + frame.right) / 2.0, y],
            TextStyle::centred(theme.label_size),
            line,
        );
    }
}
