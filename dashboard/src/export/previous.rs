//! What the previous export wrote into a folder, according to its manifest.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, BufReader, Read};
use std::path::{Component, Path};
use std::time::Duration;

use serde::Deserialize;
use sha2::{Digest, Sha256};

use super::contents::{MANIFEST, REPORT};
use super::names::{MODELS_FOLDER, PLOTS_FOLDER};

/// Release 0.1.0 drew its figures after it wrote the manifest. This is ample time for that.
const DRAWING_TIME: Duration = Duration::from_secs(120);

#[derive(Deserialize)]
pub(super) struct PreviousExport {
    pub(super) campaign: String,
    /// Only here so that another program's `manifest.json` is not taken for ours.
    #[serde(rename = "kernel_version")]
    _kernel_version: String,
    studies: Vec<Item>,
    tables: Vec<Item>,
    figures: Vec<Item>,
    /// By file name. Release 0.1.0 wrote none.
    sha256: Option<BTreeMap<String, String>>,
}

#[derive(Deserialize)]
struct Item {
    files: Vec<String>,
}

/// Whether a file is still as bmust wrote it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ownership {
    /// Its checksum matches.
    Ours,
    /// It has no checksum, and its date shows no change. Copying a folder can hide one.
    LikelyOurs,
    /// The user made or changed it.
    Users,
}

impl PreviousExport {
    /// None if the folder has no manifest of bmust.
    pub(super) fn read(folder: &Path) -> Option<Self> {
        let path = Some(folder.join(MANIFEST)).filter(|path| path.is_file())?;
        serde_json::from_reader(BufReader::new(File::open(path).ok()?)).ok()
    }

    /// Anyone can edit a manifest, so a name that leads out of the folder is ignored.
    pub(super) fn files(&self) -> BTreeSet<&str> {
        let items = [&self.studies, &self.tables, &self.figures].into_iter().flatten();
        let names = items.flat_map(|item| &item.files).map(String::as_str);
        let plain = names.filter(|name| Path::new(name).file_name() == Some(OsStr::new(name)));
        let is_in_own_folder = |name: &&str| {
            let is_inner =
                Path::new(name).components().all(|part| matches!(part, Component::Normal(_)));
            is_inner
                && [MODELS_FOLDER, PLOTS_FOLDER].iter().any(|own| Path::new(name).starts_with(own))
        };
        let checked = self.sha256.iter().flat_map(BTreeMap::keys).map(String::as_str);
        plain.chain(checked.filter(is_in_own_folder)).collect()
    }

    pub(super) fn ownership(&self, folder: &Path, name: &str) -> Ownership {
        let path = folder.join(name);
        match &self.sha256 {
            _ if !fs::symlink_metadata(&path).is_ok_and(|it| it.is_file()) => Ownership::Users,
            _ if name == MANIFEST => Ownership::Ours,
            Some(checksums) => match (checksums.get(name), checksum_of_file(&path)) {
                (Some(written), Ok(present)) if *written == present => Ownership::Ours,
                _ => Ownership::Users,
            },
            None if self.has_its_old_date(folder, name) => Ownership::LikelyOurs,
            None => Ownership::Users,
        }
    }

    /// Release 0.1.0 wrote the tables and the report, then the manifest, then each figure as SVG,
    /// PDF and PNG. A file that is newer than one written after it has been changed.
    fn has_its_old_date(&self, folder: &Path, name: &str) -> bool {
        let date = |name: &str| fs::metadata(folder.join(name)).and_then(|it| it.modified()).ok();
        let lists = |item: &&Item| item.files.iter().any(|file| file == name);
        let Some((own, manifest)) = date(name).zip(date(MANIFEST)) else { return false };
        match self.figures.iter().find(lists) {
            Some(figure) => {
                let last = figure.files.last().and_then(|last| date(last));
                own.duration_since(manifest).unwrap_or_default() <= DRAWING_TIME
                    && last.is_none_or(|last| own <= last)
            }
            None => own <= manifest && (name == REPORT || self.files().contains(name)),
        }
    }
}

pub(super) fn checksum_of_file(path: &Path) -> io::Result<String> {
    let mut hasher = Sha256::new();
    let (mut file, mut buffer) = (File::open(path)?, vec![0; 1 << 16]);
    loop {
        match file.read(&mut buffer)? {
            0 => return Ok(hex::encode(hasher.finalize())),
            length => hasher.update(&buffer[..length]),
        }
    }
}
