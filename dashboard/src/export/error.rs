//! Why an export fails.

use std::io;
use std::path::{Path, PathBuf};

use bmust_common::CampaignError;

use crate::figure::RenderError;

/// Why results could not be exported.
#[derive(Debug, thiserror::Error)]
pub enum ExportError {
    #[error("cannot write {}: {reason}", path.display())]
    Write { path: PathBuf, reason: io::Error },
    /// Not returned: the stored rows of such a campaign are exported, with a notice.
    #[error("this bmust cannot read the campaign file, which bmust {version} took: {reason}")]
    Source { version: String, reason: CampaignError },
    /// Not returned: columns are matched by name.
    #[error("the results have the columns of bmust {version}; use that version to draw them")]
    Columns { version: String },
    #[error(transparent)]
    Render(#[from] RenderError),
}

impl ExportError {
    /// For `map_err`.
    pub(super) fn writing(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |reason| Self::Write { path: path.to_owned(), reason }
    }
}
