//! Lays a chart out, from the top: the frame with its axes, the legend, the note, the conditions.

use bmust_common::presentation::Label;

use super::chart::Chart;
use super::frame::{Frame, NOT_REACHED_STRIP, centres};
use super::legend::Legend;
use super::scale::{Scale, Tick};
use super::text::{Medium, Typesetter};
use super::theme::{LEADING, MARGIN, MAX_LINES, Theme, WIDTH};
use crate::data::estimate::Estimate;

/// Tick labels that would overlap are slanted by this angle.
pub(super) const SLANT_DEGREES: f64 = 45.0;
const MAX_SLANTED_WIDTH: f64 = 90.0;

/// Where each part of a figure stands. The drawing, pgfplots and matplotlib all follow it.
pub(super) struct Layout<'a> {
    pub(super) chart: &'a Chart,
    pub(super) theme: &'static Theme,
    pub(super) frame: Frame,
    /// For each axis, the labelled ticks: each one's share of the axis, and its label.
    pub(super) ticks: [Vec<(f64, Label)>; 2],
    pub(super) is_slanted: bool,
    /// The lines of each axis's label.
    pub(super) labels: [Vec<Label>; 2],
    /// The lowest place that the horizontal axis's ticks take.
    pub(super) ticks_bottom: f64,
    pub(super) legend: Option<Legend<'a>>,
    /// The lines of the note and of the conditions.
    pub(super) footer: Vec<FooterLine>,
    pub(super) height: f64,
    /// What the author should know, and the figure does not say.
    pub(super) warnings: Vec<String>,
}

pub(super) struct FooterLine {
    pub(super) text: Label,
    pub(super) size: f64,
    pub(super) baseline: f64,
}

impl<'a> Layout<'a> {
    pub(super) fn new(chart: &'a Chart, medium: Medium) -> Self {
        let theme = Theme::of(chart.style);
        let typesetter = Typesetter { medium, family: theme.family };
        let wrap = |label, width| typesetter.wrap(label, theme.label_size, width, MAX_LINES);
        let y_label = wrap(&chart.y.label, theme.frame_height);
        let scales = chart_scales(chart);
        let mut ticks = scales.each_ref().map(labelled_ticks);
        let widths = ticks.each_ref().map(|ticks| {
            Vec::from_iter(ticks.iter().map(|(_, label)| typesetter.width(label, theme.tick_size)))
        });
        let widest = widths.each_ref().map(|widths| widths.iter().copied().fold(0.0, f64::max));

        let left = MARGIN + y_label.len() as f64 * LEADING * theme.label_size + widest[1] + 9.0;
        let mut frame = place_frame(chart, theme, scales, left.round());
        let is_slanted = (widest[0] + 4.0) * ticks[0].len() as f64 > frame.right - frame.left;
        let mut ticks_bottom = frame.bottom + LEADING * theme.tick_size;
        if is_slanted {
            let (sin, cos) = libm::sincos(SLANT_DEGREES.to_radians());
            for (share, label) in &mut ticks[0] {
                let room = MAX_SLANTED_WIDTH.min(frame.place(0, *share) / cos);
                *label = typesetter.wrap(label, theme.tick_size, room, 1).pop().unwrap_or_default();
            }
            ticks_bottom += widest[0].min(MAX_SLANTED_WIDTH) * sin - 6.0;
        } else if let Some(((share, _), width)) = ticks[0].last().zip(widths[0].last()) {
            // The last label may reach beyond the frame, but not beyond the figure.
            frame.right -= (frame.place(0, *share) + width / 2.0 + 2.0 - WIDTH).max(0.0).ceil();
        }
        let x_label = wrap(&chart.x.label, frame.right - frame.left);
        let mut bottom = ticks_bottom + x_label.len() as f64 * LEADING * theme.label_size + MARGIN;

        let (legend, warning) = Legend::new(chart, &frame, typesetter, theme.legend_size, bottom);
        if let Some(below) = legend.as_ref().filter(|legend| legend.inside.is_none()) {
            bottom += below.size()[1] + MARGIN / 2.0;
        }
        let mut warnings = chart.warnings.clone();
        warnings.extend(warning.filter(|_| chart.is_declared).map(String::from));
        let omissions = omissions(chart, &frame);
        let note = if chart.has_note {
            [explanations(chart), chart.notes.clone(), omissions].concat().join(" ")
        } else {
            warnings.extend(omissions);
            String::new()
        };
        let footer = footer(chart, &note, typesetter, theme, bottom);
        let height = (footer.last().map_or(bottom, |line| line.baseline) + MARGIN).ceil();
        let labels = [x_label, y_label];
        Self {
            chart,
            theme,
            frame,
            ticks,
            is_slanted,
            labels,
            ticks_bottom,
            legend,
            footer,
            height,
            warnings,
        }
    }

    /// The values at the frame's edges, so with the strip.
    pub(super) fn limits(&self, axis: usize) -> [f64; 2] {
        let Frame { left, right, top, bottom, .. } = self.frame;
        [[left, right], [bottom, top]][axis].map(|edge| self.frame.value(axis, edge))
    }

    /// What a caption should say in place of a note that is left out.
    pub(super) fn caption_hint(&self) -> String {
        let note = [
            explanations(self.chart),
            self.chart.notes.clone(),
            omissions(self.chart, &self.frame),
        ];
        note.concat().join(" ")
    }
}

fn chart_scales(chart: &Chart) -> [Scale; 2] {
    let x = match chart.categories.as_slice() {
        [] => Scale::fit(&chart.x, chart.points().map(|point| point.x)),
        names => Scale::of_categories(names),
    };
    [x, Scale::fit(&chart.y, chart.points().map(|point| point.y))]
}

fn labelled_ticks(scale: &Scale) -> Vec<(f64, Label)> {
    let label = |tick: &Tick| match tick.exponent.as_str() {
        "" => Label::text(&tick.label),
        exponent => Label::parse(&format!("${}^{{{exponent}}}$", tick.label)),
    };
    let labelled = scale.ticks.iter().filter(|tick| !tick.label.is_empty());
    labelled.map(|tick| (tick.share, label(tick))).collect()
}

fn place_frame(chart: &Chart, theme: &Theme, scales: [Scale; 2], left: f64) -> Frame {
    let strip = |axis: usize| {
        let is_needed =
            chart.points().any(|it| matches!([it.x, it.y][axis], Estimate::NotReached(_)));
        if is_needed { NOT_REACHED_STRIP } else { 0.0 }
    };
    let top = MARGIN + (theme.tick_size / 2.0).round();
    let (right, bottom) = (WIDTH - 2.0 * MARGIN - 2.0, top + theme.frame_height);
    Frame { left, right, top, bottom, strips: [0, 1].map(strip), scales }
}

fn footer(
    chart: &Chart,
    note: &str,
    typesetter: Typesetter,
    theme: &Theme,
    top: f64,
) -> Vec<FooterLine> {
    let (room, size) = (WIDTH - 2.0 * MARGIN, theme.conditions_size);
    let note = typesetter.wrap(&Label::text(note), theme.note_size, room, usize::MAX);
    let conditions =
        chart.conditions.lines(|line| typesetter.width(&Label::text(line), size) <= room);
    let conditions = conditions
        .iter()
        .flat_map(|line| typesetter.wrap(&Label::text(line), size, room, MAX_LINES));

    let (mut lines, mut baseline) = (Vec::new(), top);
    for (paragraph, size) in [(note, theme.note_size), (conditions.collect(), size)] {
        for text in paragraph {
            baseline += LEADING * size;
            lines.push(FooterLine { text, size, baseline });
        }
        baseline += MARGIN / 2.0;
    }
    lines
}

/// Explains the marks that are used.
fn explanations(chart: &Chart) -> Vec<String> {
    let own =
        chart.series.iter().filter(|series| !series.is_overlay).flat_map(|series| &series.points);
    let estimates = own.clone().flat_map(|point| [point.x, point.y]);
    let has = |is_it: fn(Estimate) -> bool| estimates.clone().any(is_it);
    let explanations = [
        (has(|e| e.known().is_some_and(|e| e.low < e.high)), "Bars: 95% intervals."),
        (has(|e| matches!(e, Estimate::AtMost(_))), "Arrow from a marker: no errors, upper bound."),
        (has(|e| matches!(e, Estimate::NotReached(_))), "Beyond the scale: target not reached."),
    ];
    explanations.into_iter().filter(|note| note.0).map(|note| note.1.to_owned()).collect()
}

/// Says what is not final, and what is left out.
fn omissions(chart: &Chart, frame: &Frame) -> Vec<String> {
    let is_running = chart.points().any(|point| point.is_provisional);
    let off_axes = centres(chart, frame).iter().flatten().filter(|centre| centre.is_none()).count();
    let running = is_running.then(|| "Pale: still running.".to_owned());
    let off_axes = (off_axes > 0).then(|| format!("Points outside the axes: {off_axes}."));
    running.into_iter().chain(chart.omissions.iter().cloned()).chain(off_axes).collect()
}
