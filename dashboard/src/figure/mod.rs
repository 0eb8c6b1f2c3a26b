//! Figures. One drawing serves the page, the report and every kind of file.

mod canvas;
mod categories;
mod chart;
mod clip;
mod colour;
mod colour_bar;
mod content;
mod convert;
mod curves;
mod distribution;
mod drawing;
mod font;
mod frame;
mod grouping;
mod heat_map;
mod layout;
mod legend;
mod marker;
mod marks;
mod naming;
mod notes;
mod overlays;
mod palette;
mod plotter;
mod scale;
pub(crate) mod selection;
mod shannon;
mod source;
mod style;
mod system_fonts;
mod text;
mod theme;
mod ticks;
mod tiles;
mod trace;
mod view;

use bmust_common::presentation::{FigureAppearance, FigureSpec};
use bmust_common::{PackedStudy, StudyResults};

use self::canvas::Picture;
use self::chart::Chart;
use self::layout::Layout;
pub use self::source::SourceFormat;
use self::text::Medium;
use self::theme::Theme;
pub use self::view::{Overlay, View};
use crate::conditions::Conditions;
use crate::{data, display};

/// How many letters a warning lists.
const MAX_NAMED_LETTERS: usize = 10;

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
        Self::with_appearance(spec, &FigureAppearance::default(), results, view)
    }

    /// The same, with the style, legend, names and overlays that the campaign declares. Its keys
    /// `only` and `hide` act through the view: see [`View::declared`].
    pub fn with_appearance(
        spec: &FigureSpec,
        appearance: &FigureAppearance,
        results: &[&StudyResults],
        view: &View,
    ) -> Self {
        let campaigns = match &view.overlay {
            Some(Overlay { names, results: theirs }) => {
                vec![(names[0], results), (names[1], *theirs)]
            }
            None => vec![("", results)],
        };
        let pack = |(name, studies)| (name, data::pack(studies, &spec.studies()));
        let packed: Vec<_> = campaigns.into_iter().map(pack).collect();
        let borrowed: Vec<_> =
            packed.iter().map(|(name, all)| (*name, all.iter().collect())).collect();
        Self::of_campaigns(spec, appearance, &borrowed, view)
    }

    /// Draws one campaign with no name, or two with their names. It ignores the view's overlay.
    pub(crate) fn of_campaigns(
        spec: &FigureSpec,
        appearance: &FigureAppearance,
        campaigns: &[(&str, Vec<&PackedStudy>)],
        view: &View,
    ) -> Self {
        Self {
            title: display::prose(&spec.title, &spec.name).to_string(),
            chart: content::chart(spec, appearance, campaigns, view),
        }
    }

    /// Leaves out the conditions under the legend, for a paper whose caption states them.
    #[must_use]
    pub fn without_conditions(mut self) -> Self {
        self.chart.conditions = Conditions::default();
        self
    }

    /// An `<svg>` element for a page. It has no ids and no styles. CSS can recolour the classes
    /// `background`, `frame`, `grid`, `outline`, `ink` and `hollow`. Each `series` and
    /// `legend-entry` has `data-series` and `color`, and each `point` has its values in `data-tip`.
    /// The `frame` has `data-x` and `data-y` for an axis of numbers: the places of its ends, their
    /// values, and `log` or `linear`.
    pub fn inline_svg(&self) -> String {
        self.draw(Medium::Page).svg
    }

    pub fn file(&self, format: FigureFormat) -> Result<Vec<u8>, RenderError> {
        let theme = Theme::of(self.chart.style);
        let file = match format {
            FigureFormat::Svg => Ok(self.draw(Medium::File).svg.into_bytes()),
            FigureFormat::Pdf => convert::to_pdf(&self.draw(Medium::Print), theme),
            FigureFormat::Png => convert::to_png(&self.draw(Medium::Print), theme),
        };
        file.map_err(|e| RenderError { title: self.title.clone(), format, reason: e.to_string() })
    }

    /// The figure for pgfplots or matplotlib, or its points.
    pub fn source(&self, format: SourceFormat) -> String {
        let layout = Layout::new(&self.chart, Medium::File);
        format.write(&layout, || drawing::draw(&layout, &self.title, Medium::Print).fonts)
    }

    /// What its author should know about its files, and cannot read in them.
    pub fn warnings(&self) -> Vec<String> {
        let layout = Layout::new(&self.chart, Medium::Print);
        let missing = drawing::draw(&layout, &self.title, Medium::Print).missing;
        let letters =
            missing.iter().take(MAX_NAMED_LETTERS).map(|&it| format!("U+{:04X}", u32::from(it)));
        let mut warnings = layout.warnings;
        if !missing.is_empty() {
            warnings.push(format!(
                "No font of this machine has {}{}, so the PDF and the PNG show these codes. Install \
                 one, such as Noto Sans CJK for Chinese, Japanese and Korean, and export again.",
                letters.collect::<Vec<_>>().join(", "),
                if missing.len() > MAX_NAMED_LETTERS { " and more" } else { "" },
            ));
        }
        warnings
    }

    /// Each series' label, the key by which a view hides it, and whether the view does.
    pub(crate) fn series(&self) -> impl Iterator<Item = (&str, &str, bool)> {
        self.chart.series.iter().map(|it| (it.label.as_str(), it.key.as_str(), it.is_hidden))
    }

    fn draw(&self, medium: Medium) -> Picture {
        drawing::draw(&Layout::new(&self.chart, medium), &self.title, medium)
    }
}
