//! Where a campaign stands, and what its user should know.

use std::fmt;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// Where a campaign stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum CampaignState {
    Running,
    Paused,
    Cancelled,
    /// Every row is final.
    Finished,
    /// Nothing is left to run, but some points failed.
    Failed,
}

impl CampaignState {
    pub const fn as_str(self) -> &'static str {
        match self {
            Self::Running => "running",
            Self::Paused => "paused",
            Self::Cancelled => "cancelled",
            Self::Finished => "finished",
            Self::Failed => "failed",
        }
    }
}

impl fmt::Display for CampaignState {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.as_str())
    }
}

/// A campaign's progress.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct CampaignStatus {
    pub name: String,
    pub state: CampaignState,
    pub priority: u32,
    /// The share of the estimated work that is done, from 0 to 1. It can fall, as estimates change.
    pub progress: f64,
    /// At the recent pace; absent unless results are coming in.
    pub seconds_left: Option<f64>,
    /// Curves, searches and capacity points.
    pub tasks: u64,
    pub tasks_done: u64,
    pub failed_points: u64,
    /// The finished chunks that the campaign's rows rest on, each counted once.
    pub chunks_done: u64,
    /// The CPU time of those chunks.
    pub cpu_seconds: f64,
    /// When the name was first submitted, in seconds since 1970.
    pub created_unix_seconds: u64,
    /// Grows whenever the tasks are made anew, as they are when the file changes.
    pub source_revision: u64,
    pub studies: Vec<StudyStatus>,
}

/// A study of a campaign.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct StudyStatus {
    pub name: String,
    pub kind: String,
    /// Grows whenever a row changes. A database never uses a revision twice.
    pub revision: u64,
}

/// Something about a campaign that its user should know.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Notice {
    pub kind: NoticeKind,
    /// Whole sentences: the cause and the remedy.
    pub message: String,
    /// For a doubt, the studies with rows that it touches.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub studies: Vec<String>,
}

impl Notice {
    pub fn new(kind: NoticeKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), studies: Vec::new() }
    }
}

/// What a [`Notice`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum NoticeKind {
    /// Work is waiting, and no online worker can run it.
    NoWorker,
    /// Its rows come from another version of a model than the coordinator has.
    OtherVersion,
    /// The coordinator cannot read its file, or lacks one of its kinds or models.
    Unsupported,
    /// Its rows may include results of a worker that was found to be wrong.
    Quarantine,
    /// Two runs of a chunk of the user's own simulator gave different results.
    NotReproducible,
    /// Which interpreter and libraries ran the user's own simulator. Nothing is wrong.
    Software,
    #[doc(hidden)]
    #[deprecated(note = "only a coordinator of release 0.2.0 sends it")]
    RunAhead,
    /// When its time limit will pause it. Nothing is wrong.
    TimeLimit,
    /// Its time limit has paused it.
    OutOfTime,
    /// Some rows may be wrong, by a known fault of their model or a finding about the user's own.
    Doubt = 10,
    /// Any kind that a later version adds.
    // Serde needs it last, and its number is released.
    #[serde(other)]
    Other = 9,
}

impl NoticeKind {
    /// Whether it only informs, and calls for no action.
    #[allow(deprecated, reason = "the coordinator may be of an earlier release")]
    pub fn is_information(self) -> bool {
        matches!(self, Self::Software | Self::RunAhead | Self::TimeLimit)
    }
}
