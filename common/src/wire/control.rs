//! The user's side: campaigns, workers and tokens.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::error::{Error, ErrorKind};
use super::queue::WorkerId;
use super::revision::Revision;
use super::status::{CampaignStatus, Notice};
use crate::{PackedStudy, Row, StudyResults};

/// What a user can ask of a coordinator, be it in this process or behind a URL.
pub trait Control: Send + Sync {
    /// Starts the campaign in `source`. One of the same name is replaced and set running, its
    /// failed points are tried again, and its earlier state is kept as a revision.
    fn submit(&self, source: &str) -> impl Future<Output = Result<CampaignStatus, Error>> + Send;

    /// The newest first.
    fn campaigns(&self) -> impl Future<Output = Result<Vec<CampaignStatus>, Error>> + Send;

    fn campaign(&self, name: &str) -> impl Future<Output = Result<CampaignStatus, Error>> + Send;

    fn act(
        &self,
        name: &str,
        action: Action,
    ) -> impl Future<Output = Result<CampaignStatus, Error>> + Send;

    /// Has a running campaign pause once `limit` has passed, with its finished trials in its rows.
    /// Submitting, resuming or pausing it ends the limit.
    fn limit_time(
        &self,
        name: &str,
        limit: Duration,
    ) -> impl Future<Output = Result<CampaignStatus, Error>> + Send {
        let _ = (name, limit);
        async { Err(Error::new(ErrorKind::NotFound, "this coordinator has no time limits")) }
    }

    /// Removes a campaign, and the chunks that no other campaign uses.
    fn delete(&self, name: &str) -> impl Future<Output = Result<(), Error>> + Send;

    /// All rows as they stand at one moment.
    fn results(&self, name: &str) -> impl Future<Output = Result<CampaignResults, Error>> + Send;

    /// The same for any revision, by default the current one, in less memory.
    fn packed_results(
        &self,
        name: &str,
        revision: Option<u64>,
    ) -> impl Future<Output = Result<PackedResults, Error>> + Send {
        async move {
            Ok(PackedResults::from(&match revision {
                Some(number) => self.revision_results(name, number).await?,
                None => self.results(name).await?,
            }))
        }
    }

    /// The first `limit` failed points.
    fn failures(
        &self,
        name: &str,
        limit: u32,
    ) -> impl Future<Output = Result<Vec<Failure>, Error>> + Send;

    /// Stores the encoded files of a user's simulator. It comes before the campaign's submission.
    fn store_archive(&self, encoded: &[u8]) -> impl Future<Output = Result<(), Error>> + Send {
        let _ = encoded;
        async { Err(Error::no_archives()) }
    }

    fn read_archive(&self, hash: &str) -> impl Future<Output = Result<Vec<u8>, Error>> + Send {
        let _ = hash;
        async { Err(Error::no_archives()) }
    }

    /// What a user should know of a campaign besides its status.
    fn notices(&self, name: &str) -> impl Future<Output = Result<Vec<Notice>, Error>> + Send {
        let _ = name;
        async { Ok(Vec::new()) }
    }

    /// The states that a campaign has had, by number. Empty if the coordinator keeps none.
    fn revisions(&self, name: &str) -> impl Future<Output = Result<Vec<Revision>, Error>> + Send {
        let _ = name;
        async { Ok(Vec::new()) }
    }

    /// The file and rows of one revision.
    fn revision_results(
        &self,
        name: &str,
        number: u64,
    ) -> impl Future<Output = Result<CampaignResults, Error>> + Send {
        let _ = (name, number);
        async { Err(no_revisions()) }
    }

    /// Removes an earlier revision, and the chunks that only it used.
    fn delete_revision(
        &self,
        name: &str,
        number: u64,
    ) -> impl Future<Output = Result<(), Error>> + Send {
        let _ = (name, number);
        async { Err(no_revisions()) }
    }

    /// Workers that are quarantined or were in contact within the last hour, by name.
    fn workers(&self) -> impl Future<Output = Result<Vec<WorkerStatus>, Error>> + Send;

    /// Ends a worker's quarantine.
    fn readmit(&self, worker: WorkerId) -> impl Future<Output = Result<(), Error>> + Send;

    fn create_token(
        &self,
        token: NewToken,
    ) -> impl Future<Output = Result<IssuedToken, Error>> + Send;

    fn tokens(&self) -> impl Future<Output = Result<Vec<Token>, Error>> + Send;

    fn revoke_token(&self, id: i64) -> impl Future<Output = Result<(), Error>> + Send;
}

fn no_revisions() -> Error {
    Error::new(ErrorKind::NotFound, "this coordinator keeps no revisions")
}

/// A campaign file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct Submission {
    /// The TOML text.
    pub source: String,
}

/// A change to a campaign. One that does not apply, such as pausing a finished one, does nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Action {
    Pause,
    /// Sets a paused or cancelled campaign running. If an upgrade has put studies on hold, it
    /// submits the campaign's file again.
    Resume,
    /// Ends the campaign where it is. Its results stay.
    Cancel,
    /// Tries the failed points again.
    Retry,
}

/// All that an export needs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct CampaignResults {
    pub status: CampaignStatus,
    /// The campaign file.
    pub source: String,
    /// The version of bmust that planned these rows.
    pub version: String,
    /// The versions of its models, joined by `+`.
    pub kernel_version: String,
    pub studies: Vec<StudyResults>,
}

/// The same as [`CampaignResults`], and with the same JSON but for `warnings`, in less memory.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PackedResults {
    pub status: CampaignStatus,
    pub source: String,
    pub version: String,
    pub kernel_version: String,
    /// What the user's simulators have warned of at the points of a current revision.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[doc(hidden)]
    pub warnings: Vec<Notice>,
    pub studies: Vec<Arc<PackedStudy>>,
}

impl From<&CampaignResults> for PackedResults {
    fn from(results: &CampaignResults) -> Self {
        Self {
            status: results.status.clone(),
            source: results.source.clone(),
            version: results.version.clone(),
            kernel_version: results.kernel_version.clone(),
            warnings: Vec::new(),
            studies: results.studies.iter().map(|study| Arc::new(study.into())).collect(),
        }
    }
}

/// The rows of a study that changed after some revision. A study's table is its tasks' rows in
/// the order of their indices.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct StudyRows {
    /// The revision to ask from next time.
    pub revision: u64,
    /// The campaign's. When it changes, every task has changed, and the columns may have.
    pub source_revision: u64,
    pub task_count: u64,
    pub tasks: Vec<TaskRows>,
    /// Whether more changed tasks follow this page.
    pub more: bool,
}

/// All rows of one task.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct TaskRows {
    pub index: u64,
    #[schema(value_type = Vec<Vec<Value>>)]
    pub rows: Vec<Row>,
}

/// A point that could not be computed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct Failure {
    pub study: String,
    /// Its parameters, for people to read.
    pub point: String,
    pub reason: String,
}

/// A worker, as the coordinator last saw it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct WorkerStatus {
    pub id: WorkerId,
    pub name: String,
    pub version: String,
    pub threads: u32,
    pub vector_path: String,
    /// Whether it has been in contact within one lease, and has not left.
    pub alive: bool,
    pub seconds_since_contact: f64,
    pub leases: u64,
    pub chunks_done: u64,
    pub cpu_seconds: f64,
    /// The speed of one thread: its chunks' estimated CPU time over the time that they took.
    pub speed: Option<f64>,
    /// Why it is quarantined, if it is.
    pub quarantine: Option<String>,
}

/// What a token allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
#[schema(as = TokenRole)]
pub enum Role {
    /// Everything.
    Admin,
    /// Leasing chunks and reporting their results.
    Worker,
    /// Reading campaigns, results, workers and metrics.
    Viewer,
}

impl Role {
    pub const ALL: [Self; 3] = [Self::Admin, Self::Worker, Self::Viewer];

    /// Whether this role may do what `needed` may.
    pub fn allows(self, needed: Self) -> bool {
        self == Self::Admin || self == needed
    }

    pub const fn as_str(self) -> &'static str {
        match self {
            Self::Admin => "admin",
            Self::Worker => "worker",
            Self::Viewer => "viewer",
        }
    }
}

impl fmt::Display for Role {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.as_str())
    }
}

impl FromStr for Role {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let found = Self::ALL.into_iter().find(|role| role.as_str().eq_ignore_ascii_case(text));
        found.ok_or_else(|| Error::new(ErrorKind::Invalid, "a role is admin, worker or viewer"))
    }
}

/// Asks for a token.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct NewToken {
    pub role: Role,
    /// Who or what it is for.
    pub label: String,
}

/// A token, without its secret.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct Token {
    pub id: i64,
    pub role: Role,
    pub label: String,
    pub created_unix_seconds: u64,
}

/// A new token. Only a hash of its secret is stored, so this is the one time that it is shown.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct IssuedToken {
    pub token: Token,
    pub secret: String,
}

impl fmt::Debug for IssuedToken {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("IssuedToken").field("token", &self.token).finish_non_exhaustive()
    }
}
