//! An array of numbers, as NumPy and MATLAB store one.

use crate::matrix::cells::{Cell, Table};
use crate::matrix::error::{MAX_CELLS, MatrixError};

/// The rows and columns of an array.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    rows: usize,
    columns: usize,
}

impl Shape {
    /// Beyond two dimensions, those of length 1 are dropped, as `squeeze` does.
    pub(super) fn new(dimensions: &[u64], notes: &mut Vec<String>) -> Result<Self, MatrixError> {
        if dimensions.contains(&0) {
            return Err(MatrixError("the array is empty".into()));
        }
        let count = dimensions.iter().try_fold(1u64, |count, &length| count.checked_mul(length));
        let mut kept = dimensions.to_vec();
        kept.retain(|&length| dimensions.len() <= 2 || length > 1);
        if kept.len() > 2 {
            let lengths: Vec<String> = dimensions.iter().take(10).map(u64::to_string).collect();
            return Err(MatrixError(format!(
                "the array is {}, but must be users x channels; save one slice of it",
                lengths.join(" x ")
            )));
        }
        if count.is_none_or(|count| count > MAX_CELLS as u64) {
            return Err(MatrixError::too_large());
        }
        let (rows, columns) = match kept[..] {
            [rows, columns] => (rows as usize, columns as usize),
            [columns] => (1, columns as usize),
            _ => (1, 1),
        };
        notes.push(format!("the array has {rows} x {columns} values"));
        Ok(Self { rows, columns })
    }

    pub(super) fn count(self) -> usize {
        self.rows * self.columns
    }

    /// `values` has [`Self::count`] numbers.
    pub(super) fn table(
        self,
        name: &str,
        values: &[f64],
        is_column_major: bool,
    ) -> Result<Table, MatrixError> {
        let (row_step, column_step) =
            if is_column_major { (1, self.rows) } else { (self.columns, 1) };
        let mut table = Table::named(name);
        for row in 0..self.rows {
            let cell = |column| Cell::of_number(values[row * row_step + column * column_step]);
            table.push(row + 1, (0..self.columns).map(cell).collect())?;
        }
        Ok(table)
    }
}
