//! What this coordinator has done since it started.

use std::sync::atomic::{AtomicU64, Ordering};

#[derive(Debug, Default)]
pub(crate) struct Counter(AtomicU64);

impl Counter {
    pub(crate) fn add(&self, count: usize) {
        self.0.fetch_add(count as u64, Ordering::Relaxed);
    }

    pub(crate) fn get(&self) -> u64 {
        self.0.load(Ordering::Relaxed)
    }
}

#[derive(Debug, Default)]
pub(crate) struct Counters {
    pub(crate) leases_granted: Counter,
    pub(crate) leases_expired: Counter,
    pub(crate) results_accepted: Counter,
    pub(crate) results_duplicate: Counter,
    pub(crate) results_unwanted: Counter,
    pub(crate) results_rejected: Counter,
    pub(crate) quarantines: Counter,
    pub(crate) server_errors: Counter,
}
