//! Tables: for a reader as HTML, LaTeX and plain text, and for a program as CSV and JSON.

mod comparison;
mod latex;
mod listing;

use std::fmt;

use bmust_common::presentation::{TableBody, TableSpec};
use bmust_common::{Row, StudyResults, Value, write_csv};
use maud::{Markup, html};
use serde_json::json;
use unicode_width::UnicodeWidthStr;

use crate::data::estimate::Estimate;
use crate::wording;

/// The rows that a page or a terminal shows. Files hold all.
const MAX_SHOWN_ROWS: usize = 500;

const INTERVAL_NOTE: &str = "Brackets hold 95% intervals.";
const PROVISIONAL_NOTE: &str = "The run is not finished, so these values are provisional.";

/// The kinds of file that a table can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TableFormat {
    Csv,
    Json,
    Latex,
}

impl TableFormat {
    pub const ALL: [Self; 3] = [Self::Csv, Self::Json, Self::Latex];

    pub fn extension(self) -> &'static str {
        match self {
            Self::Csv => "csv",
            Self::Json => "json",
            Self::Latex => "tex",
        }
    }

    pub(crate) fn media_type(self) -> &'static str {
        match self {
            Self::Csv => "text/csv; charset=utf-8",
            Self::Json => "application/json",
            Self::Latex => "application/x-tex; charset=utf-8",
        }
    }

    pub(crate) fn from_extension(extension: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|format| format.extension() == extension)
    }
}

/// A table with its data. `Display` gives it as aligned text, with its title and notes.
pub struct Table {
    title: String,
    /// For a reader: rounded, and each interval in the cell of its value.
    headings: Vec<String>,
    cells: Vec<Vec<Cell>>,
    notes: Vec<String>,
    /// For a program: every digit, and each end of an interval in a column of its own.
    fields: Vec<String>,
    rows: Vec<Row>,
}

/// A cell for a reader. It is spelt only if it is shown.
enum Cell {
    Parameter(Value),
    Result(Value),
    Estimate(Estimate),
    /// Already spelt.
    Number(String),
    Text(String),
}

impl fmt::Display for Cell {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Parameter(value) => out.write_str(&wording::exact_value(value)),
            Self::Result(value) => out.write_str(&wording::format_value(value)),
            Self::Estimate(estimate) => estimate.fmt(out),
            Self::Number(text) | Self::Text(text) => out.write_str(text),
        }
    }
}

impl Table {
    /// A study that is not among `results` counts as having no rows.
    pub fn new(spec: &TableSpec, results: &[&StudyResults]) -> Self {
        match &spec.body {
            TableBody::Listing { query, columns } => {
                listing::of_query(&spec.title, query, columns, results)
            }
            TableBody::Comparison(claims) => comparison::table(&spec.title, claims, results),
        }
    }

    /// A reader gets the parameters that vary and the results; a program gets every column.
    pub fn of_study(study: &StudyResults) -> Self {
        listing::of_study(study)
    }

    pub fn file(&self, format: TableFormat) -> String {
        match format {
            TableFormat::Csv => write_csv(self.fields.iter().map(String::as_str), &self.rows),
            TableFormat::Json => self.json(),
            TableFormat::Latex => latex::table(self),
        }
    }

    /// A `<table>`, followed by its notes.
    pub fn html(&self) -> Markup {
        let numeric = self.numeric_columns();
        html! {
            table {
                thead { tr {
                    @for (heading, &is_numeric) in self.headings.iter().zip(&numeric) {
                        th.number[is_numeric] scope="col" { (heading) }
                    }
                } }
                tbody {
                    @for row in self.cells.iter().take(MAX_SHOWN_ROWS) {
                        tr { @for (cell, &is_numeric) in row.iter().zip(&numeric) {
                            td.number[is_numeric] { (cell) }
                        } }
                    }
                }
            }
            @for note in self.shown_notes() { p.note { (note) } }
        }
    }

    /// An array with an object for each row, one to a line, with its keys in the columns' order.
    fn json(&self) -> String {
        let object = |row: &Row| {
            let members = self.fields.iter().zip(row);
            let members = members.map(|(name, value)| format!("{}: {}", json!(name), json!(value)));
            format!("\n  {{{}}}", members.collect::<Vec<_>>().join(", "))
        };
        format!("[{}\n]\n", self.rows.iter().map(object).collect::<Vec<_>>().join(","))
    }

    /// Which columns hold numbers, and so are set flush right.
    fn numeric_columns(&self) -> Vec<bool> {
        let is_numeric = |cell: &Cell| match cell {
            Cell::Parameter(value) | Cell::Result(value) => value.as_str().is_none(),
            Cell::Estimate(_) | Cell::Number(_) => true,
            Cell::Text(_) => false,
        };
        let column = |index: usize| self.cells.iter().all(|row| is_numeric(&row[index]));
        (0..self.headings.len()).map(column).collect()
    }

    fn shown_notes(&self) -> impl Iterator<Item = String> {
        let cut = (self.cells.len() > MAX_SHOWN_ROWS).then(|| {
            format!("Shown: {MAX_SHOWN_ROWS} of {} rows. The CSV file has all.", self.cells.len())
        });
        cut.into_iter().chain(self.notes.iter().cloned())
    }
}

impl fmt::Display for Table {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let spell = |row: &Vec<Cell>| row.iter().map(Cell::to_string).collect();
        let mut lines: Vec<Vec<String>> = vec![self.headings.clone()];
        lines.extend(self.cells.iter().take(MAX_SHOWN_ROWS).map(spell));
        let width =
            |column: usize| lines.iter().map(|line| line[column].width()).max().unwrap_or(0);
        let widths: Vec<usize> = (0..self.headings.len()).map(width).collect();
        let numeric = self.numeric_columns();

        writeln!(out, "{}", self.title)?;
        for line in &lines {
            let padded =
                line.iter().zip(&widths).zip(&numeric).map(|((text, width), is_numeric)| {
                    let padding = " ".repeat(width - text.width());
                    if *is_numeric { padding + text } else { format!("{text}{padding}") }
                });
            writeln!(out, "{}", padded.collect::<Vec<_>>().join("  ").trim_end())?;
        }
        self.shown_notes().try_for_each(|note| writeln!(out, "{note}"))
    }
}

/// The names of the fields for [`Estimate::cells`].
fn estimate_fields(name: &str) -> [String; 4] {
    ["", "_low", "_high", "_status"].map(|part| format!("{name}{part}"))
}
