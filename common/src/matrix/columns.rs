//! Decides which columns of a matrix hold SNRs, and which holds the rows' names.

use std::collections::{HashMap, HashSet};

use super::cells::Cell;
use super::error::{COMPLEX_ADVICE, MatrixError, quoted};
use super::frame::Frame;
use super::heading::{Axis, Heading, Meaning};

/// How surely a heading names a column of SNRs, least first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Certainty {
    /// `north`
    Unknown,
    /// `Var1, Var2`, or `a, b`
    Series,
    /// `snr_db`
    Snr,
    /// `snr_1`
    NumberedSnr,
    /// `700`
    Number,
    /// `ch1`
    Named,
}

/// The column that names the rows. `labels` is what the user says of the first column.
pub(super) fn of_names(frame: &Frame, labels: Option<bool>) -> Option<usize> {
    let (first, headings) = (frame.first, &frame.headings);
    if headings.len() <= first + 1 {
        return None;
    }
    if labels == Some(true) {
        return Some(first);
    }
    let columns = first + usize::from(labels == Some(false))..headings.len();
    let rank = |column: usize| match headings[column].meaning {
        _ if frame.cells(column).all(Cell::is_empty) => None,
        Meaning::Key(Axis::User) => Some(0),
        Meaning::Key(Axis::Channel) if !has_headings_of(frame, Axis::Channel) => Some(1),
        Meaning::Identifier if frame.is_text(column) => Some(2),
        Meaning::Blank | Meaning::Unknown | Meaning::Snr
            if is_remark(frame, column) && frame.cells(column).all(Cell::is_word) =>
        {
            Some(3)
        }
        Meaning::Identifier => Some(4),
        Meaning::Blank if column == first && frame.header.is_some() => Some(5),
        _ => None,
    };
    columns.filter_map(|column| Some((rank(column)?, column))).min().map(|(_, column)| column)
}

pub(super) fn has_headings_of(frame: &Frame, axis: Axis) -> bool {
    frame.headings.iter().any(|heading| heading.meaning == Meaning::One(axis))
}

/// Whether a column holds names or notes. Text that starts like a number is a mistyped SNR, except
/// in the first column.
fn is_remark(frame: &Frame, column: usize) -> bool {
    let starts_like_number = |cell: &Cell| {
        cell.is_word() && cell.text.starts_with(|c: char| c.is_numeric() || "+-−.(['=".contains(c))
    };
    let is_headed = frame.headings[column].meaning != Meaning::Blank;
    frame.is_text(column)
        && (column == frame.first
            || ((is_headed || frame.rows.len() > 1)
                && !frame.cells(column).any(starts_like_number)))
}

/// The columns that hold SNRs, each for one `axis`. `names` is the column of the rows' names.
pub(super) fn of_snrs(
    frame: &Frame,
    names: Option<usize>,
    axis: Axis,
    labels: Option<bool>,
    notes: &mut Vec<String>,
) -> Result<Vec<usize>, MatrixError> {
    let mut columns: Vec<usize> = (0..frame.headings.len()).collect();
    let is_blank = |column: usize| {
        frame.headings[column].meaning == Meaning::Blank && frame.cells(column).all(Cell::is_empty)
    };
    columns.retain(|&column| column >= frame.first && Some(column) != names);
    let mut left_out = Vec::new();
    let is_forced = |column: usize| column == frame.first && labels == Some(false);
    columns.retain(|&column| {
        let is_text = is_remark(frame, column);
        let is_left_out = match frame.headings[column].meaning {
            _ if is_forced(column) => false,
            Meaning::Key(_) | Meaning::Identifier | Meaning::OtherQuantity => true,
            // The index that pandas writes.
            Meaning::Blank if column == frame.first && frame.header.is_some() => true,
            Meaning::One(_) => is_text && !frame.headings[column].is_numbered(),
            Meaning::Number | Meaning::Pair => false,
            Meaning::Snr => is_text && column == frame.first,
            Meaning::Unknown => is_text || frame.cells(column).all(Cell::is_empty),
            Meaning::Blank | Meaning::Summary => is_text,
        };
        left_out.extend(is_left_out.then_some(column));
        !is_left_out
    });
    // Without headings, an empty column between SNRs is a channel whose SNRs are missing.
    if frame.header.is_some() {
        columns.retain(|&column| !is_blank(column));
    }
    while columns.pop_if(|column| is_blank(*column)).is_some() {}
    if columns.is_empty() {
        let column = left_out.last().copied().unwrap_or(frame.first);
        let reason = format!(
            "no column holds SNRs, as {} names something else; give SNRs in dB, headed `ch1`, \
             `ch2` and so on",
            frame.describe(column)
        );
        let is_complex = frame.headings[column].is_complex_part();
        return Err(frame.error(column, if is_complex { COMPLEX_ADVICE } else { &reason }));
    }
    if frame.header.is_some() {
        let forced = columns.iter().copied().find(|&column| is_forced(column));
        columns.retain(|&column| Some(column) != forced);
        refuse_doubtful(frame, &columns, axis)?;
        keep_most_certain(frame, &mut columns, &mut left_out, axis, notes)?;
        columns.splice(0..0, forced);
    }
    left_out.sort_unstable();
    let noun = axis.noun();
    notes.extend(
        left_out.iter().map(|&column| {
            format!("left out {}, which is no {noun}'s SNRs", frame.describe(column))
        }),
    );
    Ok(columns)
}

fn refuse_doubtful(frame: &Frame, columns: &[usize], axis: Axis) -> Result<(), MatrixError> {
    let mut seen: HashMap<(&[String], Vec<&String>), usize> = HashMap::new();
    for &column in columns {
        let heading = &frame.headings[column];
        let text = quoted(&heading.text);
        let reason = match heading.meaning {
            Meaning::Summary if columns.len() > 1 => {
                format!("{text} looks like a summary of the others; remove or rename it")
            }
            Meaning::Pair => format!(
                "{text} names both a user and a channel; give a row for each user, and a column \
                 for each channel"
            ),
            Meaning::Blank => "this column has numbers but no heading; give it one or remove it, \
                               and if the numbers have decimal commas, separate the cells with \
                               semicolons"
                .into(),
            Meaning::One(_) if heading.is_numbered() => {
                // The unit tells `2 MHz` from `2 GHz`, and the letter `ch1a` from `ch1b`.
                let marks = heading.words.iter().filter(|it| it.len() == 1 || it.ends_with("hz"));
                let Some(earlier) = seen.insert((&heading.numbers, marks.collect()), column) else {
                    continue;
                };
                let (earlier, noun) = (frame.describe(earlier), axis.noun());
                format!("{text} names the same {noun} as {earlier}; remove or rename one of them")
            }
            _ => continue,
        };
        return Err(frame.error(column, reason));
    }
    Ok(())
}

/// Beside headings that name channels, a heading of another sort does not.
fn keep_most_certain(
    frame: &Frame,
    columns: &mut Vec<usize>,
    left_out: &mut Vec<usize>,
    axis: Axis,
    notes: &mut Vec<String>,
) -> Result<(), MatrixError> {
    let headings: Vec<&Heading> = columns.iter().map(|&column| &frame.headings[column]).collect();
    let certainties = certainties(&headings);
    let Some(&best) = certainties.iter().max() else { return Ok(()) };
    let model = headings[certainties.iter().position(|&it| it == best).unwrap_or(0)];
    let is_like_model = |index: &usize| {
        let needs_same_words = matches!(best, Certainty::Series | Certainty::NumberedSnr);
        certainties[*index] == best && (!needs_same_words || stem(headings[*index]) == stem(model))
    };
    let (kept, others): (Vec<usize>, Vec<usize>) = (0..columns.len()).partition(is_like_model);
    let noun = axis.noun();
    for &index in &others {
        // It could as well be a channel that is misspelt, or named in another way.
        let is_doubtful = certainties[index] != Certainty::Unknown
            || headings[index].is_numbered()
            || others.len() >= kept.len();
        if is_doubtful {
            let advice = if columns[index] == frame.first {
                ", or give `--labels yes` if it holds names"
            } else {
                ""
            };
            let reason = format!(
                "{} is not headed like {}; if it holds a {noun}'s SNRs, head it alike, and if \
                 not, remove it{advice}",
                quoted(&headings[index].text),
                quoted(&model.text)
            );
            return Err(frame.error(columns[index], reason));
        }
        left_out.push(columns[index]);
    }
    if best == Certainty::Unknown {
        const MAX_LISTED: usize = 12;
        let mut listed: Vec<_> =
            headings.iter().take(MAX_LISTED).map(|h| quoted(&h.text)).collect();
        listed.extend((headings.len() > MAX_LISTED).then(|| "...".into()));
        let advice =
            if axis == Axis::Channel { ", and give `--transpose` if they are users" } else { "" };
        notes.push(format!(
            "took {} for {noun}s; remove any that is not{advice}",
            listed.join(", ")
        ));
    }
    *columns = kept.into_iter().map(|index| columns[index]).collect();
    Ok(())
}

/// What the headings of one series share. Single letters, as in `a, b, c`, share nothing else.
fn stem(heading: &Heading) -> (Vec<&str>, usize) {
    let words = heading.words.iter().map(String::as_str).filter(|word| *word != "db");
    let words = words.filter(|word| heading.is_numbered() || word.len() > 1);
    (words.collect(), heading.numbers.len())
}

fn certainties(headings: &[&Heading]) -> Vec<Certainty> {
    let mut stems: HashMap<_, usize> = HashMap::new();
    for heading in headings {
        *stems.entry(stem(heading)).or_default() += 1;
    }
    let words: HashSet<String> = headings.iter().map(|heading| heading.words.concat()).collect();
    let is_in_alphabet = |heading: &Heading| match heading.words.concat().as_bytes() {
        &[letter] => {
            (b'a'..=letter.max(b'b')).all(|it| words.contains(&char::from(it).to_string()))
        }
        _ => false,
    };
    let certainty = |heading: &&Heading| match (heading.meaning, heading.is_numbered()) {
        (Meaning::One(_), _) => Certainty::Named,
        (Meaning::Number, _) => Certainty::Number,
        (Meaning::Snr, true) => Certainty::NumberedSnr,
        (Meaning::Snr | Meaning::Summary, false) => Certainty::Snr,
        (_, true) if stems[&stem(heading)] > 1 => Certainty::Series,
        (_, false) if is_in_alphabet(heading) => Certainty::Series,
        _ => Certainty::Unknown,
    };
    headings.iter().map(certainty).collect()
}
