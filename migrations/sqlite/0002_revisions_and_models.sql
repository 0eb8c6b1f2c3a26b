-- Keeps each campaign's earlier states, and gives each model a queue of its own.

-- Every state that a campaign has had. `campaigns.revision` is the number of the current one.
CREATE TABLE revisions (
    campaign_id BIGINT NOT NULL,
    number BIGINT NOT NULL,
    submitted_ms BIGINT NOT NULL,
    -- The versions of bmust and of its models that planned it.
    version TEXT NOT NULL,
    kernel_version TEXT NOT NULL,
    -- A worker whose results its rows may include, and that was found to be wrong afterwards.
    quarantined_worker TEXT,
    -- Its status when it was replaced. NULL while it is current.
    status TEXT,
    source TEXT NOT NULL,
    PRIMARY KEY (campaign_id, number)
);
INSERT INTO revisions
    SELECT id, 1, created_ms, substr(build, 1, instr(build, ', kernels ') - 1),
        substr(build, instr(build, ', kernels ') + 10), NULL, NULL, source
    FROM campaigns JOIN sources ON campaign_id = id CROSS JOIN bmust;
DROP TABLE sources;

ALTER TABLE campaigns ADD COLUMN revision BIGINT NOT NULL DEFAULT 1;
-- The highest number given out, so that none is used again after a deletion.
ALTER TABLE campaigns ADD COLUMN highest_revision BIGINT NOT NULL DEFAULT 1;
-- When its time limit pauses it. 0 if it has none.
ALTER TABLE campaigns ADD COLUMN deadline_ms BIGINT NOT NULL DEFAULT 0;

-- The studies of earlier revisions. Those with equal rows share one `rows_id`.
CREATE TABLE revision_studies (
    campaign_id BIGINT NOT NULL,
    number BIGINT NOT NULL,
    ordinal BIGINT NOT NULL,
    name TEXT NOT NULL,
    kind TEXT NOT NULL,
    model TEXT NOT NULL,
    rows_id BIGINT NOT NULL,
    headings TEXT NOT NULL,
    PRIMARY KEY (campaign_id, number, ordinal)
);

CREATE TABLE revision_rows (
    rows_id BIGINT NOT NULL,
    ordinal BIGINT NOT NULL,
    cells TEXT NOT NULL,
    PRIMARY KEY (rows_id, ordinal)
);

-- Rises in the order of the file, which ids no longer do.
ALTER TABLE studies ADD COLUMN ordinal BIGINT NOT NULL DEFAULT 0;
-- With its version, such as 'lte-link.1'. Empty if the study needs no trials.
ALTER TABLE studies ADD COLUMN model TEXT NOT NULL DEFAULT '';
-- A hash of its tasks, by which a submission sees that they have not changed.
ALTER TABLE studies ADD COLUMN digest TEXT NOT NULL DEFAULT '';
-- A new id each time its tasks change.
ALTER TABLE studies ADD COLUMN plan_id BIGINT NOT NULL DEFAULT 0;
ALTER TABLE studies ADD COLUMN open_tasks BIGINT NOT NULL DEFAULT 0;
-- The bmust that writes the database cannot run its open tasks, so they have no jobs.
ALTER TABLE studies ADD COLUMN on_hold BIGINT NOT NULL DEFAULT 0;
CREATE INDEX tasks_by_study ON tasks (study_id);
UPDATE studies SET ordinal = id, plan_id = id,
    model = CASE kind
        WHEN 'bler' THEN 'lte-link.1'
        WHEN 'threshold' THEN 'lte-link.1'
        WHEN 'mu-capacity' THEN 'multicast-cell.1'
        WHEN 'bu-capacity' THEN 'broadcast-cell.1'
        WHEN 'bu-tradeoff' THEN 'tradeoff-cell.1'
        ELSE '' END,
    open_tasks = (SELECT COUNT(*) FROM tasks WHERE study_id = studies.id AND open_spans > 0);
CREATE INDEX open_studies ON studies (campaign_id, model) WHERE open_tasks > 0 AND on_hold = 0;

-- 'planned', or the work that planning has yet to do on it:
-- 'new' (replay it), 'reset' (drop its spans, then replay it) or 'obsolete' (drop it).
ALTER TABLE tasks ADD COLUMN state TEXT NOT NULL DEFAULT 'planned';
CREATE INDEX unplanned_tasks ON tasks (campaign_id, state, id) WHERE state <> 'planned';

ALTER TABLE points ADD COLUMN model TEXT NOT NULL DEFAULT '';
UPDATE points SET model = (spec ->> 'model') || '.' || (spec ->> 'kernel_version');

-- A job is a chunk that an open span waits for.
ALTER TABLE needs RENAME TO jobs;
DROP INDEX ready_needs;
DROP INDEX needs_by_span;
ALTER TABLE jobs ADD COLUMN model TEXT NOT NULL DEFAULT '';
UPDATE jobs SET model =
    (SELECT points.model FROM chunks JOIN points ON points.id = point WHERE chunks.id = chunk_id);
CREATE INDEX jobs_by_span ON jobs (span_id);
CREATE INDEX ready_jobs ON jobs (campaign_id, model, turn, chunk_id) WHERE state = 'ready';

-- Its part of `campaigns.done_seconds`.
ALTER TABLE spans ADD COLUMN done_seconds DOUBLE PRECISION NOT NULL DEFAULT 0;
UPDATE spans SET done_seconds = CASE WHEN tally IS NOT NULL THEN estimated_seconds
    ELSE (SELECT COALESCE(SUM(chunks.estimated_seconds), 0)
        FROM jobs JOIN chunks ON chunks.id = chunk_id WHERE span_id = spans.id AND state = 'done')
    END;
CREATE INDEX spans_by_point ON spans (point, first_trial);

-- The chunks that a campaign uses or has used, with the range of revisions that did.
-- `last_revision` is NULL while the current one does, and only those count in its totals.
ALTER TABLE uses RENAME TO campaign_chunks;
ALTER TABLE campaign_chunks ADD COLUMN first_revision BIGINT NOT NULL DEFAULT 1;
ALTER TABLE campaign_chunks ADD COLUMN last_revision BIGINT;
UPDATE campaign_chunks SET last_revision = 1 WHERE NOT EXISTS (
    SELECT 1 FROM chunks JOIN spans ON spans.point = chunks.point
    WHERE chunks.id = chunk_id AND spans.campaign_id = campaign_chunks.campaign_id
        AND spans.first_trial <= chunks.first_trial AND spans.end_trial >= chunks.end_trial
        AND NOT EXISTS (SELECT 1 FROM chunks AS longer
            WHERE longer.point = chunks.point AND longer.first_trial = chunks.first_trial
                AND longer.end_trial > chunks.end_trial AND longer.end_trial <= spans.end_trial));
UPDATE campaigns SET chunks_done = chunks_done - unused.chunk_count,
    cpu_seconds = ABS(campaigns.cpu_seconds - unused.seconds)
FROM (SELECT campaign_id, COUNT(tally) AS chunk_count, SUM(cpu_seconds) AS seconds
    FROM campaign_chunks JOIN chunks ON chunks.id = chunk_id
    WHERE last_revision IS NOT NULL GROUP BY campaign_id) AS unused
WHERE unused.campaign_id = campaigns.id;

-- `last_revision` is 0 for a chunk that idle workers ran ahead, until a revision needs it.
CREATE INDEX chunks_run_ahead ON campaign_chunks (campaign_id) WHERE last_revision = 0;

ALTER TABLE mishaps RENAME TO failed_attempts;
DROP INDEX mishaps_by_chunk;
CREATE INDEX failed_attempts_by_chunk ON failed_attempts (chunk_id);

-- It has come back from a quarantine, so only results that it holds a lease for are taken.
ALTER TABLE workers ADD COLUMN was_readmitted BIGINT NOT NULL DEFAULT 0;
CREATE INDEX workers_without_results ON workers (alive_until_ms) WHERE chunks_done = 0;

-- What people write about a campaign. An edit keeps `written_ms` and takes a new id.
CREATE TABLE notes (
    campaign_id BIGINT NOT NULL,
    id BIGINT NOT NULL,
    written_ms BIGINT NOT NULL,
    content TEXT NOT NULL,
    PRIMARY KEY (campaign_id, id)
);

-- The files of a user's simulator, under their SHA-256, as pieces of Base64.
CREATE TABLE archives (
    hash TEXT NOT NULL,
    piece BIGINT NOT NULL,
    content TEXT NOT NULL,
    PRIMARY KEY (hash, piece)
);

-- The interpreter and the libraries with which the workers of each name have run an archive.
CREATE TABLE software (
    archive TEXT NOT NULL,
    worker TEXT NOT NULL,
    versions TEXT NOT NULL,
    PRIMARY KEY (archive, worker, versions)
);

-- Archives for which two runs of a chunk have differed, each with its first case.
CREATE TABLE mismatches (
    archive TEXT PRIMARY KEY,
    example TEXT NOT NULL
);
