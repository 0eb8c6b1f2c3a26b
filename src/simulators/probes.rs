//! The two fresh processes that take a model's first calls.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use bmust_common::Point;
use bmust_common::code::{Archive, Call, UserModel};
use bmust_worker::code::probe::Probe;
use bmust_worker::code::{CallError, Launcher, Reply};

use super::unlisted;
use crate::output::{self, counted, printable};

/// A call is announced once nothing has been shown for this long.
const LONGEST_SILENCE: Duration = Duration::from_secs(2);

/// A model on the machine that has its files.
#[derive(Clone, Copy)]
pub(super) struct Simulator<'a> {
    pub(super) launcher: &'a Launcher,
    pub(super) model: &'a UserModel,
    pub(super) archive: &'a Archive,
    pub(super) origin: &'a Path,
}

/// Why a call failed.
pub(super) struct Failed {
    pub(super) reason: String,
    /// No other call can succeed.
    pub(super) is_final: bool,
}

pub(super) struct Probes<'a> {
    simulator: Simulator<'a>,
    processes: [Option<Probe>; 2],
    last_note: Instant,
    /// Cuts short the calls that are made only while there is time.
    pub(super) limit: Option<Duration>,
    /// The files beside the campaign that the code has looked for in vain.
    pub(super) sought: BTreeSet<String>,
    pub(super) saved: BTreeSet<String>,
}

impl<'a> Probes<'a> {
    pub(super) fn new(simulator: Simulator<'a>) -> Self {
        let (sought, saved) = Default::default();
        let last_note = Instant::now();
        Self { simulator, processes: [None, None], last_note, limit: None, sought, saved }
    }

    /// Makes a call in the first process, and meanwhile any `beside` it in the second. The time is
    /// that of the first, by the clock.
    pub(super) fn call(
        &mut self,
        point: &Point,
        call: &Call,
        beside: Option<&Call>,
    ) -> (Result<(Reply, Duration), Failed>, Option<Reply>) {
        let (simulator, limit) = (self.simulator, self.limit);
        let [first, second] = &mut self.processes;
        let silence = LONGEST_SILENCE.saturating_sub(self.last_note.elapsed());
        let (done, waiting) = mpsc::channel::<()>();
        let (reply, other) = thread::scope(|scope| {
            let reply = scope.spawn(move || {
                let (_done, start) = (done, Instant::now());
                simulator.call(first, false, call, limit).map(|reply| (reply, start.elapsed()))
            });
            let other =
                beside.map(|call| scope.spawn(move || simulator.call(second, true, call, limit)));
            if waiting.recv_timeout(silence) == Err(RecvTimeoutError::Timeout) {
                announce(point, call);
                self.last_note = Instant::now();
            }
            let reply = reply.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            (reply, other.and_then(|other| other.join().ok()?.ok()))
        });
        if let (Ok((reply, _)), Some(probe)) = (&reply, &self.processes[0]) {
            let Simulator { origin, archive, .. } = simulator;
            self.sought.extend(unlisted::sought(origin, &probe.folder(), archive, &reply.remarks));
        }
        (reply.map_err(|error| simulator.explain(point, &error)), other)
    }

    /// A call in the second process alone; none if it fails.
    pub(super) fn call_second(&mut self, call: &Call) -> Option<Reply> {
        self.simulator.call(&mut self.processes[1], true, call, self.limit).ok()
    }

    /// Whether both have loaded the code, and still run.
    pub(super) fn are_ready(&mut self) -> bool {
        self.processes.iter_mut().all(|process| process.as_mut().is_some_and(Probe::is_usable))
    }

    pub(super) fn note_saved_files(&mut self) {
        let folders = self.processes.iter().flatten().map(Probe::folder).take(1);
        self.saved.extend(folders.flat_map(|it| unlisted::saved(&it, self.simulator.archive)));
    }

    /// The next calls get fresh processes.
    pub(super) fn end(&mut self) {
        self.processes.iter_mut().flatten().for_each(Probe::dismiss);
        self.processes = [None, None];
    }
}

pub(super) fn announce(point: &Point, call: &Call) {
    let trials = counted(call.trials, "trial");
    output::note(printable(&format!("Trying {point} with a call of {trials}.")));
}

impl Simulator<'_> {
    fn call(
        self,
        process: &mut Option<Probe>,
        is_second: bool,
        call: &Call,
        limit: Option<Duration>,
    ) -> Result<Reply, CallError> {
        process.take_if(|probe| !probe.is_usable());
        let probe = match process {
            Some(probe) => probe,
            None => process.insert(Probe::start(self.launcher, self.model, is_second)?),
        };
        probe.call(call, self.origin, limit)
    }

    fn explain(self, point: &Point, error: &CallError) -> Failed {
        let place = if error.is_at_start { String::new() } else { format!("at {point}: ") };
        let reason = format!("{place}{}", error.message);
        match unlisted::named_in(self.origin, self.archive, &error.message).as_slice() {
            [] => Failed { reason, is_final: error.is_at_start },
            files => Failed {
                reason: format!("{reason}\nadd {files:?} to the model's `files`"),
                is_final: true,
            },
        }
    }
}
