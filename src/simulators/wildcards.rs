//! The files that a pattern names. The `glob` crate's own walk panics at a name that is not UTF-8.

use std::fs;
use std::path::{Path, PathBuf};

use glob::Pattern;

/// A cause and its remedy.
pub(super) type Refusal = (String, String);

/// A pattern that meets more paths than this, in a folder that links to itself, say, is refused.
const MAX_PATHS: usize = 200_000;

/// `**` stands for any depth of folders, and at the end for the path itself and all below it.
/// Wildcards leave out hidden names.
pub(super) fn files(origin: &Path, pattern: &str) -> Result<Vec<PathBuf>, Refusal> {
    let shown = pattern.strip_suffix("/**").unwrap_or(pattern);
    let mut paths_left = MAX_PATHS;
    let mut children = |folder: &Path| {
        let entries = fs::read_dir(folder).into_iter().flatten().flatten().take(paths_left);
        let entries: Vec<fs::DirEntry> = entries.collect();
        paths_left -= entries.len();
        if paths_left == 0 {
            return Err((format!("{shown:?} meets too many files"), "narrow it".to_owned()));
        }
        let is_shown = |entry: &fs::DirEntry| !entry.file_name().to_string_lossy().starts_with('.');
        Ok(entries.into_iter().filter(is_shown).map(|entry| entry.path()))
    };
    let mut paths = vec![origin.to_path_buf()];
    for part in pattern.split('/') {
        let name = Pattern::new(part).map_err(|error| {
            let help = "write one such as \"codes/*.txt\"";
            (format!("{shown:?} is not a pattern of files: {}", error.msg), help.to_owned())
        })?;
        let is_match =
            |path: &PathBuf| name.matches(&path.file_name().unwrap_or_default().to_string_lossy());
        let mut found = Vec::new();
        while let Some(path) = paths.pop() {
            if part == "**" {
                paths.extend(children(&path)?);
                found.push(path);
            } else if part.contains(['*', '?', '[']) {
                found.extend(children(&path)?.filter(is_match));
            } else {
                found.push(path.join(part));
            }
        }
        paths = found;
    }
    paths.retain(|path| path.is_file());
    paths.sort();
    Ok(paths)
}
