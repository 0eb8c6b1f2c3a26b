//! One running simulator, in a folder and a process group of its own.

use std::ffi::OsString;
use std::io::{self, BufReader, Write};
use std::path::Path;
use std::process::{self, Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use bmust_common::code::{Archive, Call, Program, UserModel};
use tempfile::TempDir;

use super::log::Log;
use super::program::{self, Interpreters};
use super::protocol::{self, CallError, Message, Reply};
use super::{environment, octave};

/// Leads the process group. Its input ends when the worker drops it or dies, even by SIGKILL, and
/// then it ends the group with all that the simulator has started.
const WATCHDOG: &str = r#"trap '' HUP INT TERM; read -r _; rm -rf -- "$1"; kill -s KILL 0"#;
/// Moves the protocol's pipes to descriptors 3 and 4, so that whatever is printed is the log.
const REDIRECTION: &str = r#"exec "$@" 3<&0 4>&1 </dev/null >&2"#;
/// The shell's exit codes for a program that it could not start.
const CANNOT_START: [i32; 2] = [126, 127];

/// Loading an interpreter and its libraries from a busy network disk can outlast a short time-out.
const START_ALLOWANCE: Duration = Duration::from_secs(120);
/// A simulator's own children can hold its pipe open after it has died, so its life is checked too.
const LIFE_CHECK_INTERVAL: Duration = Duration::from_millis(200);

type Received = Result<Option<Message>, String>;

pub(super) struct Child {
    requests: mpsc::Sender<String>,
    replies: mpsc::Receiver<Received>,
    log: Log,
    group: Group,
    /// Python and Octave send one message when they have loaded the user's function.
    is_loading: bool,
    is_usable: bool,
}

struct Group {
    watchdog: process::Child,
    simulator: Option<process::Child>,
    folder: TempDir,
}

impl Child {
    pub(super) fn start(
        model: &UserModel,
        archive: &Archive,
        interpreters: &Interpreters,
        secrets: &[String],
    ) -> Result<Self, CallError> {
        let refuse = |error: io::Error| {
            let place = std::env::temp_dir();
            CallError::at_start(format!(
                "cannot start the simulator in {} (TMPDIR): {error}",
                place.display()
            ))
        };
        let mut group = Group::new().map_err(refuse)?;
        let files = group.folder.path().join("files");
        program::unpack(archive, &files).map_err(refuse)?;
        let words =
            program::command_line(&model.program, interpreters, &files, group.folder.path());
        let simulator =
            group.spawn(&words.map_err(CallError::at_start)?, &files, secrets).map_err(refuse)?;
        let (Some(mut input), Some(output), Some(printed)) =
            (simulator.stdin.take(), simulator.stdout.take(), simulator.stderr.take())
        else {
            return Err(CallError::at_start("the simulator has no pipes"));
        };
        let ((requests, to_send), (received, replies)) =
            (mpsc::channel::<String>(), mpsc::channel());
        // Either end of a pipe can block for ever, so the thread that keeps the time does not touch them.
        let converse = move || {
            let mut output = BufReader::new(output);
            for request in to_send {
                input.write_all(request.as_bytes()).ok();
                received.send(protocol::read_message(&mut output)).ok();
            }
        };
        std::thread::Builder::new().name("simulator".into()).spawn(converse).map_err(refuse)?;
        let is_loading = !matches!(model.program, Program::Command(_));
        Ok(Self {
            requests,
            replies,
            log: Log::follow(printed).map_err(refuse)?,
            group,
            is_loading,
            is_usable: true,
        })
    }

    /// Whether it can take another call. One that raised an error can.
    pub(super) fn is_usable(&mut self) -> bool {
        self.is_usable && self.group.exit_status().is_none()
    }

    pub(super) fn call(
        &mut self,
        model: &UserModel,
        call: &Call,
        origin: Option<&Path>,
    ) -> Result<Reply, CallError> {
        let timeout = Duration::try_from_secs_f64(model.timeout_seconds).unwrap_or_default();
        if std::mem::take(&mut self.is_loading) {
            self.exchange(String::new(), timeout.max(START_ALLOWANCE)).map_err(|error| {
                self.is_usable = false;
                CallError::at_start(error.message)
            })?;
        }
        let request = match model.program {
            Program::Octave { .. } => octave::request(call),
            Program::Python { .. } => protocol::request(call, origin),
            _ => protocol::request(call, None),
        };
        self.exchange(request, timeout)
    }

    fn exchange(&mut self, request: String, timeout: Duration) -> Result<Reply, CallError> {
        let start = Instant::now();
        self.requests.send(request).ok();
        let mut has_exited = false;
        let cause = loop {
            match self
                .replies
                .recv_timeout(timeout.saturating_sub(start.elapsed()).min(LIFE_CHECK_INTERVAL))
            {
                Ok(Ok(Some(message))) => return message.into_reply(start.elapsed().as_secs_f64()),
                Ok(Err(cause)) => break cause,
                Ok(Ok(None)) | Err(RecvTimeoutError::Disconnected) => return Err(self.death()),
                // A reply that was written just before the exit has had time to arrive by now.
                Err(RecvTimeoutError::Timeout) if has_exited => return Err(self.death()),
                Err(RecvTimeoutError::Timeout) if start.elapsed() >= timeout => {
                    break format!(
                        "the call timed out after {} s; raise `timeout_seconds`, or lower `batch`",
                        timeout.as_secs_f64()
                    );
                }
                Err(RecvTimeoutError::Timeout) => has_exited = self.group.exit_status().is_some(),
            }
        };
        Err(self.give_up(&cause))
    }

    fn death(&mut self) -> CallError {
        let start = Instant::now();
        while self.group.exit_status().is_none() && start.elapsed() < 5 * LIFE_CHECK_INTERVAL {
            std::thread::sleep(Duration::from_millis(2));
        }
        let Some(status) = self.group.exit_status() else {
            return self.give_up("the simulator closed its pipe with no reply");
        };
        let is_at_start = status.code().is_some_and(|code| CANNOT_START.contains(&code));
        CallError {
            is_at_start,
            ..self.give_up(&format!("the simulator died with no reply ({status})"))
        }
    }

    fn give_up(&mut self, cause: &str) -> CallError {
        self.is_usable = false;
        self.group.end();
        CallError::new(self.log.explain(cause))
    }
}

impl Group {
    fn new() -> io::Result<Self> {
        let folder = tempfile::Builder::new().prefix("bmust-").tempdir()?;
        let mut command = shell(WATCHDOG, 0)?;
        command
            .arg(folder.path())
            .env_clear()
            .envs(std::env::var_os("PATH").map(|path| ("PATH", path)));
        let watchdog =
            command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn()?;
        Ok(Self { watchdog, simulator: None, folder })
    }

    fn spawn(
        &mut self,
        words: &[OsString],
        folder: &Path,
        secrets: &[String],
    ) -> io::Result<&mut process::Child> {
        let mut command = shell(REDIRECTION, self.watchdog.id())?;
        environment::prepare(&mut command, secrets);
        command.args(words).current_dir(folder).env("PWD", folder);
        let simulator =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
        Ok(self.simulator.insert(simulator))
    }

    fn exit_status(&mut self) -> Option<process::ExitStatus> {
        self.simulator.as_mut()?.try_wait().ok().flatten()
    }

    fn end(&mut self) {
        if let Some(simulator) = &mut self.simulator {
            simulator.kill().ok();
            simulator.wait().ok();
        }
        // This closes the watchdog's input first.
        self.watchdog.wait().ok();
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
