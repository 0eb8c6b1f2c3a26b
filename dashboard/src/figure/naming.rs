//! Renames, restyles and orders series, as a figure's `[[figure.curve]]` tables say.

use bmust_common::presentation::{CurveLabel, Label, Pen};
use bmust_common::{Role, Value};

use super::selection::Selection;
use crate::data::key::{Key, differ};
use crate::display;

/// What the tables say of one series.
pub(super) struct Naming {
    /// The place of the first table that is about it; after the last if none is.
    pub(super) rank: usize,
    /// None keeps its usual label.
    pub(super) name: Option<Label>,
    pub(super) pen: Pen,
}

/// `identity` has the parameters that tell the series apart, and `result_name` tells their results
/// apart.
pub(super) fn name_series(
    tables: &[CurveLabel],
    series: &[Selection],
    identity: &[usize],
    result_name: &dyn Fn(&Selection) -> String,
) -> Vec<Naming> {
    let name = |curve: &Selection| {
        let rank = tables.iter().take_while(|table| !is_about(table, curve)).count();
        let template = tables.get(rank).and_then(|table| table.label.as_deref());
        let value_of = |key: &str| {
            let mut columns = curve.query.columns.iter();
            let column = columns.position(|it| it.name == key && it.role == Role::Parameter)?;
            let is_constant = !differ(curve.records.iter().map(|record| record.row.cell(column)));
            is_constant.then(|| display::value_or_na(curve.value(column)))
        };
        let later = tables.iter().skip(rank + 1).filter(|table| adds_to(table, curve));
        Naming {
            rank,
            name: template.map(|template| Label::with_values(template, &value_of)),
            pen: tables
                .get(rank)
                .into_iter()
                .chain(later)
                .fold(Pen::default(), |pen, it| pen.or(it.pen)),
        }
    };
    let namings: Vec<Naming> = series.iter().map(name).collect();

    // Series that would share a name keep what tells them apart.
    let distinct = |(naming, curve): (&Naming, &Selection)| {
        let namesakes = series.iter().zip(&namings).filter(|(_, other)| other.name == naming.name);
        let namesakes = namesakes.map(|(it, _)| it).filter(|it| it.campaign == curve.campaign);
        let needed =
            identity.iter().filter(|&&at| differ(namesakes.clone().map(|it| it.value(at))));
        let mut rest =
            display::settings(needed.map(|&at| (&curve.query.columns[at], curve.value(at))));
        if namesakes.clone().any(|other| other.query.y != curve.query.y) {
            rest = display::joined(&result_name(curve), ", ", &rest);
        }
        let name = naming.name.as_ref().map(|given| {
            let mut name = Label::text(curve.campaign);
            name.push_text(if curve.campaign.is_empty() { "" } else { ": " });
            name.pieces.extend_from_slice(&given.pieces);
            name.push_text(if given.is_empty() || rest.is_empty() { "" } else { ", " });
            name.push_text(&rest);
            name
        });
        Naming { name, ..*naming }
    };
    namings.iter().zip(series).map(distinct).collect()
}

/// A warning for each table that acts on no series.
pub(super) fn idle_tables(
    tables: &[CurveLabel],
    series: &[Selection],
    namings: &[Naming],
) -> Vec<String> {
    let is_idle = |&(rank, table): &(usize, &CurveLabel)| {
        let is_first = namings.iter().any(|naming| naming.rank == rank);
        !series.is_empty() && !is_first && !series.iter().any(|curve| adds_to(table, curve))
    };
    let warn = |(rank, _): (usize, _)| {
        format!("Its `[[figure.curve]]` number {} matches no series.", rank + 1)
    };
    tables.iter().enumerate().filter(is_idle).map(warn).collect()
}

/// Whether a table styles a series that an earlier one has taken. One that chooses no series is
/// only about those that are left.
fn adds_to(table: &CurveLabel, curve: &Selection) -> bool {
    let chooses = !table.values.is_empty() || !table.results.is_empty();
    chooses && table.pen != Pen::default() && is_about(table, curve)
}

/// Unlike a filter, a table is not about the series that its parameter does not apply to.
fn is_about(table: &CurveLabel, curve: &Selection) -> bool {
    let allows =
        |values: &[Value], value: &Value| values.iter().any(|it| Key::of(it) == Key::of(value));
    (table.results.is_empty() || table.results.contains(&curve.query.y))
        && (table.values.iter()).all(|(&column, values)| {
            curve.records.iter().all(|it| allows(values, it.row.cell(column)))
        })
}
