//! Lays a chart out, from the top: the frame with its axes, the legend, the note, the conditions.

use bmust_common::presentation::{FigureType, Label, LegendPlace};

use super::chart::Chart;
use super::colour_bar::ColourBar;
use super::frame::{Frame, STRIP};
use super::legend::Legend;
use super::scale::Scale;
use super::text::{Medium, Typesetter};
use super::theme::{LEADING, MARGIN, MAX_LINES, Theme, WIDTH};
use super::ticks::{self, Fitter, SHORTENED, SLANT_DEGREES, TickLabel};
use super::tiles::{Tile, tiles};
use super::trace::{Trace, traces};
use super::{distribution, notes};
use crate::data::estimate::{Estimate, Interval};

/// Bars fill a frame, so their axis grows by these shares in turn until the legend has a place.
const HEADROOMS: [f64; 4] = [0.1, 0.2, 0.35, 0.5];

/// Where each part of a figure stands. The drawing, pgfplots and matplotlib all follow it.
pub(super) struct Layout<'a> {
    pub(super) chart: &'a Chart,
    pub(super) theme: &'static Theme,
    pub(super) frame: Frame,
    /// One for each of the chart's series.
    pub(super) traces: Vec<Trace>,
    /// Of a heat map.
    pub(super) tiles: Vec<Tile<'a>>,
    pub(super) colour_bar: Option<ColourBar>,
    /// For each axis, the labelled ticks.
    pub(super) ticks: [Vec<TickLabel>; 2],
    pub(super) is_slanted: bool,
    /// The lines of each axis's label.
    pub(super) labels: [Vec<Label>; 2],
    /// The lowest place that the horizontal axis's ticks take.
    pub(super) ticks_bottom: f64,
    pub(super) legend: Option<Legend<'a>>,
    /// The lines of the note and of the conditions.
    pub(super) footer: Vec<FooterLine>,
    pub(super) height: f64,
    /// What the note says, or what a caption should say in its place.
    pub(super) note: String,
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
        let usual = Self::with_headroom(chart, medium, 0.0);
        let is_below = |it: &Self| it.legend.as_ref().is_some_and(|legend| legend.inside.is_none());
        // An error rate has no decade above 1.
        let ends_at_one = chart.y.is_log && usual.frame.scales[1].ends()[1] == 1.0;
        let may_grow = chart.kind == FigureType::Bars && chart.y.range.is_none() && !ends_at_one;
        if !(may_grow && chart.legend == LegendPlace::Inside && is_below(&usual)) {
            return usual;
        }
        let mut taller = HEADROOMS.into_iter().map(|it| Self::with_headroom(chart, medium, it));
        taller.find(|layout| !is_below(layout)).unwrap_or(usual)
    }

    fn with_headroom(chart: &'a Chart, medium: Medium, headroom: f64) -> Self {
        let theme = Theme::of(chart.style);
        let typesetter = Typesetter { medium, family: theme.family };
        let wrap = |label, width| typesetter.wrap(label, theme.label_size, width, MAX_LINES);
        let widest = |ticks: &[TickLabel]| ticks::widest(ticks, typesetter, theme.tick_size);
        let y_label = wrap(&chart.y.label, theme.frame_height);
        let scales = chart_scales(chart, headroom);
        let mut ticks = scales.each_ref().map(ticks::labelled);
        let fitter = Fitter { typesetter, size: theme.tick_size };
        let y_fit = fitter.beside(&mut ticks[1], theme.frame_height);

        let left =
            MARGIN + y_label.len() as f64 * LEADING * theme.label_size + widest(&ticks[1]) + 9.0;
        let mut frame = place_frame(chart, theme, scales, left.round());
        let colour_bar = chart.map.as_ref().map(|map| ColourBar::new(map, typesetter, theme));
        frame.right = colour_bar.as_ref().map_or(frame.right, |bar| WIDTH - bar.room(theme));
        let x_fit = fitter.below(&mut ticks[0], frame.left, frame.right - frame.left);
        let lines = ticks[0].iter().map(|tick| tick.lines.len()).max().unwrap_or(1);
        let mut ticks_bottom = frame.bottom + lines as f64 * LEADING * theme.tick_size;
        // Without a gap, the axis's label would read as one more line of a tick's.
        ticks_bottom += if lines > 1 { MARGIN } else { 0.0 };
        if x_fit.is_slanted {
            ticks_bottom += widest(&ticks[0]) * libm::sin(SLANT_DEGREES.to_radians()) - 6.0;
        } else if let Some(last) = ticks[0].last() {
            // The last label may reach beyond the frame, but not beyond the figure.
            let end = frame.place(0, last.share) + widest(std::slice::from_ref(last)) / 2.0;
            frame.right -= (end + 2.0 - WIDTH).max(0.0).ceil();
        }
        let x_label = wrap(&chart.x.label, frame.right - frame.left);
        let mut bottom = ticks_bottom + x_label.len() as f64 * LEADING * theme.label_size + MARGIN;

        let traces = traces(chart, &frame);
        let map = chart.map.as_ref().zip(colour_bar.as_ref());
        let tiles = map.map(|(map, bar)| tiles(chart, map, &frame, &bar.scale)).unwrap_or_default();
        let (legend, warning) =
            Legend::new(chart, &frame, &traces, typesetter, theme.legend_size, bottom);
        if let Some(below) = legend.as_ref().filter(|legend| legend.inside.is_none()) {
            bottom += below.size()[1] + MARGIN / 2.0;
        }
        let shortened = (x_fit.is_shortened || y_fit.is_shortened).then_some(SHORTENED);
        let mut warnings = chart.warnings.clone();
        warnings.extend(
            warning.into_iter().chain(shortened).filter(|_| chart.is_declared).map(String::from),
        );
        let omissions = notes::omissions(chart, &traces, &tiles);
        let explanations = notes::explanations(chart, &traces, &tiles);
        let note = [&explanations[..], &chart.notes, &omissions].concat().join(" ");
        if !chart.has_note {
            warnings.extend(omissions);
        }
        let footer =
            footer(chart, if chart.has_note { &note } else { "" }, typesetter, theme, bottom);
        let height = (footer.last().map_or(bottom, |line| line.baseline) + MARGIN).ceil();
        Self {
            chart,
            theme,
            frame,
            traces,
            tiles,
            colour_bar,
            ticks,
            is_slanted: x_fit.is_slanted,
            labels: [x_label, y_label],
            ticks_bottom,
            legend,
            footer,
            height,
            note,
            warnings,
        }
    }

    /// The values at the frame's edges, so with the strip.
    pub(super) fn limits(&self, axis: usize) -> [f64; 2] {
        let Frame { left, right, top, bottom, .. } = self.frame;
        [[left, right], [bottom, top]][axis].map(|edge| self.frame.value(axis, edge))
    }
}

/// `headroom` is the share by which the vertical axis goes on above the data.
fn chart_scales(chart: &Chart, headroom: f64) -> [Scale; 2] {
    let scale = |index: usize, also: &[f64]| {
        let axis = chart.axis(index);
        let estimates = chart.points().map(move |point| chart.drawn([point.x, point.y][index]));
        match &chart.map {
            _ if !axis.categories.is_empty() => Scale::of_categories(&axis.categories),
            Some(map) => Scale::of_cells(axis, &map.values[index]),
            None => {
                Scale::fit(axis, estimates.chain(also.iter().map(|&it| Interval::exact(it).into())))
            }
        }
    };
    let mut y = scale(1, &[]);
    if chart.kind == FigureType::Bars && !y.ticks.is_empty() {
        // A bar starts at zero. On a log axis it starts at the frame, which must lie below its end.
        let ends = chart.points().filter_map(|point| Some(point.y.known()?.value));
        let base = if chart.y.is_log { ends.fold(f64::INFINITY, f64::min) / 1.5 } else { 0.0 };
        y = scale(1, &[base]);
        if headroom > 0.0 {
            y = scale(1, &[base, y.value(1.0 + headroom)]);
        }
    }
    let is_distribution = chart.kind.is_distribution();
    [if is_distribution { distribution::value_scale(chart, &y) } else { scale(0, &[]) }, y]
}

fn place_frame(chart: &Chart, theme: &Theme, scales: [Scale; 2], left: f64) -> Frame {
    let strips = [0, 1].map(|axis| {
        let estimates = chart.points().map(|point| [point.x, point.y][axis]);
        let low = estimates.clone().any(|it| matches!(it, Estimate::BelowRange(_)));
        let high = estimates.clone().any(|it| matches!(it, Estimate::NotReached(_)));
        [low, high].map(|is_needed| if is_needed { STRIP } else { 0.0 })
    });
    let top = MARGIN + (theme.tick_size / 2.0).round();
    let (right, bottom) = (WIDTH - 2.0 * MARGIN - 2.0, top + theme.frame_height);
    Frame { left, right, top, bottom, strips, has_rule_at_zero: chart.map.is_none(), scales }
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
