//! All that is kept in the database, as functions that work within one transaction.
//!
//! A campaign's tasks ask for spans; an open span needs chunks; the needs are the queue. Chunks
//! belong to no campaign, so campaigns share them. Statements work on batches, so that one
//! transaction serves all the workers that are asking at the time.

pub(crate) mod audits;
pub(crate) mod campaigns;
mod chunks;
pub(crate) mod dispatch;
pub(crate) mod leases;
pub(crate) mod mishaps;
mod offers;
pub(crate) mod reports;
pub(crate) mod results;
mod spans;
pub(crate) mod status;
mod tasks;
pub(crate) mod tokens;
mod totals;
pub(crate) mod workers;

use bmust_common::wire::{Error, ErrorKind};

/// Text from outside, made fit to store and to log: one line, of bounded length.
fn tidy(text: &str, max_chars: usize) -> String {
    text.chars()
        .take(max_chars)
        .map(|letter| if letter.is_control() { ' ' } else { letter })
        .collect()
}

fn not_found(what: &str, name: &str) -> Error {
    let name = tidy(name, bmust_common::limits::MAX_NAME_CHARS);
    Error::new(ErrorKind::NotFound, format!("there is no {what} {name:?}"))
}
