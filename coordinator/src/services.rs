//! The calls that workers make most often. Those of one kind that arrive together share a
//! transaction.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use bmust_common::wire::{ChunkId, Error, Grant, Heartbeat, LeaseRequest, Receipt, Report};

use crate::batcher::{Answers, Batcher, Service};
use crate::db::Access;
use crate::shared::Shared;
use crate::store::dispatch::{Dispatcher, Granted, RunAhead};
use crate::store::{heartbeats, reports};

#[derive(Clone)]
pub(crate) struct WorkerServices {
    /// Whether the workers that call these run in this process.
    pub(crate) is_in_process: bool,
    pub(crate) leasing: Batcher<Leasing>,
    pub(crate) renewing: Batcher<Renewing>,
    pub(crate) reporting: Batcher<Reporting>,
}

impl WorkerServices {
    pub(crate) fn new(shared: &Arc<Shared>) -> Self {
        Self {
            is_in_process: false,
            leasing: Batcher::start(Leasing(shared.clone(), Dispatcher::new(None))),
            renewing: Batcher::start(Renewing(shared.clone())),
            reporting: Batcher::start(Reporting(shared.clone())),
        }
    }

    /// The services for a worker in this process, which gets the chunks of one campaign or of all.
    pub(crate) fn in_process(&self, shared: &Arc<Shared>, campaign: Option<&str>) -> Self {
        let leasing = Batcher::start(Leasing(shared.clone(), Dispatcher::new(campaign)));
        Self { is_in_process: true, leasing, ..self.clone() }
    }
}

pub(crate) struct Leasing(Arc<Shared>, Dispatcher);

impl Service for Leasing {
    type Call = LeaseRequest;
    type Answer = Grant;

    async fn serve(&mut self, requests: &[LeaseRequest]) -> Answers<Grant> {
        let is_allowed = self.0.runs_ahead.load(Ordering::Relaxed);
        let run_ahead = if is_allowed { RunAhead::Look } else { RunAhead::Never };
        let Granted { mut grants, can_run_ahead, .. } = self.grant(requests, run_ahead).await?;
        if !can_run_ahead {
            return Ok(grants);
        }
        let is_empty =
            |grant: &Result<Grant, _>| grant.as_ref().is_ok_and(|it| it.leases.is_empty());
        let (unserved, places): (Vec<LeaseRequest>, Vec<_>) =
            requests.iter().zip(&mut grants).filter(|(_, grant)| is_empty(grant)).unzip();
        // The first leases are committed, so a failure here must not keep them from their workers.
        if let Ok(second) = self.grant(&unserved, RunAhead::Lease).await {
            self.0.counters.leases_ahead.add(second.ahead);
            places.into_iter().zip(second.grants).for_each(|(place, grant)| *place = grant);
        }
        Ok(grants)
    }
}

impl Leasing {
    async fn grant(
        &mut self,
        requests: &[LeaseRequest],
        run_ahead: RunAhead,
    ) -> Result<Granted, Error> {
        let Self(shared, dispatcher) = self;
        let access = if run_ahead == RunAhead::Lease { Access::Write } else { Access::Lease };
        let mut tx = shared.db.begin(access).await?;
        let granted = dispatcher.grant(&mut tx, requests, shared.lease_ms, run_ahead).await?;
        tx.commit_with(granted).await
    }
}

pub(crate) struct Renewing(Arc<Shared>);

impl Service for Renewing {
    type Call = Heartbeat;
    type Answer = Vec<ChunkId>;

    async fn serve(&mut self, heartbeats: &[Heartbeat]) -> Answers<Vec<ChunkId>> {
        let mut tx = self.0.db.begin(Access::Lease).await?;
        let unwanted = heartbeats::renew(&mut tx, heartbeats, self.0.lease_ms).await?;
        tx.commit_with(unwanted).await
    }
}

pub(crate) struct Reporting(Arc<Shared>);

impl Service for Reporting {
    type Call = Report;
    type Answer = Vec<Receipt>;

    async fn serve(&mut self, reports: &[Report]) -> Answers<Vec<Receipt>> {
        let mut tx = self.0.db.begin(Access::Write).await?;
        let receipts = reports::take(&mut tx, reports, self.0.lease_ms, self.0.audit_share).await?;
        tx.commit_with(receipts).await
    }
}
