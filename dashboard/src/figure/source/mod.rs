//! A figure as a file that another program draws, for an author who wants to change it by hand.

mod data;
mod matplotlib;
mod number;
mod pgfplots;

use super::font::Font;
use super::layout::Layout;

/// The forms in which a figure can be edited.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SourceFormat {
    /// A `tikzpicture` that holds its numbers.
    Pgfplots,
    /// A Python script. It reads [`Self::Data`] from the file that has its own name and `.csv`.
    Matplotlib,
    /// The points that are drawn, as CSV.
    Data,
}

impl SourceFormat {
    pub const ALL: &[Self] = &[Self::Pgfplots, Self::Matplotlib, Self::Data];

    /// With two parts, a file never takes the name of a study's table or of a Python module.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Pgfplots => "plot.tex",
            Self::Matplotlib => "plot.py",
            Self::Data => "plot.csv",
        }
    }

    pub fn media_type(self) -> &'static str {
        match self {
            Self::Pgfplots => "application/x-tex; charset=utf-8",
            Self::Matplotlib => "text/x-python; charset=utf-8",
            Self::Data => "text/csv; charset=utf-8",
        }
    }

    pub fn from_extension(extension: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|format| format.extension() == extension)
    }

    /// `fonts` gives those that the figure's text needs.
    pub(super) fn write(
        self,
        layout: &Layout,
        fonts: impl FnOnce() -> Vec<&'static Font>,
    ) -> String {
        match self {
            Self::Pgfplots => pgfplots::write(layout),
            Self::Matplotlib => matplotlib::write(layout, &fonts()),
            Self::Data => data::write(layout.chart),
        }
    }
}
