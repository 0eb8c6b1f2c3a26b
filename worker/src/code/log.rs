//! What a simulator prints: its end is kept for an error, and its remarks are picked out.

use std::io::Read;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::remarks::{RemarkReader, Remarks};

const KEPT_BYTES: usize = 1500;
/// Of a longer line, such as a progress bar's, only the end is read.
const MAX_LINE_BYTES: usize = 8192;
/// How long to wait for the last output of a process that has ended.
const LAST_OUTPUT_TIMEOUT: Duration = Duration::from_millis(300);
/// A runner marks a call's end before it replies, so this passes only if its log goes elsewhere.
const MARK_ALLOWANCE: Duration = Duration::from_secs(10);

pub(super) struct Log(Arc<(Mutex<State>, Condvar)>);

struct State {
    tail: Vec<u8>,
    /// Since the last line end.
    line: Vec<u8>,
    reader: RemarkReader,
    has_ended: bool,
}

impl State {
    fn add(&mut self, bytes: &[u8]) {
        for piece in bytes.split_inclusive(|&byte| byte == b'\n') {
            self.line.extend(piece);
            keep_end(&mut self.line, MAX_LINE_BYTES);
            if piece.ends_with(b"\n") {
                let line = String::from_utf8_lossy(&self.line);
                let printed = self.reader.read(&line);
                if !printed.is_empty() {
                    tracing::debug!(text = printed, "a simulator printed");
                }
                self.tail.extend(printed.as_bytes());
                keep_end(&mut self.tail, KEPT_BYTES);
                self.line.clear();
            }
        }
    }
}

fn keep_end(bytes: &mut Vec<u8>, count: usize) {
    bytes.drain(..bytes.len().saturating_sub(count));
}

impl Log {
    /// Reads `pipe` on a thread of its own, so that a simulator never waits to print.
    pub(super) fn follow(
        mut pipe: impl Read + Send + 'static,
        reader: RemarkReader,
    ) -> std::io::Result<Self> {
        let state = State { tail: Vec::new(), line: Vec::new(), reader, has_ended: false };
        let log = Self(Arc::new((Mutex::new(state), Condvar::new())));
        let shared = Self(log.0.clone());
        std::thread::Builder::new().name("simulator-log".into()).spawn(move || {
            let mut buffer = [0; 8192];
            while let Ok(count @ 1..) = pipe.read(&mut buffer) {
                shared.state().add(&buffer[..count]);
                shared.0.1.notify_all();
            }
            shared.state().has_ended = true;
            shared.0.1.notify_all();
        })?;
        Ok(log)
    }

    /// Those of the call whose reply has just come.
    pub(super) fn take_remarks(&self) -> Remarks {
        self.wait_until(MARK_ALLOWANCE, |state| !state.reader.awaits_end()).reader.take()
    }

    /// `cause`, followed by the end of the log of a process that has ended.
    pub(super) fn explain(&self, cause: &str) -> String {
        let state = self.wait_until(LAST_OUTPUT_TIMEOUT, |_| false);
        let mut tail = [&state.tail[..], &state.line].concat();
        keep_end(&mut tail, KEPT_BYTES);
        match String::from_utf8_lossy(&tail).trim() {
            "" => format!("{cause}; it printed nothing"),
            text => format!("{cause}; its log ends:\n{text}"),
        }
    }

    /// Or until the log ends.
    fn wait_until(&self, limit: Duration, is_met: fn(&State) -> bool) -> MutexGuard<'_, State> {
        let goes_on = |state: &mut State| !state.has_ended && !is_met(state);
        let waited = self.0.1.wait_timeout_while(self.state(), limit, goes_on);
        waited.unwrap_or_else(PoisonError::into_inner).0
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
