//! The worker's side of the coordinator: calls of one kind share a transaction.

use std::sync::Arc;
use std::time::Duration;

use bmust_common::wire::{
    ChunkId, Error, ErrorKind, Grant, Heartbeat, HeartbeatReply, Hello, LeaseRequest,
    MAX_CHUNKS_PER_CALL, MAX_WAIT_SECONDS, Queue, Receipt, Report, Welcome, WorkerId,
};
use tokio::time::Instant;

use crate::Coordinator;
use crate::batcher::{Answers, Batcher, Service};
use crate::coordinator::Core;
use crate::db::Access;
use crate::store::dispatch::Dispatcher;
use crate::store::{leases, reports, workers};

/// A waiting request looks again this often, for what no commit of this process announces:
/// another coordinator's work, and leases that have become late.
const RECHECK: Duration = Duration::from_millis(500);

/// The services that workers call.
#[derive(Clone)]
pub(crate) struct Desk {
    core: Arc<Core>,
    is_in_process: bool,
    leasing: Batcher<Leasing>,
    renewing: Batcher<Renewing>,
    reporting: Batcher<Reporting>,
}

impl Desk {
    pub(crate) fn new(core: &Arc<Core>) -> Self {
        Self {
            core: core.clone(),
            is_in_process: false,
            leasing: Batcher::start(Leasing(core.clone(), Dispatcher::new(None))),
            renewing: Batcher::start(Renewing(core.clone())),
            reporting: Batcher::start(Reporting(core.clone())),
        }
    }

    pub(crate) fn in_process(&self, campaign: Option<&str>) -> Self {
        let leasing = Batcher::start(Leasing(self.core.clone(), Dispatcher::new(campaign)));
        Self { is_in_process: true, leasing, ..self.clone() }
    }
}

impl Queue for Coordinator {
    async fn register(&self, hello: Hello) -> Result<Welcome, Error> {
        let Core { db, lease_ms, .. } = &*self.core;
        let mut tx = db.begin(Access::Write).await?;
        let worker = workers::register(&mut tx, &hello, self.desk.is_in_process, *lease_ms).await?;
        tx.commit_with(Welcome { worker, lease_seconds: self.core.lease().as_secs_f64() }).await
    }

    async fn lease(&self, request: LeaseRequest) -> Result<Grant, Error> {
        let wait = Duration::try_from_secs_f64(request.wait_seconds.min(MAX_WAIT_SECONDS));
        let deadline = Instant::now() + wait.unwrap_or_default();
        let mut news = self.core.db.news();
        let mut was_busy = false;
        loop {
            // Marked before the look, so that a commit during it is not missed.
            news.mark_unchanged();
            let grant = self.desk.leasing.call(request).await?;
            let has_ended = was_busy && grant.idle;
            let is_over = Instant::now() >= deadline || self.core.stop_waiting.is_cancelled();
            if !grant.leases.is_empty() || has_ended || is_over {
                self.core.counters.leases_granted.add(grant.leases.len());
                return Ok(grant);
            }
            was_busy = !grant.idle;
            tokio::select! {
                _ = news.changed() => {}
                () = self.core.stop_waiting.cancelled() => return Ok(grant),
                () = tokio::time::sleep_until(deadline.min(Instant::now() + RECHECK)) => {}
            }
        }
    }

    async fn heartbeat(&self, heartbeat: Heartbeat) -> Result<HeartbeatReply, Error> {
        check_size(heartbeat.held.len())?;
        let unwanted = self.desk.renewing.call(heartbeat).await?;
        Ok(HeartbeatReply { unwanted, lease_seconds: self.core.lease().as_secs_f64() })
    }

    async fn report(&self, report: Report) -> Result<Vec<Receipt>, Error> {
        check_size(report.results.len())?;
        let receipts = self.desk.reporting.call(report).await?;
        let counters = &self.core.counters;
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

    async fn leave(&self, worker: WorkerId) -> Result<(), Error> {
        let mut tx = self.core.db.begin(Access::Write).await?;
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

struct Leasing(Arc<Core>, Dispatcher);

impl Service for Leasing {
    type Call = LeaseRequest;
    type Answer = Grant;

    async fn serve(&mut self, requests: &[LeaseRequest]) -> Answers<Grant> {
        let Self(core, dispatcher) = self;
        let mut tx = core.db.begin(Access::Lease).await?;
        let grants = dispatcher.grant(&mut tx, requests, core.lease_ms).await?;
        tx.commit_with(grants).await
    }
}

struct Renewing(Arc<Core>);

impl Service for Renewing {
    type Call = Heartbeat;
    type Answer = Vec<ChunkId>;

    async fn serve(&mut self, heartbeats: &[Heartbeat]) -> Answers<Vec<ChunkId>> {
        let mut tx = self.0.db.begin(Access::Lease).await?;
        let unwanted = leases::renew(&mut tx, heartbeats, self.0.lease_ms).await?;
        tx.commit_with(unwanted).await
    }
}

struct Reporting(Arc<Core>);

impl Service for Reporting {
    type Call = Report;
    type Answer = Vec<Receipt>;

    async fn serve(&mut self, reports: &[Report]) -> Answers<Vec<Receipt>> {
        let mut tx = self.0.db.begin(Access::Write).await?;
        let receipts = reports::take(&mut tx, reports, self.0.lease_ms, self.0.audit_share).await?;
        tx.commit_with(receipts).await
    }
}
