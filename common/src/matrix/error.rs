//! Why a file of SNRs is refused, and the limits on its size.

pub(super) use crate::document::quoted;

/// The size of a matrix file.
pub const MAX_FILE_BYTES: usize = 32 << 20;
/// The size of what a compressed file holds. A sheet takes about 45 bytes for each cell.
pub(super) const MAX_UNPACKED_BYTES: u64 = 256 << 20;
const MAX_USERS: usize = 1000;
const MAX_CHANNELS: usize = 10_000;
const MAX_SNRS: usize = 1_000_000;
/// Room for titles, headings, names and notes beside the largest matrix.
const MARGIN: usize = 100;
/// The long format takes a row for each SNR.
pub(super) const MAX_ROWS: usize = MAX_SNRS + MARGIN;
pub(super) const MAX_COLUMNS: usize = MAX_CHANNELS + MARGIN;
pub(super) const MAX_CELLS: usize = 5 * MAX_ROWS;

/// What is wrong with a matrix. Rows and columns count from 1, as an editor or a spreadsheet does.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct MatrixError(pub(super) String);

impl MatrixError {
    pub(super) fn too_large() -> Self {
        Self(format!(
            "the matrix is too large; the limits are {MAX_USERS} users, {MAX_CHANNELS} channels \
             and {MAX_SNRS} SNRs, in a table of up to {MAX_CELLS} cells"
        ))
    }

    pub(super) fn too_large_unpacked() -> Self {
        Self(format!(
            "the file is too large: it unpacks to more than {} MiB; save the SNRs in a file of \
             their own",
            MAX_UNPACKED_BYTES >> 20
        ))
    }

    pub(super) fn damaged(format: &str, cause: impl std::fmt::Display) -> Self {
        let cause = quoted(&cause.to_string());
        Self(format!("this {format} is damaged or cut short ({cause}); save it again"))
    }
}

/// What to do about complex numbers.
pub(super) const COMPLEX_ADVICE: &str = "these are complex channel gains, not SNRs; give \
    10*log10(P*abs(h).^2/N0) for each gain h, or give P*abs(h).^2/N0 with `--linear`";

/// What to do about formulas with no result. LibreOffice keeps stored values until it is told.
pub(super) const RECALCULATE: &str = "open the workbook in a spreadsheet, recalculate it (in \
    LibreOffice with Ctrl+Shift+F9), and save it";

pub(super) fn check_size(users: usize, channels: usize) -> Result<(), MatrixError> {
    let fits = |users, channels| {
        users <= MAX_USERS && channels <= MAX_CHANNELS && users * channels <= MAX_SNRS
    };
    if fits(users, channels) {
        return Ok(());
    }
    let MatrixError(limits) = MatrixError::too_large();
    let advice = if fits(channels, users) {
        "; if it is the other way round, see `--transpose`"
    } else {
        ""
    };
    Err(MatrixError(format!("{limits}, and it has {users} users and {channels} channels{advice}")))
}
