//! Finds a file's separator, and cuts its lines into cells.

use super::{MAX_CHANNELS, MAX_USERS, MAX_VALUES, MatrixError, too_large};

/// Room for titles, headings and labels beside the largest matrix.
const MARGIN: usize = 100;

#[derive(Debug)]
pub(super) struct Cell {
    pub(super) text: String,
    /// NaN for a mark of a missing value, so that it is never taken for a heading or a label.
    pub(super) number: Option<f64>,
}

/// A line that is not empty, without the empty cells at its end.
#[derive(Debug)]
pub(super) struct Line {
    /// In the file, from 1.
    pub(super) number: usize,
    pub(super) cells: Vec<Cell>,
    pub(super) separator: Separator,
}

impl Line {
    pub(super) fn cell(&self, column: usize) -> &Cell {
        static EMPTY: Cell = Cell { text: String::new(), number: None };
        self.cells.get(column).unwrap_or(&EMPTY)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Separator {
    Mark(char),
    Spaces,
}

const COMMA: Separator = Separator::Mark(',');

pub(super) fn split(text: &str, notes: &mut Vec<String>) -> Result<Vec<Line>, MatrixError> {
    let mut stated = None;
    let mut raw: Vec<(usize, &str)> = Vec::new();
    for (index, line) in text.trim_start_matches('\u{feff}').lines().enumerate() {
        let bare =
            line.trim_matches(|letter: char| letter.is_whitespace() || ",;\"".contains(letter));
        if let Some(mark) = line.trim_start_matches('"').strip_prefix("sep=") {
            stated = mark.chars().next().map(Separator::Mark);
        } else if !bare.is_empty() && !is_comment(bare) {
            check_quotes(index + 1, line)?;
            raw.push((index + 1, line));
        }
        if raw.len() > MAX_USERS + MARGIN {
            return Err(too_large());
        }
    }
    let separator = stated.unwrap_or_else(|| commonest_separator(&raw));
    let (mut lines, mut cell_count) = (Vec::new(), 0);
    for (number, line) in raw {
        let texts: Vec<String> = cut(line, separator).take(MAX_CHANNELS + MARGIN).collect();
        cell_count += texts.len();
        if cell_count > MAX_VALUES + MARGIN * MAX_CHANNELS / 10 {
            return Err(too_large());
        }
        let mut cells: Vec<Cell> =
            texts.into_iter().map(|text| Cell { number: number_in(&text), text }).collect();
        while cells.pop_if(|cell| cell.text.is_empty()).is_some() {}
        lines.push(Line { number, cells, separator });
    }
    if stated.is_none() && separator == COMMA && may_be_one_column(&lines) {
        notes.push(
            "took each comma to part two channels; if they are decimal commas, put `sep=;` on a \
             line above"
                .into(),
        );
    }
    Ok(lines)
}

/// Both halves of a row whose cell holds a line break would pass for titles.
fn check_quotes(number: usize, line: &str) -> Result<(), MatrixError> {
    if line.matches('"').count().is_multiple_of(2) {
        return Ok(());
    }
    Err(MatrixError(format!(
        "row {number}: a quote is not closed; a cell cannot hold a line break or a lone quote"
    )))
}

/// Spreadsheets' error values, such as `#N/A` and `#DIV/0!`, are cells.
fn is_comment(line: &str) -> bool {
    line.starts_with(['#', '%'])
        && !is_missing_mark(line.split([',', ';', '\t', ' ']).next().unwrap_or(line))
}

fn is_missing_mark(text: &str) -> bool {
    (text.starts_with('#') && text.ends_with(['!', '?']))
        || ["#n/a", "n/a", "na", "null", "none", "-", "?"]
            .iter()
            .any(|mark| text.eq_ignore_ascii_case(mark))
}

/// A title or a short row is outvoted. Of equals, the later line's wins, as titles come first.
fn commonest_separator(lines: &[(usize, &str)]) -> Separator {
    let votes: Vec<Separator> = lines.iter().filter_map(|(_, line)| separator_of(line)).collect();
    let support = |vote: &&Separator| votes.iter().filter(|other| other == vote).count();
    votes.iter().max_by_key(support).copied().unwrap_or(Separator::Spaces)
}

/// The separator that gives the most numbers; none if the line has fewer than one beside another
/// cell. Semicolons and tabs come first, since their files may hold decimal commas.
fn separator_of(line: &str) -> Option<Separator> {
    const SAMPLE: usize = 50;
    let score = |separator: Separator| {
        let texts: Vec<String> = cut(line, separator).take(SAMPLE).collect();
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
fn cut(line: &str, separator: Separator) -> impl Iterator<Item = String> {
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
    kept.map(|piece| piece.trim().trim_matches('"').trim().to_owned())
}

fn number_in(text: &str) -> Option<f64> {
    if is_missing_mark(text) {
        return Some(f64::NAN);
    }
    let digits = text.strip_suffix("dB").unwrap_or(text).trim_end();
    if digits.starts_with(',') || digits.ends_with(',') {
        return None;
    }
    digits.replace(['−', '–'], "-").replace(',', ".").parse().ok()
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
