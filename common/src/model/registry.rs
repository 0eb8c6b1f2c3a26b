//! The models that this binary has.

use std::collections::BTreeSet;
use std::ops::Deref;
use std::sync::{Arc, LazyLock, PoisonError, RwLock};

use super::interface::Model;
use super::user::{CODE_CAPABILITY, UserModel};
use super::{cell, lte, nr};
use crate::Role;
use crate::measure::{Layout, Measure, Shown};
use crate::parameter::Settings;

/// The model of a `bler` or `threshold` study that names none.
pub const DEFAULT_MODEL: &str = "lte-link";

static BUILT_IN: LazyLock<RwLock<Vec<ModelRef>>> = LazyLock::new(|| {
    RwLock::new(vec![
        ModelRef::new(lte::LteLink),
        ModelRef::new(nr::NrLink),
        ModelRef::new(cell::MulticastCell),
        ModelRef::new(cell::BroadcastCell::SUM_RATE),
        ModelRef::new(cell::BroadcastCell::TRADEOFF),
    ])
});

/// Adds a model to those of this process, as a line in `BUILT_IN` would.
pub fn register(model: impl Model + 'static) {
    BUILT_IN.write().unwrap_or_else(PoisonError::into_inner).push(ModelRef::new(model));
}

pub(crate) fn all() -> Vec<ModelRef> {
    BUILT_IN.read().unwrap_or_else(PoisonError::into_inner).clone()
}

/// The model that `code` describes, or else the built-in one of this name.
pub(crate) fn find(name: &str, code: Option<&Arc<UserModel>>) -> Option<ModelRef> {
    let own = code.map(|code| ModelRef {
        model: code.clone(),
        code: Some(code.for_workers()),
        asked_for: Vec::new(),
    });
    own.or_else(|| all().into_iter().find(|model| model.name() == name))
}

/// Each model with its version, joined by `+`. A worker is given only the models that it lists.
pub fn kernel_version() -> String {
    let versions: BTreeSet<String> = all().iter().map(ModelRef::capability).collect();
    Vec::from_iter(versions).join("+")
}

/// What a worker must list to run a model.
pub(super) fn capability(name: &str, version: u32, code: Option<&Arc<UserModel>>) -> String {
    code.map_or_else(|| format!("{name}.{version}"), |_| CODE_CAPABILITY.into())
}

/// A model, with what another process needs to [`find`] it.
#[derive(Clone)]
pub(crate) struct ModelRef {
    model: Arc<dyn Model>,
    pub(super) code: Option<Arc<UserModel>>,
    /// The optional measures that it is to take.
    pub(crate) asked_for: Vec<String>,
}

impl ModelRef {
    pub(crate) fn new(built_in: impl Model + 'static) -> Self {
        Self { model: Arc::new(built_in), code: None, asked_for: Vec::new() }
    }

    /// The same model, with those optional measures whose names `is_asked_for`.
    pub(crate) fn asking_for(self, is_asked_for: impl Fn(&str) -> bool) -> Self {
        let optional = self.model.measures().into_iter().filter_map(|measure| measure.optional);
        let names: BTreeSet<String> =
            optional.filter(|it| is_asked_for(it)).map(Into::into).collect();
        Self { asked_for: names.into_iter().collect(), ..self }
    }

    pub(crate) fn measures(&self) -> Vec<Measure<'_>> {
        let mut measures = self.model.measures();
        measures
            .retain(|it| it.optional.is_none_or(|name| self.asked_for.iter().any(|it| it == name)));
        measures
    }

    pub(crate) fn layout(&self, settings: &Settings) -> Layout<'_> {
        Layout::new(&self.measures(), |measure| self.length(settings, measure))
    }

    /// The measures that have columns, in the order of those: the main results first.
    pub(crate) fn shown_measures(&self) -> Vec<Measure<'_>> {
        let mut measures = self.measures();
        measures.retain(|measure| measure.shown != Shown::No);
        measures.sort_by_key(|measure| measure.quantity.role != Role::Result);
        measures
    }

    /// Those of them that follow from means of any distribution, as a user's outputs do.
    pub(crate) fn means(&self) -> Vec<Measure<'_>> {
        self.shown_measures().into_iter().filter(Measure::is_of_means).collect()
    }

    pub(crate) fn capability(&self) -> String {
        capability(self.name(), self.version(), self.code.as_ref())
    }
}

impl Deref for ModelRef {
    type Target = dyn Model;

    fn deref(&self) -> &Self::Target {
        &*self.model
    }
}
