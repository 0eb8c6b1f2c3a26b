//! The worker's side of the coordinator.

use std::time::Duration;

use bmust_common::wire::{
    Error, ErrorKind, Grant, Heartbeat, HeartbeatReply, Hello, LeaseRequest, MAX_CHUNKS_PER_CALL,
    MAX_WAIT_SECONDS, Queue, Receipt, Report, Software, Welcome, WorkerId,
};
use tokio::time::Instant;

use crate::coordinator::Coordinator;
use crate::db::Access;
use crate::shared::Shared;
use crate::store::{archives, code_warnings, workers};

/// A commit in this process wakes waiting requests at once. They also look again this often, to
/// find another coordinator's work and leases that have become late.
const RECHECK: Duration = Duration::from_millis(500);

impl Coordinator {
    /// The queue of a worker in this process, with the chunks of one campaign or of all.
    /// Registering with it frees at once the leases that an earlier, killed process held.
    pub fn local_queue(&self, campaign: Option<&str>) -> impl Queue + use<> {
        let mut local = self.clone();
        local.services = self.services.in_process(&self.shared, campaign);
        local
    }
}

impl Queue for Coordinator {
    async fn register(&self, hello: Hello) -> Result<Welcome, Error> {
        let Shared { db, lease_ms, .. } = &*self.shared;
        let mut tx = db.begin(Access::Write).await?;
        let worker =
            workers::register(&mut tx, &hello, self.services.is_in_process, *lease_ms).await?;
        tx.commit().await?;
        if self.services.is_in_process {
            self.shared.local_workers.lock().await.push(worker);
        }
        Ok(Welcome { worker, lease_seconds: self.shared.lease().as_secs_f64() })
    }

    async fn lease(&self, request: LeaseRequest) -> Result<Grant, Error> {
        let wait = Duration::try_from_secs_f64(request.wait_seconds.min(MAX_WAIT_SECONDS));
        let deadline = Instant::now() + wait.unwrap_or_default();
        let mut news = self.shared.db.news();
        let mut was_busy = false;
        loop {
            // These come before the call, so that a commit during the call is not missed.
            news.mark_unchanged();
            let own_report = self.shared.reports.of(request.worker).notified();
            let grant = self.services.leasing.call(request).await?;
            let has_ended = was_busy && grant.idle;
            let is_over = Instant::now() >= deadline || self.shared.stop_waiting.is_cancelled();
            if !grant.leases.is_empty() || has_ended || is_over {
                self.shared.counters.leases_granted.add(grant.leases.len());
                return Ok(grant);
            }
            was_busy = !grant.idle;
            tokio::select! {
                _ = news.changed() => {}
                () = own_report => {}
                () = self.shared.stop_waiting.cancelled() => return Ok(grant),
                () = tokio::time::sleep_until(deadline.min(Instant::now() + RECHECK)) => {}
            }
        }
    }

    async fn heartbeat(&self, heartbeat: Heartbeat) -> Result<HeartbeatReply, Error> {
        check_size(heartbeat.held.len())?;
        let unwanted = self.services.renewing.call(heartbeat).await?;
        Ok(HeartbeatReply { unwanted, lease_seconds: self.shared.lease().as_secs_f64() })
    }

    async fn report(&self, report: Report) -> Result<Vec<Receipt>, Error> {
        check_size(report.results.len())?;
        let worker = report.worker;
        let receipts = self.services.reporting.call(report).await?;
        self.shared.reports.of(worker).notify_waiters();
        let counters = &self.shared.counters;
        for receipt in &receipts {
            match receipt {
                Receipt::Accepted => counters.results_accepted.add(1),
                Receipt::Duplicate => counters.results_duplicate.add(1),
                Receipt::Unwanted => counters.results_unwanted.add(1),
                Receipt::Rejected(_) => counters.results_rejected.add(1),
            }
        }
        Ok(receipts)
    }

    async fn fetch_archive(&self, hash: &str) -> Result<Vec<u8>, Error> {
        let mut tx = self.shared.db.begin(Access::Read).await?;
        let encoded = archives::read(&mut tx, hash).await?;
        tx.commit_with(encoded).await
    }

    async fn record_software(&self, software: Software) -> Result<(), Error> {
        let mut tx = self.shared.db.begin(Access::Write).await?;
        archives::record_software(&mut tx, &software).await?;
        code_warnings::record(&mut tx, &software.archive, &software.warnings).await?;
        tx.commit().await
    }

    async fn leave(&self, worker: WorkerId) -> Result<(), Error> {
        let mut tx = self.shared.db.begin(Access::Write).await?;
        workers::leave(&mut tx, worker).await?;
        tx.commit().await
    }
}

fn check_size(chunks: usize) -> Result<(), Error> {
    if chunks > MAX_CHUNKS_PER_CALL {
        let message = format!("one call names at most {MAX_CHUNKS_PER_CALL} chunks");
        return Err(Error::new(ErrorKind::TooLarge, message));
    }
    Ok(())
}
