//! Tells a chunk that crashes from one that has merely had bad luck.
//!
//! A reported failure is clear evidence. A worker's silence is not: it may have been pre-empted.
//! So a chunk that three workers fell silent on is only a suspect, and then runs on one worker at
//! a time. Each further death doubles the age that a worker needs to get it, and counts only if
//! other workers stayed alive. Where workers are killed at random, either none gets that old, or
//! one of them finishes the chunk.

use bmust_common::wire::WorkerId;

use super::worker::Worker;

/// The failures that fail a chunk, and the most that one worker may try it.
pub(crate) const MAX_FAILURES: usize = 3;
const LOSSES_OF_A_SUSPECT: usize = 3;
const MAX_DEATHS: usize = 5;

#[derive(Clone, Debug)]
pub(crate) enum FailedAttempt {
    Failure {
        worker: WorkerId,
        reason: String,
    },
    /// The worker fell silent while it held the chunk, and has not come back.
    Loss {
        witnessed: bool,
    },
}

/// A chunk's failed attempts, the oldest first.
#[derive(Clone, Debug, Default)]
pub(crate) struct History(pub(crate) Vec<FailedAttempt>);

impl History {
    pub(crate) fn is_troubled(&self) -> bool {
        self.is_suspect() || self.failures().next().is_some()
    }

    pub(super) fn is_suspect(&self) -> bool {
        self.losses().count() >= LOSSES_OF_A_SUSPECT
    }

    pub(super) fn allows(&self, worker: &Worker, lease_ms: i64) -> bool {
        let is_proven =
            worker.in_process || worker.age_ms >= lease_ms << self.deaths().min(MAX_DEATHS);
        self.failures_on(worker.id) < MAX_FAILURES && (is_proven || !self.is_suspect())
    }

    /// Why the chunk is given up, if it is. Failures on one worker are enough only if no other in
    /// `alive` could try, since the fault may be that machine's.
    pub(crate) fn verdict(&self, alive: &[WorkerId]) -> Option<String> {
        if self.deaths() >= MAX_DEATHS {
            return Some(format!(
                "{} workers died while they ran it, as others went on; it may need more memory \
                 than they have",
                self.losses().count()
            ));
        }
        let (last_worker, reason) = self.failures().last()?;
        let is_confirmed = self.failures().any(|(worker, _)| worker != last_worker)
            || alive.iter().all(|&worker| worker == last_worker);
        (self.failures().count() >= MAX_FAILURES && is_confirmed).then(|| reason.to_owned())
    }

    fn failures(&self) -> impl Iterator<Item = (WorkerId, &str)> {
        self.0.iter().filter_map(|attempt| match attempt {
            FailedAttempt::Failure { worker, reason } => Some((*worker, reason.as_str())),
            FailedAttempt::Loss { .. } => None,
        })
    }

    fn failures_on(&self, worker: WorkerId) -> usize {
        self.failures().filter(|&(failed_on, _)| failed_on == worker).count()
    }

    /// For each loss, whether other workers stayed alive through it.
    fn losses(&self) -> impl Iterator<Item = bool> {
        self.0.iter().filter_map(|attempt| match attempt {
            FailedAttempt::Loss { witnessed } => Some(*witnessed),
            FailedAttempt::Failure { .. } => None,
        })
    }

    fn deaths(&self) -> usize {
        self.losses().skip(LOSSES_OF_A_SUSPECT).filter(|&witnessed| witnessed).count()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const LEASE_MS: i64 = 1000;

    /// Workers are killed at random and a survivor always witnesses it, which is the worst case.
    /// The storm lasts for 200 leases, and a chunk takes a tenth of a lease.
    #[test]
    fn random_deaths_fail_no_chunk() {
        let mut random = fastrand::Rng::with_seed(4);
        for mean_life_ms in [10.0, 30.0, 100.0, 300.0, 1000.0, 3000.0] {
            let mut life_ms = || (-mean_life_ms * (1.0 - random.f64()).ln()) as i64;
            for _ in 0..300 {
                let mut history = History::default();
                for _ in 0..200 {
                    if !history.allows(&Worker::example(1, life_ms()), LEASE_MS) {
                        continue;
                    }
                    if life_ms() > LEASE_MS / 10 {
                        break;
                    }
                    history.0.push(FailedAttempt::Loss { witnessed: true });
                    assert_eq!(history.verdict(&[]), None, "lives of {mean_life_ms} ms");
                }
            }
        }
    }

    #[test]
    fn one_workers_failures_wait_for_another() {
        let failure = |id| FailedAttempt::Failure { worker: WorkerId(id), reason: "boom".into() };
        let mut history = History(vec![failure(1); MAX_FAILURES]);
        assert!(
            !history.allows(&Worker::example(1, 0), LEASE_MS)
                && history.allows(&Worker::example(2, 0), LEASE_MS)
        );
        assert_eq!(history.verdict(&[WorkerId(1), WorkerId(2)]), None);
        assert_eq!(history.verdict(&[WorkerId(1)]).as_deref(), Some("boom"));
        history.0.push(failure(2));
        assert_eq!(history.verdict(&[WorkerId(3)]).as_deref(), Some("boom"));
    }
}
