//! The chunks that a worker holds: waiting, running, or finished and not yet accepted.

use std::collections::{HashMap, HashSet, VecDeque};

use bmust_common::wire::{ChunkId, ChunkResult, Lease, MAX_CHUNKS_PER_CALL};

/// The work that each thread keeps in hand, to bridge a slow reply. More would be kept from other
/// workers at the end of a campaign.
const LOOKAHEAD_SECONDS: f64 = 0.4;

/// What a worker has simulated.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Summary {
    pub chunks: u64,
    pub cpu_seconds: f64,
}

/// What to ask the coordinator for.
#[derive(Debug, PartialEq)]
pub(crate) struct Demand {
    pub(crate) chunks: u32,
    pub(crate) cpu_seconds: f64,
}

#[derive(Debug, Default)]
pub(crate) struct Backlog {
    waiting: VecDeque<Lease>,
    /// The estimated CPU time of each waiting or running chunk.
    unfinished: HashMap<ChunkId, f64>,
    finished: VecDeque<ChunkResult>,
    pub(crate) summary: Summary,
}

impl Backlog {
    /// None while there is enough in hand. A top-up is at least half the lookahead, so that tiny
    /// chunks come in batches.
    pub(crate) fn demand(&self, threads: usize) -> Option<Demand> {
        let chunks = (threads + threads.div_ceil(2)).saturating_sub(self.unfinished.len());
        let lookahead = LOOKAHEAD_SECONDS * threads as f64;
        let cpu_seconds = (lookahead - self.unfinished.values().sum::<f64>()).max(0.0);
        let has_room = self.unfinished.len() + self.finished.len() < MAX_CHUNKS_PER_CALL;
        (has_room && (chunks > 0 || cpu_seconds > lookahead / 2.0))
            .then_some(Demand { chunks: chunks.max(1) as u32, cpu_seconds })
    }

    /// False if the chunk is in hand already, as after a lease that ran out and came back.
    pub(crate) fn add(&mut self, lease: Lease) -> bool {
        let trials = lease.chunk.end_trial.saturating_sub(lease.chunk.first_trial);
        let is_new =
            self.unfinished.insert(lease.chunk.clone(), lease.point.cpu_seconds(trials)).is_none();
        if is_new {
            self.waiting.push_back(lease);
        }
        is_new
    }

    pub(crate) fn start(&mut self) -> Option<Lease> {
        self.waiting.pop_front()
    }

    pub(crate) fn finish(&mut self, result: ChunkResult) {
        self.unfinished.remove(&result.chunk);
        self.summary.chunks += 1;
        self.summary.cpu_seconds += result.cpu_seconds;
        self.finished.push_back(result);
    }

    /// The oldest results, which stay here until [`Self::forget`].
    pub(crate) fn results(&self, most: usize) -> Vec<ChunkResult> {
        self.finished.iter().take(most).cloned().collect()
    }

    pub(crate) fn forget(&mut self, oldest_results: usize) {
        self.finished.drain(..oldest_results.min(self.finished.len()));
    }

    /// Drops these chunks, unless they have started.
    pub(crate) fn cancel(&mut self, unwanted: &[ChunkId]) {
        let unwanted: HashSet<&ChunkId> = unwanted.iter().collect();
        self.waiting.retain(|lease| {
            let is_wanted = !unwanted.contains(&lease.chunk);
            if !is_wanted {
                self.unfinished.remove(&lease.chunk);
            }
            is_wanted
        });
    }

    pub(crate) fn held(&self) -> Vec<ChunkId> {
        let finished = self.finished.iter().map(|result| &result.chunk);
        self.unfinished.keys().chain(finished).cloned().collect()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.unfinished.is_empty() && self.finished.is_empty()
    }
}
