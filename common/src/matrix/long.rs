//! The long format: a row for each SNR, with its user and its channel, in any order.

use std::cmp::Ordering;
use std::collections::{HashMap, HashSet};

use super::cells::{Cell, Line};
use super::error::{COMPLEX_ADVICE, MatrixError, check_size, quoted};
use super::frame::Frame;
use super::grid::{Grid, Place};
use super::heading::{Axis, Meaning, tokens};
use super::options::Options;

/// The columns that say which user and which channel a row is for.
pub(super) struct Keys {
    user: Vec<usize>,
    channel: Vec<usize>,
}

impl Keys {
    /// None unless the headings say that the file is in the long format.
    pub(super) fn find(frame: &Frame) -> Option<Self> {
        let is_wide = frame.headings.iter().any(|heading| match heading.meaning {
            Meaning::One(_) | Meaning::Number => heading.is_numbered(),
            _ => false,
        });
        if is_wide {
            return None;
        }
        let (mut user, mut channel) =
            (with(frame, Meaning::Key(Axis::User)), with(frame, Meaning::Key(Axis::Channel)));
        // If only one of them has a known heading, the other is the column that repeats as it does.
        if let ([known, ..], []) | ([], [known, ..]) = (&user[..], &channel[..]) {
            let mut others =
                [with(frame, Meaning::Identifier), with(frame, Meaning::Unknown)].concat();
            others.retain(|&column| repeats(frame, column));
            others.retain(|&column| !frame.cells(column).any(Cell::has_decimals));
            let other = *others.first().filter(|_| repeats(frame, *known))?;
            if user.is_empty() { user.push(other) } else { channel.push(other) }
        }
        (!user.is_empty() && !channel.is_empty()).then_some(Self { user, channel })
    }

    pub(super) fn grid<'a>(
        &self,
        frame: &Frame<'a>,
        options: &Options,
        notes: &mut Vec<String>,
    ) -> Result<Grid<'a>, MatrixError> {
        let column = self.snr_column(frame, options.linear)?;
        if let Some(line) = frame.rows.iter().find(|line| has_extra_number(frame, line)) {
            let reason = "this row has more numbers than there are headings; if it has a decimal \
                          comma, separate the cells with semicolons";
            return Err(line.error(line.cells.len() - 1, reason));
        }
        let (users, user_of_row) = sorted_names(frame, &self.user, Axis::User)?;
        let (channels, channel_of_row) = sorted_names(frame, &self.channel, Axis::Channel)?;
        check_size(users.len(), channels.len())?;
        let pair = |user: usize, channel: usize| {
            format!("user {} on channel {}", quoted(&users[user]), quoted(&channels[channel]))
        };

        let mut lines: Vec<Vec<Option<&Line>>> = vec![vec![None; channels.len()]; users.len()];
        for (line, (user, channel)) in
            frame.rows.iter().zip(user_of_row.into_iter().zip(channel_of_row))
        {
            if let Some(earlier) = lines[user][channel].replace(line) {
                let reason = format!(
                    "{} is in row {} already; keep one SNR for each pair",
                    pair(user, channel),
                    earlier.number
                );
                return Err(line.error(column, reason));
            }
        }
        let place = |user: usize, channel: usize| -> Result<Place<'a>, MatrixError> {
            lines[user][channel].map(|line| (line, column)).ok_or_else(|| {
                MatrixError(format!(
                    "no row has {}; add one, since every user needs an SNR on every channel",
                    pair(user, channel)
                ))
            })
        };
        let places = (0..users.len())
            .map(|user| (0..channels.len()).map(|channel| place(user, channel)).collect())
            .collect::<Result<_, _>>()?;

        notes.push(format!(
            "took each row for one SNR, with the user in {}, the channel in {} and the SNR in {}; \
             users and channels are sorted by name",
            frame.describe(self.user[0]),
            frame.describe(self.channel[0]),
            frame.describe(column)
        ));
        let unused = (frame.first..frame.headings.len()).filter(|&c| c != column && !self.has(c));
        notes.extend(unused.map(|column| format!("left out {}", frame.describe(column))));
        notes
            .extend(options.transpose.then(|| "`--transpose` has no effect on such a file".into()));
        Ok(Grid { places, users, channels, columns: vec![column], ambiguity: None })
    }

    fn has(&self, column: usize) -> bool {
        self.user.contains(&column) || self.channel.contains(&column)
    }

    fn snr_column(&self, frame: &Frame, is_linear: bool) -> Result<usize, MatrixError> {
        let mut columns = Vec::new();
        for meaning in [Meaning::Snr, Meaning::Summary, Meaning::Unknown] {
            if columns.is_empty() {
                columns = with(frame, meaning);
                columns.retain(|&c| !self.has(c) && (meaning == Meaning::Snr || !frame.is_text(c)));
            }
        }
        // The same SNRs may be given in both units.
        let in_unit = |&column: &usize| frame.headings[column].says_linear() == is_linear;
        if columns.iter().any(in_unit) {
            columns.retain(in_unit);
        }
        match columns[..] {
            [only] => Ok(only),
            [first, second, ..] => Err(frame.error(
                second,
                format!(
                    "both {} and {} may hold the SNRs; remove one of them",
                    frame.describe(first),
                    frame.describe(second)
                ),
            )),
            [] => Err(match frame.headings.iter().position(|heading| heading.is_complex_part()) {
                Some(column) => frame.error(column, COMPLEX_ADVICE),
                None => {
                    let last = frame.headings.len() - 1;
                    let reason = format!(
                        "{} is not an SNR, and no other column is; add one headed `snr_db`",
                        quoted(&frame.headings[last].text)
                    );
                    frame.error(last, reason)
                }
            }),
        }
    }
}

fn with(frame: &Frame, meaning: Meaning) -> Vec<usize> {
    (0..frame.headings.len()).filter(|&column| frame.headings[column].meaning == meaning).collect()
}

fn has_extra_number(frame: &Frame, line: &Line) -> bool {
    let last = line.cells.len() - 1;
    frame.headings[last].meaning == Meaning::Blank && line.cell(last).number.is_some()
}

fn repeats(frame: &Frame, column: usize) -> bool {
    let mut seen = HashSet::new();
    !frame.cells(column).all(|cell| seen.insert(&cell.text))
}

/// Whether rows with no known headings look like the long format: their first two columns hold
/// names or whole numbers that repeat, and one column follows.
pub(super) fn is_likely(frame: &Frame) -> bool {
    let [user, channel, snr] = [0, 1, 2].map(|offset| frame.first + offset);
    let is_key = |column: usize| {
        let is_index = |cell: &Cell| cell.is_whole() && cell.number >= Some(0.0);
        repeats(frame, column) && frame.cells(column).all(|cell| cell.is_word() || is_index(cell))
    };
    let count = |column| frame.cells(column).map(|cell| &cell.text).collect::<HashSet<_>>().len();
    let pairs = frame.rows.iter().map(|line| (&line.cell(user).text, &line.cell(channel).text));
    frame.headings.len() == snr + 1
        && is_key(user)
        && is_key(channel)
        && (frame.cells(snr).any(Cell::has_decimals)
            || (count(user) * count(channel) == frame.rows.len()
                && pairs.collect::<HashSet<_>>().len() == frame.rows.len()))
}

/// The names in these columns, sorted so that the order of the rows does not matter, and the index
/// of each row's name among them.
fn sorted_names(
    frame: &Frame,
    columns: &[usize],
    axis: Axis,
) -> Result<(Vec<String>, Vec<usize>), MatrixError> {
    let mut seen: HashMap<String, usize> = HashMap::new();
    let mut of_row = Vec::new();
    for line in frame.rows {
        let mut parts = Vec::new();
        for &column in columns {
            let cell = line.cell(column);
            parts.push(match cell.number {
                // `1` and `1.0` are one name. A longer number would lose digits.
                Some(number) if number.abs() < 1e15 => Cell::of_number(number).text,
                _ if cell.is_empty() || cell.number.is_some_and(f64::is_nan) => {
                    let reason = format!("the {} is missing; name it in every row", axis.noun());
                    return Err(line.error(column, reason));
                }
                _ => cell.text.clone(),
            });
        }
        let next = seen.len();
        of_row.push(*seen.entry(parts.join(" ")).or_insert(next));
        if seen.len() > next {
            check_size(1, seen.len()).map_err(|_| MatrixError::too_large())?;
        }
    }
    let mut names: Vec<_> =
        seen.into_iter().map(|(name, at)| (sort_key(&name), name, at)).collect();
    names.sort_by(|a, b| compare(&a.0, &b.0).then_with(|| a.1.cmp(&b.1)));
    let mut rank = vec![0; names.len()];
    for (position, name) in names.iter().enumerate() {
        rank[name.2] = position;
    }
    let of_row = of_row.into_iter().map(|first_seen| rank[first_seen]).collect();
    Ok((names.into_iter().map(|name| name.1).collect(), of_row))
}

/// The words and numbers of a name, so that `ch2` sorts before `ch10`.
fn sort_key(name: &str) -> Vec<(f64, String)> {
    let parts = if name.parse::<f64>().is_ok() { vec![name.to_owned()] } else { tokens(name) };
    parts.into_iter().map(|part| (part.parse().unwrap_or(f64::INFINITY), part)).collect()
}

fn compare(a: &[(f64, String)], b: &[(f64, String)]) -> Ordering {
    let mut parts = a.iter().zip(b).map(|(a, b)| a.0.total_cmp(&b.0).then_with(|| a.1.cmp(&b.1)));
    parts.find(|order| order.is_ne()).unwrap_or(a.len().cmp(&b.len()))
}
