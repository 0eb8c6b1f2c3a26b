//! The chunks that a worker holds: waiting, running, or finished and not yet accepted.

use std::collections::{HashMap, HashSet, VecDeque};

use bmust_common::wire::{ChunkId, ChunkOutcome, ChunkResult, Lease, MAX_CHUNKS_PER_CALL};

/// The work that each thread keeps in hand, to bridge a slow reply. More would be kept from other
/// workers at the end of a campaign.
const LOOKAHEAD_SECONDS: f64 = 0.4;

/// The coordinator takes a request of up to 8 MiB.
const REPORT_BYTES: usize = 6 << 20;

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

    pub(crate) fn has_results(&self) -> bool {
        !self.finished.is_empty()
    }

    /// The oldest results, as many as fit one report. They stay here until [`Self::forget`].
    pub(crate) fn results(&self, most: usize) -> Vec<ChunkResult> {
        let mut bytes = 0;
        let fits = |result: &&ChunkResult| {
            let is_first = bytes == 0;
            bytes += most_json_bytes(result);
            is_first || bytes <= REPORT_BYTES
        };
        self.finished.iter().take(most).take_while(fits).cloned().collect()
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

/// A number takes at most 25 bytes with its comma, and a byte of text 6 if it is escaped.
fn most_json_bytes(result: &ChunkResult) -> usize {
    const OTHER_FIELDS: usize = 1000;
    OTHER_FIELDS
        + match &result.outcome {
            ChunkOutcome::Done(tally) => 25 * (tally.counts.len() + tally.sums.len()),
            ChunkOutcome::Failed(reason) => 6 * reason.len(),
        }
}

#[cfg(test)]
mod tests {
    #[test]
    fn large_tallies_are_reported_a_few_at_a_time() {
        use bmust_common::Tally;

        use super::*;

        let chunk =
            serde_json::json!({ "point": "0".repeat(32), "first_trial": 0, "end_trial": 1 });
        let chunk: ChunkId = serde_json::from_value(chunk).unwrap();
        let mut backlog = Backlog::default();
        for sums in [120_000, 120_000, 120_000, 300_000, 1, 1] {
            let tally = Tally { trials: 1, counts: vec![], sums: vec![-f64::MIN_POSITIVE; sums] };
            let outcome = ChunkOutcome::Done(tally);
            backlog.finish(ChunkResult { chunk: chunk.clone(), cpu_seconds: 0.0, outcome });
        }
        for expected in [2, 1, 1, 2] {
            let report = backlog.results(10);
            assert_eq!(report.len(), expected);
            assert!(serde_json::to_vec(&report).unwrap().len() < 8 << 20);
            backlog.forget(expected);
        }
        assert!(!backlog.has_results());
    }
}
