//! The values of a parameter that stand at equal steps along an axis.

use bmust_common::{Column, Role, RowRef, Value};

use crate::data::key::{Key, group};
use crate::display;

const MAX_CATEGORIES: usize = 24;

/// Empty on an axis of numbers.
#[derive(Default)]
pub(super) struct Categories<'a>(Vec<&'a Value>);

impl<'a> Categories<'a> {
    /// Those of a parameter that is not a number in every row.
    pub(super) fn unless_numbers(columns: &[Column], column: usize, rows: &[RowRef<'a>]) -> Self {
        let has_choices = columns[column].role == Role::Parameter
            && rows.iter().any(|row| row[column].as_f64().is_none());
        if has_choices { Self::of(column, rows) } else { Self::default() }
    }

    pub(super) fn of(column: usize, rows: &[RowRef<'a>]) -> Self {
        let alike = group(rows.iter().map(|row| row.cell(column)), |value| Key::of(value));
        let mut values: Vec<&Value> = alike.iter().map(|same| same[0]).collect();
        let number = |value: &Value| value.as_f64().unwrap_or(f64::INFINITY);
        values.sort_by(|a, b| number(a).total_cmp(&number(b)));
        values.truncate(MAX_CATEGORIES);
        Self(values)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// 0, 1, ..., or else why the value has no place.
    pub(super) fn place(&self, value: &Value) -> Result<f64, &'static str> {
        let place = self.0.iter().position(|known| Key::of(known) == Key::of(value));
        place.map(|place| place as f64).ok_or("too many categories")
    }

    pub(super) fn names(&self) -> Vec<String> {
        let name = |value: &&Value| match value.as_f64() {
            Some(_) => display::exact_value(value).replace('-', "−"),
            None => display::value_or_na(value),
        };
        self.0.iter().map(name).collect()
    }
}
