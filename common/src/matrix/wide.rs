//! A matrix: a row for each user and a column for each channel, or the other way round.

use std::collections::HashMap;

use super::cells::{Cell, Line, counts_up};
use super::error::{MatrixError, check_size, quoted};
use super::frame::Frame;
use super::grid::{Grid, numbered};
use super::heading::{Axis, Heading, Meaning};
use super::options::Options;
use super::{columns, long};

pub(super) fn grid<'a>(
    frame: &Frame<'a>,
    options: &Options,
    notes: &mut Vec<String>,
) -> Result<Grid<'a>, MatrixError> {
    // A table that is too long for any layout is refused before its names are looked at.
    check_size(1, frame.rows.len()).map_err(|_| MatrixError::too_large())?;
    let labels = options.layout.labels;
    let names = columns::of_names(frame, labels);
    let row_names: Vec<Heading> =
        names.iter().flat_map(|&c| frame.cells(c)).map(|cell| Heading::new(&cell.text)).collect();
    let across = column_axis(frame, names, &row_names, options.transpose, notes)?;
    let down = across.other();
    notes.extend(names.map(|c| format!("took column {} for the {}s' names", c + 1, down.noun())));
    let columns = columns::of_snrs(frame, names, across, labels, notes)?;
    let rows = match names {
        Some(column) => rows_of_snrs(frame, column, &row_names, down, notes)?,
        None => frame.rows.iter().collect(),
    };
    match across {
        Axis::Channel => check_size(rows.len(), columns.len())?,
        Axis::User => check_size(columns.len(), rows.len())?,
    }
    check_ragged(frame, &rows, &columns)?;

    let ambiguity = find_ambiguity(frame, options, names, &columns, across, notes);
    let of_rows = match names {
        Some(column) => rows.iter().map(|line| line.cell(column).text.clone()).collect(),
        None => numbered(rows.len()),
    };
    Ok(match across {
        Axis::Channel => Grid {
            places: rows.iter().map(|&line| columns.iter().map(|&c| (line, c)).collect()).collect(),
            users: of_rows,
            channels: numbered(columns.len()),
            columns,
            ambiguity,
        },
        Axis::User => Grid {
            places: columns.iter().map(|&c| rows.iter().map(|&line| (line, c)).collect()).collect(),
            users: match frame.header {
                Some(_) => columns.iter().map(|&c| frame.headings[c].text.clone()).collect(),
                None => numbered(columns.len()),
            },
            channels: of_rows,
            columns,
            ambiguity,
        },
    })
}

/// Whether each column is a channel or a user.
fn column_axis(
    frame: &Frame,
    names: Option<usize>,
    row_names: &[Heading],
    transpose: bool,
    notes: &mut Vec<String>,
) -> Result<Axis, MatrixError> {
    let is_one = |heading: &Heading, axis: Axis| {
        heading.meaning == Meaning::One(axis)
            && (heading.is_numbered() || heading.words.iter().any(|word| word.len() == 1))
    };
    let heading_of = |axis| frame.headings.iter().position(|heading| is_one(heading, axis));
    let most_rows_are =
        |axis| 2 * row_names.iter().filter(|name| is_one(name, axis)).count() > row_names.len();
    let by_rows = [Axis::User, Axis::Channel].into_iter().find(|&axis| most_rows_are(axis));
    let corner = names.map(|column| (column, frame.headings[column].meaning));
    // What the file says, and the column that says it.
    let stated = match (heading_of(Axis::Channel), heading_of(Axis::User), by_rows, corner) {
        (Some(channel), Some(user), ..) => {
            let reason = format!(
                "{} is a user's, but {} is a channel's; rename or remove one of them",
                frame.describe(user),
                frame.describe(channel)
            );
            return Err(frame.error(user, reason));
        }
        (Some(column), ..) => Some((Axis::Channel, column)),
        (_, Some(column), ..) => Some((Axis::User, column)),
        (.., Some(axis), Some((column, _))) => Some((axis.other(), column)),
        (.., Some((column, Meaning::Key(axis)))) => {
            // Over `A` and `B`, the corner of `channel,1,2,3` may head its row or its column.
            let heads_numbers = frame.headings.iter().any(|it| it.meaning == Meaning::Number);
            if heads_numbers && transpose {
                return Ok(Axis::User);
            } else if heads_numbers && axis == Axis::Channel && frame.is_text(column) {
                let reason = "this heading may name the row or the column; give `--transpose` if \
                              each column is a user, or else change it to `user`";
                return Err(frame.error(column, reason));
            }
            Some((axis.other(), column))
        }
        _ => None,
    };
    match (stated, transpose) {
        (Some((Axis::Channel, column)), true) => Err(frame.error(
            column,
            "the file's own names say that each row is a user; leave out `--transpose`",
        )),
        (Some((Axis::User, _)), false) => {
            notes.push("took each column for a user and each row for a channel, as named".into());
            Ok(Axis::User)
        }
        (_, true) => Ok(Axis::User),
        (_, false) => Ok(Axis::Channel),
    }
}

/// The rows that are one `axis` each, by their names in `column`.
fn rows_of_snrs<'a>(
    frame: &Frame<'a>,
    column: usize,
    names: &[Heading],
    axis: Axis,
    notes: &mut Vec<String>,
) -> Result<Vec<&'a Line>, MatrixError> {
    let noun = axis.noun();
    let mut seen: HashMap<&str, usize> = HashMap::new();
    let mut rows = Vec::new();
    let is_any_named = names.iter().any(|name| name.meaning != Meaning::Blank);
    let is_channel =
        |name: &&Heading| matches!(name.meaning, Meaning::One(Axis::Channel) | Meaning::Number);
    let lists_channels =
        axis == Axis::Channel && 2 * names.iter().filter(is_channel).count() >= names.len();
    for (line, name) in frame.rows.iter().zip(names) {
        let text = quoted(&name.text);
        let earlier = seen.insert(&name.text, line.number);
        let reason = if name.is_plain_summary() {
            format!("{text} looks like a summary of the others; remove or rename it")
        } else if lists_channels && name.meaning == Meaning::OtherQuantity {
            notes.push(format!("left out row {} ({text}), which is no channel", line.number));
            continue;
        } else if name.is_plain_quantity() && !frame.is_spaced {
            format!("{text} does not look like a {noun}; remove or rename this row")
        } else if lists_channels && name.meaning == Meaning::Unknown && !name.is_numbered() {
            notes.push(format!(
                "took row {} ({text}) for a channel; remove it if it is not",
                line.number
            ));
            rows.push(line);
            continue;
        } else if name.meaning == Meaning::Blank && is_any_named {
            format!("this row has no name; name its {noun}, or remove it if it is a summary")
        } else if let Some(earlier) = earlier.filter(|_| frame.headings[column].names_rows()) {
            format!(
                "{text} is in row {earlier} already; give each {noun} one row, or give a row for \
                 each SNR under the headings `user,channel,snr_db`"
            )
        } else {
            rows.push(line);
            continue;
        };
        return Err(line.error(column, reason));
    }
    if rows.is_empty() {
        return Err(frame.rows[0].error(column, format!("no row is named like a {noun}")));
    }
    Ok(rows)
}

fn check_ragged(frame: &Frame, rows: &[&Line], columns: &[usize]) -> Result<(), MatrixError> {
    let end = columns.last().map_or(0, |last| last + 1);
    let width = |line: &Line| line.cells.len().min(end);
    // A heading says how wide the rows should be, so the empty cell itself can be named.
    let odd = rows.iter().find(|line| frame.header.is_none() && width(line) != width(rows[0]));
    let Some(line) = odd else { return Ok(()) };
    let reason = format!(
        "the rows are ragged: this one has {} columns, but row {} has {}",
        width(line),
        rows[0].number,
        width(rows[0])
    );
    Err(line.error(width(line).min(width(rows[0])), reason))
}

/// Looks for a first row or column that may number the others, where no heading or flag says.
fn find_ambiguity(
    frame: &Frame,
    options: &Options,
    names: Option<usize>,
    columns: &[usize],
    across: Axis,
    notes: &mut Vec<String>,
) -> Option<MatrixError> {
    let (top, left, layout) = (&frame.rows[0], columns[0], options.layout);
    if frame.rows.len() < 2 || columns.len() < 2 {
        return None;
    }
    let is_named = matches!(frame.headings[left].meaning, Meaning::One(_) | Meaning::Number);
    let may_be_names = layout.labels.is_none() && !is_named;
    if may_be_names && long::is_likely(frame) {
        let reason = "the rows look like a user, a channel and an SNR each; if so, head them \
                      `user,channel,snr_db`, and if not, say with `--labels` whether the first \
                      column holds names";
        return Some(top.error(frame.first, reason));
    }
    let row_counts = layout.header.is_none()
        && frame.header.is_none()
        && counts_up(columns.iter().map(|&column| top.cell(column)));
    let column_counts =
        may_be_names && (names.is_none() || frame.is_spaced) && counts_up(frame.cells(left));
    let edges = [
        (row_counts, "row", across.noun(), "--header"),
        (column_counts, "column", across.other().noun(), "--labels"),
    ];
    // Numbers that count up stand out among SNRs with decimals, but not among whole SNRs.
    let has_decimals = frame.rows.iter().flat_map(|line| &line.cells).any(Cell::has_decimals);
    for (_, edge, noun, flag) in edges.into_iter().filter(|edge| edge.0) {
        if has_decimals {
            let reason = format!(
                "this {edge} counts up, so it may number the {noun}s or hold SNRs; give `{flag} \
                 yes` if it does the first, or `{flag} no`"
            );
            return Some(top.error(left, reason));
        }
        notes.push(format!(
            "took the first {edge} for SNRs; if it is there to number the {noun}s, give `{flag} yes`"
        ));
    }
    // Few SNRs are whole by chance, so a whole column among decimals may hold ids or distances.
    let is_whole = |column: &&usize| frame.cells(**column).all(Cell::is_whole);
    let whole: Vec<&usize> = columns.iter().filter(is_whole).collect();
    let is_odd = !whole.is_empty() && 2 * whole.len() <= columns.len() && frame.header.is_none();
    if is_odd && has_decimals && layout.labels.is_none() {
        let advice = if *whole[0] == frame.first { "give `--labels yes`" } else { "remove it" };
        notes.push(format!(
            "took column {} for SNRs, although it has only whole numbers; if it holds something \
             else, {advice}",
            whole[0] + 1
        ));
    }
    None
}
