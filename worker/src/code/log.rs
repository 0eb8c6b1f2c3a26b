//! The end of what a simulator has printed.

use std::io::Read;
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::Duration;

const KEPT_BYTES: usize = 1500;
/// How long to wait for the last words of a process that has ended.
const LAST_WORDS: Duration = Duration::from_millis(300);

pub(super) struct Log {
    tail: Arc<Mutex<Vec<u8>>>,
    /// Disconnects when the pipe ends.
    ended: mpsc::Receiver<()>,
}

impl Log {
    /// Reads `pipe` on a thread of its own, so that a simulator never waits to print.
    pub(super) fn follow(mut pipe: impl Read + Send + 'static) -> std::io::Result<Self> {
        let (tail, (ending, ended)) = (Arc::<Mutex<Vec<u8>>>::default(), mpsc::channel());
        let shared = tail.clone();
        std::thread::Builder::new().name("simulator-log".into()).spawn(move || {
            let mut buffer = [0; 8192];
            while let Ok(count @ 1..) = pipe.read(&mut buffer) {
                tracing::debug!(text = %String::from_utf8_lossy(&buffer[..count]), "a simulator printed");
                let mut tail = shared.lock().unwrap_or_else(PoisonError::into_inner);
                tail.extend(&buffer[..count]);
                let excess = tail.len().saturating_sub(KEPT_BYTES);
                tail.drain(..excess);
            }
            drop::<mpsc::Sender<()>>(ending);
        })?;
        Ok(Self { tail, ended })
    }

    /// `cause`, followed by the end of the log of a process that has ended.
    pub(super) fn explain(&self, cause: &str) -> String {
        self.ended.recv_timeout(LAST_WORDS).ok();
        let tail = self.tail.lock().unwrap_or_else(PoisonError::into_inner);
        match String::from_utf8_lossy(&tail).trim() {
            "" => format!("{cause}; it printed nothing"),
            text => format!("{cause}; its log ends:\n{text}"),
        }
    }
}
