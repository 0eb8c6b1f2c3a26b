//! Why a call failed, in a form that crosses the network.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::CampaignError;

/// A failed call.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    pub kind: ErrorKind,
    /// The cause and, where there is one, the remedy. It never holds a secret.
    pub message: String,
    /// The place of the fault, if a campaign file was refused.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub campaign: Option<Box<CampaignError>>,
}

/// What a caller can do about an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum ErrorKind {
    /// The request, the campaign file or the choice of database is at fault.
    Invalid,
    /// The request is over a limit.
    TooLarge,
    /// No campaign, study, worker or token has this name.
    NotFound,
    /// The token is missing, unknown or revoked.
    Unauthenticated,
    /// The token's role does not allow this.
    Forbidden,
    /// The worker must register again. Its finished results are still welcome.
    UnknownWorker,
    /// The worker has none of the coordinator's models in the coordinator's version.
    KernelMismatch,
    /// The worker gave a wrong result, and gets no work until an admin readmits it.
    Quarantined,
    /// The database's disk is full. The call can be repeated once there is room.
    DiskFull,
    /// The coordinator or its database cannot be reached. The call can be repeated.
    Unavailable,
    /// Any other failure, and any kind that a later version adds.
    #[serde(other)]
    Internal,
}

impl Error {
    pub(super) fn no_archives() -> Self {
        Self::new(ErrorKind::NotFound, "this coordinator stores no files of simulators")
    }

    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), campaign: None }
    }
}

impl From<CampaignError> for Error {
    fn from(fault: CampaignError) -> Self {
        Self { kind: ErrorKind::Invalid, message: fault.to_string(), campaign: Some(fault.into()) }
    }
}
