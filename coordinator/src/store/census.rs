//! The size of the pool of workers and of the queue. Both are remembered for a moment, so that a
//! busy coordinator does not count them for each batch of requests.

use bmust_common::wire::Error;

use crate::db::Transaction;
use crate::ids::CampaignKey;
use crate::scheduler::Pool;
use crate::versions::ModelList;

const POOL_MEMORY_MS: u64 = 250;
/// A long queue may be empty soon after, so this is brief.
const LONG_QUEUE_MEMORY_MS: u64 = 50;

#[derive(Debug, Default)]
pub(super) struct Census {
    /// For each list of models, the online workers that have it and their threads.
    online: Vec<(ModelList, u64, u64)>,
    counted_ms: i64,
    seen_long_ms: i64,
}

impl Census {
    /// The online workers whose models are `of_use`.
    pub(super) async fn pool(
        &mut self,
        tx: &mut Transaction,
        of_use: impl Fn(&ModelList) -> bool,
    ) -> Result<Pool, Error> {
        let now_ms = tx.now_ms;
        if now_ms.abs_diff(self.counted_ms) >= POOL_MEMORY_MS {
            let query = "SELECT kernel_version, COUNT(*), CAST(SUM(threads) AS BIGINT) FROM workers
                WHERE alive_until_ms > $1 GROUP BY kernel_version";
            self.online = tx.sql(query).bind(now_ms).rows().await?;
            self.counted_ms = now_ms;
        }
        let mut pool = Pool::default();
        for (_, workers, threads) in self.online.iter().filter(|(models, ..)| of_use(models)) {
            pool.workers += workers;
            pool.threads += threads;
        }
        Ok(pool)
    }

    /// Whether these campaigns have few ready jobs for a pool of this size.
    pub(super) async fn is_queue_short(
        &mut self,
        tx: &mut Transaction,
        pool: Pool,
        campaigns: impl Iterator<Item = CampaignKey>,
    ) -> Result<bool, Error> {
        let (now_ms, limit) = (tx.now_ms, pool.short_queue_jobs());
        if limit == 0 || now_ms.abs_diff(self.seen_long_ms) < LONG_QUEUE_MEMORY_MS {
            return Ok(false);
        }
        let is_long = tx
            .sql(
                "SELECT 1 FROM batch CROSS JOIN jobs WHERE campaign_id = batch.id AND state = 'ready'
                 LIMIT 1 OFFSET $1",
            )
            .bind(limit - 1)
            .ids(campaigns)
            .exists()
            .await?;
        if is_long {
            self.seen_long_ms = now_ms;
        }
        Ok(!is_long)
    }
}
