//! Tables: for a reader as HTML, LaTeX and plain text, and for a program as CSV and JSON.

mod comparison;
mod content;
mod fit;
mod format;
mod json;
mod latex;
mod listing;
mod study_file;

use std::fmt;

use bmust_common::presentation::{
    Appearances, ColumnFacts, Label, TableAppearance, TableBody, TableSpec,
};
use bmust_common::{PackedStudy, StudyResults, write_csv};
use maud::{Markup, html};
use unicode_width::UnicodeWidthStr;

pub use self::content::Table;
use self::content::{Cell, Heading, PROVISIONAL_NOTE, SCALE_NOTE};
pub use self::format::TableFormat;
pub(crate) use self::study_file::StudyFile;
use crate::conditions::Conditions;
use crate::data::{Rows, Subject};
use crate::doubts::{self, StudyDoubts};
use crate::{data, display};

/// The rows that a page or a terminal shows. Files hold all.
const MAX_SHOWN_ROWS: usize = 500;
/// In a terminal, the conditions are wrapped to this many columns.
const TEXT_WIDTH: usize = 80;

impl Table {
    /// A study that is not among `results` counts as having no rows.
    pub fn new(spec: &TableSpec, results: &[&StudyResults]) -> Self {
        Self::of_packed(
            spec,
            &data::pack(results, &spec.studies()).iter().collect::<Vec<_>>(),
            &ColumnFacts::default(),
        )
    }

    /// With what the campaign declares about it.
    pub(crate) fn declared(spec: &TableSpec, results: &[&PackedStudy], all: &Appearances) -> Self {
        Self::of_packed(spec, results, all.facts()).with_appearance(all.table(&spec.name))
    }

    fn of_packed(spec: &TableSpec, results: &[&PackedStudy], facts: &ColumnFacts) -> Self {
        let heading = Heading {
            title: display::prose(&spec.title, &spec.name),
            caption: Label::parse(&spec.caption),
            ..Heading::of_name(&spec.name)
        };
        match &spec.body {
            TableBody::Listing { query, columns } => {
                let rows = Rows::new(query, results, facts, &listing::subject(query, columns));
                listing::of_query(heading, query, columns, &rows)
            }
            TableBody::Comparison(claims) => {
                let rows_of = |query: &_| Rows::new(query, results, facts, &Subject::of(query));
                comparison::table(heading, claims, &rows_of)
            }
        }
    }

    /// With the width and the notes that the campaign declares. That a run is not finished is
    /// always said, and so is what a star means.
    #[must_use]
    pub fn with_appearance(mut self, appearance: TableAppearance) -> Self {
        self.heading.spans_page = appearance.spans_page;
        self.notes
            .retain(|note| appearance.note || [PROVISIONAL_NOTE, SCALE_NOTE].contains(&&**note));
        if !appearance.conditions {
            self.conditions = Conditions::default();
        }
        self
    }

    /// A reader gets the parameters that vary and the results; a program gets every column.
    pub fn of_study(study: &StudyResults) -> Self {
        listing::of_study(&study.into())
    }

    /// As [`Self::of_study`], with only the rows that a page or a terminal shows.
    pub(crate) fn preview_of_study(study: &PackedStudy, doubts: &StudyDoubts) -> Self {
        let mut table = listing::first_rows(study, study.rows.iter(), MAX_SHOWN_ROWS);
        if !doubts.is_empty() {
            table.headings.push(Label::text(doubts::HEADING));
            for (cells, row) in table.cells.iter_mut().zip(study.rows.iter()) {
                cells.push(Cell::Text(Label::text(&doubts.mark(row))));
            }
            table.notes.extend(doubts.key());
        }
        table
    }

    pub fn file(&self, format: TableFormat) -> String {
        match format {
            TableFormat::Csv => write_csv(self.fields.iter().map(String::as_str), &self.rows),
            TableFormat::Json => {
                json::objects(self.fields.iter().map(String::as_str), self.rows.iter(), true)
                    + json::END
            }
            TableFormat::Latex => latex::table(self),
        }
    }

    pub fn title(&self) -> String {
        self.heading.title.to_string()
    }

    /// The headings and the rows as aligned text.
    pub fn grid_lines(&self) -> Vec<String> {
        let spell = |row: &Vec<Cell>| row.iter().map(Cell::to_string).collect();
        let mut lines: Vec<Vec<String>> =
            vec![self.headings.iter().map(Label::to_string).collect()];
        lines.extend(self.cells.iter().take(MAX_SHOWN_ROWS).map(spell));
        let width =
            |column: usize| lines.iter().map(|line| line[column].width()).max().unwrap_or(0);
        let widths: Vec<usize> = (0..self.headings.len()).map(width).collect();
        let numeric = self.numeric_columns();

        let align = |line: &Vec<String>| {
            let padded =
                line.iter().zip(&widths).zip(&numeric).map(|((text, width), is_numeric)| {
                    let padding = " ".repeat(width - text.width());
                    if *is_numeric { padding + text } else { format!("{text}{padding}") }
                });
            padded.collect::<Vec<_>>().join("  ").trim_end().to_owned()
        };
        lines.iter().map(align).collect()
    }

    /// The notes and the conditions that go under the rows.
    pub fn remarks(&self) -> impl Iterator<Item = String> {
        self.shown_notes().chain(self.conditions.sentence())
    }

    /// A `<table>`, followed by its notes and conditions.
    pub fn html(&self) -> Markup {
        let numeric = self.numeric_columns();
        html! {
            table {
                thead { tr {
                    @for (heading, &is_numeric) in self.headings.iter().zip(&numeric) {
                        th.number[is_numeric] scope="col" { (display::html(heading)) }
                    }
                } }
                tbody {
                    @for row in self.cells.iter().take(MAX_SHOWN_ROWS) {
                        tr { @for (cell, &is_numeric) in row.iter().zip(&numeric) {
                            td.number[is_numeric] { @match cell { Cell::Text(label) => (display::html(label)), _ => (cell) } }
                        } }
                    }
                }
            }
            @for note in self.remarks() { p.note { (note) } }
        }
    }

    fn shown_notes(&self) -> impl Iterator<Item = String> {
        let cut = listing::cut_note(MAX_SHOWN_ROWS, self.cells.len());
        cut.into_iter().chain(self.notes.iter().cloned())
    }
}

impl fmt::Display for Table {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "{}", self.heading.title)?;
        let conditions = self.conditions.lines(|line| line.width() <= TEXT_WIDTH);
        let mut lines = self.grid_lines().into_iter().chain(self.shown_notes()).chain(conditions);
        lines.try_for_each(|line| writeln!(out, "{line}"))
    }
}
