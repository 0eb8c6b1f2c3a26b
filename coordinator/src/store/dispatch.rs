//! Answers a batch of lease requests.

use std::collections::{BTreeMap, HashMap, HashSet};

use bmust_common::wire::{Error, Grant, Lease, LeaseRequest, WorkerId};

use super::candidates::{self, Cursor};
use super::census::Census;
use super::status::HAS_CHECKS;
use super::{chunks, workers};
use crate::db::{Flag, Transaction};
use crate::ids::{CampaignKey, ChunkKey};
use crate::scheduler::{self, Assigner, Candidate, FairShare, Request};
use crate::versions::ModelList;

/// Ends the search through a campaign whose troubled chunks no asking worker may take.
const MAX_REFUSED_CANDIDATES: usize = 4096;

/// Hands out leases, and remembers each campaign's share from one batch to the next.
#[derive(Debug, Default)]
pub(crate) struct Dispatcher {
    /// The one campaign to serve, if not all.
    only: Option<String>,
    share: FairShare,
    census: Census,
}

/// A running campaign that has work left.
#[derive(Default)]
struct RunningCampaign {
    priority: u32,
    /// The models of its open studies.
    models: Vec<String>,
    /// A check of its results can withdraw some, and so bring work of any model.
    has_checks: bool,
}

type Running = BTreeMap<CampaignKey, RunningCampaign>;

impl RunningCampaign {
    fn may_need(&self, models: &ModelList) -> bool {
        self.has_checks || self.has_work_for(models)
    }

    fn has_work_for(&self, models: &ModelList) -> bool {
        self.models.iter().any(|model| models.contains(model))
    }
}

impl Dispatcher {
    pub(crate) fn new(only: Option<&str>) -> Self {
        Self { only: only.map(str::to_owned), ..Self::default() }
    }

    pub(crate) async fn grant(
        &mut self,
        tx: &mut Transaction,
        requests: &[LeaseRequest],
        lease_ms: i64,
    ) -> Result<Vec<Result<Grant, Error>>, Error> {
        let ids = requests.iter().map(|request| request.worker).collect();
        let mut callers = workers::check_in(tx, ids, lease_ms).await?;
        let admitted = requests.iter().filter_map(|request| {
            Some(Request::new(callers.present(request.worker).ok()?.clone(), request))
        });
        let mut assigner = Assigner::new(admitted.collect(), lease_ms);

        let running = self.running(tx).await?;
        if !running.is_empty() {
            let of_use = |models: &ModelList| running.values().any(|it| it.has_work_for(models));
            let pool = self.census.pool(tx, of_use).await?;
            let mut holdings = Holdings::default();
            if self.census.is_queue_short(tx, pool, running.keys().copied()).await? {
                holdings.read(tx, &mut assigner.requests).await?;
                assigner.serve_idle_threads_only();
            }
            self.assign(tx, &mut assigner, &mut holdings, &running, lease_ms).await?;
        }
        let mut leases = save(tx, &mut assigner.requests, lease_ms).await?.into_iter();
        let answer = |request: &LeaseRequest| {
            let worker = callers.present(request.worker)?;
            let idle = !running.values().any(|campaign| campaign.may_need(&worker.models));
            Ok(Grant { leases: leases.next().unwrap_or_default(), idle })
        };
        Ok(requests.iter().map(answer).collect())
    }

    async fn running(&self, tx: &mut Transaction) -> Result<Running, Error> {
        let rows: Vec<(CampaignKey, u32, Option<String>)> = tx
            .sql(&format!(
                "SELECT campaigns.id, priority, model
                 FROM studies JOIN campaigns ON campaigns.id = campaign_id
                 WHERE studies.open_tasks > 0 AND on_hold = 0
                    AND intent = 'running' AND $1 IN ('', campaigns.name)
                 UNION SELECT id, priority, NULL FROM campaigns
                 WHERE intent = 'running' AND $1 IN ('', name) AND {HAS_CHECKS}"
            ))
            .bind(self.only.as_deref().unwrap_or_default())
            .rows()
            .await?;
        let mut running = Running::new();
        for (key, priority, model) in rows {
            let campaign = running.entry(key).or_default();
            campaign.priority = priority;
            campaign.has_checks |= model.is_none();
            campaign.models.extend(model);
        }
        Ok(running)
    }

    /// Audits come first, and chunks that are late by a whole lease, so that neither waits for a
    /// long queue to drain. Chunks that are only a little late go to threads with nothing to do.
    async fn assign(
        &mut self,
        tx: &mut Transaction,
        assigner: &mut Assigner,
        holdings: &mut Holdings,
        running: &Running,
        lease_ms: i64,
    ) -> Result<(), Error> {
        let (now_ms, only) = (tx.now_ms, self.only.as_ref().and(running.keys().next().copied()));
        let mut urgent = candidates::audits(tx, assigner.demand()).await?;
        urgent.extend(candidates::stragglers(tx, now_ms - lease_ms, only).await?);
        for candidate in urgent {
            assigner.assign(candidate);
        }

        let mut cursors = HashMap::new();
        let mut refused = 0;
        let priorities: Vec<_> =
            running.iter().map(|(&key, campaign)| (key, campaign.priority)).collect();
        self.share.start_round(&priorities);
        while let Some(campaign) = self.share.next().filter(|_| !assigner.is_done()) {
            let cursor = cursors
                .entry(campaign)
                .or_insert_with(|| Cursor::new(campaign, &running[&campaign].models));
            let Some(candidate) = cursor.next(tx, assigner).await? else {
                self.share.exhaust(campaign);
                continue;
            };
            let (seconds, is_troubled) = (candidate.estimated_seconds, candidate.history.is_some());
            if is_troubled {
                holdings.read(tx, &mut assigner.requests).await?;
            }
            if assigner.assign(candidate) {
                self.share.charge(campaign, seconds);
            } else if is_troubled {
                refused += 1;
                if refused > MAX_REFUSED_CANDIDATES {
                    self.share.exhaust(campaign);
                }
            }
        }

        if !assigner.is_done() {
            let late = candidates::stragglers(tx, now_ms, only).await?;
            if !late.is_empty() {
                holdings.read(tx, &mut assigner.requests).await?;
                assigner.serve_idle_threads_only();
            }
            for candidate in late {
                assigner.assign(candidate);
            }
        }
        Ok(())
    }
}

/// The leases that the asking workers already have. Most batches never need to read them.
#[derive(Default)]
struct Holdings {
    are_known: bool,
}

impl Holdings {
    async fn read(&mut self, tx: &mut Transaction, requests: &mut [Request]) -> Result<(), Error> {
        if std::mem::replace(&mut self.are_known, true) {
            return Ok(());
        }
        let ids: HashSet<WorkerId> = requests.iter().map(|request| request.worker.id).collect();
        let rows: Vec<(WorkerId, u64, Flag)> = tx
        .sql(
            "SELECT batch.id, COUNT(*), MAX(troubled)
             FROM batch JOIN leases ON leases.worker_id = batch.id JOIN chunks ON chunks.id = chunk_id
             GROUP BY batch.id",
        )
        .ids(ids)
        .rows()
        .await?;
        let holdings: HashMap<_, _> =
            rows.into_iter().map(|(id, count, troubled)| (id, (count, troubled))).collect();
        for request in requests {
            if let Some(&(count, Flag(troubled))) = holdings.get(&request.worker.id) {
                request.held = count;
                request.holds_troubled |= troubled;
            }
        }
        Ok(())
    }
}

/// Stores what was assigned, and gives each request's leases.
async fn save(
    tx: &mut Transaction,
    requests: &mut [Request],
    lease_ms: i64,
) -> Result<Vec<Vec<Lease>>, Error> {
    let now_ms = tx.now_ms;
    let (mut rows, mut point_ids) = (Vec::new(), HashSet::new());
    for request in requests.iter() {
        for candidate in &request.assigned {
            rows.push((
                candidate.key,
                request.worker.id,
                now_ms + scheduler::late_after_ms(candidate, lease_ms),
            ));
            point_ids.insert(&candidate.chunk.point);
        }
    }
    let keys: Vec<ChunkKey> = rows.iter().map(|&(chunk, ..)| chunk).collect();
    tx.sql("UPDATE jobs SET state = 'leased' FROM batch WHERE chunk_id = id AND state <> 'done'")
        .ids(keys)
        .run()
        .await?;
    tx.sql(
        "INSERT INTO leases SELECT id, holder, $1, $1 + $2, late_ms FROM batch WHERE true
         ON CONFLICT DO NOTHING",
    )
    .bind(now_ms)
    .bind(lease_ms)
    .batch("id BIGINT, holder BIGINT, late_ms BIGINT", rows)
    .run()
    .await?;

    let points = chunks::points(tx, point_ids).await?;
    let lease = |candidate: Candidate| {
        Some(Lease { point: points.get(&candidate.chunk.point)?.clone(), chunk: candidate.chunk })
    };
    Ok(requests
        .iter_mut()
        .map(|request| request.assigned.drain(..).filter_map(lease).collect())
        .collect())
}
