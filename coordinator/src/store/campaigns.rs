//! Submits, steers, rebuilds and deletes campaigns.

use bmust_common::wire::{Action, Error, ErrorKind};
use bmust_common::{Campaign, Task};

use super::totals::Totals;
use super::{leases, not_found, tasks};
use crate::db::{Json, Transaction};
use crate::ids::{CampaignKey, ChunkKey, StudyKey};

pub(super) async fn find(tx: &mut Transaction, name: &str) -> Result<CampaignKey, Error> {
    let row = tx.sql("SELECT id FROM campaigns WHERE name = $1").bind(name).first().await?;
    row.map(|(key,)| key).ok_or_else(|| not_found("campaign", name))
}

pub(crate) async fn source(tx: &mut Transaction, name: &str) -> Result<String, Error> {
    let key = find(tx, name).await?;
    let row = tx.sql("SELECT source FROM sources WHERE campaign_id = $1").bind(key).first().await?;
    row.map(|(source,)| source).ok_or_else(|| not_found("campaign", name))
}

/// A large grid takes a while to check, so this leaves the async threads free.
pub(crate) async fn parse(source: String) -> Result<Campaign, Error> {
    let parsed = tokio::task::spawn_blocking(move || Campaign::parse(&source)).await;
    Ok(parsed.map_err(|error| Error::new(ErrorKind::Internal, error.to_string()))??)
}

pub(crate) async fn submit(tx: &mut Transaction, campaign: &Campaign) -> Result<(), Error> {
    let (new_key, now_ms): (CampaignKey, _) = (tx.new_id(), tx.now_ms);
    tx.sql(
        "INSERT INTO campaigns (id, name, intent, created_ms) VALUES ($1, $2, 'running', $3)
         ON CONFLICT (name) DO NOTHING",
    )
    .bind(new_key)
    .bind(&campaign.name)
    .bind(now_ms)
    .run()
    .await?;
    let key = find(tx, &campaign.name).await?;
    resume(tx, key).await?;
    let is_unchanged = tx
        .sql("SELECT 1 FROM sources WHERE campaign_id = $1 AND fingerprint = $2")
        .bind(key)
        .bind(campaign.fingerprint())
        .exists()
        .await?;
    if !is_unchanged {
        build(tx, key, campaign).await?;
    }
    retry(tx, key).await
}

pub(crate) async fn act(tx: &mut Transaction, name: &str, action: Action) -> Result<(), Error> {
    let key = find(tx, name).await?;
    let intent = match action {
        Action::Resume => return resume(tx, key).await,
        Action::Retry => return retry(tx, key).await,
        Action::Pause => "paused",
        Action::Cancel => "cancelled",
    };
    tx.sql(
        "UPDATE campaigns SET intent = $2 WHERE id = $1 AND open_tasks > 0 AND intent <> 'cancelled'",
    )
    .bind(key)
    .bind(intent)
    .run()
    .await?;
    leases::release_unwanted(tx).await
}

async fn resume(tx: &mut Transaction, key: CampaignKey) -> Result<(), Error> {
    let now_ms = tx.now_ms;
    tx.wake_workers();
    tx.sql(
        "UPDATE campaigns SET intent = 'running', recent_seconds = 0, recent_ms = 0, paced_ms = $2
         WHERE id = $1",
    )
    .bind(key)
    .bind(now_ms)
    .run()
    .await
}

async fn retry(tx: &mut Transaction, key: CampaignKey) -> Result<(), Error> {
    let revived: Vec<ChunkKey> = tx
        .sql(
            "UPDATE chunks SET failure = NULL WHERE failure IS NOT NULL
                AND EXISTS (SELECT 1 FROM uses WHERE chunk_id = chunks.id AND campaign_id = $1)
             RETURNING id",
        )
        .bind(key)
        .column()
        .await?;
    rebuild_users(tx, &revived).await
}

pub(crate) async fn delete(tx: &mut Transaction, name: &str) -> Result<(), Error> {
    let key = find(tx, name).await?;
    clear(tx, key).await?;
    for statement in [
        "DELETE FROM chunks WHERE id IN (SELECT chunk_id FROM uses WHERE campaign_id = $1)
            AND NOT EXISTS (SELECT 1 FROM uses WHERE chunk_id = chunks.id AND campaign_id <> $1)",
        "DELETE FROM uses WHERE campaign_id = $1",
        "DELETE FROM sources WHERE campaign_id = $1",
        "DELETE FROM campaigns WHERE id = $1",
    ] {
        tx.sql(statement).bind(key).run().await?;
    }
    tx.script(
        "DELETE FROM points WHERE NOT EXISTS (SELECT 1 FROM chunks WHERE point = points.id);
         DELETE FROM mishaps WHERE NOT EXISTS (SELECT 1 FROM chunks WHERE id = chunk_id);
         DELETE FROM audits WHERE NOT EXISTS (SELECT 1 FROM chunks WHERE id = chunk_id);
         DELETE FROM disputes WHERE NOT EXISTS (SELECT 1 FROM chunks WHERE id = chunk_id)",
    )
    .await?;
    leases::release_unwanted(tx).await
}

/// Rebuilds the campaigns that another version of bmust or of its kernels stored.
pub(crate) async fn rebuild_outdated(tx: &mut Transaction) -> Result<(), Error> {
    let stored: Vec<(CampaignKey, String)> =
        tx.sql("SELECT campaign_id, fingerprint FROM sources").rows().await?;
    for (key, fingerprint) in stored {
        match reread(tx, key).await? {
            Some(campaign) if campaign.fingerprint() != fingerprint => {
                tracing::info!(campaign = campaign.name, "rebuilding for this version of bmust");
                build(tx, key, &campaign).await?;
            }
            _ => {}
        }
    }
    Ok(())
}

/// Replays from the start every campaign that uses one of these chunks, whose outcomes have
/// changed.
pub(super) async fn rebuild_users(tx: &mut Transaction, chunks: &[ChunkKey]) -> Result<(), Error> {
    let users: Vec<CampaignKey> = tx
        .sql("SELECT DISTINCT campaign_id FROM batch JOIN uses ON chunk_id = batch.id")
        .ids(chunks)
        .column()
        .await?;
    for key in users {
        if let Some(campaign) = reread(tx, key).await? {
            build(tx, key, &campaign).await?;
        }
    }
    Ok(())
}

/// A stored file that this version refuses must not stop the other campaigns. Its rows stay.
async fn reread(tx: &mut Transaction, key: CampaignKey) -> Result<Option<Campaign>, Error> {
    let stored =
        tx.sql("SELECT name, source FROM campaigns JOIN sources ON campaign_id = id WHERE id = $1");
    let Some((name, source)): Option<(String, String)> = stored.bind(key).first().await? else {
        return Ok(None);
    };
    match parse(source).await {
        Ok(campaign) => Ok(Some(campaign)),
        Err(error) => {
            tracing::warn!(campaign = name, %error, "this version cannot run a stored campaign");
            tx.sql("DELETE FROM needs WHERE campaign_id = $1").bind(key).run().await?;
            tx.sql("UPDATE campaigns SET intent = 'cancelled' WHERE id = $1")
                .bind(key)
                .run()
                .await?;
            Ok(None)
        }
    }
}

/// Makes the campaign's studies and tasks anew. Chunks stay, so only new trials are queued.
async fn build(tx: &mut Transaction, key: CampaignKey, campaign: &Campaign) -> Result<(), Error> {
    clear(tx, key).await?;
    tx.sql(
        "INSERT INTO sources VALUES ($1, $2, $3)
         ON CONFLICT (campaign_id) DO UPDATE SET fingerprint = $2, source = $3",
    )
    .bind(key)
    .bind(campaign.fingerprint())
    .bind(&campaign.source)
    .run()
    .await?;
    let revision: i64 = tx.new_id();
    tx.sql(
        "UPDATE campaigns SET priority = $2, source_revision = $3, open_tasks = 0,
            planned_seconds = 0, done_seconds = 0
         WHERE id = $1",
    )
    .bind(key)
    .bind(campaign.priority)
    .bind(revision)
    .run()
    .await?;

    let mut totals = Totals::default();
    for study in &campaign.studies {
        let (study_key, tasks): (StudyKey, Vec<Task>) = (tx.new_id(), study.tasks());
        tx.sql("INSERT INTO studies VALUES ($1, $2, $3, $4, $5, $6)")
            .bind(study_key)
            .bind(key)
            .bind(&study.name)
            .bind(study.kind())
            .bind(tasks.len())
            .bind(Json(study.columns()))
            .run()
            .await?;
        tasks::add(tx, key, study_key, tasks, &mut totals).await?;
    }
    totals.save(tx).await?;
    leases::release_unwanted(tx).await
}

async fn clear(tx: &mut Transaction, key: CampaignKey) -> Result<(), Error> {
    for statement in [
        "DELETE FROM needs WHERE span_id IN (SELECT spans.id
            FROM tasks JOIN spans ON task_id = tasks.id WHERE tasks.campaign_id = $1)",
        "DELETE FROM spans WHERE task_id IN (SELECT id FROM tasks WHERE campaign_id = $1)",
        "DELETE FROM task_rows WHERE study_id IN (SELECT id FROM studies WHERE campaign_id = $1)",
        "DELETE FROM tasks WHERE campaign_id = $1",
        "DELETE FROM studies WHERE campaign_id = $1",
    ] {
        tx.sql(statement).bind(key).run().await?;
    }
    Ok(())
}
