//! Tells the SNRs from the title, the headings and the labels around them.

use std::ops::Range;

use super::cells::{Cell, Line, Separator};
use super::{Layout, MatrixError};
use crate::document::quoted;

/// Headings of a first column that holds no SNRs.
const LABEL_HEADINGS: &[&str] =
    &["user", "users", "ue", "id", "index", "k", "name", "label", "no", "row", "userid", "ueid"];

/// Names of a row or a column that a spreadsheet has computed from the others.
const SUMMARY_NAMES: &[&str] =
    &["total", "totals", "grandtotal", "sum", "mean", "average", "avg", "median"];

/// Where the SNRs are.
pub(super) struct Body<'a> {
    /// Never empty.
    pub(super) rows: &'a [Line],
    pub(super) columns: Range<usize>,
    pub(super) label_column: Option<usize>,
    /// An edge that could be read either way. Plain faults in the cells are reported before it.
    pub(super) doubt: Option<MatrixError>,
}

pub(super) fn body<'a>(
    lines: &'a [Line],
    layout: Layout,
    notes: &mut Vec<String>,
) -> Result<Body<'a>, MatrixError> {
    let Some(mut start) = lines.iter().position(|line| !is_words(line)) else {
        return Err(match lines.last() {
            Some(last) => MatrixError::at(
                last,
                0,
                format!("{} is not a number, and no row has SNRs", quoted(&last.cell(0).text)),
            ),
            None => {
                MatrixError("the file is empty; it needs a row of SNRs in dB for each user".into())
            }
        });
    };
    let is_used =
        |column: &usize| lines[start..].iter().any(|line| !line.cell(*column).text.is_empty());
    let first = (0..lines[start].cells.len()).find(is_used).unwrap_or(0);
    let has_words_above =
        start > 0 && lines[start - 1].cells.len() + 1 >= lines[start].cells.len().max(3);
    let skips_a_row = match layout.header {
        Some(has_header) => has_header && !has_words_above,
        None => !has_words_above && is_numbered_header(&lines[start..], first),
    };
    start += usize::from(skips_a_row && start + 1 < lines.len());
    let (above, rows) = lines.split_at(start);
    notes.extend(
        above.iter().map(|line| format!("took row {} for a title or headings", line.number)),
    );

    let width = rows[0].cells.len();
    let headings = above.last().filter(|line| line.cells.len() == width);
    let corner = headings.map(|line| line.cell(first));
    let has_labels = width > first + 1
        && layout.labels.unwrap_or_else(|| {
            corner.is_some_and(|corner| corner.text.is_empty() || is_label_heading(corner))
                || rows.iter().all(|line| is_word(line.cell(first)))
        });
    if has_labels {
        notes.push(format!("took column {} for the users' names", first + 1));
    }
    let columns = first + usize::from(has_labels)..width;
    let mut body = Body { rows, columns, label_column: has_labels.then_some(first), doubt: None };
    if layout.header.is_none() && !has_words_above && !skips_a_row {
        question_first_row(&mut body, notes);
    }
    if layout.labels.is_none() && (!has_labels || rows[0].separator == Separator::Spaces) {
        question_first_column(&mut body, notes);
    }
    refuse_summaries(&body, headings)?;
    Ok(body)
}

fn is_word(cell: &Cell) -> bool {
    cell.number.is_none() && !cell.text.is_empty()
}

/// A row with one number in it is a row of SNRs, so that a slip in it is refused and not skipped.
/// Only where spaces part the cells may a title such as `SNRs of 3 users` hold some.
fn is_words(line: &Line) -> bool {
    let numbers = line.cells.iter().filter(|cell| cell.number.is_some()).count();
    numbers == 0
        || (line.separator == Separator::Spaces
            && is_word(line.cell(0))
            && 2 * numbers < line.cells.len())
}

/// Taken for a user or a channel, a total would change the result in silence.
fn refuse_summaries(body: &Body<'_>, headings: Option<&Line>) -> Result<(), MatrixError> {
    let of_rows = body.rows.iter().filter_map(|line| Some((line, body.label_column?)));
    let of_columns = body.columns.clone().filter_map(|column| Some((headings?, column)));
    for (line, column) in of_rows.chain(of_columns) {
        let cell = line.cell(column);
        if SUMMARY_NAMES.contains(&letters(cell).as_str()) {
            let name = quoted(&cell.text);
            let reason = format!("{name} looks like a summary of the others; remove or rename it");
            return Err(MatrixError::at(line, column, reason));
        }
    }
    Ok(())
}

fn letters(cell: &Cell) -> String {
    cell.text.to_lowercase().chars().filter(|c| c.is_alphanumeric()).collect()
}

fn is_label_heading(cell: &Cell) -> bool {
    let letters = letters(cell);
    LABEL_HEADINGS.contains(&letters.as_str())
        || (letters.starts_with("user") && cell.text.contains(['/', '\\']))
}

/// `user,700,701`, or `,0,1,2` as pandas writes it.
fn is_numbered_header(lines: &[Line], first: usize) -> bool {
    let (top, below) = (&lines[0], &lines[1..]);
    let corner = top.cell(first);
    if corner.text.is_empty() {
        counts_up(top.cells.iter().skip(first + 1))
            || below.iter().all(|line| is_word(line.cell(first)))
    } else {
        is_label_heading(corner) && below.iter().all(|line| line.cell(first).text != corner.text)
    }
}

/// 0, 1, 2, ... or 1, 2, 3, ...
fn counts_up<'a>(cells: impl Iterator<Item = &'a Cell> + Clone) -> bool {
    [0, 1].into_iter().any(|from: usize| {
        cells.clone().zip(from..).all(|(cell, count)| cell.text == count.to_string())
    })
}

fn question_first_row(body: &mut Body<'_>, notes: &mut Vec<String>) {
    let top = &body.rows[0];
    if body.rows.len() > 1
        && body.columns.len() > 1
        && counts_up(top.cells[body.columns.clone()].iter())
    {
        question(body, notes, "row", "number the channels", "--header");
    }
}

fn question_first_column(body: &mut Body<'_>, notes: &mut Vec<String>) {
    let cells = body.rows.iter().map(|line| line.cell(body.columns.start));
    if body.rows.len() > 1 && body.columns.len() > 1 && counts_up(cells) {
        question(body, notes, "column", "number the users", "--labels");
    }
}

/// Whole numbers that count up stand out among SNRs with decimals. Among whole SNRs they do not,
/// and are read as SNRs, with a note.
fn question(body: &mut Body<'_>, notes: &mut Vec<String>, edge: &str, meaning: &str, flag: &str) {
    let mut cells = body.rows.iter().flat_map(|line| &line.cells);
    if cells.any(|cell| cell.number.is_some() && cell.text.contains(['.', ','])) {
        let reason = format!(
            "this {edge} counts up, so it may {meaning} or hold SNRs; give `{flag} yes` if it does \
             the first, or `{flag} no`"
        );
        body.doubt.get_or_insert(MatrixError::at(&body.rows[0], body.columns.start, reason));
    } else {
        notes.push(format!(
            "took the first {edge} for SNRs; if it is there to {meaning}, give `{flag} yes`"
        ));
    }
}
