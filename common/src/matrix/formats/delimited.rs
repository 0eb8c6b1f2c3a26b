//! Text files: finds the separator, and cuts the lines into cells.

use std::borrow::Cow;

use crate::matrix::cells::{Cell, Line, Table, is_missing_mark, number_in};
use crate::matrix::error::{MAX_COLUMNS, MAX_ROWS, MatrixError};

/// The lines that the separator is guessed from.
const SAMPLED_LINES: usize = 200;
/// The comments above the first row that are searched for headings and a unit.
const MAX_COMMENTS: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Separator {
    Mark(char),
    Spaces,
}

const COMMA: Separator = Separator::Mark(',');

/// `lines` are those of the file, each after its number.
pub(super) fn read<'a>(
    lines: impl Iterator<Item = (usize, &'a str)>,
    notes: &mut Vec<String>,
) -> Result<Table, MatrixError> {
    let mut stated = None;
    let (mut raw, mut comments) = (Vec::new(), Vec::new());
    for (number, line) in lines {
        let bare =
            line.trim_matches(|letter: char| letter.is_whitespace() || ",;\"".contains(letter));
        if let Some(mark) = line.trim_start_matches('"').strip_prefix("sep=") {
            stated = mark.chars().next().map(Separator::Mark);
        } else if is_comment(bare) {
            if raw.is_empty() && comments.len() < MAX_COMMENTS {
                comments.push((number, bare.trim_start_matches(['#', '%', ' '])));
            }
        } else if !bare.is_empty() {
            check_quotes(number, line)?;
            raw.push((number, line));
        }
        if raw.len() > MAX_ROWS {
            return Err(MatrixError::too_large());
        }
    }
    let separator =
        stated.unwrap_or_else(|| commonest_separator(&raw[..raw.len().min(SAMPLED_LINES)]));
    let cells =
        |line| cut(line, separator).take(MAX_COLUMNS + 1).map(|it| Cell::parse(&it)).collect();
    let mut table = Table::default();
    table.is_spaced = separator == Separator::Spaces;
    table.comments =
        comments.into_iter().map(|(number, line)| Line { number, cells: cells(line) }).collect();
    for (number, line) in raw {
        let is_first = table.is_spaced && table.lines.is_empty();
        table.push(number, if is_first { join_numbered(cells(line)) } else { cells(line) })?;
    }
    if stated.is_none() && separator == COMMA && may_be_one_column(&table.lines) {
        notes.push(
            "took each comma to part two channels; if they are decimal commas, put `sep=;` on a \
             line above"
                .into(),
        );
    }
    Ok(table)
}

/// Makes `User 1 User 2` two headings, although spaces separate the cells.
fn join_numbered(cells: Vec<Cell>) -> Vec<Cell> {
    let is_heading =
        |pair: &[Cell]| matches!(pair, [word, number] if word.is_word() && number.is_whole());
    if cells.len() < 4 || !cells.chunks(2).all(is_heading) {
        return cells;
    }
    cells.chunks(2).map(|pair| Cell::parse(&format!("{} {}", pair[0].text, pair[1].text))).collect()
}

/// A cell with a line break cuts its row in two, and each half could be mistaken for a title.
fn check_quotes(number: usize, line: &str) -> Result<(), MatrixError> {
    if line.matches('"').count().is_multiple_of(2) {
        return Ok(());
    }
    Err(MatrixError(format!(
        "row {number}: a quote is not closed; a cell cannot hold a line break or a lone quote"
    )))
}

/// `#N/A` is a missing value, and `#,ch1` is a row of headings; neither starts a comment.
fn is_comment(line: &str) -> bool {
    line.starts_with(['#', '%'])
        && !line[1..].starts_with([',', ';'])
        && !is_missing_mark(line.split([',', ';', '\t', ' ']).next().unwrap_or(line))
}

/// The separator that most lines suggest. A tie goes to the later line, since titles come first.
fn commonest_separator(lines: &[(usize, &str)]) -> Separator {
    let votes: Vec<Separator> = lines.iter().filter_map(|(_, line)| separator_of(line)).collect();
    let support = |vote: &&Separator| votes.iter().filter(|other| other == vote).count();
    votes.iter().max_by_key(support).copied().unwrap_or(Separator::Spaces)
}

/// The separator that cuts the line into the most numbers, if any gives a number and a second
/// cell. Semicolons and tabs come first, since their files may hold decimal commas.
fn separator_of(line: &str) -> Option<Separator> {
    const SAMPLE: usize = 50;
    let score = |separator: Separator| {
        let texts: Vec<Cow<str>> = cut(line, separator).take(SAMPLE).collect();
        let numbers = texts.iter().filter(|text| number_in(text).is_some()).count();
        (texts.len() > 1 && numbers > 0).then_some(numbers)
    };
    let marks = [';', '\t'].map(Separator::Mark);
    // `max_by_key` takes the last of equals.
    marks.into_iter().find(|&mark| score(mark).is_some()).or_else(|| {
        [COMMA, Separator::Spaces]
            .into_iter()
            .filter(|&s| score(s).is_some())
            .max_by_key(|&s| (score(s), s == COMMA && !line.contains(' ')))
    })
}

/// Quotes keep a separator inside a cell.
fn cut(line: &str, separator: Separator) -> impl Iterator<Item = Cow<'_, str>> {
    let mut is_quoted = false;
    let pieces = line.split(move |letter: char| {
        is_quoted ^= letter == '"';
        !is_quoted
            && match separator {
                Separator::Mark(mark) => letter == mark,
                Separator::Spaces => letter.is_whitespace(),
            }
    });
    let kept = pieces.filter(move |piece| separator != Separator::Spaces || !piece.is_empty());
    kept.map(|piece| unquoted(piece.trim()))
}

/// Between a cell's quotes, two quotes stand for one (RFC 4180).
fn unquoted(cell: &str) -> Cow<'_, str> {
    match cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).map(str::trim) {
        Some(inside) if inside.contains('"') => inside.replace("\"\"", "\"").into(),
        inside => inside.unwrap_or(cell).into(),
    }
}

/// `12,5` is two whole SNRs, or one with a decimal comma.
fn may_be_one_column(lines: &[Line]) -> bool {
    let mut rows = lines.iter().filter(|line| line.cell(0).number.is_some()).peekable();
    rows.peek().is_some()
        && rows.all(|line| {
            line.cells.len() <= 2
                && !line.cell(0).text.contains('.')
                && line.cell(1).text.bytes().all(|byte| byte.is_ascii_digit())
        })
}
