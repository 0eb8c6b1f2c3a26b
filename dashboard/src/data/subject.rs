//! What a figure or a table is about, which decides the rows of vector outputs that it gets.

use bmust_common::presentation::{Query, VectorIndex};
use bmust_common::{Column, Value};

/// The columns that a figure or a table names, by their names.
#[derive(Clone, Default)]
pub(crate) struct Subject {
    /// Those whose values it shows.
    shown: Vec<String>,
    /// The parameters by which it chooses or parts rows.
    named: Vec<String>,
    /// The indices whose pooled rows it asks for.
    pooled: Vec<String>,
}

/// The rows of an index that a subject gets.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Share {
    /// It shows nothing that runs along the index.
    Nothing,
    Pooled,
    Elements,
    Both,
}

impl Subject {
    /// That of the number which a query gives.
    pub(crate) fn of(query: &Query) -> Self {
        let reading = query.at.into_iter().flat_map(|at| [at.column, at.along]);
        Self::of_rows(query).showing(&query.columns, reading.chain([query.y]))
    }

    /// That of the rows which a query chooses, whatever its `y` is.
    pub(crate) fn of_rows(query: &Query) -> Self {
        let listed = query.filter.iter().flat_map(|(at, all)| all.iter().map(move |it| (at, it)));
        let baseline = query.baseline.iter().flat_map(|baseline| &baseline.values);
        listed.chain(baseline).fold(Self::default(), |subject, (&column, value)| {
            subject.choosing(&query.columns[column].name, value.as_str())
        })
    }

    pub(crate) fn showing(
        mut self,
        columns: &[Column],
        shown: impl IntoIterator<Item = usize>,
    ) -> Self {
        self.shown.extend(shown.into_iter().map(|column| columns[column].name.clone()));
        self
    }

    /// Names a parameter, and with it perhaps one of its choices.
    pub(crate) fn choosing(mut self, parameter: &str, choice: Option<&str>) -> Self {
        if self.named.last().is_none_or(|last| last != parameter) {
            self.named.push(parameter.into());
        }
        self.pooled.extend((choice == Some(VectorIndex::POOLED)).then(|| parameter.into()));
        self
    }

    pub(super) fn share_of(&self, index: &VectorIndex) -> Share {
        let is_shown = self.shown.contains(&index.name);
        if !is_shown && !index.vectors.iter().any(|vector| self.shown.contains(vector)) {
            Share::Nothing
        } else if index.is_pooled && !is_shown && !self.named.contains(&index.name) {
            Share::Pooled
        } else if self.pooled.contains(&index.name) {
            Share::Both
        } else {
            Share::Elements
        }
    }
}

impl Share {
    /// Whether a row with this cell in the index's column is among them.
    pub(super) fn has(self, cell: &Value) -> bool {
        match cell {
            Value::Missing => false,
            Value::Text(_) => matches!(self, Self::Pooled | Self::Both),
            _ => matches!(self, Self::Elements | Self::Both),
        }
    }
}
