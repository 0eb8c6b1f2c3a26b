//! A campaign file as its author wrote it, before its simulators have been packed and called.

use std::collections::BTreeMap;

use super::file::{Campaign, read_document};
use super::lock::{self, Lock};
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
        read_document(source, |root| {
            let models = model_table::read_all(root)?;
            let mut campaign = Campaign::read(source, root, &models, &Lock::default())?;
            campaign.source = lock::remove(source, root);
            Ok(Self { campaign, models })
        })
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

    /// The text for [`Campaign::parse`], given the hash of each model's archive by the model's name,
    /// and the outputs by the study's name.
    pub fn lock(
        &self,
        archives: &BTreeMap<String, String>,
        outputs: &BTreeMap<String, Vec<String>>,
    ) -> String {
        lock::append(&self.campaign.source, &self.campaign.studies, archives, outputs)
    }
}
