//! Assigns chunks, round-robin, to the workers that are asking at one moment.

use std::collections::{HashSet, VecDeque};

use bmust_common::wire::{ChunkId, LeaseRequest, MAX_CHUNKS_PER_CALL, WorkerId};

use super::history::History;
use super::worker::Worker;
use crate::ids::ChunkKey;

/// A chunk that can be leased.
#[derive(Clone, Debug)]
pub(crate) struct Candidate {
    pub(crate) key: ChunkKey,
    pub(crate) chunk: ChunkId,
    /// What a worker must list to run it.
    pub(crate) model: String,
    pub(crate) estimated_seconds: f64,
    /// The workers that have a lease on it already.
    pub(crate) holders: Vec<WorkerId>,
    /// For an audit, the name of the worker whose result is to be checked.
    pub(crate) author: Option<String>,
    /// Its failed attempts, if they call for care.
    pub(crate) history: Option<History>,
}

/// One lease request, and the chunks assigned to it.
#[derive(Debug)]
pub(crate) struct Request {
    pub(crate) worker: Worker,
    pub(crate) assigned: Vec<Candidate>,
    /// The leases that the worker had before.
    pub(crate) held: u64,
    pub(crate) holds_troubled: bool,
    chunks: usize,
    seconds_left: f64,
}

impl Request {
    pub(crate) fn new(worker: Worker, request: &LeaseRequest) -> Self {
        let (chunks, seconds_left) = (request.chunks as usize, request.cpu_seconds);
        Self { worker, assigned: Vec::new(), held: 0, holds_troubled: false, chunks, seconds_left }
    }

    fn wants_more(&self) -> bool {
        let count = self.assigned.len();
        count < MAX_CHUNKS_PER_CALL && (count < self.chunks || self.seconds_left > 0.0)
    }

    fn idle_threads(&self) -> u64 {
        self.worker.threads.saturating_sub(self.held + self.assigned.len() as u64)
    }

    fn can_take(&self, candidate: &Candidate, lease_ms: i64) -> bool {
        // A worker runs one suspect chunk at a time, so that it is clear which one killed it.
        let is_fit = |history: &History| {
            history.allows(&self.worker, lease_ms) && !(history.is_suspect() && self.holds_troubled)
        };
        self.worker.models.contains(&candidate.model)
            && !candidate.holders.contains(&self.worker.id)
            && candidate.author.as_ref() != Some(&self.worker.name)
            && candidate.history.as_ref().is_none_or(is_fit)
    }
}

#[derive(Debug)]
pub(crate) struct Assigner {
    pub(crate) requests: Vec<Request>,
    /// Indices of the requests that want more, in the order of their turns.
    waiting: VecDeque<usize>,
    assigned: HashSet<ChunkKey>,
    is_for_idle_threads: bool,
    lease_ms: i64,
}

impl Assigner {
    pub(crate) fn new(requests: Vec<Request>, lease_ms: i64) -> Self {
        let waiting = (0..requests.len()).filter(|&index| requests[index].wants_more()).collect();
        Self { requests, waiting, assigned: HashSet::new(), is_for_idle_threads: false, lease_ms }
    }

    pub(crate) fn is_done(&self) -> bool {
        self.waiting.is_empty()
    }

    /// Whether a worker that wants more can run this model.
    pub(crate) fn wants(&self, model: &str) -> bool {
        self.waiting.iter().any(|&index| self.requests[index].worker.models.contains(model))
    }

    /// At least this many more chunks are wanted.
    pub(crate) fn demand(&self) -> usize {
        let shortfall =
            |request: &Request| request.chunks.saturating_sub(request.assigned.len()).max(1);
        self.waiting.iter().map(|&index| shortfall(&self.requests[index])).sum()
    }

    /// From now on, only a thread that would otherwise stand idle gets a chunk.
    pub(crate) fn serve_idle_threads_only(&mut self) {
        self.is_for_idle_threads = true;
        self.waiting.retain(|&index| self.requests[index].idle_threads() > 0);
    }

    /// Gives the chunk to the next request that can take it, if there is one.
    pub(crate) fn assign(&mut self, candidate: Candidate) -> bool {
        let taker = self
            .waiting
            .iter()
            .position(|&index| self.requests[index].can_take(&candidate, self.lease_ms));
        let taker = taker.filter(|_| self.assigned.insert(candidate.key));
        let Some(index) = taker.and_then(|place| self.waiting.remove(place)) else { return false };
        let request = &mut self.requests[index];
        request.seconds_left -= candidate.estimated_seconds;
        request.holds_troubled |= candidate.history.is_some();
        request.assigned.push(candidate);
        if request.wants_more() && (request.idle_threads() > 0 || !self.is_for_idle_threads) {
            self.waiting.push_back(index);
        }
        true
    }
}
