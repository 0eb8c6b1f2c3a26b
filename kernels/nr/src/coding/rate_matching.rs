//! Bit selection and interleaving: TS 38.212 5.4.2.

use super::ldpc::{BaseGraph, CORE_ROWS, LdpcCode, PUNCTURED_COLUMNS, RowSet};

/// The circular buffer of a code block: its codeword after the punctured columns, up to a limit.
#[derive(Clone, Copy, Debug)]
pub(super) struct CircularBuffer<'a> {
    pub(super) code: &'a LdpcCode,
    /// N_cb, filler bits included.
    pub(super) length: usize,
}

impl<'a> CircularBuffer<'a> {
    /// `limit` is N_ref.
    pub(super) fn new(code: &'a LdpcCode, limit: usize) -> Self {
        Self { code, length: limit.min(code.length() - PUNCTURED_COLUMNS * code.z) }
    }

    /// k0 of table 5.4.2.1-2.
    pub(super) fn start(self, redundancy_version: usize) -> usize {
        let (graph, z) = (self.code.graph, self.code.z);
        let columns = match graph {
            BaseGraph::One => [0, 17, 33, 56],
            BaseGraph::Two => [0, 13, 25, 43],
        };
        columns[redundancy_version] * self.length / ((graph.columns() - PUNCTURED_COLUMNS) * z) * z
    }

    /// The `count` bits that are sent with `order` bits to a symbol.
    pub(super) fn select(self, redundancy_version: usize, count: usize, order: usize) -> Selection {
        let LdpcCode { graph, z, .. } = *self.code;
        let (first, fillers) = (PUNCTURED_COLUMNS * z, self.code.fillers());
        let (start, end) = (first + self.start(redundancy_version), first + self.length);
        let mut read =
            (start..end).chain(first..start).filter(|bit| !fillers.contains(bit)).cycle();
        let (mut bits, mut is_sent) = (vec![0; count], vec![false; graph.columns()]);
        for place_in_symbol in 0..order {
            for (entry, bit) in bits[place_in_symbol..].iter_mut().step_by(order).zip(&mut read) {
                *entry = bit as u16;
                is_sent[bit / z] = true;
            }
        }
        let is_useful = |&row: &usize| row < CORE_ROWS || is_sent[graph.message_columns() + row];
        let rows = (0..graph.rows()).filter(is_useful).fold(0, |rows, row| rows | 1 << row);
        Selection { bits, rows }
    }
}

/// What one transmission sends of a code block.
#[derive(Debug)]
pub(super) struct Selection {
    /// In transmit order, each bit's place in the codeword.
    pub(super) bits: Vec<u16>,
    /// The rows that it is worth decoding with. A row whose own parity is missing tells nothing.
    pub(super) rows: RowSet,
}

/// The bits of a codeword up to the last column that `rows` check.
pub(super) fn extent(code: &LdpcCode, rows: RowSet) -> usize {
    (code.graph.message_columns() + (RowSet::BITS - rows.leading_zeros()) as usize) * code.z
}
