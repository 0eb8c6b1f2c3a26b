//! A table as JSON: an array with an object for each row, one to a line, with its keys in the
//! columns' order.

use bmust_common::Row;
use serde_json::json;

pub(super) const END: &str = "\n]\n";

/// The text for some of the rows: the first ones, or those that follow others.
pub(super) fn objects<'a>(
    fields: impl Iterator<Item = &'a str>,
    rows: impl Iterator<Item = &'a Row>,
    are_first: bool,
) -> String {
    let keys: Vec<String> = fields.map(|name| json!(name).to_string()).collect();
    let object = |row: &Row| {
        let members = keys.iter().zip(row).map(|(key, value)| format!("{key}: {}", json!(value)));
        format!("\n  {{{}}}", members.collect::<Vec<_>>().join(", "))
    };
    let opening = if are_first { '[' } else { ',' };
    format!("{opening}{}", rows.map(object).collect::<Vec<_>>().join(","))
}
