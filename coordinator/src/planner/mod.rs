//! The rules of scheduling and of blame. They are pure: the store gives them facts and carries
//! out what they decide.

mod dealer;
mod fair_share;
mod history;

use bmust_common::wire::WorkerId;

pub(crate) use self::dealer::{Claim, Dealer, Offer};
pub(crate) use self::fair_share::FairShare;
pub(crate) use self::history::{History, MAX_FAILURES, Mishap};
use crate::ids::ChunkKey;

/// A troubled chunk's turn: after every other.
pub(crate) const LAST_TURN: i64 = 1 << 60;

/// These results of every worker are audited, so that a bad machine is found early.
const EARLY_AUDITS: [u64; 3] = [1, 8, 64];
/// A replay takes about 50 microseconds a span. Waiting for this much work per span keeps
/// replays under 1% of the CPU time, however long a curve is.
const WORK_PER_REPLAYED_SPAN_SECONDS: f64 = 0.01;

/// What the rules know of a worker.
#[derive(Clone, Debug)]
pub(crate) struct Worker {
    pub(crate) id: WorkerId,
    pub(crate) threads: u64,
    pub(crate) in_process: bool,
    pub(crate) age_ms: i64,
    pub(crate) chunks_done: u64,
    pub(crate) has_left: bool,
}

/// A chunk's place in its campaign's queue: the work at its point that comes before it. So every
/// point gets a coarse result before any gets a fine one.
pub(crate) fn turn(first_trial: u64, seconds_per_trial: f64) -> i64 {
    ((first_trial as f64 * seconds_per_trial * 1e6) as i64).min(LAST_TURN - 1)
}

/// How long a worker has a chunk to itself.
pub(crate) fn patience_ms(offer: &Offer, lease_ms: i64) -> i64 {
    match offer.history {
        // A second runner could be killed too, and would blur the evidence.
        Some(_) => 10 * lease_ms,
        None => 500 + (2000.0 * offer.estimated_seconds) as i64,
    }
}

/// Whether another worker runs the chunk that `worker` has just finished.
pub(crate) fn is_audited(chunk: ChunkKey, worker: &Worker, share: f64) -> bool {
    // Multiples of the golden ratio spread any run of ids evenly over [0, 1).
    let draw = chunk.0.unsigned_abs().wrapping_mul(0x9e37_79b9_7f4a_7c15) as f64 / 2f64.powi(64);
    share > 0.0
        && !worker.in_process
        && (draw < share || EARLY_AUDITS.contains(&worker.chunks_done))
}

/// The work that must finish before a task of this many spans is replayed with some still open.
pub(crate) fn replay_interval_seconds(spans: usize) -> f64 {
    spans as f64 * WORK_PER_REPLAYED_SPAN_SECONDS
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;

    pub(crate) fn worker(id: i64, age_ms: i64) -> Worker {
        let id = WorkerId(id);
        Worker { id, threads: 1, in_process: false, age_ms, chunks_done: 100, has_left: false }
    }

    #[test]
    fn the_share_of_audits_is_the_one_asked_for() {
        let count = |share| {
            (0..10_000).filter(|&id| is_audited(ChunkKey(id), &worker(1, 0), share)).count()
        };
        assert_eq!((count(0.0), count(1.0)), (0, 10_000));
        assert!((95..=105).contains(&count(0.01)));
    }
}
