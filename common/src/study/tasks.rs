//! A study: a kind, a model, and the grids whose combinations are its tasks.

use std::collections::{BTreeMap, HashSet};
use std::convert::Infallible;
use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

use super::kind::{MODEL_KEY, Plot, SEED_KEY};
use super::registry::Design;
use crate::document::Fault;
use crate::model::DEFAULT_MODEL;
use crate::model::user::UserModel;
use crate::parameter::{Grid, Scale, Settings};
use crate::work::{Evidence, Task};
use crate::{Column, Row, StudyResults, Value};

/// The campaign's `seed`.
#[derive(Clone, Debug)]
pub(crate) struct Seeds {
    /// At least one.
    pub(crate) values: Arc<[u64]>,
    /// Written as a list or a range. A list of one seed gets the column too, so that a script need
    /// not change with the list's length.
    pub(crate) is_list: bool,
}

impl Seeds {
    /// Those that a study uses. Without trials it would give the same rows for each.
    pub(crate) fn of(&self, design: &Design) -> Self {
        match design.kind.model() {
            Some(_) => self.clone(),
            None => Self { values: self.values[..1].into(), is_list: false },
        }
    }
}

/// A `[[study]]` of a campaign file.
#[derive(Clone)]
pub struct Study {
    pub name: String,
    design: Design,
    seeds: Arc<[u64]>,
    /// One for each of its `cases`, or one in all.
    grids: Vec<Grid>,
    values: BTreeMap<String, Vec<Value>>,
    point_count: usize,
    pub(crate) warnings: Vec<Fault>,
}

impl Study {
    pub(crate) fn new(name: &str, mut design: Design, seeds: Seeds, grids: Vec<Grid>) -> Self {
        design.subject.shows_seed = seeds.is_list;
        let parameters = design.kind.parameters();
        let axes = parameters.iter().enumerate();
        let mut values: BTreeMap<String, Vec<Value>> =
            axes.map(|(axis, parameter)| (parameter.key.into(), union(&grids, axis))).collect();
        if design.entry.takes_model() {
            let model = design.subject.model.as_deref().unwrap_or(DEFAULT_MODEL);
            values.insert(MODEL_KEY.into(), vec![model.into()]);
        }
        if seeds.is_list {
            values.insert(SEED_KEY.into(), seeds.values.iter().map(|&seed| seed.into()).collect());
        }
        let (name, design, warnings) = (name.to_owned(), design.clone(), Vec::new());
        let study =
            Self { name, design, seeds: seeds.values, grids, values, point_count: 0, warnings };
        let mut point_count = 0;
        study.visit(|settings| point_count += settings.point_count(&parameters));
        Self { point_count: point_count * study.seeds.len(), ..study }
    }

    /// The value of the key `kind`.
    pub fn kind(&self) -> &'static str {
        self.design.entry.name
    }

    /// The model of its points, as in [`Point::model_version`](crate::Point::model_version). A
    /// study that needs no trials has none.
    pub fn model_version(&self) -> Option<String> {
        self.design.kind.model().map(|model| model.capability())
    }

    /// The user's own simulator, if that is its model.
    pub fn user_model(&self) -> Option<&UserModel> {
        self.design.subject.code.as_deref()
    }

    pub fn columns(&self) -> Vec<Column> {
        self.design.columns()
    }

    /// The columns that are drawn and interpolated on a log scale.
    pub(crate) fn log_columns(&self) -> HashSet<String> {
        let quantities = self.design.quantities().into_iter();
        quantities.filter(|it| it.scale == Scale::Log).map(|it| it.name.into()).collect()
    }

    /// Each column that is the index of vectors, with the columns that run along it.
    pub(crate) fn indices(&self) -> Vec<(String, Vec<String>)> {
        let quantities = self.design.quantities();
        let along = |index: &str| {
            quantities
                .iter()
                .filter(|it| it.along == Some(index))
                .flat_map(|it| it.columns())
                .map(|column| column.name)
                .collect()
        };
        let indices = quantities.iter().map(|index| (index.name.to_owned(), along(index.name)));
        indices.filter(|(_, vectors): &(_, Vec<_>)| !vectors.is_empty()).collect()
    }

    pub(crate) fn has_seed_list(&self) -> bool {
        self.design.subject.shows_seed
    }

    /// What to draw when the file declares no figure.
    pub(crate) fn plots(&self) -> Vec<Plot<'_>> {
        self.design.kind.plots()
    }

    /// The values that a key takes; none for a name that is not a key of this study.
    pub fn values(&self, key: &str) -> &[Value] {
        self.values.get(key).map_or(&[], Vec::as_slice)
    }

    /// The keys that leave the random draws as they are, such as a search's target. Rows that
    /// differ only in these rest on the same trials.
    pub fn keys_that_share_draws(&self) -> Vec<String> {
        let model = self.design.kind.model();
        let of_model = model.as_ref().map(|model| model.parameters()).unwrap_or_default();
        let changes_draws = |key: &str| {
            key == "seed" || of_model.iter().any(|it| it.changes_trials && it.key == key)
        };
        let keys = self.design.kind.parameters().into_iter().map(|it| it.key.to_string());
        keys.filter(|key| !changes_draws(key)).collect()
    }

    /// The combinations of the study's parameters and seeds.
    pub fn point_count(&self) -> usize {
        self.point_count
    }

    /// The tasks, in the order of their rows.
    pub fn tasks(&self) -> Vec<Task> {
        let mut tasks = Vec::new();
        self.for_each_task(|task| tasks.push(task));
        tasks
    }

    /// Visits the tasks of [`Self::tasks`] without holding them all in memory.
    pub fn for_each_task(&self, mut visitor: impl FnMut(Task)) {
        let parameters = self.design.kind.parameters();
        self.visit(|settings| {
            let settings = settings.canonical(&parameters);
            for &seed in self.seeds.iter() {
                let (subject, settings) = (self.design.subject.clone(), settings.clone());
                visitor(Task { subject, seed, settings });
            }
        });
    }

    /// A guess, made before any trial has run.
    pub fn estimated_cpu_seconds(&self) -> f64 {
        let (nothing, mut seconds) = (Evidence::new(), 0.0);
        self.for_each_task(|task| seconds += task.advance(&nothing).remaining_cpu_seconds);
        seconds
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

    /// Visits the settings of each task. A combination that two cases share counts once.
    fn visit(&self, mut visitor: impl FnMut(&Settings)) {
        let (parameters, mut seen) = (self.design.kind.parameters(), HashSet::new());
        for grid in &self.grids {
            let ControlFlow::Continue(()) = grid.visit::<Infallible>(&parameters, |settings| {
                if self.grids.len() == 1 || seen.insert(settings.canonical(&parameters).to_string())
                {
                    visitor(settings);
                }
                ControlFlow::Continue(())
            });
        }
    }
}

/// The values of one axis in any of the grids, each once.
fn union(grids: &[Grid], axis: usize) -> Vec<Value> {
    let (mut lists, mut spellings) = (HashSet::new(), HashSet::new());
    let lists =
        grids.iter().map(|grid| &grid.0[axis]).filter(|list| lists.insert(Arc::as_ptr(list)));
    lists
        .flat_map(|list| list.iter())
        .filter(|value| spellings.insert(value.to_string()))
        .cloned()
        .collect()
}

impl fmt::Debug for Study {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} study {:?} of {} points", self.kind(), self.name, self.point_count)
    }
}
