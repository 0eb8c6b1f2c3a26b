//! The paths of the HTTP API. Bodies are JSON, and a failure's body is an [`Error`](super::Error).
//!
//! Names go in the query string, where no proxy rewrites a `/` or a `..` in them.

/// `GET`, with no token: whether the database answers.
pub const HEALTH: &str = "/healthz";
/// `GET`: figures for Prometheus.
pub const METRICS: &str = "/metrics";
/// `GET`, with no token: the OpenAPI document.
pub const OPENAPI: &str = "/api/v1/openapi.json";

/// `POST` a `Hello`, for a `Welcome`.
pub const REGISTER: &str = "/api/v1/work/register";
/// `POST` a `LeaseRequest`, for a `Grant`.
pub const LEASE: &str = "/api/v1/work/lease";
/// `POST` a `Heartbeat`, for a `HeartbeatReply`.
pub const HEARTBEAT: &str = "/api/v1/work/heartbeat";
/// `POST` a `Report`, for a list of `Receipt`s.
pub const REPORT: &str = "/api/v1/work/report";
/// `POST ?id=`, for no content.
pub const LEAVE: &str = "/api/v1/work/leave";

/// `GET` a list of `CampaignStatus`; `POST` a `Submission`, for a `CampaignStatus`.
pub const CAMPAIGNS: &str = "/api/v1/campaigns";
/// `GET ?name=` a `CampaignStatus`; `DELETE ?name=`, for no content.
pub const CAMPAIGN: &str = "/api/v1/campaign";
/// `POST ?name=&action=`, for a `CampaignStatus`.
pub const ACTION: &str = "/api/v1/campaign/action";
/// `POST ?name=&seconds=`, for a `CampaignStatus`.
pub const TIME_LIMIT: &str = "/api/v1/campaign/time-limit";
/// `GET ?name=` the `CampaignResults`.
pub const RESULTS: &str = "/api/v1/campaign/results";
/// `GET ?name=&study=&since=` a page of `StudyRows`.
pub const ROWS: &str = "/api/v1/campaign/rows";
/// `GET ?name=&limit=` a list of `Failure`s.
pub const FAILURES: &str = "/api/v1/campaign/failures";
/// `GET ?name=` a list of `Notice`s.
pub const NOTICES: &str = "/api/v1/campaign/notices";
/// `GET ?name=` a list of `Revision`s.
pub const REVISIONS: &str = "/api/v1/campaign/revisions";
/// `GET ?name=&number=` the `CampaignResults` of one revision; `DELETE ?name=&number=`, for no
/// content.
pub const REVISION: &str = "/api/v1/campaign/revision";
/// `GET ?name=` a list of `Note`s; `POST ?name=` a `NewNote`, for a `Note`; `DELETE ?name=&id=`,
/// for no content.
pub const NOTES: &str = "/api/v1/campaign/notes";
/// `GET ?words=` a list of `SearchHit`s.
pub const SEARCH: &str = "/api/v1/campaigns/search";

/// `GET` a list of `WorkerStatus`.
pub const WORKERS: &str = "/api/v1/workers";
/// `POST ?id=`, for no content.
pub const READMIT: &str = "/api/v1/workers/readmit";

/// `GET` a list of `Token`s; `POST` a `NewToken`, for an `IssuedToken`; `DELETE ?id=`, for no
/// content.
pub const TOKENS: &str = "/api/v1/tokens";
/// `POST` the bytes of a simulator's files, for no content; `GET ?hash=` these bytes.
pub const ARCHIVE: &str = "/api/v1/archive";
/// `GET ?hash=` the same bytes, as a worker.
pub const WORK_ARCHIVE: &str = "/api/v1/work/archive";
/// `POST` a `Software`, for no content.
pub const SOFTWARE: &str = "/api/v1/work/software";
