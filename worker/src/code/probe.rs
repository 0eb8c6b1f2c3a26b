//! Fresh processes for a campaign's first calls. Only the `bmust` binary uses this, and it may
//! change in any release.

use std::path::{Path, PathBuf};
use std::time::Duration;

use bmust_common::code::{Call, Program, UserModel};

use super::call_error::CallError;
use super::child::Child;
use super::launcher::Launcher;
use super::protocol::Reply;
pub use super::remarks::Remarks;
pub use super::repeats::{Repeat, Summary, by_trial, has_many_digits, is_time, would_show_repeats};

/// A simulator whose runner watches its generators and files. It never serves a chunk, so what a
/// small call has left in it does no harm.
pub struct Probe {
    child: Child,
    model: UserModel,
    has_checked_axes: bool,
}

impl Probe {
    /// The second of two sees a later time, so that a seed from the clock shows.
    pub fn start(
        launcher: &Launcher,
        model: &UserModel,
        is_second: bool,
    ) -> Result<Self, CallError> {
        let role = if is_second { "second" } else { "first" };
        Ok(Self {
            child: launcher.start_child(model, Some(role))?,
            model: model.clone(),
            has_checked_axes: false,
        })
    }

    /// As [`Launcher::call`]. A `limit` shortens the model's time-out.
    pub fn call(
        &mut self,
        call: &Call,
        origin: &Path,
        limit: Option<Duration>,
    ) -> Result<Reply, CallError> {
        let mut model = self.model.clone();
        let seconds = limit.map_or(f64::INFINITY, |limit| limit.as_secs_f64());
        model.timeout_seconds = model.timeout_seconds.min(seconds);
        let reply = self.child.call(&model, call, Some(origin))?;
        if !reply.is_ambiguous || std::mem::replace(&mut self.has_checked_axes, true) {
            return Ok(reply);
        }
        // One more trial shows which axis is that of the trials.
        let mut larger = call.clone();
        larger.trials += 1;
        let count = |reply: &Reply| reply.outputs.values().map(Vec::len).sum::<usize>();
        match self.child.call(&model, &larger, Some(origin)) {
            Err(error) if error.is_transposed => Err(CallError::at_start(error.message)),
            Ok(other) if count(&other) > count(&reply) => Ok(reply),
            _ if matches!(model.program, Program::Command(_)) && call.trials < model.batch => {
                Err(CallError::new(format!(
                    "the program returned {} values for n = {}, and no more for n = {}; return \
                     those of n trials",
                    count(&reply),
                    call.trials,
                    larger.trials
                )))
            }
            _ => Ok(reply),
        }
    }

    /// Whether it can take another call. One that raised an error can.
    pub fn is_usable(&mut self) -> bool {
        self.child.is_usable()
    }

    /// Its copy of the model's files.
    pub fn folder(&self) -> PathBuf {
        self.child.group.files()
    }

    /// Lets it begin to end, while others do too.
    pub fn dismiss(&mut self) {
        self.child.dismiss();
    }
}
