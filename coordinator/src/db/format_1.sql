-- Shows a database of format 1 as the tables that migration 0002 would make of it, so that it can
-- be read without being changed. It heads the WITH clause of each query on such a database.
-- OLD. marks a stored table that has a view's name, and JSON_SPEC is a point's spec as JSON.
-- Each new migration that changes what readers use must change these views too.
campaigns AS NOT MATERIALIZED (
    SELECT *, 1 AS revision, 1 AS highest_revision, 0 AS deadline_ms FROM OLD.campaigns),
revisions AS NOT MATERIALIZED (
    SELECT id AS campaign_id, 1 AS number, created_ms AS submitted_ms, '0.1.0' AS version,
        REPLACE(build, '0.1.0, kernels ', '') AS kernel_version,
        CAST(NULL AS TEXT) AS quarantined_worker, CAST(NULL AS TEXT) AS status, source
    FROM campaigns JOIN sources ON campaign_id = id CROSS JOIN bmust),
revision_studies AS NOT MATERIALIZED (
    SELECT 0 AS campaign_id, 0 AS number, '' AS model WHERE false),
notes AS NOT MATERIALIZED (
    SELECT 0 AS campaign_id, 0 AS id, 0 AS written_ms, '' AS content WHERE false),
archives AS NOT MATERIALIZED (
    SELECT '' AS hash, 0 AS piece, '' AS content WHERE false),
tasks AS NOT MATERIALIZED (
    SELECT *, 'planned' AS state FROM OLD.tasks),
studies AS NOT MATERIALIZED (
    SELECT *, id AS ordinal, '' AS digest, id AS plan_id, 0 AS on_hold,
        CASE kind
            WHEN 'bler' THEN 'lte-link.1'
            WHEN 'threshold' THEN 'lte-link.1'
            WHEN 'mu-capacity' THEN 'multicast-cell.1'
            WHEN 'bu-capacity' THEN 'broadcast-cell.1'
            WHEN 'bu-tradeoff' THEN 'tradeoff-cell.1'
            ELSE '' END AS model,
        (SELECT COUNT(*) FROM task_rows JOIN tasks ON tasks.id = task_id
            WHERE task_rows.study_id = study.id AND open_spans > 0) AS open_tasks
    FROM OLD.studies AS study),
spans AS NOT MATERIALIZED (
    SELECT *, CASE WHEN tally IS NOT NULL THEN estimated_seconds
        ELSE (SELECT COALESCE(SUM(chunks.estimated_seconds), 0)
            FROM needs JOIN chunks ON chunks.id = chunk_id
            WHERE span_id = span.id AND state = 'done')
        END AS done_seconds
    FROM OLD.spans AS span),
points AS NOT MATERIALIZED (
    SELECT *, (JSON_SPEC ->> 'model') || '.' || (JSON_SPEC ->> 'kernel_version') AS model
    FROM OLD.points),
campaign_chunks AS NOT MATERIALIZED (
    SELECT *, 1 AS first_revision, CAST(NULL AS BIGINT) AS last_revision FROM uses)
