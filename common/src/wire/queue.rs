//! The worker's side. Every call can be repeated, and every reply can be lost, with no harm.

use std::fmt;
use std::ops::Range;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Error;
use crate::{Point, PointId, Tally};

/// The most chunks that one grant, heartbeat or report holds.
pub const MAX_CHUNKS_PER_CALL: usize = 4096;
/// The longest that a lease request waits for work.
pub const MAX_WAIT_SECONDS: f64 = 20.0;

/// Where a worker gets its chunks and leaves their results.
pub trait Queue: Clone + Send + Sync + 'static {
    fn register(&self, hello: Hello) -> impl Future<Output = Result<Welcome, Error>> + Send;

    /// Returns as soon as there is a chunk for the worker, or when its wait is over.
    fn lease(&self, request: LeaseRequest) -> impl Future<Output = Result<Grant, Error>> + Send;

    /// Renews leases. A worker calls it about three times per lease, busy or not.
    fn heartbeat(
        &self,
        heartbeat: Heartbeat,
    ) -> impl Future<Output = Result<HeartbeatReply, Error>> + Send;

    /// Returns a receipt for each result, in order, once all are on disk.
    fn report(&self, report: Report) -> impl Future<Output = Result<Vec<Receipt>, Error>> + Send;

    /// Hands back all of the worker's leases. It gets no more, but may still report.
    fn leave(&self, worker: WorkerId) -> impl Future<Output = Result<(), Error>> + Send;

    /// The encoded files of a user's simulator.
    fn fetch_archive(&self, hash: &str) -> impl Future<Output = Result<Vec<u8>, Error>> + Send {
        let _ = hash;
        async { Err(Error::no_archives()) }
    }

    fn record_software(
        &self,
        software: Software,
    ) -> impl Future<Output = Result<(), Error>> + Send {
        let _ = software;
        async { Ok(()) }
    }
}

/// Names one registration of a worker.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, ToSchema,
)]
pub struct WorkerId(pub i64);

impl fmt::Display for WorkerId {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

/// A worker introduces itself.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct Hello {
    /// Stands for the machine: a quarantine holds for every worker of this name.
    pub name: String,
    /// The version of bmust.
    pub version: String,
    /// The models that it can run, each with its version, joined by `+`. It gets only those.
    pub kernel_version: String,
    pub threads: u32,
    /// The instruction set that the kernels use.
    pub vector_path: String,
}

/// The answer to a [`Hello`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Welcome {
    pub worker: WorkerId,
    /// How long a lease lasts without a heartbeat.
    pub lease_seconds: f64,
}

/// Names a chunk by its content, so the name means the same to every coordinator.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, ToSchema)]
pub struct ChunkId {
    pub point: PointId,
    pub first_trial: u64,
    /// One past the last trial.
    pub end_trial: u64,
}

impl ChunkId {
    pub fn trials(&self) -> Range<u64> {
        self.first_trial..self.end_trial
    }
}

/// Asks for chunks until both `chunks` and `cpu_seconds` are met, or there are no more.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct LeaseRequest {
    pub worker: WorkerId,
    pub chunks: u32,
    /// By the points' own estimates. Chunks take from a millisecond to about a second.
    pub cpu_seconds: f64,
    /// How long to wait if there is no chunk; at most 20.
    pub wait_seconds: f64,
}

/// The answer to a [`LeaseRequest`].
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Grant {
    /// The most urgent first.
    pub leases: Vec<Lease>,
    /// No running campaign needs this worker's models, so no more work comes until one is
    /// submitted or resumed.
    pub idle: bool,
}

/// A chunk to run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Lease {
    pub chunk: ChunkId,
    pub point: Point,
}

/// A worker is alive. Leases that it does not name run out.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct Heartbeat {
    pub worker: WorkerId,
    /// The chunks that are waiting, running, or finished but not yet reported.
    pub held: Vec<ChunkId>,
}

/// The answer to a [`Heartbeat`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct HeartbeatReply {
    /// Held chunks that no running campaign needs. The worker drops those not yet started.
    pub unwanted: Vec<ChunkId>,
    /// It changes if the coordinator restarts with another setting.
    pub lease_seconds: f64,
}

/// Finished chunks.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Report {
    pub worker: WorkerId,
    pub results: Vec<ChunkResult>,
}

/// One run of a chunk.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct ChunkResult {
    pub chunk: ChunkId,
    pub cpu_seconds: f64,
    pub outcome: ChunkOutcome,
}

/// How a run of a chunk ended.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum ChunkOutcome {
    Done(Tally),
    /// The kernel gave this error, or panicked with this message.
    Failed(String),
}

/// What became of a result. Whichever it is, the worker can forget the result.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Receipt {
    /// It was the chunk's first tally, or a failure that has been noted.
    Accepted,
    /// The chunk had a tally already.
    Duplicate,
    /// No campaign has this chunk, or the result is from before a quarantine or an upgrade.
    Unwanted,
    /// No run of the chunk could give this tally, for this reason.
    Rejected(String),
}

/// The interpreter and the libraries with which a worker has run a model's files.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Software {
    pub worker: WorkerId,
    /// The hash of the model's files.
    pub archive: String,
    /// As in `Python 3.12.1, numpy 2.1.0`.
    pub versions: String,
    /// What its calls have warned of since the last time. `versions` may then be empty.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[doc(hidden)]
    pub warnings: Vec<CodeWarning>,
}

impl Software {
    pub fn new(worker: WorkerId, archive: &str, versions: &str) -> Self {
        Self { worker, archive: archive.into(), versions: versions.into(), warnings: Vec::new() }
    }
}

/// A warning that a user's simulator has raised at a point.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
#[doc(hidden)]
pub struct CodeWarning {
    pub point: PointId,
    /// As in `sim.py, line 7: RuntimeWarning: overflow encountered in exp`.
    pub text: String,
}

impl CodeWarning {
    /// In one [`Software`].
    pub const MAX_PER_CALL: usize = 200;

    pub fn new(point: PointId, text: &str) -> Self {
        Self { point, text: text.into() }
    }

    /// What two texts share if they are the same warning: the place, and the words of the message.
    pub fn topic(text: &str) -> String {
        let text = text.trim_end_matches('.');
        let (place, message) = text.split_once(": ").unwrap_or(("", text));
        let words =
            message.split(' ').filter(|word| !word.contains(|it: char| it.is_ascii_digit()));
        format!("{place}: {}", words.collect::<Vec<_>>().join(" "))
    }
}
