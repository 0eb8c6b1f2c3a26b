//! The rows that one point gives: one, or one for each element of its vectors.

use super::cells::Cells;

/// One row of a point, before any trial.
#[derive(Clone)]
pub struct PointRow<'a> {
    /// What says which row it is, and what follows from the keys alone.
    pub(crate) cells: Cells,
    /// A model that sweeps keys itself has every measure once for each combination of their values.
    pub(crate) combination: usize,
    pub(crate) combinations: usize,
    /// An index, and the element along it. Vectors along other indices stay empty in this row.
    pub(crate) element: Option<(&'a str, usize)>,
}

impl<'a> PointRow<'a> {
    pub fn new(cells: Cells) -> Self {
        Self { cells, combination: 0, combinations: 1, element: None }
    }

    pub fn along(self, index: &'a str, element: usize) -> Self {
        Self { element: Some((index, element)), ..self }
    }
}
