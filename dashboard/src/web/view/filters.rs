//! Narrowing a figure or a table to some values of its parameters.

use bmust_common::{Column, RowRef, Value};
use maud::{Markup, html};

use crate::data::key::Key;
use crate::web::address::Address;
use crate::{data, display};

/// An argument `only.alpha=0.9` keeps the rows with that value. Several for one column keep each.
pub(in crate::web) const PREFIX: &str = "only.";
/// A parameter with more values than this gets no menu.
const MAX_CHOICES: usize = 100;

/// The columns that an address narrows, each with its values as a CSV file spells them.
pub(in crate::web) fn of(address: &Address) -> Vec<(String, Vec<String>)> {
    let mut filters: Vec<(String, Vec<String>)> = Vec::new();
    for (key, value) in address.arguments() {
        let Some(column) = key.strip_prefix(PREFIX) else { continue };
        match filters.iter_mut().find(|(name, _)| name == column) {
            Some((_, values)) => values.push(value.to_owned()),
            None => filters.push((column.to_owned(), vec![value.to_owned()])),
        }
    }
    filters
}

/// Tells whether a row passes the address's filters. One to which a key does not apply does.
pub(in crate::web) fn test(
    address: &Address,
    columns: &[Column],
) -> impl Fn(RowRef) -> bool + Send + use<> {
    let find = |name: &str| columns.iter().position(|column| column.name == name);
    let filters: Vec<(usize, Vec<String>)> =
        of(address).into_iter().filter_map(|(name, values)| Some((find(&name)?, values))).collect();
    move |row| {
        filters.iter().all(|(column, spellings)| {
            let cell = Key::of(row.cell(*column));
            cell == Key::Missing || spellings.iter().any(|spelling| Key::parse(spelling) == cell)
        })
    }
}

/// A menu for each of the `candidates` that has several values in `rows`.
pub(in crate::web) fn menus<'a>(
    address: &Address,
    columns: &[Column],
    candidates: impl Iterator<Item = usize>,
    rows: impl Iterator<Item = RowRef<'a>> + Clone,
) -> Markup {
    html! {
        @for index in data::varying(rows.clone(), candidates) {
            @let values = distinct(rows.clone().map(|row| row.cell(index)));
            @if (2..=MAX_CHOICES).contains(&values.len()) { (menu(address, &columns[index], &values)) }
        }
        @if !of(address).is_empty() {
            a.button.quiet href=(address.retaining(|key| !key.starts_with(PREFIX))) { "Clear filters" }
        }
    }
}

/// Stops at one more than a menu may have.
fn distinct<'a>(values: impl Iterator<Item = &'a Value>) -> Vec<&'a Value> {
    let mut found = Vec::new();
    for value in values.filter(|value| **value != Value::Missing) {
        if found.len() > MAX_CHOICES {
            break;
        } else if !found.contains(&value) {
            found.push(value);
        }
    }
    found
}

fn menu(address: &Address, column: &Column, values: &[&Value]) -> Markup {
    let key = format!("{PREFIX}{}", column.name);
    let chosen: Vec<Key> = address.all(&key).map(Key::parse).collect();
    html! { details.menu {
        summary.button.drop.active[!chosen.is_empty()] { (display::heading(column)) }
        div { @for value in values {
            @let text = value.to_string();
            label.choice {
                input type="checkbox" name=(key) value=(text) checked[chosen.contains(&Key::of(value))];
                (display::exact_value(value))
            }
        } }
    } }
}
