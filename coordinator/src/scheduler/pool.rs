//! How a large pool of workers changes the rules. It runs out of chunks long before a campaign
//! ends, so what counts is how soon each chunk starts.

/// A smaller pool is seldom idle for long.
const LARGE_POOL_THREADS: u64 = 8;
/// A queue with fewer ready jobs than this for each thread is short.
const SHORT_QUEUE_JOBS_PER_THREAD: u64 = 2;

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
}
