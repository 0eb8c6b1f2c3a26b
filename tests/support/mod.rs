//! Real `bmust` processes, each test's in a folder of its own.

// Each binary that includes this module uses a different part of it.
#![allow(dead_code, unused_imports)]

mod process;
mod server;
#[path = "../../coordinator/tests/support/skip.rs"]
pub(crate) mod skip;

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

use serde::de::DeserializeOwned;
use tempfile::TempDir;

pub(crate) use process::{Ending, Process, wait_until};
pub(crate) use server::{Server, TOKEN};

const BINARY: &str = env!("CARGO_BIN_EXE_bmust");

/// A curve and a search on the cheapest link. The curve's last point takes about `blocks` blocks,
/// at some 4 microseconds each.
pub(crate) fn campaign(name: &str, seed: u64, blocks: u64) -> String {
    format!(
        r#"name = "{name}"
seed = {seed}

[[study]]
name = "curve"
kind = "bler"
layer = "unicast"
scheme = "om"
unicast_mcs = 4
snr_db = [0, 3, 6, 9]
stop = {{ errors = {errors}, max_blocks = {blocks} }}

[[study]]
name = "search"
kind = "threshold"
layer = "unicast"
scheme = "om"
unicast_mcs = 4
target_bler = 0.1
tolerance_db = 0.5
"#,
        errors = blocks.div_ceil(200),
    )
}

/// A campaign named `endless`, which no test sees the end of.
pub(crate) fn endless_campaign() -> String {
    campaign("endless", 1, 10_000_000_000)
}

/// A temporary folder in which commands run.
pub(crate) struct Lab(TempDir);

impl Lab {
    pub(crate) fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// With `campaign.toml` in it.
    pub(crate) fn with_campaign(source: &str) -> Self {
        let lab = Self::new();
        lab.write("campaign.toml", source);
        lab
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    /// The sorted names in a folder.
    pub(crate) fn files(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<String> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// The text of each CSV file in a folder, by its name.
    pub(crate) fn csvs(&self, folder: &str) -> BTreeMap<String, String> {
        let names = self.files(folder).into_iter().filter(|name| name.ends_with(".csv"));
        let read = |name: &str| fs::read_to_string(self.path(folder).join(name)).unwrap();
        let csvs: BTreeMap<_, _> = names.map(|name| (name.clone(), read(&name))).collect();
        assert!(!csvs.is_empty(), "no CSV file in {folder}");
        csvs
    }

    /// `bmust` with these space-separated arguments, and none of the caller's variables.
    pub(crate) fn command(&self, arguments: &str) -> Command {
        self.isolated(Command::new(BINARY), arguments)
    }

    /// The same, in a shell that has run `setup`, such as a `ulimit`.
    pub(crate) fn command_after(&self, setup: &str, arguments: &str) -> Command {
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", &format!("{setup} && exec \"$@\""), "sh", BINARY]);
        self.isolated(shell, arguments)
    }

    fn isolated(&self, mut command: Command, arguments: &str) -> Command {
        command.args(arguments.split_whitespace()).env_clear().current_dir(self.0.path());
        command
    }

    pub(crate) fn spawn(&self, arguments: &str) -> Process {
        Process::spawn(&mut self.command(arguments))
    }

    pub(crate) fn run(&self, arguments: &str) -> Ending {
        self.spawn(arguments).wait()
    }

    /// What a command prints with `--json`.
    #[track_caller]
    pub(crate) fn json<T: DeserializeOwned>(&self, arguments: &str) -> T {
        self.run(&format!("{arguments} --json")).json()
    }
}

/// The CSV files of a campaign that runs alone, in one process, on a new database.
pub(crate) fn undisturbed_csvs(source: &str) -> BTreeMap<String, String> {
    let lab = Lab::with_campaign(source);
    lab.run("run campaign.toml --out out").succeeded();
    lab.csvs("out")
}
