//! Runs the backlog's chunks on a pool of threads.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use bmust_common::wire::{ChunkOutcome, ChunkResult, Error, ErrorKind, Lease};
use bmust_common::{Tally, VectorPath};
use cpu_time::ThreadTime;
use tokio::sync::watch;

use crate::backlog::Backlog;
use crate::code::{Launcher, Watch};

pub(crate) struct Runner {
    pub(crate) backlog: watch::Sender<Backlog>,
    pool: rayon::ThreadPool,
    path: VectorPath,
    launcher: Launcher,
    pub(crate) watch: Arc<Watch>,
}

impl Runner {
    pub(crate) fn new(threads: usize, path: VectorPath, launcher: Launcher) -> Result<Self, Error> {
        let builder = rayon::ThreadPoolBuilder::new().num_threads(threads);
        let pool =
            builder.thread_name(|index| format!("kernel-{index}")).build().map_err(|error| {
                Error::new(ErrorKind::Internal, format!("cannot start {threads} threads: {error}"))
            })?;
        Ok(Self { backlog: watch::Sender::default(), pool, path, launcher, watch: Arc::default() })
    }

    pub(crate) fn add(&self, leases: Vec<Lease>) {
        for lease in leases {
            if self.backlog.send_if_modified(|backlog| backlog.add(lease)) {
                let (backlog, path, launcher) =
                    (self.backlog.clone(), self.path, self.launcher.clone());
                let watch = self.watch.clone();
                self.pool.spawn(move || run_next(&backlog, path, &launcher, &watch));
            }
        }
    }

    /// Drops every chunk that has not started.
    pub(crate) fn cancel_all(&self) {
        self.backlog.send_modify(|backlog| backlog.cancel(&backlog.held()));
    }

    /// Waits until `pick` finds something in the backlog.
    pub(crate) async fn wait_for<T>(&self, pick: impl Fn(&Backlog) -> Option<T>) -> T {
        let mut changes = self.backlog.subscribe();
        loop {
            if let Some(found) = pick(&changes.borrow_and_update()) {
                return found;
            }
            // The sender lives in `self`, so the channel cannot close.
            changes.changed().await.ok();
        }
    }
}

fn run_next(
    backlog: &watch::Sender<Backlog>,
    path: VectorPath,
    launcher: &Launcher,
    watch: &Watch,
) {
    let mut next = None;
    backlog.send_modify(|backlog| next = backlog.start());
    let Some(Lease { chunk, point }) = next else { return };
    let (clock, mut child_seconds) = (ThreadTime::now(), 0.0);
    let outcome = outcome_of(|| {
        let tally = point.simulate_with(chunk.trials(), path, |model, call| {
            let reply = launcher.call(model, call, None).map_err(|error| error.message)?;
            child_seconds += reply.cpu_seconds;
            watch.see(&point, &chunk.point, call, &reply);
            Ok(reply.outputs)
        });
        let tally = tally.map_err(|error| error.to_string())?;
        point.check(chunk.trials(), &tally).map_err(|error| error.to_string())?;
        Ok(tally)
    });
    let result =
        ChunkResult { chunk, cpu_seconds: clock.elapsed().as_secs_f64() + child_seconds, outcome };
    backlog.send_modify(|backlog| backlog.finish(result));
}

/// A kernel that panics fails its chunk, and not the worker.
fn outcome_of(simulate: impl FnOnce() -> Result<Tally, String>) -> ChunkOutcome {
    match catch_unwind(AssertUnwindSafe(simulate)) {
        Ok(Ok(tally)) => ChunkOutcome::Done(tally),
        Ok(Err(reason)) => ChunkOutcome::Failed(reason),
        Err(panic) => ChunkOutcome::Failed(format!("the kernel crashed: {}", message(&*panic))),
    }
}

fn message(panic: &(dyn Any + Send)) -> &str {
    let formatted = panic.downcast_ref::<String>().map(String::as_str);
    formatted.or_else(|| panic.downcast_ref::<&str>().copied()).unwrap_or("no message")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_the_reason_of_a_failure() {
        let index = 7;
        let outcome = outcome_of(|| panic!("lane {index} is empty"));
        assert_eq!(outcome, ChunkOutcome::Failed("the kernel crashed: lane 7 is empty".into()));
    }
}
