//! The kinds of study that this binary has.

use std::sync::Arc;

use super::capacity::{CellMeans, Utility};
use super::distribution::Distribution;
use super::error_rate::{Bler, Threshold};
use super::kind::{Kind, MODEL_KEY, SEED_KEY};
use super::mean::Mean;
use crate::measure::Quantity;
use crate::model::cell::{BroadcastCell, MulticastCell};
use crate::model::{DEFAULT_MODEL, ModelRef, registry};
use crate::parameter::{Conflict, Usage};
use crate::work::Subject;
use crate::{Column, Role};

/// A value of the key `kind`.
pub(crate) struct KindEntry {
    pub(crate) name: &'static str,
    pub(crate) description: &'static str,
    /// Other words that users try for it.
    pub(crate) synonyms: &'static [&'static str],
    /// Which of the keys `of`, `along` and `formula` it has. They hold names, and are no parameters.
    pub(crate) naming_keys: &'static [&'static str],
    build: Build,
}

type Built = Result<Arc<dyn Kind>, Conflict>;

enum Build {
    /// The kind has a model of its own, or none.
    Fixed(fn() -> Arc<dyn Kind>),
    /// The key `model` chooses it.
    OnModel(fn(ModelRef, &Subject) -> Built),
}

pub(crate) const KINDS: &[KindEntry] = &[
    KindEntry {
        name: "bler",
        description: "The error rates of a model at each SNR, or along another key.",
        synonyms: &["ber", "fer", "per", "ser", "outage", "link", "curve", "sweep", "throughput"],
        naming_keys: &["of", "along"],
        build: Build::OnModel(|model, subject| Ok(Arc::new(Bler::new(model, subject)?))),
    },
    KindEntry {
        name: "threshold",
        description: "The SNR at which a model reaches a target error rate.",
        synonyms: &["required-snr", "search", "sensitivity"],
        naming_keys: &["of"],
        build: Build::OnModel(|model, subject| Ok(Arc::new(Threshold::new(model, &subject.of)?))),
    },
    KindEntry {
        name: "mu-capacity",
        description: "The mean rates of multicast with unicast in a cell, for two layers and their baselines.",
        synonyms: &["multicast"],
        naming_keys: &[],
        build: Build::Fixed(|| Arc::new(CellMeans(ModelRef::new(MulticastCell)))),
    },
    KindEntry {
        name: "bu-capacity",
        description: "The mean sum-rate of broadcast with unicast in a cell, under a floor on the broadcast rate.",
        synonyms: &[],
        naming_keys: &[],
        build: Build::Fixed(|| Arc::new(CellMeans(ModelRef::new(BroadcastCell::SUM_RATE)))),
    },
    KindEntry {
        name: "bu-tradeoff",
        description: "The mean unicast rate in a cell at each broadcast rate.",
        synonyms: &["rate-region"],
        naming_keys: &[],
        build: Build::Fixed(|| Arc::new(CellMeans(ModelRef::new(BroadcastCell::TRADEOFF)))),
    },
    KindEntry {
        name: "utility",
        description: "The utility function of each message on one channel, and its power by the greedy rule.",
        synonyms: &[],
        naming_keys: &[],
        build: Build::Fixed(|| Arc::new(Utility)),
    },
    KindEntry {
        name: "mean",
        description: "The mean of each output of your own simulator.",
        synonyms: &["average", "avg", "expectation"],
        naming_keys: &["of", "formula"],
        build: Build::OnModel(|model, subject| Ok(Arc::new(Mean::new(model, &subject.of)?))),
    },
    KindEntry {
        name: "distribution",
        description: "The quantiles of outputs of your own simulator, for a CDF or a CCDF.",
        synonyms: &["cdf", "ccdf", "quantiles", "percentiles", "histogram"],
        naming_keys: &["of"],
        build: Build::OnModel(|model, subject| Ok(Arc::new(Distribution::new(model, subject)?))),
    },
];

impl KindEntry {
    pub(crate) fn takes_model(&self) -> bool {
        matches!(self.build, Build::OnModel(_))
    }
}

/// A kind of study on one model.
#[derive(Clone)]
pub(crate) struct Design {
    pub(crate) entry: &'static KindEntry,
    pub(crate) subject: Subject,
    pub(crate) kind: Arc<dyn Kind>,
}

impl Design {
    pub(crate) fn new(subject: Subject) -> Result<Self, Conflict> {
        let lacking = |key: &'static str, what: &str, name: &str| Conflict {
            keys: vec![key],
            reason: format!("this bmust has no {what} {name:?}"),
            remedy: "use the version of bmust that made the campaign".into(),
        };
        let entry = KINDS.iter().find(|entry| entry.name == subject.kind);
        let entry = entry.ok_or_else(|| lacking("kind", "kind of study", &subject.kind))?;
        let kind = match entry.build {
            Build::Fixed(build) => build(),
            Build::OnModel(build) => {
                let name = subject.model.as_deref().unwrap_or(DEFAULT_MODEL);
                let model = registry::find(name, subject.code.as_ref());
                let model = model
                    .map(|it| it.asking_for(|name| subject.measures.iter().any(|it| it == name)));
                build(model.ok_or_else(|| lacking(MODEL_KEY, "model", name))?, &subject)?
            }
        };
        Ok(Self { entry, subject, kind })
    }

    /// Each kind on each built-in model that it can serve.
    pub(crate) fn all_built_in() -> Vec<Self> {
        let key = |model: &ModelRef| Some(model.name().to_owned()).filter(|it| it != DEFAULT_MODEL);
        let models: Vec<Option<String>> = registry::all().iter().map(key).collect();
        let subjects = KINDS.iter().flat_map(|entry| {
            let count = if entry.takes_model() { models.len() } else { 1 };
            let subject = |model: &Option<String>| Subject {
                kind: entry.name.into(),
                model: model.clone(),
                ..Subject::default()
            };
            models[..count].iter().map(subject)
        });
        subjects.filter_map(|subject| Self::new(subject).ok()).collect()
    }

    /// The model unless it is the default, the parameters under their keys' names, the seed if there
    /// is a list of them, then the kind's own.
    pub(crate) fn quantities(&self) -> Vec<Quantity<'_>> {
        let mut own = self.kind.quantities();
        own.sort_by_key(|quantity| quantity.role != Role::Parameter);
        let model = self.subject.model.as_ref().map(|_| Quantity::parameter(MODEL_KEY, "Model"));
        let mut keys = self.kind.parameters();
        // A list with no label fills a column that the kind or the model declares.
        keys.retain(|key| {
            key.usage == Usage::Axis || key.usage == Usage::List && !key.label.is_empty()
        });
        let seed = self.subject.shows_seed.then_some(Quantity::parameter(SEED_KEY, "Seed"));
        model.into_iter().chain(keys.iter().map(Quantity::of_key)).chain(seed).chain(own).collect()
    }

    pub(crate) fn columns(&self) -> Vec<Column> {
        self.quantities().iter().flat_map(Quantity::columns).collect()
    }
}
