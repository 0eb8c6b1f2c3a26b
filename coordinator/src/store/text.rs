//! Text from outside, in rows and in messages.

use bmust_common::limits::MAX_NAME_CHARS;
use bmust_common::wire::{Error, ErrorKind};

/// Makes text fit to store and to log: one line, of bounded length.
pub(super) fn tidy(text: &str, max_chars: usize) -> String {
    text.chars()
        .take(max_chars)
        .map(|letter| if letter.is_control() { ' ' } else { letter })
        .collect()
}

/// The same for text that keeps its line breaks, as a traceback must.
pub(super) fn tidy_lines(text: &str, max_chars: usize) -> String {
    let text: String = text.chars().take(max_chars).collect();
    text.lines().map(|line| tidy(line, max_chars)).collect::<Vec<_>>().join("\n")
}

pub(super) fn not_found(what: &str, name: &str) -> Error {
    let name = tidy(name, MAX_NAME_CHARS);
    Error::new(ErrorKind::NotFound, format!("there is no {what} {name:?}"))
}
