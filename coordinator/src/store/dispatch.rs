//! Answers a batch of lease requests.

use std::collections::{HashMap, HashSet};

use bmust_common::wire::{Error, Grant, Lease, LeaseRequest, WorkerId};

use super::offers::{self, Cursor};
use super::status::HAS_WORK;
use super::{chunks, workers};
use crate::db::{Flag, Transaction};
use crate::ids::{CampaignKey, ChunkKey};
use crate::planner::{self, Claim, Dealer, FairShare, Offer};

/// Bounds a round in which none of the asking workers may take the troubled chunks.
const MAX_REFUSED_OFFERS: usize = 4096;

/// What lasts from one batch to the next.
#[derive(Debug, Default)]
pub(crate) struct Dispatcher {
    /// The one campaign to serve, if not all.
    only: Option<String>,
    share: FairShare,
}

impl Dispatcher {
    pub(crate) fn new(only: Option<&str>) -> Self {
        Self { only: only.map(str::to_owned), share: FairShare::default() }
    }

    pub(crate) async fn grant(
        &mut self,
        tx: &mut Transaction,
        requests: &[LeaseRequest],
        lease_ms: i64,
    ) -> Result<Vec<Result<Grant, Error>>, Error> {
        let ids = requests.iter().map(|request| request.worker).collect();
        let mut roll = workers::check_in(tx, ids, lease_ms).await?;
        let admitted = requests.iter().filter_map(|request| {
            Some(Claim::new(roll.present(request.worker).ok()?.clone(), request))
        });
        let mut dealer = Dealer::new(admitted.collect(), lease_ms);

        let running = self.running(tx).await?;
        if !running.is_empty() {
            self.deal(tx, &mut dealer, &running, lease_ms).await?;
        }
        let mut leases = save(tx, dealer.claims, lease_ms).await?.into_iter();
        let answer = |request: &LeaseRequest| {
            roll.present(request.worker)?;
            Ok(Grant { leases: leases.next().unwrap_or_default(), idle: running.is_empty() })
        };
        Ok(requests.iter().map(answer).collect())
    }

    /// The campaigns to serve, with their priorities.
    async fn running(&self, tx: &mut Transaction) -> Result<Vec<(CampaignKey, u32)>, Error> {
        tx.sql(&format!(
            "SELECT id, priority FROM campaigns
             WHERE intent = 'running' AND $1 IN ('', name) AND {HAS_WORK}"
        ))
        .bind(self.only.as_deref().unwrap_or_default())
        .rows()
        .await
    }

    /// Audits come first, and chunks that are late by a whole lease, so that neither waits for a
    /// long queue to drain. Chunks that are only a little late go to threads with nothing to do.
    async fn deal(
        &mut self,
        tx: &mut Transaction,
        dealer: &mut Dealer,
        running: &[(CampaignKey, u32)],
        lease_ms: i64,
    ) -> Result<(), Error> {
        let (now_ms, only) = (tx.now_ms, self.only.as_ref().map(|_| running[0].0));
        let mut urgent = offers::audits(tx, dealer.demand()).await?;
        urgent.extend(offers::stragglers(tx, now_ms - lease_ms, only).await?);
        let mut knows_holdings = false;
        for offer in urgent {
            dealer.deal(offer);
        }

        let mut cursors = HashMap::new();
        let mut refused = 0;
        self.share.start_round(running);
        while let Some(campaign) = self.share.next().filter(|_| !dealer.is_done()) {
            let cursor = cursors.entry(campaign).or_insert_with(|| Cursor::new(campaign));
            let Some(offer) = cursor.next(tx, || dealer.demand()).await? else {
                self.share.exhaust(campaign);
                continue;
            };
            let (seconds, is_troubled) = (offer.estimated_seconds, offer.history.is_some());
            if is_troubled && !std::mem::replace(&mut knows_holdings, true) {
                read_holdings(tx, &mut dealer.claims).await?;
            }
            if dealer.deal(offer) {
                self.share.charge(campaign, seconds);
            } else if is_troubled {
                refused += 1;
                if refused > MAX_REFUSED_OFFERS {
                    self.share.exhaust(campaign);
                }
            }
        }

        if !dealer.is_done() {
            let late = offers::stragglers(tx, now_ms, only).await?;
            if !late.is_empty() {
                read_holdings(tx, &mut dealer.claims).await?;
                dealer.serve_idle_threads_only();
            }
            for offer in late {
                dealer.deal(offer);
            }
        }
        Ok(())
    }
}

async fn read_holdings(tx: &mut Transaction, claims: &mut [Claim]) -> Result<(), Error> {
    let ids: HashSet<WorkerId> = claims.iter().map(|claim| claim.worker.id).collect();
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
    for claim in claims {
        if let Some(&(count, Flag(troubled))) = holdings.get(&claim.worker.id) {
            claim.held = count;
            claim.holds_troubled |= troubled;
        }
    }
    Ok(())
}

/// Stores what was dealt, and gives each claim's leases.
async fn save(
    tx: &mut Transaction,
    claims: Vec<Claim>,
    lease_ms: i64,
) -> Result<Vec<Vec<Lease>>, Error> {
    let now_ms = tx.now_ms;
    let (mut rows, mut point_ids) = (Vec::new(), HashSet::new());
    for claim in &claims {
        for offer in &claim.dealt {
            rows.push((offer.key, claim.worker.id, now_ms + planner::patience_ms(offer, lease_ms)));
            point_ids.insert(&offer.chunk.point);
        }
    }
    let keys: Vec<ChunkKey> = rows.iter().map(|&(chunk, ..)| chunk).collect();
    tx.sql("UPDATE needs SET state = 'leased' FROM batch WHERE chunk_id = id AND state <> 'done'")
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
    let lease = |offer: Offer| {
        Some(Lease { point: points.get(&offer.chunk.point)?.clone(), chunk: offer.chunk })
    };
    Ok(claims
        .into_iter()
        .map(|claim| claim.dealt.into_iter().filter_map(lease).collect())
        .collect())
}
