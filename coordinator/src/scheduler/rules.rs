//! When a chunk's turn comes, when it is late, which are audited, and when a task is replayed.

use super::assignment::Candidate;
use super::worker::Worker;
use crate::ids::ChunkKey;

/// The turn of a chunk whose attempts have failed: after every other.
pub(crate) const LAST_TURN: i64 = 1 << 60;

/// These results of every worker are audited, so that a bad machine is found early.
const EARLY_AUDITS: [u64; 3] = [1, 8, 64];
/// A replay takes about 50 microseconds a span. Waiting for this much work per span keeps
/// replays under 1% of the CPU time, however long a curve is.
const WORK_PER_REPLAYED_SPAN_SECONDS: f64 = 0.01;

/// A chunk's place in its campaign's queue: the microseconds of work that come before it at its
/// point. So every point gets a coarse result before any gets a fine one.
pub(crate) fn turn(first_trial: u64, seconds_per_trial: f64) -> i64 {
    ((first_trial as f64 * seconds_per_trial * 1e6) as i64).min(LAST_TURN - 1)
}

/// How long a worker has a chunk to itself, before an idle one may run it too.
pub(crate) fn late_after_ms(candidate: &Candidate, lease_ms: i64) -> i64 {
    match candidate.history {
        // The chunk may be killing its workers, so it is not given to two at once.
        Some(_) => 10 * lease_ms,
        None => 500 + (2000.0 * candidate.estimated_seconds) as i64,
    }
}

/// Whether the chunk that `worker` has just finished is to run a second time.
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
mod tests {
    use super::*;

    #[test]
    fn the_share_of_audits_is_the_one_asked_for() {
        let worker = Worker::example(1, 0);
        let count =
            |share| (0..10_000).filter(|&id| is_audited(ChunkKey(id), &worker, share)).count();
        assert_eq!((count(0.0), count(1.0)), (0, 10_000));
        assert!((95..=105).contains(&count(0.01)));
    }
}
