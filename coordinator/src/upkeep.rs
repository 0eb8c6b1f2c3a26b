//! What a coordinator does unasked: it expires leases and settles disputes.

use std::sync::Arc;
use std::time::{Duration, Instant};

use bmust_common::VectorPath;
use bmust_common::wire::Error;

use crate::coordinator::Core;
use crate::db::{Access, Transaction};
use crate::store::{audits, leases, mishaps, workers};

const MAX_INTERVAL: Duration = Duration::from_secs(1);

pub(crate) async fn run(core: Arc<Core>) {
    let interval = (core.lease() / 4).min(MAX_INTERVAL);
    tokio::join!(keep_sweeping(&core, interval), keep_judging(&core, interval));
}

/// While the coordinator or its database was away, no worker could renew a lease. So silence
/// counts only after a whole lease of good service.
async fn keep_sweeping(core: &Core, interval: Duration) {
    let (mut serving_since, mut last_sweep) = (Instant::now(), Instant::now());
    let mut is_failing = false;
    loop {
        tokio::time::sleep(interval).await;
        let outcome = async {
            let tx = core.db.begin(Access::Write).await?;
            if is_failing || last_sweep.elapsed() > core.lease() {
                serving_since = Instant::now();
            }
            sweep(core, tx, serving_since.elapsed() >= core.lease()).await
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

async fn sweep(core: &Core, mut tx: Transaction, silence_counts: bool) -> Result<(), Error> {
    let mut expired = 0;
    if silence_counts {
        expired = leases::expire(&mut tx, core.lease_ms).await?;
        mishaps::review(&mut tx).await?;
        workers::forget_old(&mut tx).await?;
        audits::drop_impossible(&mut tx).await?;
    }
    tx.commit().await?;
    if expired > 0 {
        core.counters.leases_expired.add(expired);
        tracing::info!(leases = expired, "leases ran out; their chunks are queued again");
    }
    Ok(())
}

async fn keep_judging(core: &Core, interval: Duration) {
    loop {
        // The sweep reports a database that fails.
        if judge(core).await != Ok(true) {
            tokio::time::sleep(interval).await;
        }
    }
}

/// Settles one dispute, if there is one. The coordinator runs the chunk itself, so there is a
/// third opinion even with two workers; the machine that keeps the results is trusted anyway.
async fn judge(core: &Core) -> Result<bool, Error> {
    let mut tx = core.db.begin(Access::Read).await?;
    let dispute = audits::next_dispute(&mut tx).await?;
    let Some(dispute) = tx.commit_with(dispute).await? else { return Ok(false) };

    let (point, trials) = (dispute.point.clone(), dispute.trials.clone());
    let run = tokio::task::spawn_blocking(move || point.simulate(trials, VectorPath::detect()));
    let truth = run.await.ok().and_then(Result::ok);
    if truth.is_none() {
        tracing::error!(point = %dispute.point, "cannot run a chunk whose tally is in doubt");
    }
    let mut tx = core.db.begin(Access::Write).await?;
    let quarantined = audits::settle(&mut tx, &dispute, truth.as_ref()).await?;
    tx.commit().await?;
    core.counters.quarantines.add(quarantined);
    Ok(true)
}
