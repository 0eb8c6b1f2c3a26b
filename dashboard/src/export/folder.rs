//! Writes into a folder and clears out the previous export, without losing a user's file.

use std::collections::{BTreeMap, HashSet};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{fs, io, process};

use serde_json::{Value as Json, json};
use sha2::{Digest, Sha256};

use super::contents::MANIFEST;
use super::error::ExportError;
use super::previous::{Ownership, PreviousExport, checksum_of_file};

/// The sub-folder for files that are not current, but that may be someone's only copy.
const OUTDATED: &str = "outdated";
const MAX_NAMED_FILES: usize = 8;

/// What an export did.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Exported {
    /// The files that it wrote.
    pub files: Vec<PathBuf>,
    /// What the user should know, such as which older files are gone.
    pub notes: Vec<String>,
}

/// A folder during one export. Several threads may write to it.
pub(super) struct Folder<'a> {
    path: &'a Path,
    previous: Option<PreviousExport>,
    log: Mutex<Log>,
}

#[derive(Default)]
struct Log {
    /// The checksum of each file that was written, by its name.
    written: BTreeMap<String, String>,
    /// The user's files that had the name of a result.
    displaced: Vec<String>,
}

impl<'a> Folder<'a> {
    pub(super) fn open(path: &'a Path) -> Result<Self, ExportError> {
        fs::create_dir_all(path).map_err(ExportError::writing(path))?;
        Ok(Self { path, previous: PreviousExport::read(path), log: Mutex::default() })
    }

    pub(super) fn write(&self, name: String, bytes: &[u8]) -> Result<(), ExportError> {
        self.write_pieces(name, [bytes])
    }

    /// Writes beside the file and then renames, so that a reader never sees half of it. A file of
    /// this name that the user made or changed is moved aside.
    pub(super) fn write_pieces(
        &self,
        name: String,
        pieces: impl IntoIterator<Item: AsRef<[u8]>>,
    ) -> Result<(), ExportError> {
        let path = self.path.join(&name);
        let folder = path.parent().unwrap_or(self.path);
        let draft = draft_path(folder);
        let write = || {
            fs::create_dir_all(folder)?;
            let checksum = write_with_checksum(&draft, pieces)?;
            if path.is_file()
                && self.ownership(&name) == Ownership::Users
                && checksum_of_file(&path).ok().as_ref() != Some(&checksum)
            {
                self.move_aside(&name)?;
                self.log().displaced.push(name.clone());
            }
            fs::rename(&draft, &path).map(|()| checksum)
        };
        let checksum = write().map_err(ExportError::writing(&path)).inspect_err(|_| {
            // The draft may not exist, and the first failure is the one to report.
            let _ = fs::remove_file(&draft);
        })?;
        self.log().written.insert(name, checksum);
        Ok(())
    }

    pub(super) fn make_executable(&self, name: &str) -> Result<(), ExportError> {
        let path = self.path.join(name);
        let mut permissions =
            fs::metadata(&path).map_err(ExportError::writing(&path))?.permissions();
        #[cfg(unix)]
        {
            use std::os::unix::fs::PermissionsExt;
            // Whoever may read it may run it.
            permissions.set_mode(permissions.mode() | (permissions.mode() & 0o444) >> 2);
        }
        fs::set_permissions(&path, permissions).map_err(ExportError::writing(&path))
    }

    /// Clears out the files that the previous export wrote and this one did not, and then writes
    /// the manifest. With `is_partial`, this export lacks files that it could not make.
    pub(super) fn finish(
        self,
        mut manifest: Json,
        is_partial: bool,
    ) -> Result<Exported, ExportError> {
        let is_replacement = |it: &PreviousExport| manifest["campaign"] == *it.campaign;
        let may_delete = !is_partial && self.previous.as_ref().is_some_and(is_replacement);
        let mut notes = self.clear_stale(may_delete);
        manifest["sha256"] = json!(self.log().written);
        self.write(MANIFEST.into(), format!("{manifest:#}\n").as_bytes())?;

        let log = self.log();
        notes.extend(listing(&log.displaced).map(|files| {
            format!("Moved your files to {OUTDATED}/, as results need their names: {files}.")
        }));
        Ok(Exported { files: log.written.keys().map(|name| self.path.join(name)).collect(), notes })
    }

    /// Returns notes on what it did. A file that cannot be removed does not fail the export.
    fn clear_stale(&self, may_delete: bool) -> Vec<String> {
        let mut stale = self.previous.as_ref().map(PreviousExport::files).unwrap_or_default();
        // Where the file system ignores case, `Curve.csv` may be the `curve.csv` just written.
        let entries = fs::read_dir(self.path).into_iter().flatten().flatten();
        let present: HashSet<_> =
            entries.filter_map(|it| it.file_name().into_string().ok()).collect();
        let log = self.log();
        let is_current = |name: &str| {
            let is_alias =
                |new: &String| !present.contains(new) && new.to_lowercase() == name.to_lowercase();
            log.written.contains_key(name) || log.written.keys().any(is_alias)
        };
        let is_present = |name: &str| {
            present.contains(name) || (name.contains('/') && self.path.join(name).is_file())
        };
        stale.retain(|name| is_present(name) && *name != MANIFEST && !is_current(name));

        // A file may be judged by the dates of others, so all are judged before any is removed.
        let stale: Vec<_> = stale.into_iter().map(|name| (name, self.ownership(name))).collect();
        let mut by_outcome: BTreeMap<String, Vec<String>> = BTreeMap::new();
        for (name, ownership) in stale {
            let outcome = match ownership {
                Ownership::Users => Ok("Kept outdated files that you changed".into()),
                Ownership::Ours if may_delete => {
                    fs::remove_file(self.path.join(name)).map(|()| "Removed outdated files".into())
                }
                _ => self.move_aside(name).map(|()| format!("Moved older files to {OUTDATED}/")),
            };
            let outcome =
                outcome.unwrap_or_else(|error| format!("Cannot remove outdated files ({error})"));
            by_outcome.entry(outcome).or_default().push(name.to_owned());
        }
        let note = |(outcome, files): (&String, &Vec<String>)| {
            Some(format!("{outcome}: {}.", listing(files)?))
        };
        by_outcome.iter().filter_map(note).collect()
    }

    fn ownership(&self, name: &str) -> Ownership {
        self.previous.as_ref().map_or(Ownership::Users, |it| it.ownership(self.path, name))
    }

    /// Replaces no file there, except one with the same bytes.
    fn move_aside(&self, name: &str) -> io::Result<()> {
        let (from, folder) = (self.path.join(name), self.path.join(OUTDATED));
        fs::create_dir_all(&folder)?;
        let checksum = checksum_of_file(&from).ok();
        let name = name.replace('/', "-");
        let (mut to, mut copies) = (folder.join(&name), 1);
        while fs::symlink_metadata(&to).is_ok()
            && !(checksum.is_some() && to.is_file() && checksum_of_file(&to).ok() == checksum)
        {
            copies += 1;
            to = folder.join(format!("{copies}-{name}"));
        }
        fs::rename(from, to)
    }

    fn log(&self) -> MutexGuard<'_, Log> {
        self.log.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn listing(names: &[String]) -> Option<String> {
    let named = names[..names.len().min(MAX_NAMED_FILES)].join(", ").replace(char::is_control, "?");
    match names.len() {
        0 => None,
        1..=MAX_NAMED_FILES => Some(named),
        count => Some(format!("{named} and {} more", count - MAX_NAMED_FILES)),
    }
}

/// A name in `folder` for a temporary file, which no other thread or process uses.
pub(super) fn draft_path(folder: &Path) -> PathBuf {
    static DRAFTS: AtomicUsize = AtomicUsize::new(0);
    let number = DRAFTS.fetch_add(1, Ordering::Relaxed);
    folder.join(format!(".bmust-{}-{number}.part", process::id()))
}

fn write_with_checksum(
    path: &Path,
    pieces: impl IntoIterator<Item: AsRef<[u8]>>,
) -> io::Result<String> {
    let (mut file, mut hasher) = (fs::File::create(path)?, Sha256::new());
    for piece in pieces {
        file.write_all(piece.as_ref())?;
        hasher.update(piece);
    }
    Ok(hex::encode(hasher.finalize()))
}
