//! What holds of the tables whenever no call is under way.

use sqlx::{AnyConnection, AssertSqlSafe};

use crate::rig::Database;

/// Each fault, with the rows that would show it.
const FAULTS: &[(&str, &str)] = &[
    (
        "a campaign's count of chunks is off",
        "campaigns WHERE chunks_done <> (SELECT COUNT(tally) FROM campaign_chunks
            JOIN chunks ON chunks.id = chunk_id
            WHERE campaign_id = campaigns.id AND last_revision IS NULL)",
    ),
    (
        "a campaign's finished work is off",
        "campaigns WHERE ABS(done_seconds - (SELECT COALESCE(SUM(spans.done_seconds), 0) FROM spans
            WHERE campaign_id = campaigns.id)) > 1e-9",
    ),
    (
        "a study's count of open tasks is off",
        "studies WHERE open_tasks <>
            (SELECT COUNT(*) FROM tasks WHERE study_id = studies.id AND open_spans > 0)",
    ),
    ("a task is still to be planned", "tasks WHERE state <> 'planned'"),
    (
        "a study on hold has jobs",
        "jobs JOIN spans ON spans.id = span_id JOIN tasks ON tasks.id = task_id
            JOIN studies ON studies.id = study_id WHERE on_hold = 1",
    ),
    (
        "a campaign has no current revision",
        "campaigns WHERE (id, revision) NOT IN
            (SELECT campaign_id, number FROM revisions WHERE status IS NULL)",
    ),
    (
        "rows belong to no revision",
        "revision_rows WHERE rows_id NOT IN (SELECT rows_id FROM revision_studies)",
    ),
    (
        "a campaign's count of open tasks is off",
        "campaigns WHERE open_tasks <> (SELECT COUNT(DISTINCT task_id) FROM spans
            WHERE campaign_id = campaigns.id AND tally IS NULL AND failure IS NULL)",
    ),
    (
        "an open span waits for the wrong chunks",
        "spans JOIN tasks ON tasks.id = task_id JOIN studies ON studies.id = study_id
         WHERE on_hold = 0 AND tally IS NULL AND failure IS NULL
            AND (missing_chunks = 0 OR missing_chunks <>
                (SELECT COUNT(*) FROM jobs WHERE span_id = spans.id AND jobs.state <> 'done'))",
    ),
    (
        "the queue and a chunk disagree",
        "jobs JOIN chunks ON id = chunk_id WHERE (state = 'done') <> (tally IS NOT NULL)",
    ),
    (
        "a chunk is out of the queue with no lease",
        "jobs WHERE state = 'leased' AND chunk_id NOT IN (SELECT chunk_id FROM leases)",
    ),
    ("the queue serves no span", "jobs WHERE span_id NOT IN (SELECT id FROM spans)"),
    ("a chunk has no campaign", "chunks WHERE id NOT IN (SELECT chunk_id FROM campaign_chunks)"),
    ("a chunk has no point", "chunks WHERE point NOT IN (SELECT id FROM points)"),
    ("a task has no rows", "tasks WHERE id NOT IN (SELECT task_id FROM task_rows)"),
    ("a task has no campaign", "tasks WHERE campaign_id NOT IN (SELECT id FROM campaigns)"),
    (
        "a quarantined worker's tally counts",
        "chunks JOIN workers ON workers.id = worker_id WHERE quarantine IS NOT NULL",
    ),
];

pub(crate) async fn check(database: &Database) {
    let mut connection = database.connect().await;
    for (fault, rows) in FAULTS {
        assert_eq!(count(&mut connection, rows).await, 0, "{fault}");
    }
}

pub(crate) async fn count(connection: &mut AnyConnection, rows: &str) -> i64 {
    let query = AssertSqlSafe(format!("SELECT COUNT(*) FROM {rows}"));
    sqlx::query_scalar(query).fetch_one(connection).await.unwrap()
}
