//! The results of one row, by the names of their columns.

use crate::statistics::Interval;
use crate::{Column, Row, Value};

/// Some cells of a row. The columns that it does not name stay empty.
#[derive(Clone, Debug, Default)]
pub struct Cells(Vec<(String, Cell)>);

/// A value, or an estimate that also fills the two columns of its confidence interval. What is not
/// finite stays empty.
#[derive(Clone, Debug)]
pub enum Cell {
    Single(Value),
    Estimate(Interval),
}

impl<T: Into<Value>> From<T> for Cell {
    fn from(value: T) -> Self {
        Self::Single(value.into())
    }
}

impl From<Interval> for Cell {
    fn from(estimate: Interval) -> Self {
        Self::Estimate(estimate)
    }
}

impl Cells {
    pub fn with(mut self, column: &str, cell: impl Into<Cell>) -> Self {
        self.0.push((column.into(), cell.into()));
        self
    }

    pub(super) fn number(&self, column: &str) -> Option<f64> {
        match self.0.iter().find(|(name, _)| name == column)? {
            (_, Cell::Single(value)) => value.as_f64(),
            (_, Cell::Estimate(estimate)) => Some(estimate.value),
        }
    }

    pub(crate) fn and(mut self, more: Self) -> Self {
        self.0.extend(more.0);
        self
    }

    /// Puts the cells into `row`, which has a place for each of `columns`.
    pub(crate) fn fill(self, mut row: Row, columns: &[Column]) -> Row {
        let index = |name: &str| {
            let found = columns.iter().position(|column| column.name == name);
            found.expect("a study fills only the columns that it declares")
        };
        for (name, cell) in self.0 {
            let place = index(&name);
            match cell {
                Cell::Single(value) => row[place] = value,
                Cell::Estimate(Interval { value, low, high }) => {
                    row[place] = value.into();
                    for (end, bound) in columns[place].interval.iter().flatten().zip([low, high]) {
                        row[index(end)] = bound.into();
                    }
                }
            }
        }
        row
    }
}
