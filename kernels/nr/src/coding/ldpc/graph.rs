//! Base graphs and their lifting.

use std::ops::Range;

use super::tables::{Entry, GRAPH_1, GRAPH_2};

/// The rows that every code rate uses. Each later row adds one parity column of degree 1.
pub(crate) const CORE_ROWS: usize = 4;
/// The first columns, which are never sent.
pub(crate) const PUNCTURED_COLUMNS: usize = 2;
pub(super) const MAX_LIFTING_SIZE: usize = 384;
/// The most edges in a row.
pub(crate) const MAX_DEGREE: usize = 19;

/// A set of base graph rows: bit `r` stands for row `r`.
pub(crate) type RowSet = u64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BaseGraph {
    One,
    Two,
}

impl BaseGraph {
    pub(crate) fn message_columns(self) -> usize {
        match self {
            Self::One => 22,
            Self::Two => 10,
        }
    }

    pub(crate) fn rows(self) -> usize {
        match self {
            Self::One => 46,
            Self::Two => 42,
        }
    }

    pub(crate) fn columns(self) -> usize {
        self.message_columns() + self.rows()
    }

    /// The message and the core parity: the columns that have more than one edge.
    pub(crate) fn core_columns(self) -> usize {
        self.message_columns() + CORE_ROWS
    }

    fn entries(self) -> &'static [Entry] {
        match self {
            Self::One => &GRAPH_1,
            Self::Two => &GRAPH_2,
        }
    }
}

/// The 51 sizes of table 5.3.2-1, smallest first.
pub(crate) fn lifting_sizes() -> impl Iterator<Item = usize> {
    (2..=MAX_LIFTING_SIZE).filter(|&z| odd_part(z) <= 15)
}

fn odd_part(z: usize) -> usize {
    z >> z.trailing_zeros()
}

/// Check `i` of the edge's row takes bit `(i + shift) mod z` of its column.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub(crate) column: usize,
    pub(crate) shift: usize,
}

/// A lifted graph, shortened to a message length.
#[derive(Clone, Debug)]
pub(crate) struct LdpcCode {
    pub(crate) graph: BaseGraph,
    /// The lifting size.
    pub(crate) z: usize,
    /// K': the message without its filler bits.
    pub(crate) message_bits: usize,
    /// Each row's edges to core columns. Columns of nothing but filler bits have none.
    pub(crate) rows: Vec<Vec<Edge>>,
}

impl LdpcCode {
    /// `z` must be one of the [`lifting_sizes`].
    pub(crate) fn new(graph: BaseGraph, z: usize, message_bits: usize) -> Self {
        let set = odd_part(z) / 2;
        let filler_columns = message_bits.div_ceil(z)..graph.message_columns();
        let mut rows = vec![Vec::new(); graph.rows()];
        for &(row, column, shifts) in graph.entries() {
            let column = usize::from(column);
            if column < graph.core_columns() && !filler_columns.contains(&column) {
                rows[usize::from(row)].push(Edge { column, shift: usize::from(shifts[set]) % z });
            }
        }
        Self { graph, z, message_bits, rows }
    }

    /// The bits that pad the message. They are zeros, and are never sent.
    pub(crate) fn fillers(&self) -> Range<usize> {
        self.message_bits..self.graph.message_columns() * self.z
    }

    /// The bits of a codeword, the punctured ones included.
    pub(crate) fn length(&self) -> usize {
        self.graph.columns() * self.z
    }

    /// The first bit of the parity column that only `row` checks. A core row has none.
    pub(crate) fn extension(&self, row: usize) -> Option<usize> {
        (row >= CORE_ROWS).then(|| (self.graph.message_columns() + row) * self.z)
    }
}
