//! One running simulator, and the calls that it takes.

use std::fs::File;
use std::io::{self, BufReader, Write};
use std::path::Path;
use std::process::Command;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use bmust_common::code::{Archive, Call, Program, UserModel};

use super::call_error::CallError;
use super::group::Group;
use super::log::Log;
use super::program::{self, Interpreters};
use super::protocol::{self, Message, Reply};
use super::remarks::RemarkReader;
use super::{environment, octave, per_trial};

/// The shell's exit codes for a program that it could not start.
const CANNOT_START: [i32; 2] = [126, 127];

/// Loading an interpreter and its libraries from a busy network disk can outlast a short time-out.
const START_ALLOWANCE: Duration = Duration::from_secs(120);
/// A simulator's own children can hold its pipe open after it has died, so its life is checked too.
const LIFE_CHECK_INTERVAL: Duration = Duration::from_millis(200);
/// For ending by itself once the requests have, so that it can clean up.
const END_ALLOWANCE: Duration = Duration::from_secs(3);

/// As much as a pipe holds.
const READ_BUFFER_BYTES: usize = 64 << 10;

type Received = Result<Option<Message>, String>;

pub(super) struct Child {
    /// None once it takes no more calls.
    requests: Option<mpsc::Sender<String>>,
    replies: mpsc::Receiver<Received>,
    log: Log,
    pub(super) group: Group,
    /// Python and Octave send one message when they have loaded the user's function.
    is_loading: bool,
}

impl Child {
    /// `probe` is its role in a campaign's first calls, if it is started for them.
    pub(super) fn start(
        model: &UserModel,
        archive: &Archive,
        interpreters: &Interpreters,
        secrets: &[String],
        probe: Option<&str>,
    ) -> Result<Self, CallError> {
        let refuse = |error: io::Error| {
            let place = std::env::temp_dir();
            CallError::at_start(format!(
                "cannot start the simulator in {} (TMPDIR): {error}",
                place.display()
            ))
        };
        let mut group = Group::new().map_err(refuse)?;
        let files = group.files();
        program::unpack(archive, &files).map_err(refuse)?;
        let words = program::command_line(&model.program, interpreters, &files, group.scratch())
            .map_err(CallError::at_start)?;
        let large_outputs = group.scratch().join("outputs");
        let mut file = File::create_new(&large_outputs).map_err(refuse)?;
        let set_variables = |command: &mut Command| {
            environment::prepare(command, secrets);
            command.envs(program::function(&model.program).map(|name| ("BMUST_FUNCTION", name)));
            command.env("BMUST_OUTPUTS", &large_outputs);
            command.envs(probe.map(|role| ("BMUST_PROBE", role)));
        };
        let simulator = group.spawn(&words, set_variables).map_err(refuse)?;
        let (Some(mut input), Some(output), Some(printed)) =
            (simulator.stdin.take(), simulator.stdout.take(), simulator.stderr.take())
        else {
            return Err(CallError::at_start("the simulator has no pipes"));
        };
        // Either end of a pipe can block for ever, so the thread that keeps the time touches neither.
        let ((requests, to_send), (received, replies)) =
            (mpsc::channel::<String>(), mpsc::sync_channel(0));
        let write = move || to_send.iter().try_for_each(|text| input.write_all(text.as_bytes()));
        let read = move || {
            let mut output = BufReader::with_capacity(READ_BUFFER_BYTES, output);
            loop {
                let message = protocol::read_message(&mut output, &mut file);
                let is_last = !matches!(message, Ok(Some(_)));
                if received.send(message).is_err() || is_last {
                    break;
                }
            }
        };
        thread::Builder::new().name("simulator-in".into()).spawn(write).map_err(refuse)?;
        thread::Builder::new().name("simulator-out".into()).spawn(read).map_err(refuse)?;
        let remarks = RemarkReader::new(&model.program, archive, files);
        Ok(Self {
            requests: Some(requests),
            replies,
            log: Log::follow(printed, remarks).map_err(refuse)?,
            group,
            is_loading: !matches!(model.program, Program::Command(_)),
        })
    }

    /// Whether it can take another call. One that raised an error can.
    pub(super) fn is_usable(&mut self) -> bool {
        self.requests.is_some() && self.group.exit_status().is_none()
    }

    /// Lets it begin to end. Dropping it waits for that.
    pub(super) fn dismiss(&mut self) {
        self.requests = None;
    }

    pub(super) fn call(
        &mut self,
        model: &UserModel,
        call: &Call,
        origin: Option<&Path>,
    ) -> Result<Reply, CallError> {
        let timeout = Duration::try_from_secs_f64(model.timeout_seconds).unwrap_or_default();
        let mut load_remarks = None;
        if std::mem::take(&mut self.is_loading) {
            let loaded = self.receive(None, Instant::now(), timeout.max(START_ALLOWANCE)).map_err(
                |error| {
                    self.dismiss();
                    CallError::at_start(error.message)
                },
            )?;
            load_remarks = Some(loaded.remarks);
        }
        // The time-out is for all the requests of a call.
        let start = Instant::now();
        let mut request = |call: &Call| {
            self.send(model, call, origin)?;
            self.receive(Some((model, call)), start, timeout)
        };
        let mut reply = match model.program {
            Program::Command(_) if model.per_trial => per_trial::stack(call, request)?,
            _ => request(call)?,
        };
        if let Some(earlier) = load_remarks {
            reply.remarks.add_those_of_loading(earlier);
        }
        Ok(reply)
    }

    fn send(
        &mut self,
        model: &UserModel,
        call: &Call,
        origin: Option<&Path>,
    ) -> Result<(), CallError> {
        if let Ok(Ok(Some(_))) = self.replies.try_recv() {
            return Err(self.give_up("the simulator sent a reply that no call had asked for"));
        }
        let request = match model.program {
            Program::Octave { .. } => octave::request(model, call),
            _ => protocol::request(model, call, origin),
        };
        if let Some(requests) = &self.requests {
            requests.send(request).ok();
        }
        Ok(())
    }

    fn receive(
        &mut self,
        asked: Option<(&UserModel, &Call)>,
        start: Instant,
        timeout: Duration,
    ) -> Result<Reply, CallError> {
        let (sent, mut has_exited) = (Instant::now(), false);
        let cause = loop {
            match self
                .replies
                .recv_timeout(timeout.saturating_sub(start.elapsed()).min(LIFE_CHECK_INTERVAL))
            {
                Ok(Ok(Some(message)))
                    if asked.is_some_and(|(_, call)| message.is_of_another(call)) =>
                {
                    break "the reply names the `seed` of another call; send one reply for each \
                           request, and none from a child process"
                        .into();
                }
                Ok(Ok(Some(message))) => {
                    let (elapsed, remarks) = (sent.elapsed(), self.log.take_remarks());
                    return message.into_reply(asked, elapsed.as_secs_f64(), remarks);
                }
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
        let Some(status) = self.wait_for_exit(5 * LIFE_CHECK_INTERVAL) else {
            return self.give_up("the simulator closed its pipe with no reply");
        };
        let is_at_start = status.code().is_some_and(|code| CANNOT_START.contains(&code));
        CallError {
            is_at_start,
            ..self.give_up(&format!("the simulator died with no reply ({status})"))
        }
    }

    fn wait_for_exit(&mut self, limit: Duration) -> Option<std::process::ExitStatus> {
        let start = Instant::now();
        while self.group.exit_status().is_none() && start.elapsed() < limit {
            thread::sleep(Duration::from_millis(2));
        }
        self.group.exit_status()
    }

    fn give_up(&mut self, cause: &str) -> CallError {
        self.group.end();
        self.dismiss();
        CallError::new(self.log.explain(cause))
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        self.dismiss();
        self.wait_for_exit(END_ALLOWANCE);
    }
}
