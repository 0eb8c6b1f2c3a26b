//! The columns that hold the means of a model's outputs.

use crate::model::user::ERROR_OUTPUT;
use crate::model::{Cells, Model, Tally};
use crate::{Column, Role};

/// The outputs other than `error`, with their places among the model's.
pub(super) fn averaged(model: &dyn Model) -> impl Iterator<Item = (usize, &str)> {
    model.outputs().iter().map(String::as_str).enumerate().filter(|(_, name)| *name != ERROR_OUTPUT)
}

pub(super) fn columns(model: &dyn Model, role: Role) -> Vec<Column> {
    averaged(model)
        .flat_map(|(_, name)| Column::new(role, name, name, "").with_plain_interval())
        .collect()
}

pub(super) fn cells(model: &dyn Model, tally: &Tally) -> Cells {
    averaged(model).fold(Cells::default(), |cells, (place, name)| {
        cells.with_interval(name, model.moments(tally, place).interval())
    })
}
