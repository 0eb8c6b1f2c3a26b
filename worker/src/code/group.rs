//! A simulator's folder and processes, which end together.

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::process::{self, Command, Stdio};

use tempfile::TempDir;

const WATCHDOG: &str = include_str!("watchdog.sh");
/// Moves the protocol's pipes to descriptors 3 and 4, so that whatever is printed is the log.
const REDIRECTION: &str = r#"exec "$@" 3<&0 4>&1 </dev/null >&2"#;

pub(super) struct Group {
    watchdog: process::Child,
    simulator: Option<process::Child>,
    /// With no links, as a process sees its own folder.
    scratch: PathBuf,
    _folder: TempDir,
}

impl Group {
    pub(super) fn new() -> io::Result<Self> {
        let folder = tempfile::Builder::new().prefix("bmust-").tempdir()?;
        let scratch = folder.path().canonicalize()?;
        let mut command = shell(WATCHDOG, 0)?;
        command.arg(&scratch).env_clear().envs(std::env::var_os("PATH").map(|path| ("PATH", path)));
        let watchdog =
            command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn()?;
        Ok(Self { watchdog, simulator: None, scratch, _folder: folder })
    }

    /// Holds the runner's files, and the folder of the model's.
    pub(super) fn scratch(&self) -> &Path {
        &self.scratch
    }

    /// Where the model's files are, and the simulator runs.
    pub(super) fn files(&self) -> PathBuf {
        self.scratch.join("files")
    }

    pub(super) fn spawn(
        &mut self,
        words: &[OsString],
        set_variables: impl FnOnce(&mut Command),
    ) -> io::Result<&mut process::Child> {
        let (mut command, files) = (shell(REDIRECTION, self.watchdog.id())?, self.files());
        set_variables(&mut command);
        command.args(words).current_dir(&files).envs([("PWD", &files), ("BMUST_FOLDER", &files)]);
        let simulator =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
        Ok(self.simulator.insert(simulator))
    }

    pub(super) fn exit_status(&mut self) -> Option<process::ExitStatus> {
        self.simulator.as_mut()?.try_wait().ok().flatten()
    }

    pub(super) fn end(&mut self) {
        // This closes the watchdog's input first. It needs the simulator alive to find its children.
        self.watchdog.wait().ok();
        if let Some(simulator) = &mut self.simulator {
            simulator.kill().ok();
            simulator.wait().ok();
        }
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        self.end();
    }
}

/// A shell that runs `script` in the process group `group`, or in a new one if that is 0.
#[cfg(unix)]
fn shell(script: &str, group: u32) -> io::Result<Command> {
    use std::os::unix::process::CommandExt;
    let mut command = Command::new("/bin/sh");
    command.args(["-c", script, "bmust"]).process_group(group as i32);
    Ok(command)
}

#[cfg(not(unix))]
fn shell(_: &str, _: u32) -> io::Result<Command> {
    Err(io::Error::other("users' simulators need Linux, macOS or WSL"))
}
