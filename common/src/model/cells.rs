//! The results of one row, by the names of their columns.

use crate::statistics::Interval;
use crate::{Column, Row, Value};

/// Some cells of a row. The columns that it does not name stay empty.
#[derive(Clone, Debug, Default)]
pub struct Cells(Vec<(String, Cell)>);

#[derive(Clone, Debug)]
enum Cell {
    Single(Value),
    Estimate(Interval),
}

impl Cells {
    pub fn with(mut self, column: &str, value: impl Into<Value>) -> Self {
        self.0.push((column.into(), Cell::Single(value.into())));
        self
    }

    /// Fills a column and the two of its interval. What is not finite stays empty.
    pub fn with_interval(mut self, column: &str, estimate: Interval) -> Self {
        self.0.push((column.into(), Cell::Estimate(estimate)));
        self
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
