//! Arranges the legend in columns, and finds its place: below the frame, or inside it.

use bmust_common::presentation::{FigureType, Label, LegendPlace};

use super::canvas::{Canvas, Escaped, TextStyle};
use super::chart::{Chart, Series};
use super::clip::clip;
use super::frame::{Frame, Segment};
use super::marks;
use super::text::{Medium, Typesetter};
use super::theme::{LEADING, MARGIN, MAX_LINES, WIDTH};
use super::trace::Trace;

/// The sample of line and marker, with the gap after it.
const SAMPLE_WIDTH: f64 = 34.0;
const COLUMN_GAP: f64 = 14.0;
/// Inside the frame: from the entries to their box, and from the box to the frame and the data.
const PADDING: f64 = 4.0;
const CLEARANCE: f64 = 6.0;
const MAX_COLUMNS_INSIDE: usize = 4;
/// Where a legend inside is tried first, as shares of the free width and height from the top left.
const PREFERRED_PLACES: [[f64; 2]; 8] = [
    [1.0, 0.0],
    [0.0, 0.0],
    [0.0, 1.0],
    [1.0, 1.0],
    [1.0, 0.5],
    [0.0, 0.5],
    [0.5, 1.0],
    [0.5, 0.0],
];
/// Then it is tried on a grid with this many steps each way.
const GRID_STEPS: u32 = 10;
/// If it finds no place, its labels are broken at these shares of the frame's width in turn.
const WRAP_SHARES: [f64; 3] = [1.0, 0.55, 0.4];

const HIDES_DATA: &str = "The legend hides data; `legend = \"inside\"` looks for a free place.";
const NO_PLACE: &str = "The legend is below the frame, since it finds no free place inside; shorten \
                        its labels, or widen `x_range` or `y_range`.";

pub(super) struct Entry<'a> {
    pub(super) series: &'a Series,
    pub(super) lines: Vec<Label>,
    width: f64,
}

pub(super) struct Legend<'a> {
    /// Column by column.
    pub(super) entries: Vec<Entry<'a>>,
    pub(super) rows: usize,
    /// The top left of its entries.
    pub(super) corner: [f64; 2],
    /// If it is inside: the shares of the frame's free width and height that lie left of and above it.
    pub(super) inside: Option<[f64; 2]>,
    font_size: f64,
    kind: FigureType,
}

impl<'a> Legend<'a> {
    /// The legend, if there is one, and why it is not as it was asked for. Below the frame, it
    /// starts at `top`.
    pub(super) fn new(
        chart: &'a Chart,
        frame: &Frame,
        traces: &[Trace],
        typesetter: Typesetter,
        font_size: f64,
        top: f64,
    ) -> (Option<Self>, Option<&'static str>) {
        let with_room = |room: f64| Self::unplaced(chart, typesetter, font_size, room);
        let mut legend = with_room(WIDTH - 2.0 * MARGIN);
        if chart.legend == LegendPlace::None || legend.entries.iter().all(|it| it.lines.is_empty())
        {
            return (None, None);
        }
        let mut warning = None;
        if chart.legend != LegendPlace::Below {
            let attempts = WRAP_SHARES.map(|share| with_room(share * free_room(frame)[0]));
            let mut attempts = attempts.into_iter().filter(Self::keeps_words);
            let ink = ink(chart, frame, traces);
            let placed =
                attempts.find_map(|mut it| Some((it.place_inside(chart, frame, &ink)?, it)));
            if let Some((is_clear, inside)) = placed {
                return (Some(inside), (!is_clear).then_some(HIDES_DATA));
            }
            warning = Some(NO_PLACE);
        }
        let count = legend.entries.len();
        for columns in (1..=count).rev() {
            legend.rows = count.div_ceil(columns);
            if legend.size()[0] <= WIDTH - 2.0 * MARGIN {
                break;
            }
        }
        legend.corner = [(WIDTH - legend.size()[0]) / 2.0, top];
        (Some(legend), warning)
    }

    pub(super) fn size(&self) -> [f64; 2] {
        let columns = self.entries.chunks(self.rows);
        let height = |column: &[Entry]| column.iter().map(|entry| self.height(entry)).sum::<f64>();
        let width: f64 = columns.clone().map(|column| column_width(column) + COLUMN_GAP).sum();
        [width - COLUMN_GAP, columns.map(height).fold(0.0, f64::max)]
    }

    pub(super) fn draw(&self, canvas: &mut Canvas) {
        let [mut x, top] = self.corner;
        if self.inside.is_some() {
            let [[left, top], [right, bottom]] = self.bounds(PADDING);
            let outline = format!("M{left:.2} {top:.2}H{right:.2}V{bottom:.2}H{left:.2}Z");
            write!(
                canvas,
                r##"<path class="background" fill="white" stroke="#808080" stroke-width="0.6" d="{outline}"/>"##
            );
        }
        for column in self.entries.chunks(self.rows) {
            let (mut y, width) = (top, column_width(column));
            for entry in column {
                self.draw_entry(canvas, entry, [x, y], width);
                y += self.height(entry);
            }
            x += width + COLUMN_GAP;
        }
    }

    fn unplaced(chart: &'a Chart, typesetter: Typesetter, font_size: f64, room: f64) -> Self {
        // A page lists a hidden series, so that a click can show it again. A file does not.
        let is_listed = |series: &&Series| typesetter.medium == Medium::Page || !series.is_hidden;
        let entry = |series: &'a Series| {
            let lines = typesetter.wrap(&series.name, font_size, room - SAMPLE_WIDTH, MAX_LINES);
            let widest =
                lines.iter().map(|line| typesetter.width(line, font_size)).fold(0.0, f64::max);
            Entry { series, lines, width: SAMPLE_WIDTH + widest }
        };
        let entries: Vec<Entry> = chart.series.iter().filter(is_listed).map(entry).collect();
        Self {
            rows: entries.len().max(1),
            entries,
            corner: [0.0; 2],
            inside: None,
            font_size,
            kind: chart.kind,
        }
    }

    /// Whether no label is cut short, or broken within a word.
    fn keeps_words(&self) -> bool {
        self.entries.iter().all(|entry| {
            let lines: Vec<String> = entry.lines.iter().map(Label::to_string).collect();
            lines.join(" ") == entry.series.label
        })
    }

    /// Says whether it hides nothing there; none if it has found no place.
    fn place_inside(&mut self, chart: &Chart, frame: &Frame, ink: &[Segment]) -> Option<bool> {
        let step = |at: u32| f64::from(at) / f64::from(GRID_STEPS);
        let searches = match chart.legend {
            LegendPlace::Corner { is_top, is_left } => {
                vec![vec![[f64::from(!is_left), f64::from(!is_top)]]]
            }
            _ => {
                let grid = (0..=GRID_STEPS)
                    .flat_map(|y| (0..=GRID_STEPS).map(move |x| [step(x), step(y)]));
                vec![PREFERRED_PLACES.into(), grid.collect()]
            }
        };
        let columns = 1..=MAX_COLUMNS_INSIDE.min(self.entries.len());
        for places in &searches {
            for columns in columns.clone() {
                if places
                    .iter()
                    .any(|&place| self.move_to(frame, columns, place) && !self.hides(ink))
                {
                    return Some(true);
                }
            }
        }
        let is_fixed = matches!(chart.legend, LegendPlace::Corner { .. });
        (is_fixed && columns.into_iter().any(|it| self.move_to(frame, it, searches[0][0])))
            .then_some(false)
    }

    /// Says whether it fits into the frame with so many columns.
    fn move_to(&mut self, frame: &Frame, columns: usize, place: [f64; 2]) -> bool {
        self.rows = self.entries.len().div_ceil(columns);
        let (room, size) = (free_room(frame), self.size());
        let origin =
            [frame.place(0, 0.0), frame.place(1, 1.0)].map(|edge| edge + CLEARANCE + PADDING);
        self.corner = [0, 1].map(|axis| origin[axis] + place[axis] * (room[axis] - size[axis]));
        self.inside = Some(place);
        size[0] <= room[0] && size[1] <= room[1]
    }

    fn hides(&self, ink: &[Segment]) -> bool {
        let [from, to] = self.bounds(PADDING + CLEARANCE - 0.5);
        let within = |place: [f64; 2]| {
            [0, 1].map(|axis| (place[axis] - from[axis]) / (to[axis] - from[axis]))
        };
        ink.iter().any(|&[start, end]| clip(within(start), within(end)).is_some())
    }

    /// The top left and the bottom right of a box around the entries.
    fn bounds(&self, margin: f64) -> Segment {
        let (corner, size) = (self.corner, self.size());
        [corner.map(|edge| edge - margin), [0, 1].map(|axis| corner[axis] + size[axis] + margin)]
    }

    fn height(&self, entry: &Entry) -> f64 {
        LEADING * self.font_size * entry.lines.len().max(1) as f64
    }

    fn draw_entry(&self, canvas: &mut Canvas, entry: &Entry, [x, top]: [f64; 2], width: f64) {
        let (series, size) = (entry.series, self.font_size);
        let class =
            if series.is_hidden { r#"legend-entry hidden" opacity="0.35"# } else { "legend-entry" };
        let (label, colour) = (Escaped(&series.label), series.style.colour);
        write!(canvas, r#"<g class="{class}" data-series="{label}" color="{colour}">"#);
        if canvas.medium == Medium::Page {
            let height = self.height(entry);
            write!(
                canvas,
                r#"<rect x="{x:.2}" y="{top:.2}" width="{width:.2}" height="{height:.2}" "#
            );
            write!(canvas, r#"fill="none" pointer-events="all"/>"#);
        }
        marks::draw_sample(
            canvas,
            self.kind,
            &series.style,
            [x, top + 0.65 * size],
            SAMPLE_WIDTH - 6.0,
        );
        for (index, line) in entry.lines.iter().enumerate() {
            let baseline = top + (1.0 + LEADING * index as f64) * size;
            canvas.text([x + SAMPLE_WIDTH, baseline], TextStyle::left(size), line);
        }
        write!(canvas, "</g>");
    }
}

fn column_width(column: &[Entry]) -> f64 {
    column.iter().map(|entry| entry.width).fold(0.0, f64::max)
}

/// The largest width and height of the entries of a legend inside. It keeps out of the strips.
fn free_room(frame: &Frame) -> [f64; 2] {
    let length = |axis| (frame.place(axis, 1.0) - frame.place(axis, 0.0)).abs();
    [0, 1].map(|axis| length(axis) - 2.0 * (CLEARANCE + PADDING))
}

/// Every line, band, bar and marker in the frame. A marker counts as a segment of no length.
fn ink(chart: &Chart, frame: &Frame, traces: &[Trace]) -> Vec<Segment> {
    let mut ink = Vec::new();
    for (series, trace) in chart.series.iter().zip(traces) {
        ink.extend(&trace.line);
        ink.extend(trace.bands.iter().flat_map(|corners| corners.array_windows().copied()));
        for (point, spot) in series.points.iter().zip(&trace.spots) {
            if let Some(at) = spot.centre {
                ink.extend(
                    frame.whiskers(point, at, spot.has_whisker).into_iter().chain([[at; 2]]),
                );
            }
            // Upright lines this close leave no room for a legend within a wide bar.
            if let Some([[left, base], [right, end]]) = spot.bar {
                let steps = (0..=GRID_STEPS).map(|at| f64::from(at) / f64::from(GRID_STEPS));
                ink.extend(
                    steps.map(|it| left + it * (right - left)).map(|x| [[x, base], [x, end]]),
                );
            }
        }
    }
    ink
}
