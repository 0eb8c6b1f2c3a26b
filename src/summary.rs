//! What `run` shows on a terminal: the results if they fit, or else a line for each study, and
//! then where the files are.

use std::path::Path;
use std::sync::Arc;

use bmust_common::wire::{CampaignState, PackedResults};
use bmust_common::{PackedStudy, Role, Status};
use bmust_dashboard::Table;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::output::{counted, printable};

const USUAL_WIDTH: usize = 80;
const MIN_WIDTH: usize = 20;
/// Tables that take more lines than this are left to `--tables`.
const MAX_TABLE_LINES: usize = 36;
const MAX_STUDIES: usize = 24;
const GAP: &str = "  ";
/// A narrow terminal loses these columns of the overview, in this order.
const OPTIONAL_COLUMNS: [&str; 3] = ["Kind", "Rows", "Results"];

/// That of `COLUMNS`, or else of the terminal.
pub(crate) fn width() -> usize {
    let given = std::env::var("COLUMNS").ok().and_then(|columns| columns.trim().parse().ok());
    let measured = || terminal_size::terminal_size().map(|(width, _)| width.0.into());
    given.filter(|&columns| columns > 0).or_else(measured).unwrap_or(USUAL_WIDTH).max(MIN_WIDTH)
}

/// No line is wider than `width`, unless it holds the folder's path, which is never cut.
pub(crate) fn text(
    results: &PackedResults,
    tables: Vec<Table>,
    folder: &Path,
    width: usize,
) -> String {
    let mut lines = vec![String::new()];
    lines.extend(wrap(&headline(results), width));
    let whole = fitting(&tables, width);
    let are_tables_shown = whole.is_some();
    lines.extend(whole.unwrap_or_else(|| overview(&results.studies, width)));
    lines.push(String::new());
    lines.push(printable(&format!("Report: {}", folder.join("report.html").display())));
    let mut hint = "Each study's CSV file and the figures are beside it.".to_owned();
    if !are_tables_shown {
        hint += " Add --tables to print the tables here.";
    }
    lines.extend(wrap(&hint, width));
    lines.join("\n")
}

fn headline(PackedResults { status, .. }: &PackedResults) -> String {
    let state = match status.state {
        CampaignState::Finished => "finished".into(),
        CampaignState::Failed => format!("{} FAILED", counted(status.failed_points, "point")),
        state => format!("UNFINISHED, {state} at {}%", (100.0 * status.progress).floor()),
    };
    printable(&format!("{}: {state}", status.name))
}

/// The tables' lines, if they all fit on the screen. A table's rows cannot be wrapped, but its
/// notes can.
fn fitting(tables: &[Table], width: usize) -> Option<Vec<String>> {
    let mut lines = Vec::new();
    for table in tables {
        let grid = table.grid_lines();
        if lines.len() > MAX_TABLE_LINES || grid.iter().any(|line| line.width() > width) {
            return None;
        }
        lines.push(String::new());
        lines.extend(wrap(&table.title(), width));
        lines.extend(grid);
        lines.extend(table.remarks().flat_map(|remark| wrap(&remark, width)));
    }
    (lines.len() <= MAX_TABLE_LINES).then_some(lines)
}

fn overview(studies: &[Arc<PackedStudy>], width: usize) -> Vec<String> {
    let shown = &studies[..studies.len().min(MAX_STUDIES)];
    let column = |heading: &str, cell: fn(&PackedStudy) -> String| -> Vec<String> {
        [heading.to_owned()]
            .into_iter()
            .chain(shown.iter().map(|it| printable(&cell(it))))
            .collect()
    };
    let mut columns = vec![
        column("Study", |study| study.name.clone()),
        column("Kind", |study| study.kind.clone()),
        column("Rows", |study| study.rows.len().to_string()),
        column("Results", result_range),
        column("Status", status),
    ];
    let widest = |cells: &Vec<String>| cells.iter().map(|cell| cell.width()).max().unwrap_or(0);
    let total = |columns: &[Vec<String>]| {
        columns.iter().map(widest).sum::<usize>() + GAP.len() * (columns.len() - 1)
    };
    for heading in OPTIONAL_COLUMNS {
        if total(&columns) > width {
            columns.retain(|cells| cells[0] != heading);
        }
    }
    let mut widths: Vec<usize> = columns.iter().map(widest).collect();
    // Long names give way to the status, down to half of the line.
    widths[0] = widths[0]
        .saturating_sub(total(&columns).saturating_sub(width))
        .max(widths[0].min(width / 2));

    let mut lines = vec![String::new()];
    for row in 0..=shown.len() {
        let cells = columns.iter().zip(&widths).map(|(cells, &room)| {
            let cell = shorten(&cells[row], room);
            let padding = " ".repeat(room - cell.width().min(room));
            if cells[0] == "Rows" { padding + &cell } else { cell + &padding }
        });
        lines.push(shorten(cells.collect::<Vec<_>>().join(GAP).trim_end(), width));
    }
    lines.extend(
        (studies.len() > shown.len()).then(|| format!("and {} more", studies.len() - shown.len())),
    );
    lines
}

/// The least and the greatest value of the study's main result, as in `BLER 2.0e-4 to 1.00`.
fn result_range(study: &PackedStudy) -> String {
    let results = || study.columns.iter().enumerate().filter(|(_, it)| it.role == Role::Result);
    let main = results().find(|(_, it)| it.interval.is_some()).or_else(|| results().next());
    let Some((index, column)) = main else { return String::new() };
    let values = study.rows.iter().filter_map(|row| row[index].as_f64());
    let Some((least, most)) = values.clone().reduce(f64::min).zip(values.reduce(f64::max)) else {
        return String::new();
    };
    let range = match [least, most].map(rounded) {
        [least, most] if least == most => least,
        [least, most] => format!("{least} to {most}"),
    };
    format!("{} {range} {}", column.label, column.unit).trim_end().to_owned()
}

fn rounded(number: f64) -> String {
    match number.abs() {
        0.0 => "0".into(),
        0.1..10.0 => format!("{number:.2}"),
        10.0..1e4 => format!("{number:.1}"),
        _ => format!("{number:.1e}"),
    }
}

/// Counts the rows that have no final value.
fn status(study: &PackedStudy) -> String {
    let Some(index) = study.column("status") else { return String::new() };
    let counts = [Status::Failed, Status::Running, Status::NotReached].map(|status| {
        let count =
            study.rows.iter().filter(|row| row[index].as_str() == Some(status.as_str())).count();
        (count > 0).then(|| format!("{count} {}", status.as_str()))
    });
    let counts: Vec<String> = counts.into_iter().flatten().collect();
    if counts.is_empty() { "done".into() } else { counts.join(", ") }
}

fn shorten(text: &str, width: usize) -> String {
    if text.width() <= width {
        return text.to_owned();
    }
    let mut used = 1;
    let fits = |letter: &char| {
        used += letter.width().unwrap_or(0);
        used <= width
    };
    text.chars().take_while(fits).chain(['…']).collect()
}

fn wrap(text: &str, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in printable(text).split_whitespace() {
        match lines.last_mut() {
            Some(line) if line.width() + 1 + word.width() <= width => line.extend([" ", word]),
            _ => lines.push(shorten(word, width)),
        }
    }
    lines
}
