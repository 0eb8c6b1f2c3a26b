//! Studies and their kinds. A new kind is one module that implements [`Kind`], and one entry in
//! [`kinds`].

mod capacity;
mod kind;
mod link;

use std::convert::Infallible;
use std::fmt;
use std::ops::ControlFlow;

pub(crate) use kind::{Cells, Conflict, Kind, Model, Plot};

use crate::campaign::grid::Grid;
use crate::campaign::parameter::Usage;
use crate::{Column, Evidence, Role, Row, StudyResults, Task, Value};

pub(crate) fn kinds() -> impl Iterator<Item = &'static dyn Kind> {
    link::KINDS.iter().chain(capacity::KINDS).copied()
}

pub(crate) fn kind(name: &str) -> Option<&'static dyn Kind> {
    kinds().find(|kind| kind.name() == name)
}

pub(crate) fn models() -> impl Iterator<Item = &'static dyn Model> {
    kinds().filter_map(|kind| kind.model())
}

/// The parameters under their keys' names, then the kind's own columns.
pub(crate) fn columns(kind: &dyn Kind) -> Vec<Column> {
    let own = kind.columns();
    let shown = kind.parameters().into_iter().filter(|parameter| {
        parameter.usage != Usage::Control && own.iter().all(|column| column.name != parameter.key)
    });
    let parameters: Vec<Column> = shown
        .map(|parameter| {
            Column::new(Role::Parameter, parameter.key, parameter.label, parameter.unit)
        })
        .collect();
    [parameters, own].concat()
}

/// A `[[study]]` of a campaign file.
#[derive(Clone)]
pub struct Study {
    pub name: String,
    kind: &'static dyn Kind,
    seed: u64,
    grid: Grid,
    point_count: usize,
}

impl Study {
    pub(crate) fn new(
        name: &str,
        kind: &'static dyn Kind,
        seed: u64,
        grid: Grid,
        point_count: usize,
    ) -> Self {
        Self { name: name.to_owned(), kind, seed, grid, point_count }
    }

    /// The value of the key `kind`.
    pub fn kind(&self) -> &'static str {
        self.kind.name()
    }

    /// The model of its points, as in [`Point::model_version`](crate::Point::model_version). A
    /// study that needs no trials has none.
    pub fn model_version(&self) -> Option<String> {
        self.kind.model().map(|model| format!("{}.{}", model.name(), model.kernel_version()))
    }

    pub fn columns(&self) -> Vec<Column> {
        columns(self.kind)
    }

    /// What to draw when the file declares no figure.
    pub(crate) fn plots(&self) -> &'static [Plot] {
        self.kind.plots()
    }

    /// The values that a key takes; none for a name that is not a key of this kind.
    pub fn values(&self, key: &str) -> &[Value] {
        let axis = self.grid.0.iter().find(|(parameter, _)| parameter.key == key);
        axis.map_or(&[], |(_, values)| values)
    }

    /// The combinations of the study's parameters.
    pub fn point_count(&self) -> usize {
        self.point_count
    }

    /// The tasks, in the order of their rows.
    pub fn tasks(&self) -> Vec<Task> {
        let mut tasks = Vec::new();
        let ControlFlow::Continue(()) = self.grid.visit::<Infallible>(|settings| {
            tasks.push(Task::new(self.kind, self.seed, settings));
            ControlFlow::Continue(())
        });
        tasks
    }

    /// A guess, made before any trial has run.
    pub fn estimated_cpu_seconds(&self) -> f64 {
        let nothing = Evidence::new();
        self.tasks().iter().map(|task| task.advance(&nothing).remaining_cpu_seconds).sum()
    }

    /// This study's table, given its tasks' rows in order.
    pub fn results(&self, rows: Vec<Row>) -> StudyResults {
        StudyResults {
            name: self.name.clone(),
            kind: self.kind().into(),
            columns: self.columns(),
            rows,
        }
    }
}

impl fmt::Debug for Study {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} study {:?} of {} points", self.kind(), self.name, self.point_count)
    }
}
