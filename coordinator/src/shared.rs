//! What a coordinator's handles and its background tasks share.

use std::time::{Duration, Instant};

use bmust_common::wire::{Error, WorkerId};
use tokio::sync::{Mutex, Notify};
use tokio_util::sync::CancellationToken;

use crate::access::TokenCache;
use crate::counters::Counters;
use crate::db::{Access, Database, Transaction};
use crate::ids::CampaignKey;
use crate::store::doubts::DoubtCache;
use crate::store::notices::FileCache;
use crate::store::planning;

/// Planning ends its transaction after about this long, so that leases and reports go on.
const PLANNING_SLICE: Duration = Duration::from_millis(100);
/// SQLite keeps no queue of writers, so another process gets its turn only in a pause.
const PAUSE_BETWEEN_SLICES: Duration = Duration::from_millis(25);
const REPORT_SIGNALS: usize = 4096;

#[derive(Debug)]
pub(crate) struct Shared {
    pub(crate) db: Database,
    pub(crate) lease_ms: i64,
    pub(crate) audit_share: f64,
    pub(crate) reports: ReportSignals,
    pub(crate) tokens: TokenCache,
    pub(crate) files: FileCache,
    pub(crate) doubts: DoubtCache,
    pub(crate) counters: Counters,
    /// The workers that have registered in this process.
    pub(crate) local_workers: Mutex<Vec<WorkerId>>,
    /// Held for one slice of planning and the pause after it.
    pub(crate) planning_turn: Mutex<()>,
    pub(crate) stop_waiting: CancellationToken,
}

/// Wakes a worker's waiting lease request when that worker reports, since a thread of it is then
/// idle. Workers that share a signal only look for work once too often.
#[derive(Debug)]
pub(crate) struct ReportSignals(Vec<Notify>);

impl Default for ReportSignals {
    fn default() -> Self {
        Self(std::iter::repeat_with(Notify::new).take(REPORT_SIGNALS).collect())
    }
}

impl ReportSignals {
    pub(crate) fn of(&self, worker: WorkerId) -> &Notify {
        &self.0[worker.0.unsigned_abs() as usize % REPORT_SIGNALS]
    }
}

impl Shared {
    pub(crate) fn lease(&self) -> Duration {
        Duration::from_millis(self.lease_ms.unsigned_abs())
    }

    /// Plans all that is left of the campaign, one slice to a transaction.
    pub(crate) async fn plan(&self, campaign: CampaignKey) -> Result<(), Error> {
        loop {
            let _turn = self.planning_turn.lock().await;
            let mut tx = self.db.begin(Access::Write).await?;
            let is_done = plan_slice(&mut tx, campaign).await?;
            if tx.commit_with(is_done).await? {
                return Ok(());
            }
            tokio::time::sleep(PAUSE_BETWEEN_SLICES).await;
        }
    }
}

/// Plans for a short while, and tells whether nothing is left.
pub(crate) async fn plan_slice(tx: &mut Transaction, campaign: CampaignKey) -> Result<bool, Error> {
    let start = Instant::now();
    while start.elapsed() < PLANNING_SLICE {
        if !planning::step(tx, campaign).await? {
            return Ok(true);
        }
    }
    Ok(false)
}
