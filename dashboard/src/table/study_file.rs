//! A study's rows as a file, made a piece at a time, since it can be larger than the rows.

use bmust_common::{PackedStudy, Row, RowRef, csv_lines, write_csv};

use super::format::TableFormat;
use super::{json, latex, listing};

const ROWS_PER_PIECE: usize = 256;
/// Far more than a float can hold, and near what TeX's memory can.
const MAX_LATEX_ROWS: usize = 1000;

/// How far a file has got.
pub(crate) struct StudyFile {
    format: TableFormat,
    /// The indices of the rows that it holds.
    rows: Vec<usize>,
    /// None once the last piece is out.
    rows_done: Option<usize>,
}

impl StudyFile {
    pub(crate) fn new(
        study: &PackedStudy,
        format: TableFormat,
        passes: impl Fn(RowRef) -> bool,
    ) -> Self {
        let rows = (0..study.rows.len()).filter(|&index| passes(study.rows.row(index))).collect();
        Self { format, rows, rows_done: Some(0) }
    }

    /// `study` is the one that it was made for.
    pub(crate) fn next_piece(&mut self, study: &PackedStudy) -> Option<String> {
        let start = self.rows_done?;
        let end = self.rows.len().min(start + ROWS_PER_PIECE);
        self.rows_done = (end < self.rows.len()).then_some(end);
        let rows: Vec<Row> =
            self.rows[start..end].iter().map(|&index| study.rows.row(index).to_row()).collect();
        let fields = || study.columns.iter().map(|column| column.name.as_str());
        Some(match self.format {
            TableFormat::Csv if start == 0 => write_csv(fields(), &rows),
            TableFormat::Csv => csv_lines(&rows),
            TableFormat::Json => {
                let ending = if self.rows_done.is_none() { json::END } else { "" };
                json::objects(fields(), rows.iter(), start == 0) + ending
            }
            TableFormat::Latex => {
                self.rows_done = None;
                let rows = self.rows.iter().map(|&index| study.rows.row(index));
                latex::table(&listing::first_rows(study, rows, MAX_LATEX_ROWS))
            }
        })
    }
}
