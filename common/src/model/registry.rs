//! The models that this binary has.

use std::collections::BTreeSet;
use std::ops::Deref;
use std::sync::{Arc, PoisonError, RwLock};

use super::interface::Model;
use super::user::{CODE_CAPABILITY, UserModel};
use super::{cell, lte, nr};

/// The model of a `bler` or `threshold` study that names none.
pub const DEFAULT_MODEL: &str = "lte-link";

const BUILT_IN: &[&dyn Model] = &[
    &lte::LteLink,
    &nr::NrLink,
    &cell::MulticastCell,
    &cell::BROADCAST_CELL,
    &cell::TRADEOFF_CELL,
];

static REGISTERED: RwLock<Vec<&'static dyn Model>> = RwLock::new(Vec::new());

/// Adds a model to those of this process, as a line in `BUILT_IN` would.
pub fn register(model: &'static dyn Model) {
    REGISTERED.write().unwrap_or_else(PoisonError::into_inner).push(model);
}

pub(crate) fn all() -> Vec<&'static dyn Model> {
    [BUILT_IN, &REGISTERED.read().unwrap_or_else(PoisonError::into_inner)].concat()
}

pub(crate) fn find(name: &str) -> Option<&'static dyn Model> {
    all().into_iter().find(|model| model.name() == name)
}

/// Each model with its version, joined by `+`. A worker is given only the models that it lists.
pub fn kernel_version() -> String {
    let versions: BTreeSet<String> =
        all().into_iter().map(|model| ModelRef::BuiltIn(model).versioned_name()).collect();
    Vec::from_iter(versions).join("+")
}

/// A model of this binary, or one that a campaign brings along.
#[derive(Clone)]
pub(crate) enum ModelRef {
    BuiltIn(&'static dyn Model),
    User(Arc<UserModel>),
}

impl ModelRef {
    /// What a worker must list to run this model.
    pub(crate) fn versioned_name(&self) -> String {
        match self {
            Self::BuiltIn(model) => format!("{}.{}", model.name(), model.version()),
            Self::User(_) => CODE_CAPABILITY.into(),
        }
    }

    pub(crate) fn as_user_model(&self) -> Option<&Arc<UserModel>> {
        match self {
            Self::BuiltIn(_) => None,
            Self::User(model) => Some(model),
        }
    }
}

impl Deref for ModelRef {
    type Target = dyn Model;

    fn deref(&self) -> &Self::Target {
        match self {
            Self::BuiltIn(model) => *model,
            Self::User(model) => model.as_ref(),
        }
    }
}
