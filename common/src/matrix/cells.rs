//! A table of cells, which every file format is turned into.

use super::error::{MAX_CELLS, MAX_COLUMNS, MAX_ROWS, MatrixError};

/// Ends the text of a cell that a spreadsheet holds as a date.
pub(super) const DATE_MARK: &str = " (a date)";

#[derive(Clone, Debug, Default)]
pub(crate) struct Cell {
    pub(crate) text: String,
    /// NaN for a missing or complex value, so that it is never taken for a heading or a name.
    pub(crate) number: Option<f64>,
}

impl Cell {
    pub(super) fn parse(text: &str) -> Self {
        Self { text: text.to_owned(), number: number_in(text) }
    }

    pub(super) fn of_number(number: f64) -> Self {
        let text = format!("{number:?}");
        Self { text: text.trim_end_matches(".0").to_owned(), number: Some(number) }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.text.is_empty()
    }

    pub(super) fn is_word(&self) -> bool {
        self.number.is_none() && !self.is_empty()
    }

    pub(super) fn is_whole(&self) -> bool {
        self.number.is_some_and(|number| number.fract() == 0.0)
    }

    pub(super) fn has_decimals(&self) -> bool {
        self.number.is_some_and(|number| number.fract().abs() > 0.0)
    }
}

/// A row that is not empty, without the empty cells at its end.
#[derive(Debug)]
pub(crate) struct Line {
    /// In the file, from 1.
    pub(crate) number: usize,
    pub(crate) cells: Vec<Cell>,
}

impl Line {
    pub(crate) fn cell(&self, column: usize) -> &Cell {
        static EMPTY: Cell = Cell { text: String::new(), number: None };
        self.cells.get(column).unwrap_or(&EMPTY)
    }

    pub(super) fn error(&self, column: usize, reason: impl AsRef<str>) -> MatrixError {
        MatrixError(format!("row {}, column {}: {}", self.number, column + 1, reason.as_ref()))
    }
}

#[derive(Debug, Default)]
pub(crate) struct Table {
    /// The name of the sheet or array. Empty if it has none.
    pub(super) name: String,
    pub(crate) lines: Vec<Line>,
    /// The comment lines above the first row, without their `#` or `%`.
    pub(crate) comments: Vec<Line>,
    /// Whether spaces separate the cells. A title then falls into one cell for each word.
    pub(super) is_spaced: bool,
    cell_count: usize,
}

impl Table {
    pub(super) fn named(name: &str) -> Self {
        Self { name: name.to_owned(), ..Self::default() }
    }

    /// Adds a row, unless it is empty.
    pub(super) fn push(&mut self, number: usize, mut cells: Vec<Cell>) -> Result<(), MatrixError> {
        let is_too_wide = cells.len() > MAX_COLUMNS;
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        self.cell_count += cells.len();
        if is_too_wide || self.cell_count > MAX_CELLS || self.lines.len() >= MAX_ROWS {
            return Err(MatrixError::too_large());
        }
        if !cells.is_empty() {
            cells.shrink_to_fit();
            self.lines.push(Line { number, cells });
        }
        Ok(())
    }
}

pub(super) fn number_in(text: &str) -> Option<f64> {
    if is_missing_mark(text) || is_complex(text) {
        return Some(f64::NAN);
    }
    let digits = without_db(text).unwrap_or(text).trim_end();
    if digits.starts_with(',') || digits.ends_with(',') {
        return None;
    }
    digits.parse().or_else(|_| digits.replace(['−', '–'], "-").replace(',', ".").parse()).ok()
}

/// The text before a final `dB`, if there is one.
pub(super) fn without_db(text: &str) -> Option<&str> {
    ["dB", "db", "DB"].iter().find_map(|unit| text.strip_suffix(unit))
}

/// Includes spreadsheets' error values, such as `#N/A` and `#DIV/0!`.
pub(crate) fn is_missing_mark(text: &str) -> bool {
    (text.starts_with('#') && text.ends_with(['!', '?']))
        || ["#n/a", "n/a", "na", "null", "none", "-", "?"]
            .iter()
            .any(|mark| text.eq_ignore_ascii_case(mark))
}

/// `0.8+0.3i` as MATLAB and Excel write it, or `(0.8+0.3j)` as NumPy does.
pub(super) fn is_complex(text: &str) -> bool {
    text.trim_matches(['(', ')']).strip_suffix(['i', 'j']).is_some_and(|rest| {
        rest.contains(|letter: char| letter.is_ascii_digit())
            && rest.contains(['.', '+', '-'])
            && rest.chars().all(|letter| letter.is_ascii_digit() || "+-.,eE *".contains(letter))
    })
}

/// 0, 1, 2, ... or 1, 2, 3, ...
pub(super) fn counts_up<'a>(cells: impl Iterator<Item = &'a Cell> + Clone) -> bool {
    [0, 1].into_iter().any(|from: u32| {
        cells.clone().zip(from..).all(|(cell, count)| cell.number == Some(count.into()))
    })
}
