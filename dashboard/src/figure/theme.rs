//! The sizes and the font of each `style`.

use bmust_common::presentation::FigureStyle;

use super::font::{Family, SANS, SERIF};

/// The width of a figure in SVG units, in which all other lengths are given.
pub(super) const WIDTH: f64 = 460.0;
pub(super) const MARGIN: f64 = 6.0;
/// The distance between lines of text, in font sizes.
pub(super) const LEADING: f64 = 1.3;
/// The lines that a label may take before it is cut short.
pub(super) const MAX_LINES: usize = 3;
pub(super) const POINTS_PER_INCH: f64 = 72.0;

/// IEEEtran's column is 21 picas, which is a little less than 3.5 inches.
const IEEE_INCHES: f64 = 3.48;
const IEEE_POINT: f64 = WIDTH / (IEEE_INCHES * POINTS_PER_INCH);

pub(super) struct Theme {
    pub(super) width_inches: f64,
    pub(super) frame_height: f64,
    pub(super) family: &'static Family,
    pub(super) is_serif: bool,
    pub(super) label_size: f64,
    pub(super) tick_size: f64,
    pub(super) legend_size: f64,
    pub(super) note_size: f64,
    pub(super) conditions_size: f64,
}

static PLAIN: Theme = Theme {
    width_inches: 3.5,
    frame_height: 280.0,
    family: &SANS,
    is_serif: false,
    label_size: 14.0,
    tick_size: 13.0,
    legend_size: 12.0,
    note_size: 11.0,
    conditions_size: 10.0,
};

/// IEEEtran sets captions and tables in 8 points.
static IEEE: Theme = Theme {
    width_inches: IEEE_INCHES,
    frame_height: 300.0,
    family: &SERIF,
    is_serif: true,
    label_size: 8.0 * IEEE_POINT,
    tick_size: 8.0 * IEEE_POINT,
    legend_size: 8.0 * IEEE_POINT,
    note_size: 7.0 * IEEE_POINT,
    conditions_size: 6.0 * IEEE_POINT,
};

impl Theme {
    pub(super) fn of(style: FigureStyle) -> &'static Self {
        if style == FigureStyle::Ieee { &IEEE } else { &PLAIN }
    }

    /// A length on paper.
    pub(super) fn in_points(&self, length: f64) -> f64 {
        length * self.width_inches * POINTS_PER_INCH / WIDTH
    }
}
