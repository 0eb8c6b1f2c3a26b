//! Reads the files that users name.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use bmust_common::{Campaign, limits, presets, text};

use crate::diagnostic::SourceFile;
use crate::failure::Failure;
use crate::output::{self, counted};

/// The campaign that a command is about.
#[derive(clap::Args)]
pub(crate) struct CampaignArg {
    /// A TOML file, or the name of a preset, such as quick or paper
    campaign: PathBuf,
    /// Take every warning about the file as an error
    #[arg(long, env = "BMUST_STRICT", value_parser = clap::builder::BoolishValueParser::new())]
    strict: bool,
}

impl CampaignArg {
    /// Reads the campaign, and prints its warnings.
    pub(crate) fn load(&self) -> Result<Campaign, Failure> {
        let (name, text) = (self.campaign.display().to_string(), self.read()?);
        let file = SourceFile { name: &name, text: &text };
        let campaign = Campaign::parse(&text).map_err(|error| Failure::campaign(file, &error))?;
        let warnings = campaign.warnings();
        warnings.iter().for_each(|warning| output::note(file.warning(warning) + "\n"));
        if self.strict && !warnings.is_empty() {
            let count = counted(warnings.len() as u64, "warning");
            return Err(Failure::input(format!("{name} has {count}, and --strict allows none")));
        }
        Ok(campaign)
    }

    /// A file comes before a preset of the same name; a folder of results does not.
    fn read(&self) -> Result<String, Failure> {
        let (path, name) = (&self.campaign, self.campaign.display().to_string());
        // Windows hides the `.txt` that Notepad adds.
        let longer_names = [".toml", ".txt", ".toml.txt"].map(|ending| format!("{name}{ending}"));
        let similar = longer_names.into_iter().find(|longer| Path::new(longer).is_file());
        match (presets::find(&name), similar) {
            _ if path.is_file() => read_text(path, limits::MAX_FILE_BYTES),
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
            (None, None) => read_text(path, limits::MAX_FILE_BYTES),
        }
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

/// Reads no further than the limit, so that an endless file is refused too.
pub(crate) fn read_bytes(path: &Path, max_bytes: usize) -> Result<Vec<u8>, Failure> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(max_bytes as u64 + 1).read_to_end(&mut bytes))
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
