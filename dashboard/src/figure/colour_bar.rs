//! The scale of a heat map's colours, beside its frame.

use bmust_common::presentation::Label;

use super::canvas::{Canvas, TextStyle};
use super::chart::HeatMap;
use super::colour::Colour;
use super::frame::Frame;
use super::scale::Scale;
use super::text::Typesetter;
use super::theme::{LEADING, MARGIN, MAX_LINES, Theme};
use super::ticks::{self, TickLabel};
use crate::data::estimate::Interval;

/// From the frame to the bar.
pub(super) const GAP: f64 = 10.0;
pub(super) const BAR_WIDTH: f64 = 14.0;
/// A gradient would need an id, so the bar is drawn in this many steps.
const STEPS: u32 = 128;

pub(super) struct ColourBar {
    pub(super) scale: Scale,
    pub(super) is_log: bool,
    pub(super) ticks: Vec<TickLabel>,
    /// The lines of its label.
    pub(super) label: Vec<Label>,
    /// The width of its ticks' labels.
    widest: f64,
}

impl ColourBar {
    pub(super) fn new(map: &HeatMap, typesetter: Typesetter, theme: &Theme) -> Self {
        let values =
            map.cells.iter().filter_map(|cell| Some(Interval::exact(cell.value()?).into()));
        let scale = Scale::fit(&map.z, values);
        let ticks = ticks::labelled(&scale);
        let widest = ticks::widest(&ticks, typesetter, theme.tick_size);
        let label = typesetter.wrap(&map.z.label, theme.label_size, theme.frame_height, MAX_LINES);
        Self { scale, is_log: map.z.is_log, ticks, label, widest }
    }

    /// From the frame to the figure's edge.
    pub(super) fn room(&self, theme: &Theme) -> f64 {
        (self.label_offset() + self.label.len() as f64 * LEADING * theme.label_size + MARGIN).ceil()
    }

    pub(super) fn draw(&self, canvas: &mut Canvas, frame: &Frame) {
        let (theme, Frame { top, bottom, .. }) = (canvas.theme, frame);
        let (left, right) = (frame.right + GAP, frame.right + GAP + BAR_WIDTH);
        let height_of = |share: f64| bottom - share * (bottom - top);
        // Each step reaches under the next ones, so that no seam shows on a screen.
        for step in 0..STEPS {
            let [from, middle] = [0.0, 0.5].map(|it| (f64::from(step) + it) / f64::from(STEPS));
            canvas.block([[left, height_of(from)], [right, *top]], Colour::of_share(middle));
        }
        let mut outline = format!("M{left} {top}H{right}V{bottom}H{left}Z");
        for tick in &self.scale.ticks {
            let length = if tick.label.is_empty() { 1.5 } else { 3.0 };
            outline += &format!("M{right} {:.2}h{length}", height_of(tick.share));
        }
        write!(
            canvas,
            r#"<path class="outline" fill="none" stroke="black" stroke-width="0.8" d="{outline}"/>"#
        );
        for tick in &self.ticks {
            let place = [right + 5.0, height_of(tick.share) + 0.36 * theme.tick_size];
            canvas.text(place, TextStyle::left(theme.tick_size), &tick.lines[0]);
        }
        let upright = TextStyle { degrees: 90.0, ..TextStyle::centred(theme.label_size) };
        for (index, line) in self.label.iter().enumerate() {
            let x = self.label_offset() + (1.0 + LEADING * index as f64) * theme.label_size;
            canvas.text([frame.right + x, top.midpoint(*bottom)], upright, line);
        }
    }

    fn label_offset(&self) -> f64 {
        GAP + BAR_WIDTH + 5.0 + self.widest + 2.0
    }
}
