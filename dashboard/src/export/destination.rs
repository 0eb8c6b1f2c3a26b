//! Chooses a campaign's folder, and makes sure before any work that it can be written.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::thread;
use std::time::Duration;

use super::contents::{MANIFEST, REPORT};
use super::error::ExportError;
use super::folder::draft_path;
use super::names::file_stem;
use super::previous::PreviousExport;

/// Holds the name of the campaign that will write to a folder, until a manifest says so.
const CLAIM: &str = ".bmust-campaign";

/// Makes the folder, and fails if files cannot be written there.
pub fn prepare_folder(folder: &Path) -> Result<(), ExportError> {
    let draft = draft_path(folder);
    let trial = fs::create_dir_all(folder).and_then(|()| fs::write(&draft, "bmust"));
    let removal = fs::remove_file(&draft);
    trial.and(removal).map_err(ExportError::writing(folder))?;
    match [REPORT, MANIFEST].map(|name| folder.join(name)).into_iter().find(|it| it.is_dir()) {
        Some(path) => Err(ExportError::Write { path, reason: ErrorKind::IsADirectory.into() }),
        None => Ok(()),
    }
}

/// Prepares a folder in `parent` that is named after the campaign and belongs to no other.
///
/// Names such as `a/b` and `a:b` give the same folder name. The second to come gets `a_b-2`.
pub fn claim_folder(parent: &Path, campaign: &str) -> Result<PathBuf, ExportError> {
    let stem = file_stem(campaign);
    let numbered = |number: u32| match number {
        1 => parent.join(&stem),
        _ => parent.join(format!("{stem}-{number}")),
    };
    // A campaign keeps its folder, also after one with a lower number is deleted.
    let mut existing = (2..).map(numbered).take_while(|folder| folder.is_dir());
    let kept = existing.find(|folder| owner(folder).as_deref() == Some(campaign));
    if let Some(folder) = kept.filter(|_| owner(&numbered(1)).as_deref() != Some(campaign)) {
        return prepare_folder(&folder).map(|()| folder);
    }
    let mut number = 0;
    loop {
        number += 1;
        let folder = numbered(number);
        if owner(&folder).is_some_and(|owner| owner != campaign) {
            continue;
        }
        prepare_folder(&folder)?;
        if try_claim(&folder, campaign).map_err(ExportError::writing(&folder))? {
            return Ok(folder);
        }
    }
}

/// Call this once the folder has its manifest.
pub(super) fn release_claim(folder: &Path) {
    // A claim that stays does no harm, since the manifest is read first.
    let _ = fs::remove_file(folder.join(CLAIM));
}

fn owner(folder: &Path) -> Option<String> {
    let claimant = || fs::read_to_string(folder.join(CLAIM)).ok().filter(|name| !name.is_empty());
    PreviousExport::read(folder).map(|previous| previous.campaign).or_else(claimant)
}

/// Of two runs that start together, only one can create the claim.
fn try_claim(folder: &Path, campaign: &str) -> io::Result<bool> {
    const TIME_TO_WRITE_A_CLAIM: Duration = Duration::from_millis(100);
    if owner(folder).is_none() {
        match File::create_new(folder.join(CLAIM)) {
            Ok(mut claim) => claim.write_all(campaign.as_bytes())?,
            Err(error) if error.kind() != ErrorKind::AlreadyExists => return Err(error),
            Err(_) => thread::sleep(TIME_TO_WRITE_A_CLAIM),
        }
    }
    Ok(owner(folder).is_none_or(|owner| owner == campaign))
}
