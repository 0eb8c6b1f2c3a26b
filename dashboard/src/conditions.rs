//! The parameters that a figure or a table was made with, and does not show by itself.
//!
//! They are read from the rows, which hold defaults too, so they need no knowledge of any model.

use std::collections::HashSet;

use bmust_common::presentation::Query;
use bmust_common::{Column, RowRef, Value};

use crate::data::key::Key;
use crate::data::{self, Record};
use crate::display;

/// More values of one parameter than this are given as a range, or cut short.
const MAX_LISTED: usize = 6;

/// Parameters with their values.
#[derive(Default)]
pub(crate) struct Conditions(Vec<(Column, Vec<Value>)>);

impl Conditions {
    /// The parameters of `rows`, except the columns that are `shown`.
    pub(crate) fn of_rows<'a>(
        columns: &[Column],
        shown: &[usize],
        rows: impl Iterator<Item = RowRef<'a>> + Clone,
    ) -> Self {
        let mut conditions = Self::default();
        for index in data::parameter_columns(columns).filter(|index| !shown.contains(index)) {
            conditions.add(&columns[index], rows.clone().map(|row| row.cell(index)));
        }
        conditions
    }

    /// Adds the parameters of a query's records, except the columns that are `shown`.
    pub(crate) fn add_records<'a>(
        &mut self,
        query: &Query,
        shown: &[usize],
        records: impl Iterator<Item = &'a Record<'a>> + Clone,
    ) {
        for index in data::parameters(query).filter(|index| !shown.contains(index)) {
            // A parameter may apply to the baseline alone, as `share` does in a gain over OM.
            let value = |record: &Record<'a>| match (record.row.cell(index), record.baseline) {
                (Value::Missing, Some(baseline)) => baseline.cell(index),
                (own, _) => own,
            };
            self.add(&query.columns[index], records.clone().map(value));
        }
    }

    fn add<'a>(&mut self, column: &Column, values: impl Iterator<Item = &'a Value>) {
        let (mut seen, mut previous) = (HashSet::new(), &Value::Missing);
        let mut added: Vec<Value> = Vec::new();
        for value in values {
            // Most columns hold one value throughout, and a comparison is cheaper than a hash.
            if value != previous && *value != Value::Missing && seen.insert(Key::of(value)) {
                added.push(value.clone());
            }
            previous = value;
        }
        match self.0.iter_mut().find(|(known, _)| known.name == column.name) {
            Some((_, values)) => {
                values.retain(|value| !seen.contains(&Key::of(value)));
                values.extend(added);
            }
            None => self.0.push((column.clone(), added)),
        }
    }

    /// The sentence, broken only between parameters, into lines that `fit` wherever it can be.
    pub(crate) fn lines(&self, fits: impl Fn(&str) -> bool) -> Vec<String> {
        let mut stated: Vec<_> = self.0.iter().filter(|(_, values)| !values.is_empty()).collect();
        // A threshold means nothing without its target BLER, so that comes first.
        stated.sort_by_key(|(column, _)| !column.is_error_rate());
        let mut lines: Vec<String> = Vec::new();
        for (index, (column, values)) in stated.iter().enumerate() {
            let end = if index + 1 == stated.len() { '.' } else { ';' };
            let phrase = format!("{}{end}", phrase(column, values));
            match lines.last_mut() {
                None => lines.push(format!("Conditions: {phrase}")),
                Some(line) if fits(&format!("{line} {phrase}")) => *line += &format!(" {phrase}"),
                Some(_) => lines.push(phrase),
            }
        }
        lines
    }

    /// None if there are no conditions.
    pub(crate) fn sentence(&self) -> Option<String> {
        Some(self.lines(|_| false).join(" ")).filter(|sentence| !sentence.is_empty())
    }
}

/// `Doppler = 220 Hz`, `α = 0.5, 0.75` or `unicast MCS = 0 to 27`
fn phrase(column: &Column, values: &[Value]) -> String {
    let mut values: Vec<&Value> = values.iter().collect();
    let number = |value: &Value| value.as_f64().unwrap_or(f64::INFINITY);
    values.sort_by(|a, b| number(a).total_cmp(&number(b)));
    let listed = values.iter().take(MAX_LISTED).map(|value| display::exact_value(value));
    let listed = listed.collect::<Vec<_>>().join(", ");
    let text = match values[..] {
        _ if values.len() <= MAX_LISTED => listed,
        [least, .., most] if most.as_f64().is_some() => {
            format!("{} to {}", display::exact_value(least), display::exact_value(most))
        }
        _ => format!("{listed} and {} more", values.len() - MAX_LISTED),
    };
    format!("{} = {}", display::in_sentence(column), display::with_unit(text, column))
}
