//! What is wrong with a campaign file, and where.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// A fault in a campaign file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema, thiserror::Error)]
#[error("line {line}: {message}; {help}")]
pub struct CampaignError {
    /// The cause.
    pub message: String,
    /// The allowed values, or the remedy.
    pub help: String,
    /// Counts from 1.
    pub line: usize,
    /// In characters; counts from 1.
    pub column: usize,
    /// The bytes of the source at fault.
    #[schema(value_type = Object)]
    pub span: Range<usize>,
}

/// A fault whose line has not been looked up yet.
#[derive(Debug)]
pub(crate) struct Fault {
    span: Range<usize>,
    message: String,
    help: String,
}

impl Fault {
    pub(crate) fn new(
        span: &Range<usize>,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Self {
        Self { span: span.clone(), message: message.into(), help: help.into() }
    }

    pub(super) fn locate(self, source: &str) -> CampaignError {
        let start = source.floor_char_boundary(self.span.start);
        let end = source.ceil_char_boundary(self.span.end).max(start);
        let before = &source[..start];
        CampaignError {
            message: self.message,
            help: self.help,
            line: before.matches('\n').count() + 1,
            column: before.chars().rev().take_while(|&letter| letter != '\n').count() + 1,
            span: start..end,
        }
    }
}

/// A user's text, quoted for a message: short, and with no control characters.
pub(crate) fn quoted(text: &str) -> String {
    const SHOWN_CHARS: usize = 60;
    let shown: String = text.chars().take(SHOWN_CHARS).collect();
    format!("{shown:?}{}", if shown.len() < text.len() { "..." } else { "" })
}

/// Lists what is allowed, and names the closest to what was `given` if that looks like a slip.
pub(crate) fn suggest(given: &str, what: &str, allowed: &[&str]) -> String {
    let given: String = given.chars().take(64).flat_map(char::to_lowercase).collect();
    let closest = allowed
        .iter()
        .map(|candidate| (strsim::jaro_winkler(&given, candidate), candidate))
        .filter(|&(likeness, _)| likeness > 0.8)
        .max_by(|a, b| a.0.total_cmp(&b.0));
    let list = format!("allowed {what}: {}", allowed.join(", "));
    match closest {
        Some((_, candidate)) => format!("did you mean `{candidate}`? ({list})"),
        None => list,
    }
}
