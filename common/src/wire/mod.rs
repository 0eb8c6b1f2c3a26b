//! What coordinators, workers and users say to each other.
//!
//! [`Queue`] is the worker's side and [`Control`] the user's. The coordinator implements both
//! over a database, and the HTTP client over the [`routes`].

mod control;
mod doubt;
mod error;
mod notes;
mod queue;
mod revision;
pub mod routes;
mod status;

pub use control::{
    Action, CampaignResults, Control, Failure, IssuedToken, NewToken, PackedResults, Role,
    StudyRows, Submission, TaskRows, Token, WorkerStatus,
};
pub use doubt::Doubt;
pub use error::{Error, ErrorKind};
pub use notes::{MAX_NOTE_CHARS, NewNote, Note, SearchHit};
pub use queue::{
    ChunkId, ChunkOutcome, ChunkResult, CodeWarning, Grant, Heartbeat, HeartbeatReply, Hello,
    Lease, LeaseRequest, MAX_CHUNKS_PER_CALL, MAX_WAIT_SECONDS, Queue, Receipt, Report, Software,
    Welcome, WorkerId,
};
pub use revision::Revision;
pub use status::{CampaignState, CampaignStatus, Notice, NoticeKind, StudyStatus};
