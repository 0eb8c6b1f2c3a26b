//! What a table holds, whatever form it is written in.

use std::fmt;

use bmust_common::presentation::Label;
use bmust_common::{Row, Value};

use crate::conditions::Conditions;
use crate::data::estimate::Estimate;
use crate::display;

pub(super) const INTERVAL_NOTE: &str = "Brackets hold 95% intervals.";
pub(super) const PROVISIONAL_NOTE: &str =
    "The run is not finished, so these values are provisional.";

pub(super) const SCALE_NOTE: &str = "* Linear and log interpolation differ here by more than the \
                                     interval; simulate points nearer to this place.";
/// What the other of the two gives, in a file.
pub(super) const OTHER_SCALE_FIELD: &str = "on_other_scale";

/// A table with its data. `Display` gives it as aligned text, with its title, notes and conditions.
pub struct Table {
    pub(super) heading: Heading,
    /// For a reader: rounded, and each interval in the cell of its value.
    pub(super) headings: Vec<Label>,
    pub(super) cells: Vec<Vec<Cell>>,
    pub(super) notes: Vec<String>,
    pub(super) conditions: Conditions,
    /// For a program: every digit, and each end of an interval in a column of its own.
    pub(super) fields: Vec<String>,
    pub(super) rows: Vec<Row>,
}

/// What stands above a table, and how LaTeX places it.
#[derive(Default)]
pub(super) struct Heading {
    pub(super) name: String,
    pub(super) title: Label,
    pub(super) caption: Label,
    /// None leaves that to its width.
    pub(super) spans_page: Option<bool>,
}

/// A cell for a reader. It is turned into text only if it is shown.
pub(super) enum Cell {
    Parameter(Value),
    Result(Value),
    Estimate(Estimate),
    /// An estimate that depends on the scale on which its curve was read.
    Starred(Estimate),
    /// A number that is already formatted.
    Number(String),
    Text(Label),
}

impl Heading {
    pub(super) fn of_name(name: &str) -> Self {
        Self { name: name.into(), title: Label::text(name), ..Self::default() }
    }
}

impl Cell {
    pub(super) fn of_reading(estimate: Estimate, depends_on_scale: bool) -> Self {
        if depends_on_scale { Self::Starred(estimate) } else { Self::Estimate(estimate) }
    }

    pub(super) fn label(&self) -> Label {
        match self {
            Self::Text(label) => label.clone(),
            _ => Label::text(&self.to_string()),
        }
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Parameter(value) => out.write_str(&display::exact_value(value)),
            Self::Result(value) => out.write_str(&display::format_value(value)),
            Self::Estimate(estimate) => estimate.fmt(out),
            Self::Starred(estimate) => write!(out, "{estimate}*"),
            Self::Number(text) => out.write_str(text),
            Self::Text(label) => label.fmt(out),
        }
    }
}

impl Table {
    /// Adds the note on starred cells, if it has any.
    pub(super) fn explain_stars(&mut self) {
        let has_stars = self.cells.iter().flatten().any(|cell| matches!(cell, Cell::Starred(_)));
        self.notes.extend(has_stars.then(|| SCALE_NOTE.into()));
    }

    /// Which columns hold numbers, and so are set flush right.
    pub(super) fn numeric_columns(&self) -> Vec<bool> {
        let is_numeric = |cell: &Cell| match cell {
            Cell::Parameter(value) | Cell::Result(value) => value.as_str().is_none(),
            Cell::Estimate(_) | Cell::Starred(_) | Cell::Number(_) => true,
            Cell::Text(_) => false,
        };
        let column = |index: usize| self.cells.iter().all(|row| is_numeric(&row[index]));
        (0..self.headings.len()).map(column).collect()
    }
}

/// The names of the fields for [`Estimate::cells`].
pub(super) fn estimate_fields(name: &str) -> [String; 4] {
    ["", "_low", "_high", "_status"].map(|part| format!("{name}{part}"))
}
