//! Renames and orders series, as a figure's `[[figure.curve]]` tables say.

use bmust_common::presentation::{CurveLabel, Label};
use bmust_common::{Column, Role, Value};

use crate::data::Record;
use crate::data::key::{Key, differ};
use crate::display;

/// What the tables say of one series.
pub(super) struct Naming {
    /// The place of the first table that is about it; after the last if none is.
    pub(super) rank: usize,
    /// None keeps its usual label.
    pub(super) name: Option<Label>,
}

/// `series` has each one's campaign and records, and `identity` the columns that tell them apart.
pub(super) fn name_series(
    tables: &[CurveLabel],
    series: &[(&str, &[Record])],
    columns: &[Column],
    identity: &[usize],
) -> Vec<Naming> {
    let name = |(_, records): &(&str, &[Record])| {
        let rank = tables.iter().take_while(|table| !is_about(table, records)).count();
        let template = tables.get(rank).and_then(|table| table.label.as_deref());
        let value_of = |key: &str| {
            let column =
                columns.iter().position(|it| it.name == key && it.role == Role::Parameter)?;
            let is_constant = !differ(records.iter().map(|record| record.row.cell(column)));
            is_constant.then(|| display::value_or_na(records[0].row.cell(column)))
        };
        Naming { rank, name: template.map(|template| Label::with_values(template, &value_of)) }
    };
    let namings: Vec<Naming> = series.iter().map(name).collect();

    // Series that would share a name keep what tells them apart.
    let distinct = |(naming, &(campaign, records)): (&Naming, &(&str, &[Record]))| {
        let namesakes = series.iter().zip(&namings).filter(|(_, other)| other.name == naming.name);
        let rows =
            namesakes.filter(|(it, _)| it.0 == campaign).map(|((_, records), _)| records[0].row);
        let needed =
            identity.iter().filter(|&&column| differ(rows.clone().map(|row| row.cell(column))));
        let settings = display::settings(
            needed.map(|&column| (&columns[column], records[0].row.cell(column))),
        );
        let name = naming.name.as_ref().map(|given| {
            let mut name = Label::text(&if campaign.is_empty() {
                String::new()
            } else {
                format!("{campaign}: ")
            });
            name.pieces.extend_from_slice(&given.pieces);
            name.push_text(if given.is_empty() || settings.is_empty() { "" } else { ", " });
            name.push_text(&settings);
            name
        });
        Naming { rank: naming.rank, name }
    };
    namings.iter().zip(series).map(distinct).collect()
}

/// Unlike a filter, a table is not about the series that its parameter does not apply to.
fn is_about(table: &CurveLabel, records: &[Record]) -> bool {
    let allows =
        |values: &[Value], value: &Value| values.iter().any(|it| Key::of(it) == Key::of(value));
    (table.values.iter())
        .all(|(&column, values)| records.iter().all(|it| allows(values, it.row.cell(column))))
}
