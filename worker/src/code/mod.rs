//! Runs users' own simulators, each in a child process that lives across calls.

mod call_error;
mod child;
mod environment;
mod group;
mod launcher;
mod log;
mod octave;
mod per_trial;
#[doc(hidden)]
pub mod probe;
mod program;
mod protocol;
mod remarks;
mod repeats;
mod shape;
mod values;
mod watch;

pub use call_error::CallError;
pub use launcher::Launcher;
pub use program::Interpreters;
pub use protocol::Reply;
pub(crate) use watch::Watch;
