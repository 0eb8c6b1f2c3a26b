//! Reads a matrix of SNRs, as people and programs save one: a row for each user, and a column for
//! each channel.

mod cells;
mod frame;
#[cfg(test)]
mod tests;

use bmust_capacity::SNR_RANGE_DB;

use self::cells::{Cell, Line};
use crate::document::quoted;

/// The size of a matrix file.
pub const MAX_FILE_BYTES: usize = 32 << 20;
const MAX_USERS: usize = 1000;
const MAX_CHANNELS: usize = 10_000;
const MAX_VALUES: usize = 1_000_000;

/// What the user says of the file's edges. With `None`, the file must make it plain.
#[derive(Clone, Copy, Debug, Default)]
pub struct Layout {
    /// Whether a row of headings stands above the SNRs.
    pub header: Option<bool>,
    /// Whether the first column names the users.
    pub labels: Option<bool>,
}

/// A file's SNRs.
#[derive(Clone, Debug, PartialEq)]
pub struct Matrix {
    pub snr_db: Vec<Vec<f64>>,
    /// Each user's label, or else its number from 1.
    pub users: Vec<String>,
    /// What was left out or taken for granted, for the user to see.
    pub notes: Vec<String>,
}

/// What is wrong with a matrix. Rows and columns count from 1, as an editor or a spreadsheet does.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct MatrixError(String);

impl MatrixError {
    fn at(line: &Line, column: usize, reason: impl AsRef<str>) -> Self {
        Self(format!("row {}, column {}: {}", line.number, column + 1, reason.as_ref()))
    }
}

impl Matrix {
    pub fn parse(text: &str, layout: Layout) -> Result<Self, MatrixError> {
        let mut notes = Vec::new();
        let lines = cells::split(text, &mut notes)?;
        let body = frame::body(&lines, layout, &mut notes)?;
        if body.rows.len() > MAX_USERS || body.columns.len() > MAX_CHANNELS {
            return Err(too_large());
        }
        check_decimal_marks(&body)?;
        let snr_db =
            body.rows.iter().map(|line| read_row(line, &body)).collect::<Result<_, _>>()?;
        if let Some(doubt) = body.doubt {
            return Err(doubt);
        }
        let name = |(index, line): (usize, &Line)| match body.label_column {
            Some(column) => line.cell(column).text.clone(),
            None => (index + 1).to_string(),
        };
        Ok(Self { snr_db, users: body.rows.iter().enumerate().map(name).collect(), notes })
    }
}

fn too_large() -> MatrixError {
    MatrixError(format!(
        "the matrix is too large; the limits are {MAX_USERS} users, {MAX_CHANNELS} channels and \
         {MAX_VALUES} values"
    ))
}

fn read_row(line: &Line, body: &frame::Body<'_>) -> Result<Vec<f64>, MatrixError> {
    let (width, first_row) = (body.columns.end, body.rows[0].number);
    if line.cells.len() != width {
        let reason = format!(
            "the rows are ragged: this one has {} columns, but row {first_row} has {width}",
            line.cells.len()
        );
        return Err(MatrixError::at(line, line.cells.len().min(width), reason));
    }
    let read = |column: usize| {
        let cell = line.cell(column);
        let reason = match cell.number {
            Some(snr_db) if SNR_RANGE_DB.contains(&snr_db) => return Ok(snr_db),
            Some(_) => format!(
                "{} is not an SNR from {} to {} dB",
                quoted(&cell.text),
                SNR_RANGE_DB.start(),
                SNR_RANGE_DB.end()
            ),
            None if cell.text.is_empty() => "the cell is empty; it needs an SNR in dB".into(),
            None => format!("{} is not a number", quoted(&cell.text)),
        };
        Err(MatrixError::at(line, column, reason))
    };
    body.columns.clone().map(read).collect()
}

/// With both marks about, a comma may be a separator that was missed.
fn check_decimal_marks(body: &frame::Body<'_>) -> Result<(), MatrixError> {
    let first_with = |mark: char| {
        body.rows.iter().find_map(|line| {
            let has_mark = |cell: &Cell| cell.number.is_some() && cell.text.contains(mark);
            body.columns.clone().find(|&column| has_mark(line.cell(column))).map(|at| (line, at))
        })
    };
    match (first_with(','), first_with('.')) {
        (Some((line, column)), Some((other, _))) => {
            let reason = format!(
                "{} has a decimal comma, but row {} has a decimal point; use one of them",
                quoted(&line.cell(column).text),
                other.number
            );
            Err(MatrixError::at(line, column, reason))
        }
        _ => Ok(()),
    }
}
