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

pub(super) fn not_found(what: &str, name: &str) -> Error {
    let name = tidy(name, MAX_NAME_CHARS);
    Error::new(ErrorKind::NotFound, format!("there is no {what} {name:?}"))
}
