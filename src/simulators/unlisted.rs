//! Files that a simulator uses and that are not stored with it: those that it reads, and those
//! that it saves.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use bmust_common::code::Archive;
use bmust_worker::code::probe::Remarks;

use super::{files, wildcards};

/// The files beside the campaign that a call has looked for in vain.
/// `folder` is the simulator's copy of the model's files.
pub(super) fn sought(
    origin: &Path,
    folder: &Path,
    archive: &Archive,
    remarks: &Remarks,
) -> BTreeSet<String> {
    let mut paths: Vec<PathBuf> = Vec::new();
    for name in &remarks.sought_paths {
        // A folder that the code has then made, to save into it, does not count.
        let is_missed_folder = || !folder.join(name).exists() && files::holds_input(origin, name);
        let path = origin.join(name);
        paths.extend((path.is_file() || (path.is_dir() && is_missed_folder())).then_some(path));
    }
    for pattern in &remarks.sought_patterns {
        paths.extend(wildcards::files(origin, pattern).unwrap_or_default());
    }
    paths.retain(|path| !files::is_by_product(origin, path));
    let caught = remarks.caught_errors.iter().flat_map(|error| named_in(origin, archive, error));
    // Libraries look for hidden files of their own settings.
    let is_hidden = |name: &str| name.split('/').any(|part| part.starts_with('.') && part != "..");
    let names = paths.iter().filter_map(|path| name_in(origin, path));
    names.filter(|name| !archive.contains(name) && !is_hidden(name)).chain(caught).collect()
}

/// What a simulator has added to its copy of the model's files, in `folder`.
pub(super) fn saved(folder: &Path, archive: &Archive) -> BTreeSet<String> {
    let paths = wildcards::files(folder, "**").unwrap_or_default();
    let names = paths.iter().filter_map(|path| name_in(folder, path));
    names.filter(|name| !archive.contains(name) && !name.contains("__pycache__/")).collect()
}

fn name_in(folder: &Path, path: &Path) -> Option<String> {
    Some(path.strip_prefix(folder).ok()?.to_string_lossy().into())
}

/// The files beside the campaign that a failure names, and that were not stored.
pub(super) fn named_in(origin: &Path, archive: &Archive, failure: &str) -> Vec<String> {
    let is_part_of_path = |letter: char| letter.is_alphanumeric() || "._-/".contains(letter);
    let words = failure
        .split(|letter| !is_part_of_path(letter))
        .map(|word| word.trim_matches('.').trim_start_matches('/'));
    let mut folders: Vec<&str> =
        archive.files().filter_map(|(path, _)| path.rfind('/').map(|at| &path[..=at])).collect();
    folders.dedup();
    folders.truncate(10);
    folders.insert(0, "");
    let mut found = Vec::new();
    for word in words.filter(|word| !word.is_empty() && !word.contains("..")) {
        let module = word.replace('.', "/");
        let is_quoted = failure.contains(&format!("'{word}'"));
        let modules =
            [format!("{module}.py"), format!("{module}.m"), format!("{module}/__init__.py")];
        for name in modules.into_iter().filter(|_| is_quoted).chain([word.to_owned()]) {
            let paths = folders.iter().map(|folder| format!("{folder}{name}"));
            let paths = paths.filter(|path| origin.join(path).is_file() && !archive.contains(path));
            found.extend(paths.map(|path| path.trim_end_matches("/__init__.py").to_owned()));
        }
    }
    found.sort();
    found.dedup();
    found
}
