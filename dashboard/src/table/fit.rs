//! Fits a table into a column or a page of a journal, from estimates of how wide its text is.

use bmust_common::presentation::{Label, Piece};

use super::content::{Cell, Table};

/// IEEEtran's widths, in points.
const COLUMN_WIDTH: f64 = 252.0;
const PAGE_WIDTH: f64 = 516.0;
/// A longer text is set as a paragraph, if the table would otherwise be too wide. In font sizes.
const PARAGRAPH_WIDTH: f64 = 14.0;

/// One way to set a table.
#[derive(Clone, Copy)]
pub(super) struct Setting {
    pub(super) font: &'static str,
    /// In points, as is `padding`.
    pub(super) font_size: f64,
    /// On each side of a cell.
    pub(super) padding: f64,
    breaks_headings: bool,
    breaks_text: bool,
    /// Whether an interval stands under its value.
    stacks_intervals: bool,
}

const ROOMY: Setting = Setting {
    font: r"\footnotesize",
    font_size: 8.0,
    padding: 4.0,
    breaks_headings: false,
    breaks_text: false,
    stacks_intervals: false,
};
const COMPACT: Setting = Setting { breaks_headings: true, padding: 3.0, ..ROOMY };
const BROKEN: Setting = Setting { breaks_text: true, ..COMPACT };
const STACKED: Setting = Setting { stacks_intervals: true, ..BROKEN };
const SMALL: Setting = Setting { font: r"\scriptsize", font_size: 7.0, padding: 2.0, ..STACKED };
const TINY: Setting = Setting { font: r"\tiny", font_size: 5.0, padding: 1.5, ..STACKED };

/// A table whose cells are broken into lines.
pub(super) struct Fitted {
    pub(super) spans_page: bool,
    pub(super) setting: Setting,
    pub(super) headings: Vec<Vec<Label>>,
    pub(super) rows: Vec<Vec<Vec<Label>>>,
    /// In points.
    width: f64,
}

/// The first setting that fits. Unless its author chooses, a table takes one column only if each of
/// its rows stays on one line there.
pub(super) fn fit(table: &Table) -> Fitted {
    let all = [ROOMY, COMPACT, BROKEN, STACKED, SMALL, TINY];
    let (in_column, on_page) = match table.heading.spans_page {
        None => (&all[..2], &all[..]),
        Some(false) => (&all[..], &[][..]),
        Some(true) => (&[][..], &all[..]),
    };
    let attempts =
        in_column.iter().map(|it| (*it, false)).chain(on_page.iter().map(|it| (*it, true)));
    let fits = |it: &Fitted| it.width <= if it.spans_page { PAGE_WIDTH } else { COLUMN_WIDTH };
    let found = attempts.map(|(setting, spans_page)| set(table, setting, spans_page)).find(fits);
    found.unwrap_or_else(|| set(table, TINY, !on_page.is_empty()))
}

fn set(table: &Table, setting: Setting, spans_page: bool) -> Fitted {
    let lines = |cell: &Cell| {
        let label = cell.label();
        let is_bracket =
            |pair: &[Piece; 2]| matches!(pair, [Piece::Letter(' '), Piece::Letter('[' | '(')]);
        match (cell, label.pieces.array_windows().position(is_bracket)) {
            (Cell::Estimate(_) | Cell::Starred(_), Some(at)) if setting.stacks_intervals => {
                [&label.pieces[..at], &label.pieces[at + 1..]]
                    .map(|it| it.iter().cloned().collect())
                    .into()
            }
            _ if setting.breaks_text => wrap(&label, PARAGRAPH_WIDTH),
            _ => vec![label],
        }
    };
    let rows: Vec<Vec<Vec<Label>>> =
        table.cells.iter().map(|row| row.iter().map(lines).collect()).collect();
    let (mut headings, mut total) = (Vec::new(), 0.0);
    for (column, heading) in table.headings.iter().enumerate() {
        let cells = widest(rows.iter().flat_map(|row| &row[column]));
        let lines = if setting.breaks_headings {
            wrap(heading, cells.max(widest(&wrap(heading, 0.0))))
        } else {
            vec![heading.clone()]
        };
        total += cells.max(widest(&lines)) * setting.font_size + 2.0 * setting.padding;
        headings.push(lines);
    }
    Fitted { spans_page, setting, headings, rows, width: total }
}

/// Breaks at spaces only, so a long word may exceed `room`.
fn wrap(label: &Label, room: f64) -> Vec<Label> {
    let mut lines: Vec<Label> = Vec::new();
    for word in label.pieces.split(|piece| *piece == Piece::Letter(' ')) {
        let word: Label = word.iter().cloned().collect();
        match lines.last_mut() {
            Some(line) if width(line) + letter_width(' ') + width(&word) <= room => {
                line.push_text(" ");
                line.pieces.extend(word.pieces);
            }
            _ => lines.push(word),
        }
    }
    lines
}

fn widest<'a>(lines: impl IntoIterator<Item = &'a Label>) -> f64 {
    lines.into_iter().map(width).fold(0.0, f64::max)
}

/// In font sizes.
fn width(label: &Label) -> f64 {
    label.runs().iter().map(|run| run.scale * run.text.chars().map(letter_width).sum::<f64>()).sum()
}

/// Each group has about the width of its widest letter in Times.
fn letter_width(letter: char) -> f64 {
    match letter {
        ' ' | '.' | ',' | '\u{2009}' => 0.25,
        'i' | 'j' | 'l' | 't' | ':' | ';' | '/' | '\'' => 0.28,
        'f' | 'r' | 's' | 'I' | '(' | ')' | '[' | ']' => 0.37,
        'm' | 'w' | '<' | '>' | '-' | '&' | '%' => 0.83,
        'a'..='z' | '0'..='9' => 0.5,
        'M' | 'W' | '…' | '\u{2e80}'.. => 1.0,
        _ => 0.72,
    }
}
