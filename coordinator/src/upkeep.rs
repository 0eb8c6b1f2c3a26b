//! A coordinator's background work: it expires leases, enforces time limits, finishes planning that
//! was interrupted, and runs the chunks that need its own result.

use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use bmust_common::wire::Error;
use bmust_common::{VectorPath, check_vector_path};

use crate::db::{Access, Transaction};
use crate::shared::Shared;
use crate::store::{attempts, audits, heartbeats, planning, quarantine, time_limit, workers};

const MAX_INTERVAL: Duration = Duration::from_secs(1);
/// Under load every commit is a reason to look for checks, so looks are at least this far apart.
const MIN_CHECK_INTERVAL: Duration = Duration::from_millis(100);

/// None if this machine fails its self-test: its results must not get a worker quarantined.
static VECTOR_PATH: LazyLock<Option<VectorPath>> = LazyLock::new(|| {
    let checked = check_vector_path(VectorPath::detect());
    let checked = checked.inspect_err(|error| tracing::error!("{error}")).ok()?;
    checked.warning.iter().for_each(|warning| tracing::warn!("{warning}"));
    Some(checked.path)
});

pub(crate) async fn run(shared: Arc<Shared>) {
    let interval = (shared.lease() / 4).min(MAX_INTERVAL);
    tokio::join!(
        keep_sweeping(&shared, interval),
        keep_planning(&shared),
        keep_checking(&shared, interval)
    );
}

/// No worker can renew a lease while the coordinator or its database is away. So after an outage,
/// no lease expires until both have been up for a whole lease.
async fn keep_sweeping(shared: &Shared, interval: Duration) {
    let (mut serving_since, mut last_sweep) = (Instant::now(), Instant::now());
    let mut is_failing = false;
    loop {
        tokio::time::sleep(interval).await;
        let outcome = async {
            let tx = shared.db.begin(Access::Write).await?;
            if is_failing || last_sweep.elapsed() > shared.lease() {
                serving_since = Instant::now();
            }
            sweep(shared, tx, serving_since.elapsed() >= shared.lease()).await
        };
        let outcome = outcome.await;
        match &outcome {
            Ok(()) if is_failing => tracing::info!("the database works again"),
            Err(error) if !is_failing => tracing::error!(%error, "cannot write to the database"),
            _ => {}
        }
        (is_failing, last_sweep) = (outcome.is_err(), Instant::now());
    }
}

async fn sweep(shared: &Shared, mut tx: Transaction, may_expire: bool) -> Result<(), Error> {
    time_limit::enforce(&mut tx).await?;
    let mut expired = 0;
    if may_expire {
        expired = heartbeats::expire(&mut tx, shared.lease_ms).await?;
        attempts::review(&mut tx).await?;
        workers::forget_old(&mut tx).await?;
    }
    tx.commit().await?;
    if expired > 0 {
        shared.counters.leases_expired.add(expired);
        tracing::info!(leases = expired, "leases ran out; their chunks are queued again");
    }
    Ok(())
}

/// Errors are left to the sweep, which reports a database that fails.
async fn keep_planning(shared: &Shared) {
    loop {
        tokio::time::sleep(MAX_INTERVAL).await;
        let outcome = async {
            let mut tx = shared.db.begin(Access::Read).await?;
            let campaign = planning::next_campaign(&mut tx).await?;
            match tx.commit_with(campaign).await? {
                Some(campaign) => shared.plan(campaign).await,
                None => Ok(()),
            }
        };
        outcome.await.ok();
    }
}

async fn keep_checking(shared: &Shared, interval: Duration) {
    let mut news = shared.db.news();
    loop {
        news.mark_unchanged();
        if check_one(shared).await != Ok(true) {
            tokio::time::sleep(MIN_CHECK_INTERVAL.min(interval)).await;
            tokio::time::timeout(interval, news.changed()).await.ok();
        }
    }
}

/// Runs one chunk that is disputed, or whose audit no worker can do, and tells whether there was
/// one. The coordinator's result decides: its machine keeps all results, so it is trusted anyway.
async fn check_one(shared: &Shared) -> Result<bool, Error> {
    let mut tx = shared.db.begin(Access::Read).await?;
    let (recheck, is_wanted) = match audits::next_dispute(&mut tx).await? {
        Some(disputed) => (Some(disputed), true),
        None => (audits::next_without_auditor(&mut tx).await?, shared.audit_share > 0.0),
    };
    let Some(recheck) = tx.commit_with(recheck).await? else { return Ok(false) };

    let mut truth = None;
    if is_wanted && recheck.point.user_model().is_none() {
        let (point, trials) = (recheck.point.clone(), recheck.trials.clone());
        let run = tokio::task::spawn_blocking(move || point.simulate(trials, (*VECTOR_PATH)?).ok());
        truth = run.await.ok().flatten();
        if truth.is_none() {
            tracing::error!(point = %recheck.point, "cannot run a chunk to check its tally");
        }
    }
    let mut tx = shared.db.begin(Access::Write).await?;
    let quarantined = quarantine::settle(&mut tx, &recheck, truth.as_ref()).await?;
    tx.commit().await?;
    shared.counters.quarantines.add(quarantined);
    Ok(true)
}
