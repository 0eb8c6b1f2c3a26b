//! Turns the drivers' errors into ones that say what to do.

use bmust_common::wire::{Error, ErrorKind};

use super::location::Location;

const SQLITE_BUSY: u32 = 5;
const SQLITE_READONLY: u32 = 8;
const SQLITE_IOERR: u32 = 10;
const SQLITE_CORRUPT: u32 = 11;
const SQLITE_FULL: u32 = 13;
const SQLITE_NOTADB: u32 = 26;
/// What SQLite reports when a quota or a file size limit stops a write, and when its index of
/// the log cannot grow.
const SQLITE_NO_ROOM: [&str; 2] = ["778", "4874"];
const POSTGRES_DISK_FULL: &str = "53100";
/// Connection, read-only standby or ended session, rollback, resources, shutdown, and I/O.
const POSTGRES_PASSING_CLASSES: [&str; 6] = ["08", "25", "40", "53", "57", "58"];

pub(super) fn explain(error: sqlx::Error) -> Error {
    let cause = cause(&error);
    let code = error.as_database_error().and_then(|error| error.code()).unwrap_or_default();
    let sqlite = sqlite_code(&error);
    let is_lost = matches!(
        error,
        sqlx::Error::Io(_)
            | sqlx::Error::Tls(_)
            | sqlx::Error::Protocol(_)
            | sqlx::Error::PoolTimedOut
            | sqlx::Error::PoolClosed
    );
    let is_passing = match sqlite {
        Some(code) => [SQLITE_BUSY, SQLITE_IOERR].contains(&code),
        None => POSTGRES_PASSING_CLASSES.iter().any(|class| code.starts_with(class)),
    };
    if sqlite == Some(SQLITE_FULL) || SQLITE_NO_ROOM.contains(&&*code) || code == POSTGRES_DISK_FULL
    {
        let remedy = "free some space and go on: every acknowledged result is safe";
        let message = format!("the database's disk is full or over its quota ({cause}); {remedy}");
        Error::new(ErrorKind::DiskFull, message)
    } else if is_lost || is_passing {
        Error::new(ErrorKind::Unavailable, format!("the database is unavailable: {cause}"))
    } else if sqlite == Some(SQLITE_CORRUPT) {
        Error::new(ErrorKind::Internal, format!("the database is damaged ({cause}); use a backup"))
    } else if sqlite == Some(SQLITE_READONLY) {
        Error::new(ErrorKind::Internal, "the database's file or folder is read-only")
    } else {
        Error::new(ErrorKind::Internal, format!("the database failed: {cause}"))
    }
}

pub(super) fn explain_opening(location: &Location, error: sqlx::Error) -> Error {
    if sqlite_code(&error) == Some(SQLITE_NOTADB) {
        return location.foreign();
    }
    let cause = cause(&error);
    let message = format!("cannot open {location}: {cause}{}", tls_hint(&cause));
    match explain(error) {
        full @ Error { kind: ErrorKind::DiskFull, .. } => full,
        Error { kind: ErrorKind::Unavailable, .. } => Error::new(ErrorKind::Unavailable, message),
        _ => Error::new(ErrorKind::Invalid, message),
    }
}

/// The TLS library's words for a wrong name or an expired certificate are clear as they are.
fn tls_hint(cause: &str) -> &'static str {
    if cause.contains("UnknownIssuer") || cause.contains("BadSignature") {
        " (the server's certificate is from an unknown authority; name the right one in \
         `sslrootcert`)"
    } else if cause.contains("CaUsedAsEndEntity") {
        " (the server's certificate is marked as an authority's, so it cannot be checked; issue \
         the server one that is not)"
    } else {
        ""
    }
}

pub(super) fn is_busy(error: &sqlx::Error) -> bool {
    sqlite_code(error) == Some(SQLITE_BUSY)
}

/// The primary code, which is the low byte of the extended one.
fn sqlite_code(error: &sqlx::Error) -> Option<u32> {
    let error = error.as_database_error()?;
    error.try_downcast_ref::<sqlx::sqlite::SqliteError>()?;
    Some(error.code()?.parse::<u32>().ok()? & 0xff)
}

fn cause(error: &sqlx::Error) -> String {
    match error {
        sqlx::Error::Database(error) => error.message().to_owned(),
        sqlx::Error::Io(error) => error.to_string(),
        sqlx::Error::PoolTimedOut => "it did not answer in time".to_owned(),
        other => other.to_string(),
    }
}
