-- Times are milliseconds since 1970 by the database's clock. Flags are 0 or 1.

-- One row. Every version of bmust reads `schema_version` from it before anything else.
CREATE TABLE bmust (
    schema_version BIGINT NOT NULL,
    -- The versions of bmust and of its kernels that made the stored tasks.
    build TEXT NOT NULL,
    -- Ids and revisions all come from this counter, so none is used twice.
    last_id BIGINT NOT NULL
);
INSERT INTO bmust VALUES (0, '', 0);

CREATE TABLE campaigns (
    id BIGINT PRIMARY KEY,
    name TEXT NOT NULL UNIQUE,
    -- 'running', 'paused' or 'cancelled': what the user last asked for.
    intent TEXT NOT NULL,
    created_ms BIGINT NOT NULL,
    priority BIGINT NOT NULL DEFAULT 1,
    source_revision BIGINT NOT NULL DEFAULT 0,
    -- Running totals, so that a status reads no task and no chunk.
    open_tasks BIGINT NOT NULL DEFAULT 0,
    planned_seconds DOUBLE PRECISION NOT NULL DEFAULT 0,
    done_seconds DOUBLE PRECISION NOT NULL DEFAULT 0,
    chunks_done BIGINT NOT NULL DEFAULT 0,
    cpu_seconds DOUBLE PRECISION NOT NULL DEFAULT 0,
    -- Fading sums of the work done and of the time that it took, as of `paced_ms`.
    recent_seconds DOUBLE PRECISION NOT NULL DEFAULT 0,
    recent_ms DOUBLE PRECISION NOT NULL DEFAULT 0,
    paced_ms BIGINT NOT NULL DEFAULT 0
);

CREATE TABLE sources (
    campaign_id BIGINT PRIMARY KEY,
    fingerprint TEXT NOT NULL,
    source TEXT NOT NULL
);

-- Ids rise in the order of the file.
CREATE TABLE studies (
    id BIGINT PRIMARY KEY,
    campaign_id BIGINT NOT NULL,
    name TEXT NOT NULL,
    kind TEXT NOT NULL,
    task_count BIGINT NOT NULL,
    headings TEXT NOT NULL,
    UNIQUE (campaign_id, name)
);

CREATE TABLE tasks (
    id BIGINT PRIMARY KEY,
    campaign_id BIGINT NOT NULL,
    study_id BIGINT NOT NULL,
    ordinal BIGINT NOT NULL,
    planned_seconds DOUBLE PRECISION NOT NULL DEFAULT 0,
    open_spans BIGINT NOT NULL DEFAULT 0,
    -- The work still to finish before a replay is worth its cost.
    replay_in_seconds DOUBLE PRECISION NOT NULL DEFAULT 0,
    spec TEXT NOT NULL
);
CREATE INDEX tasks_by_campaign ON tasks (campaign_id);

CREATE TABLE task_rows (
    task_id BIGINT PRIMARY KEY,
    study_id BIGINT NOT NULL,
    ordinal BIGINT NOT NULL,
    revision BIGINT NOT NULL,
    cells TEXT NOT NULL
);
CREATE INDEX task_rows_by_revision ON task_rows (study_id, revision);

-- A span is open until it has a tally or a failure.
CREATE TABLE spans (
    id BIGINT PRIMARY KEY,
    campaign_id BIGINT NOT NULL,
    task_id BIGINT NOT NULL,
    point TEXT COLLATE "C" NOT NULL,
    first_trial BIGINT NOT NULL,
    end_trial BIGINT NOT NULL,
    estimated_seconds DOUBLE PRECISION NOT NULL,
    missing_chunks BIGINT NOT NULL,
    tally TEXT,
    failure TEXT
);
CREATE INDEX spans_by_task ON spans (task_id);
CREATE INDEX failed_spans ON spans (campaign_id, point) WHERE failure IS NOT NULL;

CREATE TABLE points (
    id TEXT COLLATE "C" PRIMARY KEY,
    spec TEXT NOT NULL
);

CREATE TABLE chunks (
    id BIGINT PRIMARY KEY,
    point TEXT COLLATE "C" NOT NULL,
    first_trial BIGINT NOT NULL,
    end_trial BIGINT NOT NULL,
    estimated_seconds DOUBLE PRECISION NOT NULL,
    -- It has had mishaps, so it goes last and not to every worker.
    troubled BIGINT NOT NULL DEFAULT 0,
    worker_id BIGINT,
    cpu_seconds DOUBLE PRECISION NOT NULL DEFAULT 0,
    tally TEXT,
    failure TEXT,
    UNIQUE (point, first_trial, end_trial)
);
CREATE INDEX failed_chunks ON chunks (id) WHERE failure IS NOT NULL;

-- The chunks that any version of a campaign's file has asked for.
CREATE TABLE uses (
    chunk_id BIGINT NOT NULL,
    campaign_id BIGINT NOT NULL,
    PRIMARY KEY (chunk_id, campaign_id)
);

-- The queue: the chunks of the open spans.
CREATE TABLE needs (
    chunk_id BIGINT NOT NULL,
    span_id BIGINT NOT NULL,
    campaign_id BIGINT NOT NULL,
    -- The lowest goes first.
    turn BIGINT NOT NULL,
    -- 'ready', 'leased' or 'done'.
    state TEXT NOT NULL,
    PRIMARY KEY (chunk_id, span_id)
);
CREATE INDEX needs_by_span ON needs (span_id);
CREATE INDEX ready_needs ON needs (campaign_id, turn, chunk_id) WHERE state = 'ready';

CREATE TABLE workers (
    id BIGINT PRIMARY KEY,
    name TEXT NOT NULL,
    version TEXT NOT NULL,
    kernel_version TEXT NOT NULL,
    threads BIGINT NOT NULL,
    vector_path TEXT NOT NULL,
    in_process BIGINT NOT NULL,
    registered_ms BIGINT NOT NULL,
    seen_ms BIGINT NOT NULL,
    alive_until_ms BIGINT NOT NULL,
    has_left BIGINT NOT NULL DEFAULT 0,
    chunks_done BIGINT NOT NULL DEFAULT 0,
    cpu_seconds DOUBLE PRECISION NOT NULL DEFAULT 0,
    estimated_seconds DOUBLE PRECISION NOT NULL DEFAULT 0,
    quarantine TEXT
);
CREATE INDEX workers_by_life ON workers (alive_until_ms);
CREATE INDEX quarantined_workers ON workers (name) WHERE quarantine IS NOT NULL;

CREATE TABLE leases (
    chunk_id BIGINT NOT NULL,
    worker_id BIGINT NOT NULL,
    granted_ms BIGINT NOT NULL,
    expires_ms BIGINT NOT NULL,
    -- From then on another worker may run the chunk too.
    late_ms BIGINT NOT NULL,
    PRIMARY KEY (chunk_id, worker_id)
);
CREATE INDEX leases_by_worker ON leases (worker_id);
CREATE INDEX leases_by_lateness ON leases (late_ms);

-- Runs of unfinished chunks that failed, for a reason, or whose worker fell silent.
CREATE TABLE mishaps (
    chunk_id BIGINT NOT NULL,
    worker_id BIGINT NOT NULL,
    at_ms BIGINT NOT NULL,
    reason TEXT,
    -- Other workers lived through the silence.
    witnessed BIGINT NOT NULL
);
CREATE INDEX mishaps_by_chunk ON mishaps (chunk_id);

-- Finished chunks that a second worker is to run.
CREATE TABLE audits (
    chunk_id BIGINT PRIMARY KEY
);

-- Tallies that are impossible, or differ from the stored one, until the coordinator has judged.
CREATE TABLE disputes (
    chunk_id BIGINT NOT NULL,
    worker_id BIGINT NOT NULL,
    tally TEXT NOT NULL,
    PRIMARY KEY (chunk_id, worker_id)
);

CREATE TABLE tokens (
    id BIGINT PRIMARY KEY,
    -- SHA-256 of the secret.
    hash TEXT NOT NULL UNIQUE,
    role TEXT NOT NULL,
    label TEXT NOT NULL,
    created_ms BIGINT NOT NULL
);

-- Unpacks the rows that one statement works on. Being strict, it is not inlined, so the planner
-- expects one row and looks each up by index, whatever the statistics say.
CREATE FUNCTION batch_rows(list TEXT) RETURNS TABLE (value JSONB)
    LANGUAGE sql IMMUTABLE STRICT ROWS 1
    AS 'SELECT jsonb_array_elements(CAST(list AS JSONB))';

-- Rows of the queue die young: vacuum by their count, not by the size of the table.
ALTER TABLE needs SET (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 10000);
