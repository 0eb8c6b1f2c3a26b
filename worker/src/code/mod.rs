//! Runs users' own simulators, each in a child process that lives across calls.

mod child;
mod environment;
mod launcher;
mod log;
mod octave;
mod program;
mod protocol;

pub use launcher::Launcher;
pub use program::Interpreters;
pub use protocol::{CallError, Reply};
