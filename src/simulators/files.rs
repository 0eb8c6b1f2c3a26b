//! Finds and reads the files of a model.

use std::fs;
use std::path::{self, Component, Path, PathBuf};

use bmust_common::code::{Archive, ModelDeclaration, Program};
use bmust_common::limits::MAX_ARCHIVE_BYTES;

use super::wildcards::{self, Refusal};

/// The folder where the model's paths start: that of the campaign file, or for an exported
/// campaign the copy of the files beside it.
pub(super) fn origin(campaign_file: &Path, declaration: &ModelDeclaration) -> PathBuf {
    let file = path::absolute(campaign_file).unwrap_or_else(|_| campaign_file.into());
    let folder = file.parent().unwrap_or(&file);
    let folder = folder.canonicalize().unwrap_or_else(|_| folder.into());
    let exported = folder.join(&declaration.model.name);
    let is_exported = folder.ends_with(bmust_dashboard::MODELS_FOLDER) && exported.is_dir();
    let has_own = program_words(declaration).iter().any(|word| folder.join(word).is_file());
    if is_exported && !has_own { exported } else { folder }
}

fn is_export(folder: &Path) -> bool {
    ["manifest.json", "report.html"].iter().all(|name| folder.join(name).is_file())
}

/// The words of its program that may be relative paths.
fn program_words(declaration: &ModelDeclaration) -> Vec<&str> {
    match &declaration.model.program {
        Program::Python { file, .. } | Program::Octave { file } => vec![file],
        Program::Command(words) => {
            words.iter().map(String::as_str).filter(|word| Path::new(word).is_relative()).collect()
        }
        _ => Vec::new(),
    }
}

pub(super) fn pack(
    origin: &Path,
    campaign_file: &Path,
    declaration: &ModelDeclaration,
) -> Result<Archive, Refusal> {
    let is_command = matches!(declaration.model.program, Program::Command(_));
    let mut paths: Vec<PathBuf> = Vec::new();
    for word in program_words(declaration) {
        let path = origin.join(word);
        if path.is_file() && Path::new(word).components().any(|part| part == Component::ParentDir) {
            let help = "move the campaign file up, or copy or link the file here";
            return Err((format!("{word:?} lies outside the campaign file's folder"), help.into()));
        } else if path.is_file() {
            paths.push(path);
        } else if !is_command || (word.starts_with("./") && paths.is_empty() && !path.is_dir()) {
            let help = format!("paths start at the campaign file's folder, {}", origin.display());
            return Err((format!("there is no file {word:?}"), help));
        }
    }
    let campaign_file = campaign_file.canonicalize().ok();
    for pattern in &declaration.files {
        let found = matches(origin, pattern)?;
        let is_wanted =
            |path: &PathBuf| *path == origin.join(pattern) || Some(path) != campaign_file.as_ref();
        paths.extend(found.into_iter().filter(is_wanted));
    }
    paths.sort();
    paths.dedup();

    let (mut archive, mut bytes_left) = (Archive::default(), MAX_ARCHIVE_BYTES as u64);
    for path in paths {
        let parts = path.strip_prefix(origin).unwrap_or(&path).iter().filter(|part| *part != ".");
        let name = parts.map(|part| part.to_string_lossy()).collect::<Vec<_>>().join("/");
        if path.strip_prefix(origin).unwrap_or(&path).to_str().is_none() {
            let help = "rename it, or narrow `files`";
            return Err((format!("the name of the file {name:?} is not UTF-8"), help.into()));
        }
        let unreadable =
            |error| (format!("cannot read {name:?}: {error}"), "check its permissions".into());
        let metadata = fs::metadata(&path).map_err(unreadable)?;
        // The second term is room for the file's line in the archive's listing.
        bytes_left = bytes_left.checked_sub(metadata.len() + 2 * name.len() as u64 + 64).ok_or_else(|| {
            let help = "keep large data on each machine, read it by its full path, and set `version`";
            (format!("with {name:?}, the model's files pass the limit of {MAX_ARCHIVE_BYTES} bytes"), help.into())
        })?;
        // The mode of a script does not matter to an interpreter, and must not rename its points.
        let is_executable = is_command && is_executable(&metadata);
        let content = fs::read(&path).map_err(unreadable)?;
        archive
            .add(&name, content, is_executable)
            .map_err(|cause| (cause, "narrow `files`".into()))?;
    }
    Ok(archive)
}

#[cfg(unix)]
fn is_executable(metadata: &fs::Metadata) -> bool {
    std::os::unix::fs::PermissionsExt::mode(&metadata.permissions()) & 0o111 != 0
}

#[cfg(not(unix))]
fn is_executable(_: &fs::Metadata) -> bool {
    true
}

/// The files that `pattern` names, and those in the folders that it names.
fn matches(origin: &Path, pattern: &str) -> Result<Vec<PathBuf>, Refusal> {
    if origin.join(pattern).is_file() {
        return Ok(vec![origin.join(pattern)]);
    }
    let mut files = wildcards::files(origin, &format!("{pattern}/**"))?;
    files.retain(|path| !is_by_product(origin, path));
    if files.is_empty() {
        let help = format!("paths start at the campaign file's folder, {}", origin.display());
        return Err((format!("no file matches {pattern:?} of `files`"), help));
    }
    Ok(files)
}

/// Whether a folder has a file that `files` would take.
pub(super) fn holds_input(origin: &Path, folder: &str) -> bool {
    matches(origin, folder).is_ok()
}

/// What a run leaves behind. If a wildcard took it in, each run would rename every point.
pub(super) fn is_by_product(origin: &Path, path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let mut folders = path.ancestors().skip(1).take_while(|folder| *folder != origin);
    [".db", ".db-wal", ".db-shm"].iter().any(|ending| name.ends_with(ending))
        || folders.any(|folder| folder.ends_with("__pycache__") || is_export(folder))
}

/// Says so if an edit of the program would not show in the hash, and old results would be reused.
pub(super) fn unseen_program(
    origin: &Path,
    declaration: &ModelDeclaration,
    archive: &Archive,
) -> Option<String> {
    let (Program::Command(words), None) = (&declaration.model.program, &declaration.model.version)
    else {
        return None;
    };
    // A program in a `bin` folder is an interpreter, as that of a virtual environment is.
    let is_own_file =
        |word: &&String| Path::new(word).starts_with(origin) && !word.contains("/bin/");
    let unseen = words
        .iter()
        .find(is_own_file)
        .or(words.first().filter(|_| archive.files().next().is_none()))?;
    Some(format!(
        "{unseen:?} is not stored with the campaign, so its old results are reused after an edit"
    ))
}
