//! What people write about a campaign, and the search that finds it again.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::revision::utc;
use super::status::CampaignStatus;

/// The characters of one note.
pub const MAX_NOTE_CHARS: usize = 20_000;

/// A note on a campaign. It stays through all the campaign's revisions.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Note {
    /// Each edit gives it a new one, so that no one replaces or deletes a text they have not seen.
    pub id: i64,
    /// When it was first written, in seconds since 1970.
    pub written_unix_seconds: u64,
    pub text: String,
}

impl Note {
    /// When it was first written, as in `2026-03-01 14:05`.
    pub fn written_utc(&self) -> String {
        utc(self.written_unix_seconds)
    }
}

/// A note to store.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct NewNote {
    pub text: String,
    /// The `id` of the note that this is an edit of.
    #[serde(default)]
    pub replaces: Option<i64>,
}

impl NewNote {
    pub fn new(text: impl Into<String>, replaces: Option<i64>) -> Self {
        Self { text: text.into(), replaces }
    }
}

/// A campaign that a search has found.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SearchHit {
    pub status: CampaignStatus,
    /// The first lines of its notes and file that hold one of the words.
    pub excerpts: Vec<String>,
}

impl SearchHit {
    pub fn new(status: CampaignStatus, excerpts: Vec<String>) -> Self {
        Self { status, excerpts }
    }
}
