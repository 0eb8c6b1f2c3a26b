//! Figures. One drawing serves the page, the report and every kind of file.

mod canvas;
mod chart;
mod convert;
mod font;
mod layout;
mod marks;
mod palette;
mod scale;
mod style;
mod view;

use bmust_common::StudyResults;
use bmust_common::presentation::FigureSpec;

use self::canvas::Medium;
use self::chart::Chart;
pub use self::view::{Overlay, View};
use crate::conditions::Conditions;

/// The kinds of file that a figure can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FigureFormat {
    Svg,
    Pdf,
    Png,
}

impl FigureFormat {
    pub const ALL: [Self; 3] = [Self::Svg, Self::Pdf, Self::Png];

    pub fn extension(self) -> &'static str {
        match self {
            Self::Svg => "svg",
            Self::Pdf => "pdf",
            Self::Png => "png",
        }
    }

    pub(crate) fn media_type(self) -> &'static str {
        match self {
            Self::Svg => "image/svg+xml",
            Self::Pdf => "application/pdf",
            Self::Png => "image/png",
        }
    }

    pub(crate) fn from_extension(extension: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|format| format.extension() == extension)
    }
}

/// A figure could not be turned into a file.
#[derive(Debug, thiserror::Error)]
#[error("cannot draw the figure {title:?} as {}: {reason}", format.extension())]
pub struct RenderError {
    title: String,
    format: FigureFormat,
    reason: String,
}

/// A figure with its data. Its size is bounded, whatever the number of rows.
pub struct Figure {
    title: String,
    chart: Chart,
}

impl Figure {
    /// A study that is not among `results` counts as having no rows.
    pub fn new(spec: &FigureSpec, results: &[&StudyResults], view: &View) -> Self {
        Self { title: spec.title.clone(), chart: Chart::new(spec, results, view) }
    }

    /// Leaves out the conditions under the legend, for a paper whose caption states them.
    #[must_use]
    pub fn without_conditions(mut self) -> Self {
        self.chart.conditions = Conditions::default();
        self
    }

    /// An `<svg>` element for a page. It has no ids and no styles. CSS can recolour the classes
    /// `background`, `frame`, `grid`, `ink` and `hollow`. Each `series` and `legend-entry` has
    /// `data-series` and `color`, and each `point` has its values in `data-tip`. The `frame` has
    /// `data-x` and `data-y` for an axis of numbers: the places of its ends, their values, and
    /// `log` or `linear`.
    pub fn inline_svg(&self) -> String {
        self.draw(Medium::Page)
    }

    pub fn file(&self, format: FigureFormat) -> Result<Vec<u8>, RenderError> {
        let file = match format {
            FigureFormat::Svg => Ok(self.draw(Medium::File).into_bytes()),
            FigureFormat::Pdf => convert::to_pdf(&self.draw(Medium::Print)),
            FigureFormat::Png => convert::to_png(&self.draw(Medium::Print)),
        };
        file.map_err(|e| RenderError { title: self.title.clone(), format, reason: e.to_string() })
    }

    /// Each series' label, the key by which a view hides it, and whether the view does.
    pub(crate) fn series(&self) -> impl Iterator<Item = (&str, &str, bool)> {
        self.chart.series.iter().map(|it| (it.label.as_str(), it.key.as_str(), it.is_hidden))
    }

    fn draw(&self, medium: Medium) -> String {
        layout::draw(&self.chart, &self.title, medium)
    }
}
