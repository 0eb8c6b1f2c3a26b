//! Keeps simulators running between calls, and decides whose code may run.

use std::collections::{HashMap, VecDeque};
use std::fmt;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use bmust_common::code::{Archive, Call, Program, UserModel};

use super::call_error::CallError;
use super::child::Child;
use super::environment;
use super::program::Interpreters;
use super::protocol::Reply;

/// After this long with no call, a simulator is ended and gives its memory back.
const MAX_IDLE: Duration = Duration::from_secs(120);
/// So many models can take turns on a thread without being started anew.
const IDLE_CHILDREN_PER_THREAD: usize = 4;
/// Bounds the memory that a simulator takes by naming other versions in each reply.
const MAX_SOFTWARE_RECORDS: usize = 10_000;

/// Starts and calls simulators. Clones share them.
#[derive(Clone)]
pub struct Launcher(Arc<Shared>);

struct Shared {
    interpreters: Interpreters,
    secrets: Vec<String>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    allows_any_code: bool,
    allowed: Vec<UserModel>,
    /// Each archive's hash with versions that have run it, and whether that has been reported.
    software: HashMap<(String, String), bool>,
    archives: HashMap<String, (Arc<Archive>, Instant)>,
    /// The longest idle first.
    idle: VecDeque<(Code, Child, Instant)>,
    busy: usize,
    most_busy: usize,
}

/// What a child process runs: the hash of an archive, and how it is started.
type Code = (String, Program);

fn code_of(model: &UserModel) -> Code {
    (model.archive.clone(), model.program.clone())
}

fn not_allowed() -> CallError {
    CallError::at_start("this is another campaign's code, which runs only under --allow-code")
}

impl Launcher {
    /// It runs no code until some is allowed. No simulator sees a variable that holds a secret.
    pub fn new(interpreters: Interpreters, mut secrets: Vec<String>) -> Self {
        secrets.extend(environment::secrets());
        secrets.retain(|secret| !secret.is_empty());
        Self(Arc::new(Shared { interpreters, secrets, state: Mutex::default() }))
    }

    /// Allows the code of any campaign that the coordinator hands out.
    pub fn allow_any_code(&self) {
        self.state().allows_any_code = true;
    }

    /// Allows one model, whose files this process has read itself.
    pub fn allow(&self, model: &UserModel, archive: Archive) {
        self.state().allowed.push(model.clone());
        self.add_archive(&model.archive, archive);
    }

    pub(crate) fn allows_some_code(&self) -> bool {
        let state = self.state();
        state.allows_any_code || !state.allowed.is_empty()
    }

    pub(crate) fn add_archive(&self, hash: &str, archive: Archive) {
        self.state().archives.insert(hash.into(), (Arc::new(archive), Instant::now()));
    }

    /// Whether `model` may run, and its files must be fetched first.
    pub(crate) fn lacks_archive(&self, model: &UserModel) -> bool {
        self.permitted_code(model).is_some_and(|(hash, _)| self.archive(&hash).is_none())
    }

    /// The archives and versions that calls have shown since the last time.
    pub(crate) fn take_new_software(&self) -> Vec<(String, String)> {
        let mut state = self.state();
        let new = state.software.iter_mut().filter_map(|(key, is_reported)| {
            (!std::mem::replace(is_reported, true)).then_some(key)
        });
        new.cloned().collect()
    }

    fn permitted_code(&self, model: &UserModel) -> Option<Code> {
        let state = self.state();
        let is_same =
            |own: &&UserModel| (&own.program, &own.archive) == (&model.program, &model.archive);
        state.allowed.iter().find(is_same).or(state.allows_any_code.then_some(model)).map(code_of)
    }

    fn archive(&self, hash: &str) -> Option<Arc<Archive>> {
        let mut state = self.state();
        let (archive, last_use) = state.archives.get_mut(hash)?;
        *last_use = Instant::now();
        Some(archive.clone())
    }

    /// Makes one call, and waits for it. A Python simulator fails it by importing from `origin`.
    pub fn call(
        &self,
        model: &UserModel,
        call: &Call,
        origin: Option<&Path>,
    ) -> Result<Reply, CallError> {
        let code = self.permitted_code(model).ok_or_else(not_allowed)?;
        let mut child = self.take_child(&code, model)?;
        let mut state = self.state();
        state.busy += 1;
        state.most_busy = state.most_busy.max(state.busy);
        drop(state);

        let reply = child.call(model, call, origin);

        let mut state = self.state();
        state.busy -= 1;
        if let Some(reply) = reply.as_ref().ok().filter(|reply| {
            !reply.software.is_empty() && state.software.len() < MAX_SOFTWARE_RECORDS
        }) {
            state.software.entry((code.0.clone(), reply.software.clone())).or_default();
        }
        if child.is_usable() {
            state.idle.push_back((code, child, Instant::now()));
        }
        let has_too_many = state.idle.len() > IDLE_CHILDREN_PER_THREAD * state.most_busy;
        let _ended = state.idle.pop_front_if(|_| has_too_many);
        // Ending a process takes a moment, which the other threads need not wait for.
        drop(state);
        reply
    }

    /// Ends the simulators that are not in a call.
    pub fn end_idle(&self) {
        let mut ended = std::mem::take(&mut self.state().idle);
        ended.iter_mut().for_each(|(_, child, _)| child.dismiss());
    }

    /// Ends the simulators that have been idle for long. Files are dropped only while the worker
    /// holds no chunk that could need them.
    pub(crate) fn tidy(&self, worker_is_idle: bool) {
        let mut state = self.state();
        let State { archives, idle, allowed, .. } = &mut *state;
        let is_own = |hash: &String| allowed.iter().any(|model| model.archive == *hash);
        archives.retain(|hash, (_, last_use)| {
            !worker_is_idle || last_use.elapsed() < MAX_IDLE || is_own(hash)
        });
        let stale = idle.iter().take_while(|(.., since)| since.elapsed() >= MAX_IDLE).count();
        let _ended: Vec<_> = idle.drain(..stale).collect();
        drop(state);
    }

    fn take_child(&self, code: &Code, model: &UserModel) -> Result<Child, CallError> {
        let mut state = self.state();
        let place = state.idle.iter().rposition(|(own, ..)| own == code);
        let idle = place.and_then(|place| state.idle.remove(place));
        drop(state);
        // This marks its files as in use.
        self.archive(&code.0);
        if let Some((_, mut child, _)) = idle
            && child.is_usable()
        {
            return Ok(child);
        }
        self.start_child(model, None)
    }

    pub(super) fn start_child(
        &self,
        model: &UserModel,
        probe: Option<&str>,
    ) -> Result<Child, CallError> {
        let (hash, _) = self.permitted_code(model).ok_or_else(not_allowed)?;
        let archive = self
            .archive(&hash)
            .ok_or_else(|| CallError::at_start("the coordinator did not give the model's files"))?;
        Child::start(model, &archive, &self.0.interpreters, &self.0.secrets, probe)
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// It leaves out the secrets.
impl fmt::Debug for Launcher {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Launcher")
            .field("interpreters", &self.0.interpreters)
            .finish_non_exhaustive()
    }
}
