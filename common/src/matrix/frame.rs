//! Separates the title and the headings from the rows below them.

use super::cells::{Cell, Line, Table, counts_up};
use super::error::{MatrixError, quoted};
use super::heading::{Heading, Meaning};
use super::options::Layout;

pub(super) struct Frame<'a> {
    /// Titles and headings.
    pub(super) above: &'a [Line],
    /// Never empty.
    pub(super) rows: &'a [Line],
    /// The line that the headings come from, if there is one.
    pub(super) header: Option<&'a Line>,
    /// One for each column, blank where the file has none.
    pub(super) headings: Vec<Heading>,
    /// The first column that is used.
    pub(super) first: usize,
    pub(super) is_spaced: bool,
}

impl<'a> Frame<'a> {
    pub(super) fn find(
        table: &'a Table,
        layout: Layout,
        notes: &mut Vec<String>,
    ) -> Result<Self, MatrixError> {
        let (lines, is_spaced) = (&table.lines[..], table.is_spaced);
        let Some(mut start) = lines.iter().position(|line| !is_words(line, is_spaced)) else {
            return Err(no_numbers(lines));
        };
        let width = lines[start..].iter().map(|line| line.cells.len()).max().unwrap_or(0);
        let is_used = |&column: &usize| lines[start..].iter().any(|l| !l.cell(column).is_empty());
        let first = (0..width).find(is_used).unwrap_or(0);

        let top = &lines[start];
        let mut header =
            lines[..start].iter().rfind(|line| !is_units(line)).or(lines[..start].last());
        header = header.filter(|line| is_header(line, top, is_spaced));
        let top_is_header = match (layout.header, header) {
            (Some(false), _) => false,
            (_, Some(_)) => numbers_the_columns(top, first),
            (Some(true), None) => true,
            (None, None) => is_numbered_header(&lines[start..], first),
        };
        if top_is_header && start + 1 < lines.len() {
            (header, start) = (Some(top), start + 1);
        }
        let (above, rows) = lines.split_at(start);
        match above {
            [] => {}
            [only] => notes.push(format!("took row {} for a title or headings", only.number)),
            [from, .., to] => notes
                .push(format!("took rows {} to {} for titles or headings", from.number, to.number)),
        }
        if header.is_none() && layout.header != Some(false) {
            header = table.comments.last().filter(|line| is_commented_header(line, &rows[0]));
            notes.extend(header.map(|line| format!("took row {} for headings", line.number)));
        }
        let mut frame = Self { above, rows, header, headings: Vec::new(), first, is_spaced };
        frame.headings = frame.read_headings(width);
        Ok(frame)
    }

    pub(super) fn cells(&self, column: usize) -> impl Iterator<Item = &'a Cell> + Clone + use<'a> {
        self.rows.iter().map(move |line| line.cell(column))
    }

    /// Whether a column has words and no number.
    pub(super) fn is_text(&self, column: usize) -> bool {
        self.cells(column).all(|cell| !cell.number.is_some_and(f64::is_finite))
            && self.cells(column).any(Cell::is_word)
    }

    /// `column 2 ("distance_m")`
    pub(super) fn describe(&self, column: usize) -> String {
        match self.headings[column].text.as_str() {
            "" => format!("column {}", column + 1),
            text => format!("column {} ({})", column + 1, quoted(text)),
        }
    }

    /// An error that points at a column's heading.
    pub(super) fn error(&self, column: usize, reason: impl AsRef<str>) -> MatrixError {
        self.header.unwrap_or(&self.rows[0]).error(column, reason)
    }

    fn read_headings(&self, width: usize) -> Vec<Heading> {
        let Some(header) = self.header else { return vec![Heading::new(""); width] };
        // A heading that is merged over two rows stands in the upper one.
        let upper = self.above.iter().rfind(|line| line.number < header.number);
        let upper = upper.filter(|line| !self.is_spaced && filled(line).count() > 1);
        let units = self.above.last().filter(|line| line.number > header.number);
        let mut headings: Vec<Heading> = Vec::new();
        for column in 0..width.max(header.cells.len()) {
            let own = Some(header.cell(column)).filter(|cell| !cell.is_empty());
            let parts =
                [own.or(upper.map(|line| line.cell(column))), units.map(|l| l.cell(column))];
            let parts: Vec<&str> = parts.iter().flatten().map(|cell| cell.text.as_str()).collect();
            let heading = Heading::new(parts.join(" ").trim());
            // `SNR (dB)` may be merged over all the columns of SNRs. Whole numbers under no heading
            // could instead be the decimals after a comma.
            let merged = headings.last().filter(|left| {
                heading.meaning == Meaning::Blank
                    && left.meaning == Meaning::Snr
                    && !left.is_numbered()
                    && self.cells(column).all(|cell| cell.number.is_some())
                    && self.cells(column).any(Cell::has_decimals)
            });
            headings.push(merged.cloned().unwrap_or(heading));
        }
        // R leaves out the heading over the rows' names.
        if header.cells.len() + 1 == width
            && !headings.iter().any(|heading| heading.names_rows())
            && !self.is_text(width - 1)
            && (self.is_text(0) || (self.rows.len() > 1 && counts_up(self.cells(0))))
        {
            headings.pop();
            headings.insert(0, Heading::new(""));
        }
        headings
    }
}

fn no_numbers(lines: &[Line]) -> MatrixError {
    let Some(last) = lines.last() else {
        return MatrixError("the file is empty; it needs a row of SNRs in dB for each user".into());
    };
    let column = last.cells.len() - 1;
    let text = quoted(&last.cell(column).text);
    last.error(column, format!("{text} is not a number, and no row has SNRs"))
}

fn filled(line: &Line) -> impl Iterator<Item = &Cell> + Clone {
    line.cells.iter().filter(|cell| !cell.is_empty())
}

fn headings_of(line: &Line) -> impl Iterator<Item = Heading> {
    filled(line).map(|cell| Heading::new(&cell.text))
}

/// A row with one number in it is a row of SNRs, so that a typing mistake in it is refused and not
/// skipped. The exception is a title such as `SNRs of 3 users`, where spaces separate the cells.
fn is_words(line: &Line, is_spaced: bool) -> bool {
    let numbers = line.cells.iter().filter(|cell| cell.number.is_some()).count();
    numbers == 0 || (is_spaced && line.cell(0).is_word() && 2 * numbers < line.cells.len())
}

fn is_units(line: &Line) -> bool {
    headings_of(line).all(|heading| heading.is_unit())
}

/// Whether a line of words above the row `top` holds its headings, and not a title.
fn is_header(line: &Line, top: &Line, is_spaced: bool) -> bool {
    let is_wide = line.cells.len() + 1 >= top.cells.len().max(3);
    if is_spaced {
        return is_wide
            && line.cells.len() <= top.cells.len()
            && filled(line).all(Cell::is_word)
            && !headings_of(line).any(|heading| heading.is_filler());
    }
    let is_known = |heading: Heading| {
        heading.names_rows()
            || (matches!(heading.meaning, Meaning::One(_)) && heading.is_numbered())
    };
    is_wide || (filled(line).count() > 1 && headings_of(line).any(is_known))
}

/// NumPy's `savetxt` writes its headings as a comment. Any other comment has words that name no
/// column.
fn is_commented_header(line: &Line, top: &Line) -> bool {
    let meanings: Vec<Meaning> = headings_of(line).map(|heading| heading.meaning).collect();
    meanings.len() == top.cells.len()
        && meanings.iter().any(|meaning| matches!(meaning, Meaning::One(_) | Meaning::Snr))
        && !meanings.iter().any(|meaning| matches!(meaning, Meaning::Unknown | Meaning::Number))
}

/// `,0,1,2`, as pandas writes it.
fn numbers_the_columns(top: &Line, first: usize) -> bool {
    top.cell(first).is_empty() && counts_up(top.cells.iter().skip_while(|cell| cell.is_empty()))
}

/// `user,700,701`: a row of headings, although it holds numbers.
fn is_numbered_header(lines: &[Line], first: usize) -> bool {
    let (top, below) = (&lines[0], &lines[1..]);
    let has_blank_corner = top.cell(first).is_empty();
    if numbers_the_columns(top, first)
        || (has_blank_corner && below.iter().all(|line| line.cell(first).is_word()))
    {
        return true;
    }
    let counts = counts_up(top.cells.iter().filter(|cell| cell.number.is_some()));
    top.cells.iter().enumerate().filter(|(_, cell)| cell.is_word()).any(|(column, cell)| {
        let heading = Heading::new(&cell.text);
        let mut cells_below = below.iter().map(|line| line.cell(column));
        if heading.meaning == Meaning::OtherQuantity {
            return !below.is_empty()
                && heading.is_plain_quantity()
                && cells_below.all(|cell| cell.number.is_some());
        }
        // Past the first column, a word such as `no` may be a note on the first user.
        let is_heading = match column == first + usize::from(has_blank_corner) {
            true => heading.surely_names_rows() || (heading.names_rows() && counts),
            false => ["user", "name"].iter().any(|word| heading.words == [*word]),
        };
        is_heading && cells_below.all(|other| other.text != cell.text)
    })
}
