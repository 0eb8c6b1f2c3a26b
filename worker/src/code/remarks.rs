//! What a call shows besides its outputs: the interpreter's warnings, and the runner's remarks.
//!
//! Both come through the log, which a simulator's child processes share. A remark is a line that
//! starts with [`MARK`].

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use bmust_common::code::{Archive, Program};
use bmust_common::wire::CodeWarning;

const MARK: &str = "\x1ebmust ";
/// In one call.
const MAX_WARNINGS: usize = 20;
const MAX_WARNING_CHARS: usize = 300;
const MAX_ITEMS: usize = 10_000;

/// All but the warnings come only from a [`Probe`](super::probe::Probe).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Remarks {
    /// As in `sim.py, line 7: RuntimeWarning: overflow encountered in exp`.
    pub warnings: Vec<String>,
    /// Those that came as the module loaded, before a process's first call.
    pub load_warnings: Vec<String>,
    /// The state in which the call has left each generator that it drew from, also before each
    /// seeding. None if the generators cannot be seen.
    pub streams: Option<BTreeSet<String>>,
    /// It has drawn from the generator that it was given.
    pub has_used_rng: bool,
    /// Paths that the code has looked for in vain. They start at the model's folder.
    pub sought_paths: BTreeSet<String>,
    pub sought_patterns: BTreeSet<String>,
    /// The messages of errors that the code has caught.
    pub caught_errors: BTreeSet<String>,
    /// Its draws would repeat, or differ between processes, had the runner not seeded more than
    /// the global generators.
    pub is_reseeded: bool,
    /// A pool's workers have drawn from a generator that the code does not seed for each task.
    pub has_unseeded_pool: bool,
    /// One generator was sent to other processes twice.
    pub has_copied_generator: bool,
}

impl Remarks {
    pub(super) fn add_those_of_loading(&mut self, loading: Self) {
        self.load_warnings = loading.warnings;
        self.sought_paths.extend(loading.sought_paths);
        self.sought_patterns.extend(loading.sought_patterns);
        self.is_reseeded |= loading.is_reseeded;
    }
}

enum Language {
    Python,
    /// With the paths of the model's function files.
    Octave(Vec<String>),
    Other,
}

pub(super) struct RemarkReader {
    language: Language,
    folder: PathBuf,
    remarks: Remarks,
    streams: BTreeSet<String>,
    /// A warning of Octave's whose line may still follow.
    open_warning: Option<String>,
    /// The last line that may turn out to end with a warning.
    last_line: String,
    ends_seen: u64,
    ends_taken: u64,
    is_marking: bool,
}

impl RemarkReader {
    /// `folder` holds the model's files.
    pub(super) fn new(program: &Program, archive: &Archive, folder: PathBuf) -> Self {
        let language = match program {
            Program::Python { .. } => Language::Python,
            Program::Octave { .. } => {
                let paths = archive.files().map(|(path, _)| path.to_owned());
                Language::Octave(paths.filter(|path| path.ends_with(".m")).collect())
            }
            _ => Language::Other,
        };
        Self {
            is_marking: !matches!(language, Language::Other),
            language,
            folder,
            remarks: Remarks::default(),
            streams: BTreeSet::new(),
            open_warning: None,
            last_line: String::new(),
            ends_seen: 0,
            ends_taken: 0,
        }
    }

    /// Whether more may come about the call that has just replied.
    pub(super) fn awaits_end(&self) -> bool {
        self.is_marking && self.ends_seen <= self.ends_taken
    }

    pub(super) fn take(&mut self) -> Remarks {
        self.is_marking &= !self.awaits_end();
        self.ends_taken += 1;
        self.streams.clear();
        std::mem::take(&mut self.remarks)
    }

    /// Returns the part of the line that the simulator itself has printed.
    pub(super) fn read<'a>(&mut self, line: &'a str) -> &'a str {
        let (printed, remark) = line.split_once(MARK).unwrap_or((line, ""));
        match self.language {
            Language::Python => self.read_python(printed.trim_end()),
            // What it says as it starts is about the runner, or about names that shadow its own.
            Language::Octave(_) if self.ends_seen > 0 && !printed.is_empty() => {
                self.read_octave(printed.trim_end());
            }
            Language::Octave(_) => {}
            Language::Other => return line,
        }
        self.read_remark(remark.trim_end());
        printed
    }

    fn read_remark(&mut self, remark: &str) {
        let (word, rest) = remark.split_once(' ').unwrap_or((remark, ""));
        let add = |items: &mut BTreeSet<String>, item: &str| {
            if items.len() < MAX_ITEMS && !item.is_empty() {
                items.insert(item.into());
            }
        };
        match word {
            "end" => {
                self.close_octave_warning();
                self.ends_seen += 1;
            }
            "stream" => add(&mut self.streams, rest),
            "watched" => self.remarks.streams = Some(std::mem::take(&mut self.streams)),
            "sought" => add(&mut self.remarks.sought_paths, &relative(rest, &self.folder)),
            "pattern" => add(&mut self.remarks.sought_patterns, &relative(rest, &self.folder)),
            "caught" => add(&mut self.remarks.caught_errors, rest),
            "drawn" => self.remarks.has_used_rng = true,
            "reseeded" => self.remarks.is_reseeded = true,
            "unseeded" => self.remarks.has_unseeded_pool = true,
            "copied" => self.remarks.has_copied_generator = true,
            _ => {}
        }
    }

    /// `FILE:LINE: CATEGORY: MESSAGE`
    fn read_python(&mut self, line: &str) {
        let Some((head, message)) = line.split_once("Warning: ") else { return };
        let Some((place, category)) = head.rsplit_once(": ") else { return };
        let Some((path, number)) = place.rsplit_once(':') else { return };
        if number.parse::<u32>().is_ok() && !category.contains(' ') {
            let folder = format!("{}/", self.folder.display());
            let own = path.rsplit_once(&folder).or_else(|| path.rsplit_once('/'));
            let file = own.map_or(path, |(_, file)| file);
            self.warn(&format!("{file}, line {number}: {category}Warning: {message}"));
        }
    }

    /// `warning: MESSAGE`, then `warning: called from`, and a line for each function.
    fn read_octave(&mut self, line: &str) {
        if line == "warning: called from" {
            let message = self.last_line.split_once("warning: ").map(|(_, message)| message.into());
            self.open_warning = self.open_warning.take().or(message);
        } else if let Some(message) = line.strip_prefix("warning: ") {
            self.close_octave_warning();
            self.open_warning = Some(message.into());
        } else if let Some(place) = self.octave_place(line)
            && let Some(message) = self.open_warning.take()
        {
            self.warn(&format!("{place}: {message}"));
        } else if line.is_empty() {
            self.close_octave_warning();
        }
        line.clone_into(&mut self.last_line);
    }

    /// The file and line of `    sim>helper at line 3 column 5`, if that file is the user's.
    fn octave_place(&self, frame: &str) -> Option<String> {
        let Language::Octave(paths) = &self.language else { return None };
        let (function, position) = frame.strip_prefix("    ")?.split_once(" at line ")?;
        let name = format!("{}.m", function.split('>').next()?);
        let path = paths.iter().find(|path| path.rsplit('/').next() == Some(&name))?;
        Some(format!("{path}, line {}", position.split(' ').next()?))
    }

    /// The code has turned backtraces off, so the line is not known.
    fn close_octave_warning(&mut self) {
        if let Some(message) = self.open_warning.take() {
            self.warn(&format!("Octave: {message}"));
        }
    }

    fn warn(&mut self, text: &str) {
        let text = text.replace(&format!("{}/", self.folder.display()), "");
        let text: String =
            text.replace(char::is_control, " ").chars().take(MAX_WARNING_CHARS).collect();
        let (warnings, topic) = (&mut self.remarks.warnings, CodeWarning::topic(&text));
        let is_known = |known: &String| CodeWarning::topic(known) == topic;
        if warnings.len() < MAX_WARNINGS && !warnings.iter().any(is_known) {
            warnings.push(text);
        }
    }
}

/// `path` from the model's folder; empty if it has nothing to do with that.
fn relative(path: &str, folder: &Path) -> String {
    let within = |folder: Option<&Path>| Path::new(path).strip_prefix(folder?).ok()?.to_str();
    match (within(Some(folder)), within(folder.parent())) {
        (Some(inside), _) => inside.into(),
        (None, Some(beside)) => format!("../{beside}"),
        (None, None) if Path::new(path).is_relative() => path.into(),
        (None, None) => String::new(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_warning_of_octave_is_placed_in_the_users_file_and_kept_once() {
        let mut archive = Archive::default();
        archive.add("lib/zf.m", Vec::new(), false).unwrap();
        let program = Program::Octave { file: "sim.m".into() };
        let mut reader = RemarkReader::new(&program, &archive, "/t/files".into());
        let singular = |rcond: &str| {
            format!(
                "50%warning: singular, rcond = {rcond}\nwarning: called from\n    polyfit at line 9 \
                 column 1\n    zf>solve at line 3 column 5\n\n"
            )
        };
        let log = format!(
            "warning: at the start\n{MARK}end\n{}{}no warning: all is well\nwarning: bare\n{MARK}end\n",
            singular("1e-17"),
            singular("2.5e-18")
        );
        log.split_inclusive('\n').for_each(|line| _ = reader.read(line));
        let expected = ["lib/zf.m, line 3: singular, rcond = 1e-17", "Octave: bare"];
        assert_eq!(reader.take().warnings, expected);
    }
}
