//! Tells whether a database can be written, and how to read a SQLite file without changing it.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::filesystem;

/// Gives a row if this user can change the tables. A standby server's sessions are read-only too.
pub(super) const POSTGRES_CAN_WRITE: &str = "SELECT 1 WHERE NOT pg_is_in_recovery()
    AND current_setting('default_transaction_read_only') = 'off'
    AND has_table_privilege('bmust', 'UPDATE')";

/// How a SQLite file is opened.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum FileMode {
    Write,
    /// For a file with no write-ahead log. SQLite makes one to lock against writers, and only a
    /// connection that could write removes it again.
    QueryOnly,
    /// For a file with a log, which a connection that could write would fold into the file.
    ReadOnly,
    /// For a file with no log, where none can be made. It takes no locks.
    Immutable,
    /// For a file with a log, where the log's index cannot be made. It takes no locks, and keeps
    /// the index in memory.
    PrivateIndex,
}

impl FileMode {
    pub(super) fn for_reading(path: &Path) -> Self {
        let has = |suffix| beside(path, suffix).exists();
        let is_local = filesystem::require_local(path).is_ok();
        let can_make_files = is_local && !is_protected(path);
        match (has("-wal"), can_make_files) {
            (false, true) => Self::QueryOnly,
            (false, false) => Self::Immutable,
            (true, _) if can_make_files || (is_local && has("-shm")) => Self::ReadOnly,
            (true, _) => Self::PrivateIndex,
        }
    }

    pub(super) fn takes_locks(self) -> bool {
        !matches!(self, Self::Immutable | Self::PrivateIndex)
    }
}

/// Whether the file exists, and it or its folder is read-only. The file's mode counts for root too,
/// who could ignore it: it shows that the database is an archive.
pub(super) fn is_protected(path: &Path) -> bool {
    let Ok(file) = path.canonicalize() else { return false };
    file.metadata().is_ok_and(|found| found.permissions().readonly())
        || !file.ancestors().take(2).all(may_write)
}

#[cfg(unix)]
fn may_write(path: &Path) -> bool {
    rustix::fs::access(path, rustix::fs::Access::WRITE_OK).is_ok()
}

#[cfg(not(unix))]
fn may_write(_: &Path) -> bool {
    true
}

/// SQLite keeps its other files beside the real file, and not beside a link to it.
fn beside(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.canonicalize().unwrap_or_else(|_| path.to_owned()).into_os_string();
    name.push(suffix);
    name.into()
}

/// The sizes and times of a file and its log. Without locks, a reader has only these to learn that
/// another user is writing.
#[derive(Debug)]
pub(super) struct FileStamp {
    path: PathBuf,
    seen: [Option<(u64, Option<SystemTime>)>; 2],
}

impl FileStamp {
    pub(super) fn take(path: &Path) -> Self {
        let stamp = |suffix| {
            let found = beside(path, suffix).metadata().ok().filter(|found| found.len() > 0)?;
            Some((found.len(), found.modified().ok()))
        };
        Self { path: path.to_owned(), seen: ["", "-wal"].map(stamp) }
    }

    pub(super) fn is_current(&self) -> bool {
        Self::take(&self.path).seen == self.seen
    }
}
