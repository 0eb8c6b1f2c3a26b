SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
CREATE FUNCTION public.batch_rows(list text) RETURNS TABLE(value jsonb)
    LANGUAGE sql IMMUTABLE STRICT ROWS 1
    AS $$SELECT jsonb_array_elements(CAST(list AS JSONB))$$;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE public.archives (
    hash text NOT NULL,
    piece bigint NOT NULL,
    content text NOT NULL
);
CREATE TABLE public.audits (
    chunk_id bigint NOT NULL
);
CREATE TABLE public.bmust (
    schema_version bigint NOT NULL,
    build text NOT NULL,
    last_id bigint NOT NULL
);
CREATE TABLE public.campaign_chunks (
    chunk_id bigint NOT NULL,
    campaign_id bigint NOT NULL,
    first_revision bigint DEFAULT 1 NOT NULL,
    last_revision bigint
);
CREATE TABLE public.campaigns (
    id bigint NOT NULL,
    name text NOT NULL,
    intent text NOT NULL,
    created_ms bigint NOT NULL,
    priority bigint DEFAULT 1 NOT NULL,
    source_revision bigint DEFAULT 0 NOT NULL,
    open_tasks bigint DEFAULT 0 NOT NULL,
    planned_seconds double precision DEFAULT 0 NOT NULL,
    done_seconds double precision DEFAULT 0 NOT NULL,
    chunks_done bigint DEFAULT 0 NOT NULL,
    cpu_seconds double precision DEFAULT 0 NOT NULL,
    recent_seconds double precision DEFAULT 0 NOT NULL,
    recent_ms double precision DEFAULT 0 NOT NULL,
    paced_ms bigint DEFAULT 0 NOT NULL,
    revision bigint DEFAULT 1 NOT NULL,
    highest_revision bigint DEFAULT 1 NOT NULL,
    deadline_ms bigint DEFAULT 0 NOT NULL
);
CREATE TABLE public.chunks (
    id bigint NOT NULL,
    point text NOT NULL COLLATE pg_catalog."C",
    first_trial bigint NOT NULL,
    end_trial bigint NOT NULL,
    estimated_seconds double precision NOT NULL,
    troubled bigint DEFAULT 0 NOT NULL,
    worker_id bigint,
    cpu_seconds double precision DEFAULT 0 NOT NULL,
    tally text,
    failure text
);
CREATE TABLE public.disputes (
    chunk_id bigint NOT NULL,
    worker_id bigint NOT NULL,
    tally text NOT NULL
);
CREATE TABLE public.failed_attempts (
    chunk_id bigint NOT NULL,
    worker_id bigint NOT NULL,
    at_ms bigint NOT NULL,
    reason text,
    witnessed bigint NOT NULL
);
CREATE TABLE public.jobs (
    chunk_id bigint NOT NULL,
    span_id bigint NOT NULL,
    campaign_id bigint NOT NULL,
    turn bigint NOT NULL,
    state text NOT NULL,
    model text DEFAULT ''::text NOT NULL
)
WITH (autovacuum_vacuum_scale_factor='0', autovacuum_vacuum_threshold='10000');
CREATE TABLE public.leases (
    chunk_id bigint NOT NULL,
    worker_id bigint NOT NULL,
    granted_ms bigint NOT NULL,
    expires_ms bigint NOT NULL,
    late_ms bigint NOT NULL
);
CREATE TABLE public.mismatches (
    archive text NOT NULL,
    example text NOT NULL
);
CREATE TABLE public.notes (
    campaign_id bigint NOT NULL,
    id bigint NOT NULL,
    written_ms bigint NOT NULL,
    content text NOT NULL
);
CREATE TABLE public.points (
    id text NOT NULL COLLATE pg_catalog."C",
    spec text NOT NULL,
    model text DEFAULT ''::text NOT NULL
);
CREATE TABLE public.revision_rows (
    rows_id bigint NOT NULL,
    ordinal bigint NOT NULL,
    cells text NOT NULL
);
CREATE TABLE public.revision_studies (
    campaign_id bigint NOT NULL,
    number bigint NOT NULL,
    ordinal bigint NOT NULL,
    name text NOT NULL,
    kind text NOT NULL,
    model text NOT NULL,
    rows_id bigint NOT NULL,
    headings text NOT NULL
);
CREATE TABLE public.revisions (
    campaign_id bigint NOT NULL,
    number bigint NOT NULL,
    submitted_ms bigint NOT NULL,
    version text NOT NULL,
    kernel_version text NOT NULL,
    quarantined_worker text,
    status text,
    source text NOT NULL
);
CREATE TABLE public.software (
    archive text NOT NULL,
    worker text NOT NULL,
    versions text NOT NULL
);
CREATE TABLE public.spans (
    id bigint NOT NULL,
    campaign_id bigint NOT NULL,
    task_id bigint NOT NULL,
    point text NOT NULL COLLATE pg_catalog."C",
    first_trial bigint NOT NULL,
    end_trial bigint NOT NULL,
    estimated_seconds double precision NOT NULL,
    missing_chunks bigint NOT NULL,
    tally text,
    failure text,
    done_seconds double precision DEFAULT 0 NOT NULL
);
CREATE TABLE public.studies (
    id bigint NOT NULL,
    campaign_id bigint NOT NULL,
    name text NOT NULL,
    kind text NOT NULL,
    task_count bigint NOT NULL,
    headings text NOT NULL,
    ordinal bigint DEFAULT 0 NOT NULL,
    model text DEFAULT ''::text NOT NULL,
    digest text DEFAULT ''::text NOT NULL,
    plan_id bigint DEFAULT 0 NOT NULL,
    open_tasks bigint DEFAULT 0 NOT NULL,
    on_hold bigint DEFAULT 0 NOT NULL
);
CREATE TABLE public.task_rows (
    task_id bigint NOT NULL,
    study_id bigint NOT NULL,
    ordinal bigint NOT NULL,
    revision bigint NOT NULL,
    cells text NOT NULL
);
CREATE TABLE public.tasks (
    id bigint NOT NULL,
    campaign_id bigint NOT NULL,
    study_id bigint NOT NULL,
    ordinal bigint NOT NULL,
    planned_seconds double precision DEFAULT 0 NOT NULL,
    open_spans bigint DEFAULT 0 NOT NULL,
    replay_in_seconds double precision DEFAULT 0 NOT NULL,
    spec text NOT NULL,
    state text DEFAULT 'planned'::text NOT NULL
);
CREATE TABLE public.tokens (
    id bigint NOT NULL,
    hash text NOT NULL,
    role text NOT NULL,
    label text NOT NULL,
    created_ms bigint NOT NULL
);
CREATE TABLE public.workers (
    id bigint NOT NULL,
    name text NOT NULL,
    version text NOT NULL,
    kernel_version text NOT NULL,
    threads bigint NOT NULL,
    vector_path text NOT NULL,
    in_process bigint NOT NULL,
    registered_ms bigint NOT NULL,
    seen_ms bigint NOT NULL,
    alive_until_ms bigint NOT NULL,
    has_left bigint DEFAULT 0 NOT NULL,
    chunks_done bigint DEFAULT 0 NOT NULL,
    cpu_seconds double precision DEFAULT 0 NOT NULL,
    estimated_seconds double precision DEFAULT 0 NOT NULL,
    quarantine text,
    was_readmitted bigint DEFAULT 0 NOT NULL
);
INSERT INTO public.bmust VALUES (2, '0.2.0, kernels broadcast-cell.1+lte-link.3+multicast-cell.1+nr-link.2+tradeoff-cell.1', 59);
INSERT INTO public.campaign_chunks VALUES (19, 1, 1, NULL);
INSERT INTO public.campaign_chunks VALUES (18, 1, 1, NULL);
INSERT INTO public.campaign_chunks VALUES (20, 1, 1, NULL);
INSERT INTO public.campaign_chunks VALUES (17, 1, 1, NULL);
INSERT INTO public.campaign_chunks VALUES (21, 1, 1, NULL);
INSERT INTO public.campaign_chunks VALUES (30, 1, 1, NULL);
INSERT INTO public.campaign_chunks VALUES (29, 1, 1, NULL);
INSERT INTO public.campaign_chunks VALUES (38, 1, 1, NULL);
INSERT INTO public.campaign_chunks VALUES (33, 1, 1, NULL);
INSERT INTO public.campaign_chunks VALUES (36, 1, 1, NULL);
INSERT INTO public.campaign_chunks VALUES (39, 1, 1, NULL);
INSERT INTO public.campaign_chunks VALUES (41, 1, 1, NULL);
INSERT INTO public.campaign_chunks VALUES (43, 1, 1, NULL);
INSERT INTO public.campaign_chunks VALUES (37, 1, 1, NULL);
INSERT INTO public.campaign_chunks VALUES (31, 1, 1, NULL);
INSERT INTO public.campaign_chunks VALUES (32, 1, 1, NULL);
INSERT INTO public.campaign_chunks VALUES (35, 1, 1, NULL);
INSERT INTO public.campaign_chunks VALUES (40, 1, 1, NULL);
INSERT INTO public.campaign_chunks VALUES (42, 1, 1, NULL);
INSERT INTO public.campaign_chunks VALUES (34, 1, 1, NULL);
INSERT INTO public.campaign_chunks VALUES (48, 1, 1, NULL);
INSERT INTO public.campaign_chunks VALUES (49, 1, 1, NULL);
INSERT INTO public.campaign_chunks VALUES (50, 1, 1, NULL);
INSERT INTO public.campaign_chunks VALUES (57, 1, 1, NULL);
INSERT INTO public.campaign_chunks VALUES (56, 1, 1, NULL);
INSERT INTO public.campaign_chunks VALUES (58, 1, 1, NULL);
INSERT INTO public.campaigns VALUES (1, 'released', 'running', 1797724142954, 10, 2, 3, 0.007500080000000001, 0.0030874400000000003, 12, 6, 0.003076610876835411, 182.24588962230396, 1797724143137, 1, 1, 0);
INSERT INTO public.chunks VALUES (17, '008c50b1907e2dc88057e3643f0e0264', 0, 200, 0.00011304000000000002, 0, 6554908253554440, 0.5, '{"trials":200,"counts":[138,200],"sums":[138.0,138.0,25.541666666666668,5.513402777777777]}', NULL);
INSERT INTO public.chunks VALUES (18, '348d9873bdd9f2bbce51fbedb57c4060', 0, 200, 0.00011304000000000002, 0, 6554908253554440, 0.5, '{"trials":200,"counts":[2,200],"sums":[2.0,2.0,0.11666666666666667,0.008055555555555555]}', NULL);
INSERT INTO public.chunks VALUES (19, '46e29003b46e987d912c8b1b32fec96c', 0, 200, 0.00011304000000000002, 0, 6554908253554440, 0.5, '{"trials":200,"counts":[0,200],"sums":[0.0,0.0,0.0,0.0]}', NULL);
INSERT INTO public.chunks VALUES (20, 'eccbb50454b073d384ed0f37a0e53a1f', 0, 200, 0.00022104, 0, 6554908253554440, 0.5, '{"trials":200,"counts":[13,200],"sums":[13.0,13.0,1.9136904761904763,0.32586628401360546]}', NULL);
INSERT INTO public.chunks VALUES (32, '348d9873bdd9f2bbce51fbedb57c4060', 800, 1000, 0.00011304000000000002, 0, NULL, 0, NULL, NULL);
INSERT INTO public.chunks VALUES (33, '348d9873bdd9f2bbce51fbedb57c4060', 1000, 1200, 0.00011304000000000002, 0, NULL, 0, NULL, NULL);
INSERT INTO public.chunks VALUES (34, '348d9873bdd9f2bbce51fbedb57c4060', 1200, 1400, 0.00011304000000000002, 0, NULL, 0, NULL, NULL);
INSERT INTO public.chunks VALUES (35, '348d9873bdd9f2bbce51fbedb57c4060', 1400, 1600, 0.00011304000000000002, 0, NULL, 0, NULL, NULL);
INSERT INTO public.chunks VALUES (38, '46e29003b46e987d912c8b1b32fec96c', 600, 800, 0.00011304000000000002, 0, NULL, 0, NULL, NULL);
INSERT INTO public.chunks VALUES (39, '46e29003b46e987d912c8b1b32fec96c', 800, 1000, 0.00011304000000000002, 0, NULL, 0, NULL, NULL);
INSERT INTO public.chunks VALUES (40, '46e29003b46e987d912c8b1b32fec96c', 1000, 1200, 0.00011304000000000002, 0, NULL, 0, NULL, NULL);
INSERT INTO public.chunks VALUES (41, '46e29003b46e987d912c8b1b32fec96c', 1200, 1400, 0.00011304000000000002, 0, NULL, 0, NULL, NULL);
INSERT INTO public.chunks VALUES (42, '46e29003b46e987d912c8b1b32fec96c', 1400, 1600, 0.00011304000000000002, 0, NULL, 0, NULL, NULL);
INSERT INTO public.chunks VALUES (21, '981443aa51cf90c34007f16515d7a696', 0, 200, 0.00152, 0, 6554908253554440, 0.5, '{"trials":200,"counts":[],"sums":[200.0,200.0,1258.5750227802894,8902.20782933047,898.5750227802898,5019.337747321422,539.3695676729408,1466.6019370672195,179.3695676729408,172.87149344463134,539.3695676729408,1466.6019370672195,179.3695676729408,172.87149344463134,1526.7613158526942,12773.782817158624,1246.7613158526947,8890.851132771082,818.1087030188228,3454.5478094543905,538.1087030188232,1555.8434410016844,898.387110123082,4223.544532015747,618.3871101230823,2100.0606236711155,1648.3973466048285,14747.766000003692,1448.3973466048285,11650.971306794041,1096.8478383647043,6315.4830128451995,896.8478383647046,4321.787336115789,1184.7440301191039,7445.520733623168,984.7440301191042,5276.032673384956]}', NULL);
INSERT INTO public.chunks VALUES (43, '30ab8db253f981f4d751d92d64761aaa', 0, 200, 0.00022104, 0, 6554908253554440, 0.5, '{"trials":200,"counts":[3,200],"sums":[3.0,3.0,0.45535714285714285,0.07413017290249434]}', NULL);
INSERT INTO public.chunks VALUES (29, '348d9873bdd9f2bbce51fbedb57c4060', 200, 400, 0.00011304000000000002, 0, 6554908253554440, 0.5, '{"trials":200,"counts":[5,200],"sums":[5.0,5.0,0.6583333333333333,0.09243055555555556]}', NULL);
INSERT INTO public.chunks VALUES (36, '46e29003b46e987d912c8b1b32fec96c', 200, 400, 0.00011304000000000002, 0, 6554908253554440, 0.5, '{"trials":200,"counts":[0,200],"sums":[0.0,0.0,0.0,0.0]}', NULL);
INSERT INTO public.chunks VALUES (49, '981443aa51cf90c34007f16515d7a696', 200, 400, 0.00152, 0, NULL, 0, NULL, NULL);
INSERT INTO public.chunks VALUES (50, '981443aa51cf90c34007f16515d7a696', 400, 500, 0.00076, 0, NULL, 0, NULL, NULL);
INSERT INTO public.chunks VALUES (48, 'f5c7e9cfd8181951a3e4ca04262078c9', 0, 200, 0.00022104, 0, 6554908253554440, 0.5, '{"trials":200,"counts":[61,200],"sums":[61.0,61.0,10.967261904761905,2.2145071570294785]}', NULL);
INSERT INTO public.chunks VALUES (30, '348d9873bdd9f2bbce51fbedb57c4060', 400, 600, 0.00011304000000000002, 0, 6554908253554440, 0.5, '{"trials":200,"counts":[2,200],"sums":[2.0,2.0,0.25833333333333336,0.041180555555555554]}', NULL);
INSERT INTO public.chunks VALUES (37, '46e29003b46e987d912c8b1b32fec96c', 400, 600, 0.00011304000000000002, 0, 6554908253554440, 0.5, '{"trials":200,"counts":[0,200],"sums":[0.0,0.0,0.0,0.0]}', NULL);
INSERT INTO public.chunks VALUES (31, '348d9873bdd9f2bbce51fbedb57c4060', 600, 800, 0.00011304000000000002, 0, 6554908253554440, 0.5, '{"trials":200,"counts":[1,200],"sums":[1.0,1.0,0.041666666666666664,0.001736111111111111]}', NULL);
INSERT INTO public.chunks VALUES (56, '586f13f0791c1a78f54967b2164ce4e8', 0, 200, 0.00022104, 0, NULL, 0, NULL, NULL);
INSERT INTO public.chunks VALUES (57, 'ffc3107723b41f5b4ecb9a2622dd6789', 0, 200, 0.00022104, 0, NULL, 0, NULL, NULL);
INSERT INTO public.chunks VALUES (58, '7fe438d6cd1cd2a64aa0a21b533f990e', 0, 200, 0.00022104, 0, NULL, 0, NULL, NULL);
INSERT INTO public.jobs VALUES (32, 26, 1, 452, 'ready', 'lte-link.3');
INSERT INTO public.jobs VALUES (33, 26, 1, 565, 'ready', 'lte-link.3');
INSERT INTO public.jobs VALUES (34, 26, 1, 678, 'ready', 'lte-link.3');
INSERT INTO public.jobs VALUES (35, 26, 1, 791, 'ready', 'lte-link.3');
INSERT INTO public.jobs VALUES (38, 27, 1, 339, 'ready', 'lte-link.3');
INSERT INTO public.jobs VALUES (39, 27, 1, 452, 'ready', 'lte-link.3');
INSERT INTO public.jobs VALUES (40, 27, 1, 565, 'ready', 'lte-link.3');
INSERT INTO public.jobs VALUES (41, 27, 1, 678, 'ready', 'lte-link.3');
INSERT INTO public.jobs VALUES (42, 27, 1, 791, 'ready', 'lte-link.3');
INSERT INTO public.jobs VALUES (36, 27, 1, 113, 'done', 'lte-link.3');
INSERT INTO public.jobs VALUES (29, 26, 1, 113, 'done', 'lte-link.3');
INSERT INTO public.jobs VALUES (49, 47, 1, 1520, 'ready', 'broadcast-cell.1');
INSERT INTO public.jobs VALUES (50, 47, 1, 3040, 'ready', 'broadcast-cell.1');
INSERT INTO public.jobs VALUES (31, 26, 1, 339, 'done', 'lte-link.3');
INSERT INTO public.jobs VALUES (30, 26, 1, 226, 'done', 'lte-link.3');
INSERT INTO public.jobs VALUES (37, 27, 1, 226, 'done', 'lte-link.3');
INSERT INTO public.jobs VALUES (57, 54, 1, 0, 'ready', 'lte-link.3');
INSERT INTO public.jobs VALUES (58, 55, 1, 0, 'ready', 'lte-link.3');
INSERT INTO public.jobs VALUES (56, 53, 1, 0, 'leased', 'lte-link.3');
INSERT INTO public.leases VALUES (56, 6554908253554440, 1797724143160, 1797724173160, 1797724143660);
INSERT INTO public.points VALUES ('eccbb50454b073d384ed0f37a0e53a1f', '{"model":"lte-link","kernel_version":3,"seed":1,"parameters":{"layer":["unicast"],"scheme":["om"],"snr_db":[15.0],"unicast_prbs":[1]}}', 'lte-link.3');
INSERT INTO public.points VALUES ('008c50b1907e2dc88057e3643f0e0264', '{"model":"lte-link","kernel_version":3,"seed":1,"parameters":{"layer":["unicast"],"scheme":["om"],"snr_db":[0.0],"unicast_mcs":[4],"unicast_prbs":[1]}}', 'lte-link.3');
INSERT INTO public.points VALUES ('46e29003b46e987d912c8b1b32fec96c', '{"model":"lte-link","kernel_version":3,"seed":1,"parameters":{"layer":["unicast"],"scheme":["om"],"snr_db":[40.0],"unicast_mcs":[4],"unicast_prbs":[1]}}', 'lte-link.3');
INSERT INTO public.points VALUES ('981443aa51cf90c34007f16515d7a696', '{"model":"broadcast-cell","kernel_version":1,"seed":1,"parameters":{"users":[2]}}', 'broadcast-cell.1');
INSERT INTO public.points VALUES ('348d9873bdd9f2bbce51fbedb57c4060', '{"model":"lte-link","kernel_version":3,"seed":1,"parameters":{"layer":["unicast"],"scheme":["om"],"snr_db":[9.0],"unicast_mcs":[4],"unicast_prbs":[1]}}', 'lte-link.3');
INSERT INTO public.points VALUES ('30ab8db253f981f4d751d92d64761aaa', '{"model":"lte-link","kernel_version":3,"seed":1,"parameters":{"layer":["unicast"],"scheme":["om"],"snr_db":[17.0],"unicast_prbs":[1]}}', 'lte-link.3');
INSERT INTO public.points VALUES ('f5c7e9cfd8181951a3e4ca04262078c9', '{"model":"lte-link","kernel_version":3,"seed":1,"parameters":{"layer":["unicast"],"scheme":["om"],"snr_db":[13.0],"unicast_prbs":[1]}}', 'lte-link.3');
INSERT INTO public.points VALUES ('7fe438d6cd1cd2a64aa0a21b533f990e', '{"model":"lte-link","kernel_version":3,"seed":1,"parameters":{"layer":["unicast"],"scheme":["om"],"snr_db":[15.6],"unicast_prbs":[1]}}', 'lte-link.3');
INSERT INTO public.points VALUES ('586f13f0791c1a78f54967b2164ce4e8', '{"model":"lte-link","kernel_version":3,"seed":1,"parameters":{"layer":["unicast"],"scheme":["om"],"snr_db":[13.4],"unicast_prbs":[1]}}', 'lte-link.3');
INSERT INTO public.points VALUES ('ffc3107723b41f5b4ecb9a2622dd6789', '{"model":"lte-link","kernel_version":3,"seed":1,"parameters":{"layer":["unicast"],"scheme":["om"],"snr_db":[14.5],"unicast_prbs":[1]}}', 'lte-link.3');
INSERT INTO public.revisions VALUES (1, 1, 1797724142954, '0.2.0', 'broadcast-cell.1+lte-link.3+multicast-cell.1+nr-link.2+tradeoff-cell.1', NULL, NULL, 'name = "released"
[[study]]
kind = "bler"
layer = "unicast"
scheme = "om"
unicast_mcs = 4
unicast_prbs = 1
snr_db = [0, 9, 40]
stop = { errors = 100, max_blocks = 2000 }
[[study]]
kind = "threshold"
layer = "unicast"
scheme = "om"
unicast_prbs = 1
target_bler = 0.1
tolerance_db = 0.5
[[study]]
kind = "bu-capacity"
users = 2
realisations = 500
');
INSERT INTO public.spans VALUES (12, 1, 5, '008c50b1907e2dc88057e3643f0e0264', 0, 200, 0.00011304000000000002, 0, '{"trials":200,"counts":[138,200],"sums":[138.0,138.0,25.541666666666668,5.513402777777777]}', NULL, 0.00011304000000000002);
INSERT INTO public.spans VALUES (13, 1, 5, '348d9873bdd9f2bbce51fbedb57c4060', 0, 200, 0.00011304000000000002, 0, '{"trials":200,"counts":[2,200],"sums":[2.0,2.0,0.11666666666666667,0.008055555555555555]}', NULL, 0.00011304000000000002);
INSERT INTO public.spans VALUES (14, 1, 5, '46e29003b46e987d912c8b1b32fec96c', 0, 200, 0.00011304000000000002, 0, '{"trials":200,"counts":[0,200],"sums":[0.0,0.0,0.0,0.0]}', NULL, 0.00011304000000000002);
INSERT INTO public.spans VALUES (15, 1, 8, 'eccbb50454b073d384ed0f37a0e53a1f', 0, 200, 0.00022104, 0, '{"trials":200,"counts":[13,200],"sums":[13.0,13.0,1.9136904761904763,0.32586628401360546]}', NULL, 0.00022104);
INSERT INTO public.spans VALUES (16, 1, 11, '981443aa51cf90c34007f16515d7a696', 0, 200, 0.00152, 0, '{"trials":200,"counts":[],"sums":[200.0,200.0,1258.5750227802894,8902.20782933047,898.5750227802898,5019.337747321422,539.3695676729408,1466.6019370672195,179.3695676729408,172.87149344463134,539.3695676729408,1466.6019370672195,179.3695676729408,172.87149344463134,1526.7613158526942,12773.782817158624,1246.7613158526947,8890.851132771082,818.1087030188228,3454.5478094543905,538.1087030188232,1555.8434410016844,898.387110123082,4223.544532015747,618.3871101230823,2100.0606236711155,1648.3973466048285,14747.766000003692,1448.3973466048285,11650.971306794041,1096.8478383647043,6315.4830128451995,896.8478383647046,4321.787336115789,1184.7440301191039,7445.520733623168,984.7440301191042,5276.032673384956]}', NULL, 0.00152);
INSERT INTO public.spans VALUES (28, 1, 8, '30ab8db253f981f4d751d92d64761aaa', 0, 200, 0.00022104, 0, '{"trials":200,"counts":[3,200],"sums":[3.0,3.0,0.45535714285714285,0.07413017290249434]}', NULL, 0.00022104);
INSERT INTO public.spans VALUES (47, 1, 11, '981443aa51cf90c34007f16515d7a696', 200, 500, 0.00228, 2, NULL, NULL, 0);
INSERT INTO public.spans VALUES (26, 1, 5, '348d9873bdd9f2bbce51fbedb57c4060', 200, 1600, 0.0007912800000000001, 4, NULL, NULL, 0.00033912000000000005);
INSERT INTO public.spans VALUES (27, 1, 5, '46e29003b46e987d912c8b1b32fec96c', 200, 1600, 0.0007912800000000001, 5, NULL, NULL, 0.00022608000000000003);
INSERT INTO public.spans VALUES (46, 1, 8, 'f5c7e9cfd8181951a3e4ca04262078c9', 0, 200, 0.00022104, 0, '{"trials":200,"counts":[61,200],"sums":[61.0,61.0,10.967261904761905,2.2145071570294785]}', NULL, 0.00022104);
INSERT INTO public.spans VALUES (53, 1, 8, '586f13f0791c1a78f54967b2164ce4e8', 0, 200, 0.00022104, 1, NULL, NULL, 0);
INSERT INTO public.spans VALUES (54, 1, 8, 'ffc3107723b41f5b4ecb9a2622dd6789', 0, 200, 0.00022104, 1, NULL, NULL, 0);
INSERT INTO public.spans VALUES (55, 1, 8, '7fe438d6cd1cd2a64aa0a21b533f990e', 0, 200, 0.00022104, 1, NULL, NULL, 0);
INSERT INTO public.studies VALUES (3, 1, 'bler', 'bler', 1, '[{"name":"layer","label":"Layer","unit":"","role":"parameter","interval":null},{"name":"scheme","label":"Scheme","unit":"","role":"parameter","interval":null},{"name":"share","label":"Share of subframes","unit":"","role":"parameter","interval":null},{"name":"alpha","label":"α","unit":"","role":"parameter","interval":null},{"name":"superposition","label":"Superposition","unit":"","role":"parameter","interval":null},{"name":"mcs_table","label":"MCS table","unit":"","role":"parameter","interval":null},{"name":"broadcast_mcs","label":"Broadcast MCS","unit":"","role":"parameter","interval":null},{"name":"unicast_mcs","label":"Unicast MCS","unit":"","role":"parameter","interval":null},{"name":"bandwidth_mhz","label":"Bandwidth","unit":"MHz","role":"parameter","interval":null},{"name":"subcarrier_spacing_khz","label":"Subcarrier spacing","unit":"kHz","role":"parameter","interval":null},{"name":"pilot_pattern","label":"Pilot pattern","unit":"","role":"parameter","interval":null},{"name":"interleaving_parts","label":"Interleaving parts","unit":"","role":"parameter","interval":null},{"name":"interleaving_gap","label":"Interleaving gap","unit":"ms","role":"parameter","interval":null},{"name":"frequency_interleaving","label":"Frequency interleaving","unit":"","role":"parameter","interval":null},{"name":"unicast_prbs","label":"Unicast PRBs","unit":"","role":"parameter","interval":null},{"name":"allocation","label":"Allocation","unit":"","role":"parameter","interval":null},{"name":"waveform","label":"Waveform","unit":"","role":"parameter","interval":null},{"name":"taps","label":"Taps","unit":"","role":"parameter","interval":null},{"name":"channel","label":"Channel","unit":"","role":"parameter","interval":null},{"name":"echo_delay_us","label":"Echo delay","unit":"µs","role":"parameter","interval":null},{"name":"echo_power_db","label":"Echo power","unit":"dB","role":"parameter","interval":null},{"name":"delay_spread_ns","label":"Delay spread","unit":"ns","role":"parameter","interval":null},{"name":"doppler_hz","label":"Doppler","unit":"Hz","role":"parameter","interval":null},{"name":"antennas","label":"Antennas","unit":"","role":"parameter","interval":null},{"name":"antenna_correlation","label":"Antenna correlation","unit":"","role":"parameter","interval":null},{"name":"estimation","label":"Estimation","unit":"","role":"parameter","interval":null},{"name":"estimation_band","label":"Estimation band","unit":"","role":"parameter","interval":null},{"name":"assumed_delay_spread_ns","label":"Assumed delay spread","unit":"ns","role":"parameter","interval":null},{"name":"assumed_doppler_hz","label":"Assumed Doppler","unit":"Hz","role":"parameter","interval":null},{"name":"cancellation","label":"Cancellation","unit":"","role":"parameter","interval":null},{"name":"demapper","label":"Demapper","unit":"","role":"parameter","interval":null},{"name":"iterations","label":"Iterations","unit":"","role":"parameter","interval":null},{"name":"extrinsic_scaling","label":"Extrinsic scaling","unit":"","role":"parameter","interval":null},{"name":"sampling","label":"Sampling","unit":"","role":"parameter","interval":null},{"name":"snr_db","label":"SNR","unit":"dB","role":"parameter","interval":null},{"name":"blocks","label":"Blocks","unit":"","role":"result","interval":null},{"name":"errors","label":"Errors","unit":"","role":"result","interval":null},{"name":"bler","label":"BLER","unit":"","role":"result","interval":["bler_low","bler_high"]},{"name":"bler_low","label":"BLER (low)","unit":"","role":"bound","interval":null},{"name":"bler_high","label":"BLER (high)","unit":"","role":"bound","interval":null},{"name":"spectral_efficiency","label":"Spectral efficiency","unit":"bits/RE","role":"detail","interval":null},{"name":"net_efficiency","label":"Net efficiency","unit":"b/s/Hz","role":"detail","interval":null},{"name":"payload_bits","label":"Payload","unit":"bits","role":"detail","interval":null},{"name":"channel_bits","label":"Channel bits","unit":"bits","role":"detail","interval":null},{"name":"status","label":"Status","unit":"","role":"result","interval":null},{"name":"ber","label":"Bit error rate","unit":"","role":"detail","interval":["ber_low","ber_high"]},{"name":"ber_low","label":"Bit error rate (low)","unit":"","role":"bound","interval":null},{"name":"ber_high","label":"Bit error rate (high)","unit":"","role":"bound","interval":null},{"name":"throughput_mbps","label":"Throughput","unit":"Mb/s","role":"detail","interval":["throughput_low_mbps","throughput_high_mbps"]},{"name":"throughput_low_mbps","label":"Throughput (low)","unit":"Mb/s","role":"bound","interval":null},{"name":"throughput_high_mbps","label":"Throughput (high)","unit":"Mb/s","role":"bound","interval":null},{"name":"effective_blocks","label":"Effective blocks","unit":"","role":"detail","interval":null},{"name":"decoded_blocks","label":"Decoded blocks","unit":"","role":"detail","interval":null},{"name":"ebn0_db","label":"Eb/N0","unit":"dB","role":"detail","interval":null}]', 0, 'lte-link.3', 'c89277089cfbf8b62a738e84195f6b4e404b4446ccaeecee68af7797164524af', 4, 1, 0);
INSERT INTO public.studies VALUES (9, 1, 'bu-capacity', 'bu-capacity', 1, '[{"name":"users","label":"Users","unit":"","role":"parameter","interval":null},{"name":"broadcast_floor","label":"Broadcast floor","unit":"","role":"parameter","interval":null},{"name":"edge_rate","label":"Edge rate","unit":"bits/RE","role":"parameter","interval":null},{"name":"channels","label":"Channels","unit":"","role":"parameter","interval":null},{"name":"link_budget_db","label":"Link budget","unit":"dB","role":"parameter","interval":null},{"name":"shadowing_db","label":"Shadowing","unit":"dB","role":"parameter","interval":null},{"name":"inner_radius_km","label":"Inner radius","unit":"km","role":"parameter","interval":null},{"name":"radius_km","label":"Radius","unit":"km","role":"parameter","interval":null},{"name":"carrier_mhz","label":"Carrier","unit":"MHz","role":"parameter","interval":null},{"name":"mast_height_m","label":"Mast height","unit":"m","role":"parameter","interval":null},{"name":"receiver_height_m","label":"Receiver height","unit":"m","role":"parameter","interval":null},{"name":"environment","label":"Environment","unit":"","role":"parameter","interval":null},{"name":"realisations","label":"Realisations","unit":"","role":"parameter","interval":null},{"name":"scheme","label":"Scheme","unit":"","role":"parameter","interval":null},{"name":"power","label":"Power","unit":"","role":"parameter","interval":null},{"name":"share","label":"Broadcast share","unit":"","role":"result","interval":null},{"name":"alpha","label":"α","unit":"","role":"result","interval":null},{"name":"sum_rate","label":"Sum-rate","unit":"bits/RE","role":"result","interval":["sum_rate_low","sum_rate_high"]},{"name":"sum_rate_low","label":"Sum-rate (low)","unit":"bits/RE","role":"bound","interval":null},{"name":"sum_rate_high","label":"Sum-rate (high)","unit":"bits/RE","role":"bound","interval":null},{"name":"coverage","label":"Coverage","unit":"","role":"detail","interval":["coverage_low","coverage_high"]},{"name":"coverage_low","label":"Coverage (low)","unit":"","role":"bound","interval":null},{"name":"coverage_high","label":"Coverage (high)","unit":"","role":"bound","interval":null},{"name":"status","label":"Status","unit":"","role":"result","interval":null}]', 2, 'broadcast-cell.1', 'fd5af9d9775a3461629e7bd3d63d4f01333afb0ae57b078a3af13f40fe61f61b', 10, 1, 0);
INSERT INTO public.studies VALUES (6, 1, 'threshold', 'threshold', 1, '[{"name":"layer","label":"Layer","unit":"","role":"parameter","interval":null},{"name":"scheme","label":"Scheme","unit":"","role":"parameter","interval":null},{"name":"share","label":"Share of subframes","unit":"","role":"parameter","interval":null},{"name":"alpha","label":"α","unit":"","role":"parameter","interval":null},{"name":"superposition","label":"Superposition","unit":"","role":"parameter","interval":null},{"name":"mcs_table","label":"MCS table","unit":"","role":"parameter","interval":null},{"name":"broadcast_mcs","label":"Broadcast MCS","unit":"","role":"parameter","interval":null},{"name":"unicast_mcs","label":"Unicast MCS","unit":"","role":"parameter","interval":null},{"name":"bandwidth_mhz","label":"Bandwidth","unit":"MHz","role":"parameter","interval":null},{"name":"subcarrier_spacing_khz","label":"Subcarrier spacing","unit":"kHz","role":"parameter","interval":null},{"name":"pilot_pattern","label":"Pilot pattern","unit":"","role":"parameter","interval":null},{"name":"interleaving_parts","label":"Interleaving parts","unit":"","role":"parameter","interval":null},{"name":"interleaving_gap","label":"Interleaving gap","unit":"ms","role":"parameter","interval":null},{"name":"frequency_interleaving","label":"Frequency interleaving","unit":"","role":"parameter","interval":null},{"name":"unicast_prbs","label":"Unicast PRBs","unit":"","role":"parameter","interval":null},{"name":"allocation","label":"Allocation","unit":"","role":"parameter","interval":null},{"name":"waveform","label":"Waveform","unit":"","role":"parameter","interval":null},{"name":"taps","label":"Taps","unit":"","role":"parameter","interval":null},{"name":"channel","label":"Channel","unit":"","role":"parameter","interval":null},{"name":"echo_delay_us","label":"Echo delay","unit":"µs","role":"parameter","interval":null},{"name":"echo_power_db","label":"Echo power","unit":"dB","role":"parameter","interval":null},{"name":"delay_spread_ns","label":"Delay spread","unit":"ns","role":"parameter","interval":null},{"name":"doppler_hz","label":"Doppler","unit":"Hz","role":"parameter","interval":null},{"name":"antennas","label":"Antennas","unit":"","role":"parameter","interval":null},{"name":"antenna_correlation","label":"Antenna correlation","unit":"","role":"parameter","interval":null},{"name":"estimation","label":"Estimation","unit":"","role":"parameter","interval":null},{"name":"estimation_band","label":"Estimation band","unit":"","role":"parameter","interval":null},{"name":"assumed_delay_spread_ns","label":"Assumed delay spread","unit":"ns","role":"parameter","interval":null},{"name":"assumed_doppler_hz","label":"Assumed Doppler","unit":"Hz","role":"parameter","interval":null},{"name":"cancellation","label":"Cancellation","unit":"","role":"parameter","interval":null},{"name":"demapper","label":"Demapper","unit":"","role":"parameter","interval":null},{"name":"iterations","label":"Iterations","unit":"","role":"parameter","interval":null},{"name":"extrinsic_scaling","label":"Extrinsic scaling","unit":"","role":"parameter","interval":null},{"name":"sampling","label":"Sampling","unit":"","role":"parameter","interval":null},{"name":"target_bler","label":"Target BLER","unit":"","role":"parameter","interval":null},{"name":"tolerance_db","label":"Tolerance","unit":"dB","role":"parameter","interval":null},{"name":"status","label":"Status","unit":"","role":"result","interval":null},{"name":"snr_db","label":"Required SNR","unit":"dB","role":"result","interval":["snr_low_db","snr_high_db"]},{"name":"snr_low_db","label":"Required SNR (low)","unit":"dB","role":"bound","interval":null},{"name":"snr_high_db","label":"Required SNR (high)","unit":"dB","role":"bound","interval":null},{"name":"spectral_efficiency","label":"Spectral efficiency","unit":"bits/RE","role":"result","interval":null},{"name":"net_efficiency","label":"Net efficiency","unit":"b/s/Hz","role":"detail","interval":null},{"name":"payload_bits","label":"Payload","unit":"bits","role":"detail","interval":null},{"name":"channel_bits","label":"Channel bits","unit":"bits","role":"detail","interval":null},{"name":"blocks","label":"Blocks","unit":"","role":"result","interval":null},{"name":"errors","label":"Errors","unit":"","role":"detail","interval":null},{"name":"floor_bler","label":"BLER floor","unit":"","role":"detail","interval":["floor_bler_low","floor_bler_high"]},{"name":"floor_bler_low","label":"BLER floor (low)","unit":"","role":"bound","interval":null},{"name":"floor_bler_high","label":"BLER floor (high)","unit":"","role":"bound","interval":null},{"name":"ebn0_db","label":"Required Eb/N0","unit":"dB","role":"detail","interval":["ebn0_low_db","ebn0_high_db"]},{"name":"ebn0_low_db","label":"Required Eb/N0 (low)","unit":"dB","role":"bound","interval":null},{"name":"ebn0_high_db","label":"Required Eb/N0 (high)","unit":"dB","role":"bound","interval":null}]', 1, 'lte-link.3', '640bfc1ec0558e7408d87b0975785aea7e6341926478418887c3173c57a3677d', 7, 1, 0);
INSERT INTO public.task_rows VALUES (5, 3, 0, 44, '[["unicast","om",0.5,null,null,"1A",null,4,10.0,15.0,null,null,null,null,1,"adjacent","frequency-domain",null,"tdl-b",null,null,1000.0,220.0,2,0.0,"ideal",null,null,null,null,null,8,1.0,"plain",0.0,200,138,0.69,0.6209229594795397,0.7533419625584974,0.7058823529411765,0.3333333333333333,120,204,"complete",0.12770833333333334,0.1113270889219706,0.14554334528665097,0.018600000000000002,0.014799482246490156,0.02274462243122762,200,200,-0.706],["unicast","om",0.5,null,null,"1A",null,4,10.0,15.0,null,null,null,null,1,"adjacent","frequency-domain",null,"tdl-b",null,null,1000.0,220.0,2,0.0,"ideal",null,null,null,null,null,8,1.0,"plain",9.0,200,2,0.01,0.0012133490137330226,0.035654668397273784,0.7058823529411765,0.3333333333333333,120,204,"running",0.0005833333333333334,0.000014767786584419204,0.02754189845721157,0.059399999999999994,0.057860719896163565,0.05992719905917601,200,200,8.294],["unicast","om",0.5,null,null,"1A",null,4,10.0,15.0,null,null,null,null,1,"adjacent","frequency-domain",null,"tdl-b",null,null,1000.0,220.0,2,0.0,"ideal",null,null,null,null,null,8,1.0,"plain",40.0,200,0,null,0.0,0.018275340355148734,0.7058823529411765,0.3333333333333333,120,204,"running",null,0.0,0.018275340355148734,0.06,0.05890347957869107,0.06,200,200,39.294]]');
INSERT INTO public.task_rows VALUES (11, 9, 0, 52, '[[2,0.9,2.0,10,162.2,5.5,1.0,7.5,700.0,35.0,1.5,"suburban",500,"two-layer","optimal",null,0.9630640373271708,6.292875113901447,5.983100914844114,6.60264931295878,1.0,1.0,1.0,"running"],[2,0.9,2.0,10,162.2,5.5,1.0,7.5,700.0,35.0,1.5,"suburban",500,"om","equal",0.9,null,2.696847838364704,2.6626007273077335,2.7310949494216743,1.0,1.0,1.0,"running"],[2,0.9,2.0,10,162.2,5.5,1.0,7.5,700.0,35.0,1.5,"suburban",500,"om","optimal",null,null,2.696847838364704,2.6626007273077335,2.7310949494216743,1.0,1.0,1.0,"running"],[2,0.7,2.0,10,162.2,5.5,1.0,7.5,700.0,35.0,1.5,"suburban",500,"two-layer","optimal",null,0.8592989556432553,7.633806579263471,7.303186987266616,7.9644261712603255,1.0,1.0,1.0,"running"],[2,0.7,2.0,10,162.2,5.5,1.0,7.5,700.0,35.0,1.5,"suburban",500,"om","equal",0.7,null,4.090543515094114,3.9878021819232075,4.193284848265021,1.0,1.0,1.0,"running"],[2,0.7,2.0,10,162.2,5.5,1.0,7.5,700.0,35.0,1.5,"suburban",500,"om","optimal",null,null,4.49193555061541,4.356388639539558,4.627482461691262,1.0,1.0,1.0,"running"],[2,0.5,2.0,10,162.2,5.5,1.0,7.5,700.0,35.0,1.5,"suburban",500,"two-layer","optimal",null,0.7067199927877126,8.241986733024142,7.905085790186556,8.578887675861727,1.0,1.0,1.0,"running"],[2,0.5,2.0,10,162.2,5.5,1.0,7.5,700.0,35.0,1.5,"suburban",500,"om","equal",0.5,null,5.484239191823522,5.313003636538678,5.655474747108366,1.0,1.0,1.0,"running"],[2,0.5,2.0,10,162.2,5.5,1.0,7.5,700.0,35.0,1.5,"suburban",500,"om","optimal",null,null,5.9237201505955195,5.7193640448811776,6.128076256309861,1.0,1.0,1.0,"running"]]');
INSERT INTO public.task_rows VALUES (8, 6, 0, 59, '[["unicast","om",0.5,null,null,"1A",null,12,10.0,15.0,null,null,null,null,1,"adjacent","frequency-domain",null,"tdl-b",null,null,1000.0,220.0,2,0.0,"ideal",null,null,null,null,null,8,1.0,"plain",0.1,0.5,"running",14.521,13.0,17.0,1.7647058823529411,0.9333333333333335,336,612,600,77,null,null,null,9.344,7.823,11.823]]');
INSERT INTO public.tasks VALUES (5, 1, 3, 0, 0.0023738400000000003, 2, 0.05, '{"kind":"bler","seed":1,"settings":{"layer":["unicast"],"scheme":["om"],"snr_db":[0.0,9.0,40.0],"stop.errors":[100],"stop.max_blocks":[2000],"unicast_mcs":[4],"unicast_prbs":[1]}}', 'planned');
INSERT INTO public.tasks VALUES (11, 1, 9, 0, 0.0038, 1, 0.02, '{"kind":"bu-capacity","seed":1,"settings":{"realisations":[500],"users":[2]}}', 'planned');
INSERT INTO public.tasks VALUES (8, 1, 6, 0, 0.00132624, 3, 0.06, '{"kind":"threshold","seed":1,"settings":{"layer":["unicast"],"scheme":["om"],"target_bler":[0.1],"tolerance_db":[0.5],"unicast_prbs":[1]}}', 'planned');
INSERT INTO public.tokens VALUES (25, '5d25cdec5b3db6c5335d03813a8a4996c53f1c33a9fdd0541a94f6f39e7a50b8', 'viewer', 'released', 1797724143003);
INSERT INTO public.workers VALUES (6554908253554440, 'earlier', 'test', 'broadcast-cell.1+lte-link.3+multicast-cell.1+nr-link.2+tradeoff-cell.1', 1, 'plain', 0, 1797724143010, 1797724143010, 1797724173010, 0, 12, 6, 0.0030874400000000003, NULL, 0);
ALTER TABLE ONLY public.archives
    ADD CONSTRAINT archives_pkey PRIMARY KEY (hash, piece);
ALTER TABLE ONLY public.audits
    ADD CONSTRAINT audits_pkey PRIMARY KEY (chunk_id);
ALTER TABLE ONLY public.campaigns
    ADD CONSTRAINT campaigns_name_key UNIQUE (name);
ALTER TABLE ONLY public.campaigns
    ADD CONSTRAINT campaigns_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.chunks
    ADD CONSTRAINT chunks_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.chunks
    ADD CONSTRAINT chunks_point_first_trial_end_trial_key UNIQUE (point, first_trial, end_trial);
ALTER TABLE ONLY public.disputes
    ADD CONSTRAINT disputes_pkey PRIMARY KEY (chunk_id, worker_id);
ALTER TABLE ONLY public.leases
    ADD CONSTRAINT leases_pkey PRIMARY KEY (chunk_id, worker_id);
ALTER TABLE ONLY public.mismatches
    ADD CONSTRAINT mismatches_pkey PRIMARY KEY (archive);
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT needs_pkey PRIMARY KEY (chunk_id, span_id);
ALTER TABLE ONLY public.notes
    ADD CONSTRAINT notes_pkey PRIMARY KEY (campaign_id, id);
ALTER TABLE ONLY public.points
    ADD CONSTRAINT points_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.revision_rows
    ADD CONSTRAINT revision_rows_pkey PRIMARY KEY (rows_id, ordinal);
ALTER TABLE ONLY public.revision_studies
    ADD CONSTRAINT revision_studies_pkey PRIMARY KEY (campaign_id, number, ordinal);
ALTER TABLE ONLY public.revisions
    ADD CONSTRAINT revisions_pkey PRIMARY KEY (campaign_id, number);
ALTER TABLE ONLY public.software
    ADD CONSTRAINT software_pkey PRIMARY KEY (archive, worker, versions);
ALTER TABLE ONLY public.spans
    ADD CONSTRAINT spans_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.studies
    ADD CONSTRAINT studies_campaign_id_name_key UNIQUE (campaign_id, name);
ALTER TABLE ONLY public.studies
    ADD CONSTRAINT studies_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.task_rows
    ADD CONSTRAINT task_rows_pkey PRIMARY KEY (task_id);
ALTER TABLE ONLY public.tasks
    ADD CONSTRAINT tasks_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.tokens
    ADD CONSTRAINT tokens_hash_key UNIQUE (hash);
ALTER TABLE ONLY public.tokens
    ADD CONSTRAINT tokens_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.campaign_chunks
    ADD CONSTRAINT uses_pkey PRIMARY KEY (chunk_id, campaign_id);
ALTER TABLE ONLY public.workers
    ADD CONSTRAINT workers_pkey PRIMARY KEY (id);
CREATE INDEX chunks_run_ahead ON public.campaign_chunks USING btree (campaign_id) WHERE (last_revision = 0);
CREATE INDEX failed_attempts_by_chunk ON public.failed_attempts USING btree (chunk_id);
CREATE INDEX failed_chunks ON public.chunks USING btree (id) WHERE (failure IS NOT NULL);
CREATE INDEX failed_spans ON public.spans USING btree (campaign_id, point) WHERE (failure IS NOT NULL);
CREATE INDEX jobs_by_span ON public.jobs USING btree (span_id);
CREATE INDEX leases_by_lateness ON public.leases USING btree (late_ms);
CREATE INDEX leases_by_worker ON public.leases USING btree (worker_id);
CREATE INDEX open_studies ON public.studies USING btree (campaign_id, model) WHERE ((open_tasks > 0) AND (on_hold = 0));
CREATE INDEX quarantined_workers ON public.workers USING btree (name) WHERE (quarantine IS NOT NULL);
CREATE INDEX ready_jobs ON public.jobs USING btree (campaign_id, model, turn, chunk_id) WHERE (state = 'ready'::text);
CREATE INDEX spans_by_point ON public.spans USING btree (point, first_trial);
CREATE INDEX spans_by_task ON public.spans USING btree (task_id);
CREATE INDEX task_rows_by_revision ON public.task_rows USING btree (study_id, revision);
CREATE INDEX tasks_by_campaign ON public.tasks USING btree (campaign_id);
CREATE INDEX tasks_by_study ON public.tasks USING btree (study_id);
CREATE INDEX unplanned_tasks ON public.tasks USING btree (campaign_id, state, id) WHERE (state <> 'planned'::text);
CREATE INDEX workers_by_life ON public.workers USING btree (alive_until_ms);
CREATE INDEX workers_without_results ON public.workers USING btree (alive_until_ms) WHERE (chunks_done = 0);
