//! A campaign file as its author wrote it, before its simulators have been packed and called.

use std::collections::BTreeMap;

use super::file::{Campaign, read_document};
use super::lock::{self, Lock, ModelLock};
use super::model_table::{self, ModelDeclaration};
use crate::document::{CampaignError, Fault, Warning};
use crate::study::Study;

/// A campaign whose own simulators have no stored files and no known outputs yet. The machine that
/// has the files supplies both, and [`Draft::lock`] records them in the campaign's text. From then
/// on any process can read the campaign without a file or a call.
#[derive(Clone, Debug)]
pub struct Draft {
    campaign: Campaign,
    models: Vec<ModelDeclaration>,
}

impl Draft {
    /// Checks all but the figures and tables, which may name outputs. An earlier lock is ignored.
    pub fn parse(source: &str) -> Result<Self, CampaignError> {
        let source = read_document(source, |root| Ok(lock::remove(source, root)))?;
        Self::read(&source, &Lock::default())
    }

    fn read(source: &str, lock: &Lock) -> Result<Self, CampaignError> {
        read_document(source, |root| {
            let models = model_table::read_all(root)?;
            Ok(Self { campaign: Campaign::read(source, root, &models, lock)?, models })
        })
    }

    /// The keys that studies have gained since release 0.2.0. A simulator that names one keeps it.
    /// It keeps the spelling `realizations` too, which is otherwise read as `realisations`.
    #[doc(hidden)]
    pub const LATER_KEYS: [&str; 4] = ["of", "along", "formula", "realizations"];

    /// The same file, where these of the later keys go to a model's code.
    #[doc(hidden)]
    pub fn with_arguments(&self, model: &str, keys: Vec<String>) -> Result<Self, CampaignError> {
        let lock = ModelLock { arguments: Some(keys), ..ModelLock::default() };
        Self::read(self.source(), &Lock([(model.into(), lock)].into()))
    }

    /// The `[model.NAME]` tables.
    pub fn models(&self) -> &[ModelDeclaration] {
        &self.models
    }

    /// The studies, whose tasks say which calls come first.
    pub fn studies(&self) -> &[Study] {
        &self.campaign.studies
    }

    /// An error at a model's table.
    pub fn error(&self, model: &ModelDeclaration, message: &str, help: &str) -> CampaignError {
        Fault::new(&model.span, message, help).locate(&self.campaign.source)
    }

    /// A warning at a model's table.
    pub fn warning(&self, model: &ModelDeclaration, message: &str, help: &str) -> Warning {
        Fault::new(&model.span, message, help).locate_warning(&self.campaign.source)
    }

    /// The text for [`Campaign::parse`], given what is known of each model, by its name.
    pub fn lock(&self, models: &BTreeMap<String, ModelLock>) -> String {
        lock::append(&self.campaign.source, models)
    }

    /// The file without an earlier lock. Its errors and warnings count lines in this text.
    pub fn source(&self) -> &str {
        &self.campaign.source
    }
}
