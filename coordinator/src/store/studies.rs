//! Stored studies, and whether this bmust can go on with them.

use bmust_common::code::UserModel;
use bmust_common::wire::{Error, ErrorKind};
use bmust_common::{Campaign, Column, Study, Task};
use serde::Deserialize;

use crate::db::{Flag, Json, Transaction};
use crate::ids::{CampaignKey, StudyKey};

#[derive(Debug, Deserialize)]
pub(super) struct StoredStudy {
    pub(super) key: StudyKey,
    pub(super) name: String,
    pub(super) kind: String,
    /// Empty if the study needs no trials.
    pub(super) model: String,
    pub(super) columns: Json<Vec<Column>>,
    pub(super) digest: String,
    pub(super) open_tasks: u64,
    pub(super) on_hold: Flag,
    /// Any one of its tasks, as JSON.
    sample_task: Option<String>,
}

/// What this bmust makes of a study in a file, apart from its tasks.
#[derive(Debug)]
pub(crate) struct Outline {
    pub(super) name: String,
    pub(super) kind: &'static str,
    pub(super) model: String,
    pub(super) columns: Vec<Column>,
    /// The user's own simulator, if that is its model.
    pub(super) simulator: Option<UserModel>,
}

/// The studies of a stored file, or why this bmust cannot read it.
pub(crate) type FileOutline = Result<Vec<Outline>, Error>;

/// How a stored study compares with what this bmust would plan for it.
#[derive(Debug)]
pub(super) enum Fit<'a> {
    Same,
    /// Its tallies are still good, but its rows would have these columns.
    OtherColumns(&'a [Column]),
    /// It would use this version of its model, so none of its tallies can be used.
    OtherModel(&'a str),
    /// This bmust cannot run it, for this reason.
    Unsupported(String),
}

impl Outline {
    pub(super) fn of(study: &Study) -> Self {
        Self {
            name: study.name.clone(),
            kind: study.kind(),
            model: study.model_version().unwrap_or_default(),
            columns: study.columns(),
            simulator: study.user_model().cloned(),
        }
    }
}

impl StoredStudy {
    pub(super) fn fit_in<'a>(&self, file: &'a FileOutline) -> Fit<'a> {
        match file.as_ref().map(|studies| studies.iter().find(|study| study.name == self.name)) {
            Ok(Some(outline)) => self.fit(outline),
            Ok(None) => Fit::Unsupported(format!("its file has no study {:?}", self.name)),
            Err(error) => Fit::Unsupported(error.message.clone()),
        }
    }

    pub(super) fn fit<'a>(&self, outline: &'a Outline) -> Fit<'a> {
        let names = |columns: &'_ [Column]| -> Vec<String> {
            columns.iter().map(|column| column.name.clone()).collect()
        };
        if let Some(reason) = self.unsupported_task() {
            Fit::Unsupported(reason)
        } else if outline.kind != self.kind {
            Fit::Unsupported(format!("it was planned as a study of the kind {:?}", self.kind))
        } else if outline.model != self.model {
            Fit::OtherModel(&outline.model)
        } else if names(&outline.columns) != names(&self.columns.0) {
            Fit::OtherColumns(&outline.columns)
        } else {
            Fit::Same
        }
    }

    fn unsupported_task(&self) -> Option<String> {
        match serde_json::from_str::<Task>(self.sample_task.as_ref()?) {
            Ok(task) => task.unsupported(),
            Err(error) => Some(format!("its tasks are in an unknown form ({error})")),
        }
    }
}

/// In the order of the file.
pub(super) async fn stored(
    tx: &mut Transaction,
    campaign: CampaignKey,
) -> Result<Vec<StoredStudy>, Error> {
    tx.sql(
        "SELECT id, name, kind, model, headings, digest, open_tasks, on_hold,
            (SELECT spec FROM tasks WHERE tasks.id =
                (SELECT task_id FROM task_rows WHERE task_rows.study_id = studies.id LIMIT 1))
         FROM studies WHERE campaign_id = $1 ORDER BY ordinal",
    )
    .bind(campaign)
    .rows()
    .await
}

pub(super) async fn outline(source: &str) -> FileOutline {
    read_file(source, |campaign| campaign.studies.iter().map(Outline::of).collect()).await
}

/// Parses a campaign file and gives it to `read`. A large grid takes a while, so both run off the
/// async threads.
pub(super) async fn read_file<T: Send + 'static>(
    source: &str,
    read: fn(Campaign) -> T,
) -> Result<T, Error> {
    let source = source.to_owned();
    let parsed = tokio::task::spawn_blocking(move || Campaign::parse(&source).map(read)).await;
    Ok(parsed.map_err(|error| Error::new(ErrorKind::Internal, error.to_string()))??)
}
