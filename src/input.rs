//! Reads the files that users name.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use bmust_common::code::Draft;
use bmust_common::wire::{Doubt, Notice};
use bmust_common::{Campaign, Warning, limits, presets, store_overlay_files, text};
use bmust_worker::code::Launcher;

use crate::diagnostic::SourceFile;
use crate::failure::Failure;
use crate::output::{self, counted};
use crate::simulators::{self, InterpreterArgs, Prepared, Scrutiny};

/// The campaign that a command is about.
#[derive(clap::Args)]
pub(crate) struct CampaignArg {
    /// A TOML file, `-` for standard input, or the name of a preset, such as quick or paper
    campaign: PathBuf,
    /// Take every warning about the file as an error
    #[arg(long, env = "BMUST_STRICT", value_parser = clap::builder::BoolishValueParser::new())]
    strict: bool,
    #[command(flatten)]
    interpreters: InterpreterArgs,
}

/// A campaign with all that its own simulators need.
pub(crate) struct Loaded {
    pub(crate) campaign: Campaign,
    pub(crate) warnings: Vec<Warning>,
    /// It allows this campaign's simulators, and may hold them running.
    pub(crate) launcher: Launcher,
    pub(crate) simulators: Prepared,
    is_strict: bool,
}

impl Loaded {
    /// Under `--strict`, fails for the warnings that its simulators have raised in their chunks.
    pub(crate) fn judge_raised(&self, notices: &[Notice]) -> Result<(), Failure> {
        let count = Doubt::of_warnings(notices).count() as u64;
        if self.is_strict && count > 0 {
            let count = counted(count, "warning");
            return Err(Failure::input(format!(
                "the simulators' calls gave {count}, and --strict allows none"
            )));
        }
        Ok(())
    }
}

impl CampaignArg {
    /// Reads the campaign, makes the first calls of its simulators, and prints its warnings.
    pub(crate) fn load(&self, scrutiny: Scrutiny, secrets: Vec<String>) -> Result<Loaded, Failure> {
        let (name, text) = (self.campaign.display().to_string(), self.read()?);
        let text = store_overlay_files(&text, |file| self.read_overlay(file))
            .map_err(|error| Failure::campaign(SourceFile { name: &name, text: &text }, &error))?;
        let launcher = self.interpreters.launcher(secrets);
        let (campaign, simulators) = match Campaign::parse(&text) {
            Ok(campaign) if campaign.archives().is_empty() => (campaign, Prepared::default()),
            _ => self.prepare(SourceFile { name: &name, text: &text }, &launcher, scrutiny)?,
        };
        let file = SourceFile { name: &name, text: &campaign.source };
        let warnings = [campaign.warnings(), simulators.warnings.clone()].concat();
        warnings.iter().for_each(|warning| output::note(file.warning(warning) + "\n"));
        if self.strict && !warnings.is_empty() {
            let count = counted(warnings.len() as u64, "warning");
            return Err(Failure::input(format!("{name} has {count}, and --strict allows none")));
        }
        Ok(Loaded { campaign, warnings, launcher, simulators, is_strict: self.strict })
    }

    fn prepare(
        &self,
        file: SourceFile<'_>,
        launcher: &Launcher,
        scrutiny: Scrutiny,
    ) -> Result<(Campaign, Prepared), Failure> {
        let refuse =
            |text: &str, error| Failure::campaign(SourceFile { name: file.name, text }, &error);
        let draft = Draft::parse(file.text).map_err(|error| refuse(file.text, error))?;
        let simulators = simulators::prepare(&draft, &self.campaign, launcher, scrutiny)
            .map_err(|error| refuse(draft.source(), error))?;
        // A figure cannot name an output while none is known, and the failed calls are the cause.
        let campaign = Campaign::parse(&simulators.source).map_err(|error| {
            refuse(&simulators.source, simulators.failure.clone().unwrap_or(error))
        })?;
        Ok((campaign, simulators))
    }

    /// The text of an overlay's file, whose path starts at the campaign file; none if it is missing.
    fn read_overlay(&self, file: &str) -> Result<Option<String>, String> {
        let path = self.campaign.parent().unwrap_or(Path::new("")).join(file);
        match path.metadata() {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            Err(error) => Err(error.to_string()),
            Ok(found) if !found.is_file() => Err("it is not a file".into()),
            Ok(found) if found.len() > limits::MAX_OVERLAY_BYTES as u64 => {
                Err(format!("it has {} bytes", found.len()))
            }
            Ok(_) => {
                let bytes = fs::read(&path).map_err(|error| error.to_string())?;
                note_code_page(&path, &bytes);
                text::decode(&bytes).map(Some).map_err(|error| error.to_string())
            }
        }
    }

    /// A file comes before a preset of the same name; a folder of results does not.
    fn read(&self) -> Result<String, Failure> {
        let (path, name) = (&self.campaign, self.campaign.display().to_string());
        if name == "-" {
            return decode_campaign(
                path,
                &read_up_to(path, Ok(io::stdin()), limits::MAX_FILE_BYTES)?,
            );
        }
        // Windows hides the `.txt` that Notepad adds.
        let longer_names = [".toml", ".txt", ".toml.txt"].map(|ending| format!("{name}{ending}"));
        let similar = longer_names.into_iter().find(|longer| Path::new(longer).is_file());
        match (presets::find(&name), similar) {
            _ if path.is_file() => {
                decode_campaign(path, &read_bytes(path, limits::MAX_FILE_BYTES)?)
            }
            (Some(preset), similar) => {
                if let Some(similar) = similar {
                    output::note(format!("This is the preset `{name}`, not the file {similar}."));
                }
                Ok(preset.source.to_owned())
            }
            (None, Some(similar)) => Err(Failure::input(format!(
                "there is no file or preset `{name}`; did you mean {similar}?"
            ))),
            (None, None) if !path.exists() => Err(Failure::input(format!(
                "there is no file or preset `{name}`; {}",
                list_of_presets()
            ))),
            (None, None) => decode_campaign(path, &read_bytes(path, limits::MAX_FILE_BYTES)?),
        }
    }
}

fn decode_campaign(path: &Path, bytes: &[u8]) -> Result<String, Failure> {
    note_code_page(path, bytes);
    text::decode(bytes).map_err(|error| unreadable(path, error))
}

/// The code page of a file that is not Unicode is a guess, which may change a name or an argument.
/// Binary files and UTF-16 hold zero bytes, and get no note.
pub(crate) fn note_code_page(path: &Path, bytes: &[u8]) {
    if str::from_utf8(bytes).is_err() && !bytes.contains(&0) {
        let name = path.display();
        output::note(format!(
            "{name} is read as Windows-1252; if its letters look wrong, save it as UTF-8."
        ));
    }
}

pub(crate) fn list_of_presets() -> String {
    let names: Vec<&str> = presets::ALL.iter().map(|preset| preset.name).collect();
    format!("the presets are {}", names.join(", "))
}

/// Reads a text file in any usual encoding.
pub(crate) fn read_text(path: &Path, max_bytes: usize) -> Result<String, Failure> {
    text::decode(&read_bytes(path, max_bytes)?).map_err(|error| unreadable(path, error))
}

pub(crate) fn read_bytes(path: &Path, max_bytes: usize) -> Result<Vec<u8>, Failure> {
    read_up_to(path, File::open(path), max_bytes)
}

/// Reads no further than the limit, so that an endless file is refused too.
fn read_up_to(
    path: &Path,
    file: io::Result<impl Read>,
    max_bytes: usize,
) -> Result<Vec<u8>, Failure> {
    let mut bytes = Vec::new();
    file.and_then(|file| file.take(max_bytes as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| unreadable(path, error))?;
    if bytes.len() > max_bytes {
        let reason = format!("the file is too large; the limit is {max_bytes} bytes");
        return Err(unreadable(path, reason));
    }
    Ok(bytes)
}

fn unreadable(path: &Path, reason: impl std::fmt::Display) -> Failure {
    Failure::input(format!("cannot read {}: {reason}", path.display()))
}
