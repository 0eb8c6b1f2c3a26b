//! How a large pool of workers changes the rules. It runs out of chunks long before a campaign
//! ends, so what counts is how soon each chunk starts.

use super::worker::Worker;

/// A smaller pool is seldom idle for long.
const LARGE_POOL_THREADS: u64 = 8;
/// Below this, `bmust run` is on someone's own computer, whose idle cores are not free.
const LARGE_MACHINE_THREADS: u64 = 32;
/// A queue with fewer ready jobs than this for each thread is short.
const SHORT_QUEUE_JOBS_PER_THREAD: u64 = 2;
/// Running ahead leaves this share of the threads idle, so that needed chunks start at once.
const RESERVED_SHARE: f64 = 0.1;

/// The online workers that have a model of a running campaign.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Pool {
    pub(crate) workers: u64,
    pub(crate) threads: u64,
}

impl Pool {
    /// While fewer jobs than this are ready, only idle threads get any. A chunk that waited behind
    /// another on a busy worker could have started sooner on the next one to finish.
    pub(crate) fn short_queue_jobs(self) -> u64 {
        let is_large = self.workers > 1 && self.threads >= LARGE_POOL_THREADS;
        if is_large { SHORT_QUEUE_JOBS_PER_THREAD.saturating_mul(self.threads) } else { 0 }
    }

    pub(crate) fn lets_run_ahead(self, worker: &Worker) -> bool {
        if worker.in_process {
            worker.threads >= LARGE_MACHINE_THREADS
        } else {
            self.threads >= LARGE_POOL_THREADS
        }
    }

    /// How many more chunks may run ahead, given the leases that are held.
    pub(crate) fn room_to_run_ahead(self, leases: u64) -> usize {
        ((self.threads as f64 * (1.0 - RESERVED_SHARE)) as u64).saturating_sub(leases) as usize
    }
}
