//! File names that are safe on every system, and never the same for two things.

use std::collections::HashSet;

/// The sub-folder of an export that holds the files of users' simulators.
pub const MODELS_FOLDER: &str = "models";
/// The sub-folder for the figures' forms for pgfplots and matplotlib. Their CSV and LaTeX files are
/// kept apart, since users' scripts take each `*.csv` in the folder for a study or a table.
pub(super) const PLOTS_FOLDER: &str = "plots";

/// Leaves room for a number and an extension within the usual 255 bytes.
const MAX_STEM_BYTES: usize = 200;

/// A name as the stem of a file name. A character becomes `_` if it would make the name a path, a
/// device, a hidden file or a command-line option.
pub fn file_stem(name: &str) -> String {
    let name = &name[..name.floor_char_boundary(MAX_STEM_BYTES)];
    let is_unsafe = |(at, letter): (usize, char)| match letter {
        '/' | '\\' | ':' | '*' | '?' | '"' | '<' | '>' | '|' => true,
        '-' => at == 0,
        '.' | ' ' => at == 0 || at + 1 == name.len() || name[..at].ends_with('.'),
        // Some file systems merge an accent with its letter; direction marks can disguise a name.
        '\u{300}'..='\u{36f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => true,
        _ => letter.is_control(),
    };
    let stem: String =
        name.char_indices().map(|at| if is_unsafe(at) { '_' } else { at.1 }).collect();
    if stem.is_empty() || is_windows_device(&stem) { format!("_{stem}") } else { stem }
}

fn is_windows_device(stem: &str) -> bool {
    let word = stem.split('.').next().unwrap_or_default().trim_end().to_ascii_lowercase();
    matches!(
        word.as_bytes(),
        b"con"
            | b"prn"
            | b"aux"
            | b"nul"
            | [b'c', b'o', b'm', b'0'..=b'9']
            | [b'l', b'p', b't', b'0'..=b'9']
    )
}

/// The file names that are taken in one folder, in lower case, since some file systems ignore case.
pub(super) struct Names(HashSet<String>);

impl Names {
    pub(super) fn new(reserved: &[&str]) -> Self {
        Self(reserved.iter().map(|name| name.to_lowercase()).collect())
    }

    /// A stem for each of `names` that is free with every one of `extensions`. A name that is
    /// safe as it stands comes before one that had to be changed.
    pub(super) fn claim(&mut self, names: &[&str], extensions: &[&str]) -> Vec<String> {
        let mut stems: Vec<String> = names.iter().map(|name| file_stem(name)).collect();
        let mut order: Vec<usize> = (0..names.len()).collect();
        order.sort_by_key(|&index| stems[index] != names[index]);
        for index in order {
            let files = |stem: &str| -> Vec<String> {
                extensions.iter().map(|end| format!("{stem}.{end}").to_lowercase()).collect()
            };
            let (wanted, mut copies) = (stems[index].clone(), 1);
            while files(&stems[index]).iter().any(|file| self.0.contains(file)) {
                copies += 1;
                stems[index] = format!("{wanted}-{copies}");
            }
            self.0.extend(files(&stems[index]));
        }
        stems
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_is_unsafe_changes() {
        for name in ["pmch", "fig 7.a", "=1+1", "100%_sure", "it's", "吞吐量", "Ωμέγα", "console"]
        {
            assert_eq!(file_stem(name), name);
        }
        let changed = [
            ("../../etc/x", "___.__etc_x"),
            (r"C:\x", "C__x"),
            ("<script>\"", "_script__"),
            ("-rf ", "_rf_"),
            ("NUL", "_NUL"),
            ("com1.a", "_com1.a"),
            ("", "_"),
        ];
        for (name, stem) in changed {
            assert_eq!(file_stem(name), stem);
        }
        assert_eq!(file_stem(&"量".repeat(100)).len(), 198);
    }

    #[test]
    fn names_that_would_share_a_file_get_a_number() {
        let mut names = Names::new(&["manifest.json"]);
        let stems = names.claim(&["a/b", "a_b", "A_B", "manifest"], &["json", "tex"]);
        assert_eq!(stems, ["a_b-3", "a_b", "A_B-2", "manifest-2"]);
        assert_eq!(names.claim(&["manifest"], &["csv"]), ["manifest"]);
    }
}
