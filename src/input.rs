//! Reads the files that users name.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use bmust_common::{Campaign, limits, presets, text};

use crate::failure::Failure;

/// The campaign that a command is about.
#[derive(clap::Args)]
pub(crate) struct CampaignArg {
    /// A TOML file, or the name of a preset: quick, paper or receivers
    campaign: PathBuf,
}

impl CampaignArg {
    /// A file comes before a preset of the same name; a folder of results does not.
    pub(crate) fn load(&self) -> Result<Campaign, Failure> {
        let path = &self.campaign;
        let name = path.display().to_string();
        let source = match presets::find(&name) {
            Some(preset) if !path.is_file() => preset.source.to_owned(),
            None if !path.exists() => {
                let message = format!("there is no file or preset `{name}`; {}", list_of_presets());
                return Err(Failure::input(message));
            }
            _ => read_text(path, limits::MAX_FILE_BYTES)?,
        };
        Campaign::parse(&source).map_err(|fault| Failure::campaign(&name, &source, &fault))
    }
}

pub(crate) fn list_of_presets() -> String {
    let names: Vec<&str> = presets::ALL.iter().map(|preset| preset.name).collect();
    format!("the presets are {}", names.join(", "))
}

/// Reads a text file in any usual encoding. It reads no further than the limit, so that an endless
/// file is refused too.
pub(crate) fn read_text(path: &Path, max_bytes: usize) -> Result<String, Failure> {
    let refuse =
        |reason: String| Failure::input(format!("cannot read {}: {reason}", path.display()));
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(max_bytes as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| refuse(error.to_string()))?;
    if bytes.len() > max_bytes {
        return Err(refuse(format!("the file is too large; the limit is {max_bytes} bytes")));
    }
    text::decode(&bytes).map_err(|error| refuse(error.to_string()))
}
