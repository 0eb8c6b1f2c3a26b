//! Deletes campaigns and revisions, with the chunks that nothing else uses.

use bmust_common::wire::{Error, ErrorKind};

use super::{archives, campaigns, leases, revisions};
use crate::db::Transaction;
use crate::ids::{CampaignKey, ChunkKey};

const CHUNKS_PER_STATEMENT: usize = 16_384;

/// Gives the share of the database's chunks that went with it.
pub(crate) async fn delete_campaign(tx: &mut Transaction, name: &str) -> Result<f64, Error> {
    let key = campaigns::find(tx, name).await?;
    for statement in [
        "DELETE FROM jobs WHERE span_id IN (SELECT spans.id
            FROM tasks JOIN spans ON task_id = tasks.id WHERE tasks.campaign_id = $1)",
        "DELETE FROM spans WHERE task_id IN (SELECT id FROM tasks WHERE campaign_id = $1)",
        "DELETE FROM task_rows WHERE study_id IN (SELECT id FROM studies WHERE campaign_id = $1)",
        "DELETE FROM tasks WHERE campaign_id = $1",
        "DELETE FROM studies WHERE campaign_id = $1",
        "DELETE FROM revision_rows
         WHERE rows_id IN (SELECT rows_id FROM revision_studies WHERE campaign_id = $1)",
        "DELETE FROM revision_studies WHERE campaign_id = $1",
        "DELETE FROM revisions WHERE campaign_id = $1",
        "DELETE FROM notes WHERE campaign_id = $1",
        "DELETE FROM campaigns WHERE id = $1",
    ] {
        tx.sql(statement).bind(key).run().await?;
    }
    delete_chunks(tx, key, "true").await
}

/// Gives the share of the database's chunks that went with it.
pub(crate) async fn delete_revision(
    tx: &mut Transaction,
    name: &str,
    number: u64,
) -> Result<f64, Error> {
    let current = campaigns::named(tx, name).await?;
    if number == current.number {
        let message = format!(
            "revision {number} is the current one of {name:?}; only an earlier revision, or the \
             whole campaign, can be deleted"
        );
        return Err(Error::new(ErrorKind::Invalid, message));
    }
    let delete = "DELETE FROM revisions WHERE campaign_id = $1 AND number = $2 RETURNING number";
    if !tx.sql(delete).bind(current.key).bind(number).exists().await? {
        return Err(revisions::missing(name, number));
    }
    for statement in [
        "DELETE FROM revision_rows WHERE rows_id IN (
            SELECT rows_id FROM revision_studies WHERE campaign_id = $1 AND number = $2
            EXCEPT SELECT rows_id FROM revision_studies WHERE campaign_id = $1 AND number <> $2)",
        "DELETE FROM revision_studies WHERE campaign_id = $1 AND number = $2",
    ] {
        tx.sql(statement).bind(current.key).bind(number).run().await?;
    }
    let has_no_revision_left = "last_revision IS NOT NULL AND NOT EXISTS (SELECT 1 FROM revisions
        WHERE revisions.campaign_id = $1 AND number BETWEEN first_revision AND last_revision)";
    delete_chunks(tx, current.key, has_no_revision_left).await
}

/// Takes from the campaign those of its chunks that meet the SQL `condition`, and deletes the ones
/// that no other campaign has.
async fn delete_chunks(
    tx: &mut Transaction,
    campaign: CampaignKey,
    condition: &str,
) -> Result<f64, Error> {
    let unlink = format!(
        "DELETE FROM campaign_chunks WHERE campaign_id = $1 AND {condition} RETURNING chunk_id"
    );
    let unlinked: Vec<ChunkKey> = tx.sql(&unlink).bind(campaign).column().await?;
    let before = count_chunks(tx).await?;
    for chunks in unlinked.chunks(CHUNKS_PER_STATEMENT) {
        tx.sql(
            "DELETE FROM chunks WHERE id IN (SELECT id FROM batch)
                AND NOT EXISTS (SELECT 1 FROM campaign_chunks WHERE chunk_id = chunks.id)",
        )
        .ids(chunks)
        .run()
        .await?;
    }
    tx.script(
        "DELETE FROM points WHERE NOT EXISTS (SELECT 1 FROM chunks WHERE point = points.id)
            AND NOT EXISTS (SELECT 1 FROM spans WHERE point = points.id);
         DELETE FROM failed_attempts WHERE NOT EXISTS (SELECT 1 FROM chunks WHERE id = chunk_id);
         DELETE FROM audits WHERE NOT EXISTS (SELECT 1 FROM chunks WHERE id = chunk_id);
         DELETE FROM disputes WHERE NOT EXISTS (SELECT 1 FROM chunks WHERE id = chunk_id)",
    )
    .await?;
    archives::delete_unused(tx).await?;
    leases::release_unwanted(tx).await?;
    Ok((before - count_chunks(tx).await?) / before.max(1.0))
}

async fn count_chunks(tx: &mut Transaction) -> Result<f64, Error> {
    Ok(tx.sql("SELECT COUNT(*) FROM chunks").column().await?.pop().unwrap_or_default())
}
