//! The calls that workers make most often. Those of one kind that arrive together share a
//! transaction.

use std::sync::Arc;

use bmust_common::wire::{ChunkId, Grant, Heartbeat, LeaseRequest, Receipt, Report};

use crate::batcher::{Answers, Batcher, Service};
use crate::db::Access;
use crate::shared::Shared;
use crate::store::dispatch::Dispatcher;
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
        let Self(shared, dispatcher) = self;
        let mut tx = shared.db.begin(Access::Lease).await?;
        let grants = dispatcher.grant(&mut tx, requests, shared.lease_ms).await?;
        tx.commit_with(grants).await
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
