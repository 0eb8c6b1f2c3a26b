//! Reads a matrix of SNRs, as people and programs save one.
//!
//! `formats` turns a file into a table of cells, and `frame` finds its headings. `long` or `wide`
//! then says which cell is which user's SNR on which channel, and `grid` reads those cells.

mod cells;
mod columns;
mod error;
mod formats;
mod frame;
mod grid;
mod heading;
mod long;
mod options;
#[cfg(test)]
mod tests;
mod wide;

pub(crate) use self::cells::{Line, Table, is_missing_mark};
use self::error::quoted;
pub use self::error::{MAX_FILE_BYTES, MatrixError};
pub(crate) use self::formats::read_delimited;
use self::frame::Frame;
use self::heading::Heading;
pub use self::options::{Layout, Options};

/// A file's SNRs.
#[derive(Clone, Debug, PartialEq)]
pub struct Matrix {
    /// A row for each user, and a column for each channel.
    pub snr_db: Vec<Vec<f64>>,
    /// Each user's name, or else its number from 1.
    pub users: Vec<String>,
    /// What was left out or taken for granted, for the user to see.
    pub notes: Vec<String>,
}

impl Matrix {
    /// Reads text that holds SNRs in dB. [`SnrFile::read`] takes other files too.
    pub fn parse(text: &str, layout: Layout) -> Result<Self, MatrixError> {
        let (options, mut notes) = (Options { layout, ..Options::default() }, Vec::new());
        let table = formats::read_text(text, None, &mut notes)?;
        Ok(SnrFile::of_table(&table, &options, notes)?.matrix)
    }
}

/// A file's SNRs, with the names of its channels.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SnrFile {
    pub matrix: Matrix,
    /// Each channel's name if the file's rows name the channels, or else its number from 1.
    pub channels: Vec<String>,
}

impl SnrFile {
    /// Reads text, `.xlsx`, `.npy`, `.npz` or `.mat`. The content says which it is.
    ///
    /// ```
    /// use bmust_common::matrix::{Options, SnrFile};
    ///
    /// let file = SnrFile::read(b"user,channel,snr_db\nA,2,5\nA,1,20", &Options::default())?;
    /// assert_eq!(file.matrix.snr_db, [[20.0, 5.0]]);
    /// # Ok::<(), bmust_common::matrix::MatrixError>(())
    /// ```
    pub fn read(bytes: &[u8], options: &Options) -> Result<Self, MatrixError> {
        let mut notes = Vec::new();
        let table = formats::read(bytes, options.sheet.as_deref(), &mut notes)?;
        Self::of_table(&table, options, notes)
    }

    fn of_table(
        table: &Table,
        options: &Options,
        mut notes: Vec<String>,
    ) -> Result<Self, MatrixError> {
        let frame = Frame::find(table, options.layout, &mut notes)?;
        let grid = match long::Keys::find(&frame) {
            Some(keys) => keys.grid(&frame, options, &mut notes)?,
            None => wide::grid(&frame, options, &mut notes)?,
        };
        let is_in_db = check_unit(table, &frame, &grid.columns, options.linear)?;
        let snr_db = grid.read(options.linear)?;
        if !is_in_db && !options.linear {
            notes.extend(grid::unlikely_unit(&snr_db, frame.headings[grid.columns[0]].says_gain()));
        }
        Ok(Self { matrix: Matrix { snr_db, users: grid.users, notes }, channels: grid.channels })
    }
}

/// Refuses a file that names another unit than the user does. Returns whether it names dB.
fn check_unit(
    table: &Table,
    frame: &Frame,
    columns: &[usize],
    is_linear: bool,
) -> Result<bool, MatrixError> {
    let names_unit = |heading: &Heading| heading.says_db() || heading.says_linear();
    let mut statements: Vec<Heading> =
        columns.iter().map(|&column| frame.headings[column].clone()).filter(names_unit).collect();
    // The SNRs' own headings outrank a title, a comment and the name of the sheet.
    if statements.is_empty() {
        let header = frame.header.map(|line| line.number);
        let titles = table.comments.iter().chain(frame.above).filter(|l| Some(l.number) != header);
        let titles = titles.map(|line| {
            line.cells.iter().map(|cell| cell.text.as_str()).collect::<Vec<_>>().join(" ")
        });
        let corner = frame.headings[frame.first].clone();
        let corner = Some(corner.text).filter(|_| corner.meaning == heading::Meaning::Snr);
        let texts = titles.chain(corner).chain([table.name.clone()]);
        statements.extend(texts.map(|text| Heading::new(text.trim())).filter(names_unit));
    }
    let Some(other) = statements.iter().find(|it| it.says_linear() != is_linear) else {
        return Ok(!is_linear && !statements.is_empty());
    };
    let text = quoted(&other.text);
    Err(MatrixError(match statements.iter().find(|it| it.says_linear() == is_linear) {
        Some(same) => {
            format!("{text} and {} name different units; give all SNRs in one", quoted(&same.text))
        }
        None if is_linear => format!("{text} says that the SNRs are in dB; leave out `--linear`"),
        None => format!(
            "{text} says that the values are linear; give `--linear`, or write `dB` there if they \
             are in dB"
        ),
    }))
}
