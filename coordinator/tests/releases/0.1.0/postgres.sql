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
CREATE TABLE public.audits (
    chunk_id bigint NOT NULL
);
CREATE TABLE public.bmust (
    schema_version bigint NOT NULL,
    build text NOT NULL,
    last_id bigint NOT NULL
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
    paced_ms bigint DEFAULT 0 NOT NULL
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
CREATE TABLE public.leases (
    chunk_id bigint NOT NULL,
    worker_id bigint NOT NULL,
    granted_ms bigint NOT NULL,
    expires_ms bigint NOT NULL,
    late_ms bigint NOT NULL
);
CREATE TABLE public.mishaps (
    chunk_id bigint NOT NULL,
    worker_id bigint NOT NULL,
    at_ms bigint NOT NULL,
    reason text,
    witnessed bigint NOT NULL
);
CREATE TABLE public.needs (
    chunk_id bigint NOT NULL,
    span_id bigint NOT NULL,
    campaign_id bigint NOT NULL,
    turn bigint NOT NULL,
    state text NOT NULL
)
WITH (autovacuum_vacuum_scale_factor='0', autovacuum_vacuum_threshold='10000');
CREATE TABLE public.points (
    id text NOT NULL COLLATE pg_catalog."C",
    spec text NOT NULL
);
CREATE TABLE public.sources (
    campaign_id bigint NOT NULL,
    fingerprint text NOT NULL,
    source text NOT NULL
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
    failure text
);
CREATE TABLE public.studies (
    id bigint NOT NULL,
    campaign_id bigint NOT NULL,
    name text NOT NULL,
    kind text NOT NULL,
    task_count bigint NOT NULL,
    headings text NOT NULL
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
    spec text NOT NULL
);
CREATE TABLE public.tokens (
    id bigint NOT NULL,
    hash text NOT NULL,
    role text NOT NULL,
    label text NOT NULL,
    created_ms bigint NOT NULL
);
CREATE TABLE public.uses (
    chunk_id bigint NOT NULL,
    campaign_id bigint NOT NULL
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
    quarantine text
);
INSERT INTO public.bmust VALUES (1, '0.1.0, kernels broadcast-cell.1+lte-link.1+multicast-cell.1+tradeoff-cell.1', 48);
INSERT INTO public.campaigns VALUES (1, 'released', 'running', 1797572452371, 10, 2, 3, 0.00814376, 0.00405932, 12, 6, 0.004036905214840506, 338.2432346526807, 1797572452712);
INSERT INTO public.chunks VALUES (8, '0adfd47b9e2eb7dc6b3401ead75122cb', 0, 200, 0.00018372, 0, 1018165423289879, 0.5, '{"trials":200,"counts":[137,200],"sums":[137.0,137.0,25.533333333333335,5.626527777777778]}', NULL);
INSERT INTO public.chunks VALUES (9, 'c5722175caf2ac0736d1f38182b4cfd3', 0, 200, 0.00018372, 0, 1018165423289879, 0.5, '{"trials":200,"counts":[0,200],"sums":[0.0,0.0,0.0,0.0]}', NULL);
INSERT INTO public.chunks VALUES (10, '10139b42a9ae9529ae9be54d0339693d', 0, 200, 0.00018372, 0, 1018165423289879, 0.5, '{"trials":200,"counts":[0,200],"sums":[0.0,0.0,0.0,0.0]}', NULL);
INSERT INTO public.chunks VALUES (15, '4e55a83185a7a805cfebf1e8c662746b', 0, 200, 0.00035652000000000004, 0, 1018165423289879, 0.5, '{"trials":200,"counts":[17,200],"sums":[17.0,17.0,2.5357142857142856,0.437765731292517]}', NULL);
INSERT INTO public.chunks VALUES (30, 'c5722175caf2ac0736d1f38182b4cfd3', 1200, 1400, 0.00018372, 0, NULL, 0, NULL, NULL);
INSERT INTO public.chunks VALUES (31, 'c5722175caf2ac0736d1f38182b4cfd3', 1400, 1600, 0.00018372, 0, NULL, 0, NULL, NULL);
INSERT INTO public.chunks VALUES (20, '981443aa51cf90c34007f16515d7a696', 0, 200, 0.00152, 0, 1018165423289879, 0.5, '{"trials":200,"counts":[],"sums":[200.0,200.0,1258.5750227802894,8902.20782933047,898.5750227802898,5019.337747321422,539.3695676729408,1466.6019370672195,179.3695676729408,172.87149344463134,539.3695676729408,1466.6019370672195,179.3695676729408,172.87149344463134,1526.7613158526942,12773.782817158624,1246.7613158526947,8890.851132771082,818.1087030188228,3454.5478094543905,538.1087030188232,1555.8434410016844,898.387110123082,4223.544532015747,618.3871101230823,2100.0606236711155,1648.3973466048285,14747.766000003692,1448.3973466048285,11650.971306794041,1096.8478383647043,6315.4830128451995,896.8478383647046,4321.787336115789,1184.7440301191039,7445.520733623168,984.7440301191042,5276.032673384956]}', NULL);
INSERT INTO public.chunks VALUES (32, '5b5659238e48a08cb0a36f2485e792fa', 0, 200, 0.00035652000000000004, 0, 1018165423289879, 0.5, '{"trials":200,"counts":[4,200],"sums":[4.0,4.0,0.5238095238095238,0.0716234410430839]}', NULL);
INSERT INTO public.chunks VALUES (25, 'c5722175caf2ac0736d1f38182b4cfd3', 200, 400, 0.00018372, 0, 1018165423289879, 0.5, '{"trials":200,"counts":[6,200],"sums":[6.0,6.0,0.6583333333333333,0.08298611111111111]}', NULL);
INSERT INTO public.chunks VALUES (26, 'c5722175caf2ac0736d1f38182b4cfd3', 400, 600, 0.00018372, 0, 1018165423289879, 0.5, '{"trials":200,"counts":[1,200],"sums":[1.0,1.0,0.20833333333333334,0.043402777777777776]}', NULL);
INSERT INTO public.chunks VALUES (38, '981443aa51cf90c34007f16515d7a696', 200, 400, 0.00152, 0, NULL, 0, NULL, NULL);
INSERT INTO public.chunks VALUES (39, '981443aa51cf90c34007f16515d7a696', 400, 500, 0.00076, 0, NULL, 0, NULL, NULL);
INSERT INTO public.chunks VALUES (37, 'afbe1d6d5c00f9df27434afe3b95b7d3', 0, 200, 0.00035652000000000004, 0, 1018165423289879, 0.5, '{"trials":200,"counts":[56,200],"sums":[56.0,56.0,10.145833333333334,2.092536493764172]}', NULL);
INSERT INTO public.chunks VALUES (27, 'c5722175caf2ac0736d1f38182b4cfd3', 600, 800, 0.00018372, 0, 1018165423289879, 0.5, '{"trials":200,"counts":[2,200],"sums":[2.0,2.0,0.21666666666666667,0.026944444444444444]}', NULL);
INSERT INTO public.chunks VALUES (28, 'c5722175caf2ac0736d1f38182b4cfd3', 800, 1000, 0.00018372, 0, 1018165423289879, 0.5, '{"trials":200,"counts":[4,200],"sums":[4.0,4.0,0.475,0.07548611111111111]}', NULL);
INSERT INTO public.chunks VALUES (29, 'c5722175caf2ac0736d1f38182b4cfd3', 1000, 1200, 0.00018372, 0, 1018165423289879, 0.5, '{"trials":200,"counts":[2,200],"sums":[2.0,2.0,0.125,0.00951388888888889]}', NULL);
INSERT INTO public.chunks VALUES (45, 'cdc5169f9fc037c1c53488f26e7e70b7', 0, 200, 0.00035652000000000004, 0, NULL, 0, NULL, NULL);
INSERT INTO public.chunks VALUES (46, '3efa987f402af1c119e2c0bb68f8eb64', 0, 200, 0.00035652000000000004, 0, NULL, 0, NULL, NULL);
INSERT INTO public.chunks VALUES (47, '2e1659dba41b416cdae73c0cd8bbab21', 0, 200, 0.00035652000000000004, 0, NULL, 0, NULL, NULL);
INSERT INTO public.leases VALUES (45, 1018165423289879, 1797572452745, 1797572482745, 1797572453245);
INSERT INTO public.needs VALUES (30, 23, 1, 1102, 'ready');
INSERT INTO public.needs VALUES (31, 23, 1, 1286, 'ready');
INSERT INTO public.needs VALUES (25, 23, 1, 183, 'done');
INSERT INTO public.needs VALUES (26, 23, 1, 367, 'done');
INSERT INTO public.needs VALUES (38, 36, 1, 1520, 'ready');
INSERT INTO public.needs VALUES (39, 36, 1, 3040, 'ready');
INSERT INTO public.needs VALUES (27, 23, 1, 551, 'done');
INSERT INTO public.needs VALUES (29, 23, 1, 918, 'done');
INSERT INTO public.needs VALUES (28, 23, 1, 734, 'done');
INSERT INTO public.needs VALUES (46, 43, 1, 0, 'ready');
INSERT INTO public.needs VALUES (47, 44, 1, 0, 'ready');
INSERT INTO public.needs VALUES (45, 42, 1, 0, 'leased');
INSERT INTO public.points VALUES ('0adfd47b9e2eb7dc6b3401ead75122cb', '{"model":"lte-link","kernel_version":1,"seed":1,"parameters":{"layer":["unicast"],"scheme":["om"],"snr_db":[0.0],"unicast_mcs":[4],"unicast_prbs":[1]}}');
INSERT INTO public.points VALUES ('10139b42a9ae9529ae9be54d0339693d', '{"model":"lte-link","kernel_version":1,"seed":1,"parameters":{"layer":["unicast"],"scheme":["om"],"snr_db":[40.0],"unicast_mcs":[4],"unicast_prbs":[1]}}');
INSERT INTO public.points VALUES ('c5722175caf2ac0736d1f38182b4cfd3', '{"model":"lte-link","kernel_version":1,"seed":1,"parameters":{"layer":["unicast"],"scheme":["om"],"snr_db":[9.0],"unicast_mcs":[4],"unicast_prbs":[1]}}');
INSERT INTO public.points VALUES ('4e55a83185a7a805cfebf1e8c662746b', '{"model":"lte-link","kernel_version":1,"seed":1,"parameters":{"layer":["unicast"],"scheme":["om"],"snr_db":[15.0],"unicast_prbs":[1]}}');
INSERT INTO public.points VALUES ('981443aa51cf90c34007f16515d7a696', '{"model":"broadcast-cell","kernel_version":1,"seed":1,"parameters":{"users":[2]}}');
INSERT INTO public.points VALUES ('5b5659238e48a08cb0a36f2485e792fa', '{"model":"lte-link","kernel_version":1,"seed":1,"parameters":{"layer":["unicast"],"scheme":["om"],"snr_db":[17.0],"unicast_prbs":[1]}}');
INSERT INTO public.points VALUES ('afbe1d6d5c00f9df27434afe3b95b7d3', '{"model":"lte-link","kernel_version":1,"seed":1,"parameters":{"layer":["unicast"],"scheme":["om"],"snr_db":[13.0],"unicast_prbs":[1]}}');
INSERT INTO public.points VALUES ('3efa987f402af1c119e2c0bb68f8eb64', '{"model":"lte-link","kernel_version":1,"seed":1,"parameters":{"layer":["unicast"],"scheme":["om"],"snr_db":[14.8],"unicast_prbs":[1]}}');
INSERT INTO public.points VALUES ('2e1659dba41b416cdae73c0cd8bbab21', '{"model":"lte-link","kernel_version":1,"seed":1,"parameters":{"layer":["unicast"],"scheme":["om"],"snr_db":[16.2],"unicast_prbs":[1]}}');
INSERT INTO public.points VALUES ('cdc5169f9fc037c1c53488f26e7e70b7', '{"model":"lte-link","kernel_version":1,"seed":1,"parameters":{"layer":["unicast"],"scheme":["om"],"snr_db":[13.4],"unicast_prbs":[1]}}');
INSERT INTO public.sources VALUES (1, '8dd9f8d3f4307b3021b8b028049419598992730df3ae7b9e8bdce5ea1b8f6e5d', 'name = "released"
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
INSERT INTO public.spans VALUES (5, 1, 4, '0adfd47b9e2eb7dc6b3401ead75122cb', 0, 200, 0.00018372, 0, '{"trials":200,"counts":[137,200],"sums":[137.0,137.0,25.533333333333335,5.626527777777778]}', NULL);
INSERT INTO public.spans VALUES (6, 1, 4, 'c5722175caf2ac0736d1f38182b4cfd3', 0, 200, 0.00018372, 0, '{"trials":200,"counts":[0,200],"sums":[0.0,0.0,0.0,0.0]}', NULL);
INSERT INTO public.spans VALUES (7, 1, 4, '10139b42a9ae9529ae9be54d0339693d', 0, 200, 0.00018372, 0, '{"trials":200,"counts":[0,200],"sums":[0.0,0.0,0.0,0.0]}', NULL);
INSERT INTO public.spans VALUES (14, 1, 13, '4e55a83185a7a805cfebf1e8c662746b', 0, 200, 0.00035652000000000004, 0, '{"trials":200,"counts":[17,200],"sums":[17.0,17.0,2.5357142857142856,0.437765731292517]}', NULL);
INSERT INTO public.spans VALUES (19, 1, 18, '981443aa51cf90c34007f16515d7a696', 0, 200, 0.00152, 0, '{"trials":200,"counts":[],"sums":[200.0,200.0,1258.5750227802894,8902.20782933047,898.5750227802898,5019.337747321422,539.3695676729408,1466.6019370672195,179.3695676729408,172.87149344463134,539.3695676729408,1466.6019370672195,179.3695676729408,172.87149344463134,1526.7613158526942,12773.782817158624,1246.7613158526947,8890.851132771082,818.1087030188228,3454.5478094543905,538.1087030188232,1555.8434410016844,898.387110123082,4223.544532015747,618.3871101230823,2100.0606236711155,1648.3973466048285,14747.766000003692,1448.3973466048285,11650.971306794041,1096.8478383647043,6315.4830128451995,896.8478383647046,4321.787336115789,1184.7440301191039,7445.520733623168,984.7440301191042,5276.032673384956]}', NULL);
INSERT INTO public.spans VALUES (24, 1, 13, '5b5659238e48a08cb0a36f2485e792fa', 0, 200, 0.00035652000000000004, 0, '{"trials":200,"counts":[4,200],"sums":[4.0,4.0,0.5238095238095238,0.0716234410430839]}', NULL);
INSERT INTO public.spans VALUES (36, 1, 18, '981443aa51cf90c34007f16515d7a696', 200, 500, 0.00228, 2, NULL, NULL);
INSERT INTO public.spans VALUES (23, 1, 4, 'c5722175caf2ac0736d1f38182b4cfd3', 200, 1600, 0.00128604, 2, NULL, NULL);
INSERT INTO public.spans VALUES (35, 1, 13, 'afbe1d6d5c00f9df27434afe3b95b7d3', 0, 200, 0.00035652000000000004, 0, '{"trials":200,"counts":[56,200],"sums":[56.0,56.0,10.145833333333334,2.092536493764172]}', NULL);
INSERT INTO public.spans VALUES (42, 1, 13, 'cdc5169f9fc037c1c53488f26e7e70b7', 0, 200, 0.00035652000000000004, 1, NULL, NULL);
INSERT INTO public.spans VALUES (43, 1, 13, '3efa987f402af1c119e2c0bb68f8eb64', 0, 200, 0.00035652000000000004, 1, NULL, NULL);
INSERT INTO public.spans VALUES (44, 1, 13, '2e1659dba41b416cdae73c0cd8bbab21', 0, 200, 0.00035652000000000004, 1, NULL, NULL);
INSERT INTO public.studies VALUES (3, 1, 'bler', 'bler', 1, '[{"name":"layer","label":"Layer","unit":"","role":"parameter","interval":null},{"name":"scheme","label":"Scheme","unit":"","role":"parameter","interval":null},{"name":"share","label":"Share of subframes","unit":"","role":"parameter","interval":null},{"name":"alpha","label":"α","unit":"","role":"parameter","interval":null},{"name":"mcs_table","label":"MCS table","unit":"","role":"parameter","interval":null},{"name":"broadcast_mcs","label":"Broadcast MCS","unit":"","role":"parameter","interval":null},{"name":"unicast_mcs","label":"Unicast MCS","unit":"","role":"parameter","interval":null},{"name":"bandwidth_mhz","label":"Bandwidth","unit":"MHz","role":"parameter","interval":null},{"name":"unicast_prbs","label":"Unicast PRBs","unit":"","role":"parameter","interval":null},{"name":"allocation","label":"Allocation","unit":"","role":"parameter","interval":null},{"name":"waveform","label":"Waveform","unit":"","role":"parameter","interval":null},{"name":"channel","label":"Channel","unit":"","role":"parameter","interval":null},{"name":"delay_spread_ns","label":"Delay spread","unit":"ns","role":"parameter","interval":null},{"name":"doppler_hz","label":"Doppler","unit":"Hz","role":"parameter","interval":null},{"name":"antennas","label":"Antennas","unit":"","role":"parameter","interval":null},{"name":"antenna_correlation","label":"Antenna correlation","unit":"","role":"parameter","interval":null},{"name":"estimation","label":"Estimation","unit":"","role":"parameter","interval":null},{"name":"estimation_band","label":"Estimation band","unit":"","role":"parameter","interval":null},{"name":"assumed_delay_spread_ns","label":"Assumed delay spread","unit":"ns","role":"parameter","interval":null},{"name":"assumed_doppler_hz","label":"Assumed Doppler","unit":"Hz","role":"parameter","interval":null},{"name":"cancellation","label":"Cancellation","unit":"","role":"parameter","interval":null},{"name":"demapper","label":"Demapper","unit":"","role":"parameter","interval":null},{"name":"iterations","label":"Iterations","unit":"","role":"parameter","interval":null},{"name":"extrinsic_scaling","label":"Extrinsic scaling","unit":"","role":"parameter","interval":null},{"name":"sampling","label":"Sampling","unit":"","role":"parameter","interval":null},{"name":"snr_db","label":"SNR","unit":"dB","role":"parameter","interval":null},{"name":"blocks","label":"Blocks","unit":"","role":"result","interval":null},{"name":"errors","label":"Errors","unit":"","role":"result","interval":null},{"name":"bler","label":"BLER","unit":"","role":"result","interval":["bler_low","bler_high"]},{"name":"bler_low","label":"BLER (low)","unit":"","role":"bound","interval":null},{"name":"bler_high","label":"BLER (high)","unit":"","role":"bound","interval":null},{"name":"spectral_efficiency","label":"Spectral efficiency","unit":"bits/RE","role":"detail","interval":null},{"name":"status","label":"Status","unit":"","role":"result","interval":null},{"name":"ber","label":"Bit error rate","unit":"","role":"detail","interval":["ber_low","ber_high"]},{"name":"ber_low","label":"Bit error rate (low)","unit":"","role":"bound","interval":null},{"name":"ber_high","label":"Bit error rate (high)","unit":"","role":"bound","interval":null},{"name":"throughput_mbps","label":"Throughput","unit":"Mb/s","role":"detail","interval":["throughput_low_mbps","throughput_high_mbps"]},{"name":"throughput_low_mbps","label":"Throughput (low)","unit":"Mb/s","role":"bound","interval":null},{"name":"throughput_high_mbps","label":"Throughput (high)","unit":"Mb/s","role":"bound","interval":null},{"name":"effective_blocks","label":"Effective blocks","unit":"","role":"detail","interval":null},{"name":"decoded_blocks","label":"Decoded blocks","unit":"","role":"detail","interval":null}]');
INSERT INTO public.studies VALUES (12, 1, 'threshold', 'threshold', 1, '[{"name":"layer","label":"Layer","unit":"","role":"parameter","interval":null},{"name":"scheme","label":"Scheme","unit":"","role":"parameter","interval":null},{"name":"share","label":"Share of subframes","unit":"","role":"parameter","interval":null},{"name":"alpha","label":"α","unit":"","role":"parameter","interval":null},{"name":"mcs_table","label":"MCS table","unit":"","role":"parameter","interval":null},{"name":"broadcast_mcs","label":"Broadcast MCS","unit":"","role":"parameter","interval":null},{"name":"unicast_mcs","label":"Unicast MCS","unit":"","role":"parameter","interval":null},{"name":"bandwidth_mhz","label":"Bandwidth","unit":"MHz","role":"parameter","interval":null},{"name":"unicast_prbs","label":"Unicast PRBs","unit":"","role":"parameter","interval":null},{"name":"allocation","label":"Allocation","unit":"","role":"parameter","interval":null},{"name":"waveform","label":"Waveform","unit":"","role":"parameter","interval":null},{"name":"channel","label":"Channel","unit":"","role":"parameter","interval":null},{"name":"delay_spread_ns","label":"Delay spread","unit":"ns","role":"parameter","interval":null},{"name":"doppler_hz","label":"Doppler","unit":"Hz","role":"parameter","interval":null},{"name":"antennas","label":"Antennas","unit":"","role":"parameter","interval":null},{"name":"antenna_correlation","label":"Antenna correlation","unit":"","role":"parameter","interval":null},{"name":"estimation","label":"Estimation","unit":"","role":"parameter","interval":null},{"name":"estimation_band","label":"Estimation band","unit":"","role":"parameter","interval":null},{"name":"assumed_delay_spread_ns","label":"Assumed delay spread","unit":"ns","role":"parameter","interval":null},{"name":"assumed_doppler_hz","label":"Assumed Doppler","unit":"Hz","role":"parameter","interval":null},{"name":"cancellation","label":"Cancellation","unit":"","role":"parameter","interval":null},{"name":"demapper","label":"Demapper","unit":"","role":"parameter","interval":null},{"name":"iterations","label":"Iterations","unit":"","role":"parameter","interval":null},{"name":"extrinsic_scaling","label":"Extrinsic scaling","unit":"","role":"parameter","interval":null},{"name":"sampling","label":"Sampling","unit":"","role":"parameter","interval":null},{"name":"target_bler","label":"Target BLER","unit":"","role":"parameter","interval":null},{"name":"tolerance_db","label":"Tolerance","unit":"dB","role":"parameter","interval":null},{"name":"status","label":"Status","unit":"","role":"result","interval":null},{"name":"snr_db","label":"Required SNR","unit":"dB","role":"result","interval":["snr_low_db","snr_high_db"]},{"name":"snr_low_db","label":"Required SNR (low)","unit":"dB","role":"bound","interval":null},{"name":"snr_high_db","label":"Required SNR (high)","unit":"dB","role":"bound","interval":null},{"name":"spectral_efficiency","label":"Spectral efficiency","unit":"bits/RE","role":"result","interval":null},{"name":"blocks","label":"Blocks","unit":"","role":"result","interval":null},{"name":"errors","label":"Errors","unit":"","role":"detail","interval":null},{"name":"floor_bler","label":"BLER floor","unit":"","role":"detail","interval":["floor_bler_low","floor_bler_high"]},{"name":"floor_bler_low","label":"BLER floor (low)","unit":"","role":"bound","interval":null},{"name":"floor_bler_high","label":"BLER floor (high)","unit":"","role":"bound","interval":null}]');
INSERT INTO public.studies VALUES (17, 1, 'bu-capacity', 'bu-capacity', 1, '[{"name":"users","label":"Users","unit":"","role":"parameter","interval":null},{"name":"broadcast_floor","label":"Broadcast floor","unit":"","role":"parameter","interval":null},{"name":"edge_rate","label":"Edge rate","unit":"bits/RE","role":"parameter","interval":null},{"name":"channels","label":"Channels","unit":"","role":"parameter","interval":null},{"name":"link_budget_db","label":"Link budget","unit":"dB","role":"parameter","interval":null},{"name":"shadowing_db","label":"Shadowing","unit":"dB","role":"parameter","interval":null},{"name":"inner_radius_km","label":"Inner radius","unit":"km","role":"parameter","interval":null},{"name":"radius_km","label":"Radius","unit":"km","role":"parameter","interval":null},{"name":"carrier_mhz","label":"Carrier","unit":"MHz","role":"parameter","interval":null},{"name":"mast_height_m","label":"Mast height","unit":"m","role":"parameter","interval":null},{"name":"receiver_height_m","label":"Receiver height","unit":"m","role":"parameter","interval":null},{"name":"environment","label":"Environment","unit":"","role":"parameter","interval":null},{"name":"realisations","label":"Realisations","unit":"","role":"parameter","interval":null},{"name":"scheme","label":"Scheme","unit":"","role":"parameter","interval":null},{"name":"power","label":"Power","unit":"","role":"parameter","interval":null},{"name":"share","label":"Broadcast share","unit":"","role":"result","interval":null},{"name":"alpha","label":"α","unit":"","role":"result","interval":null},{"name":"sum_rate","label":"Sum-rate","unit":"bits/RE","role":"result","interval":["sum_rate_low","sum_rate_high"]},{"name":"sum_rate_low","label":"Sum-rate (low)","unit":"bits/RE","role":"bound","interval":null},{"name":"sum_rate_high","label":"Sum-rate (high)","unit":"bits/RE","role":"bound","interval":null},{"name":"coverage","label":"Coverage","unit":"","role":"detail","interval":["coverage_low","coverage_high"]},{"name":"coverage_low","label":"Coverage (low)","unit":"","role":"bound","interval":null},{"name":"coverage_high","label":"Coverage (high)","unit":"","role":"bound","interval":null},{"name":"status","label":"Status","unit":"","role":"result","interval":null}]');
INSERT INTO public.task_rows VALUES (4, 3, 0, 33, '[["unicast","om",0.5,null,"1A",null,4,10.0,1,"adjacent","frequency-domain","tdl-b",1000.0,220.0,2,0.0,"ideal",null,null,null,null,null,8,1.0,"plain",0.0,200,137,0.685,0.6157223022744028,0.7486946743457248,0.7058823529411765,"complete",0.12766666666666668,0.11090730729696374,0.14595102640977675,0.018899999999999997,0.015078319539256512,0.02305666186353583,200,200],["unicast","om",0.5,null,"1A",null,4,10.0,1,"adjacent","frequency-domain","tdl-b",1000.0,220.0,2,0.0,"ideal",null,null,null,null,null,8,1.0,"plain",9.0,200,0,null,0.0,0.018275340355148734,0.7058823529411765,"running",null,0.0,0.018275340355148734,0.06,0.05890347957869107,0.06,200,200],["unicast","om",0.5,null,"1A",null,4,10.0,1,"adjacent","frequency-domain","tdl-b",1000.0,220.0,2,0.0,"ideal",null,null,null,null,null,8,1.0,"plain",40.0,200,0,null,0.0,0.018275340355148734,0.7058823529411765,"running",null,0.0,0.018275340355148734,0.06,0.05890347957869107,0.06,200,200]]');
INSERT INTO public.task_rows VALUES (18, 17, 0, 41, '[[2,0.9,2.0,10,162.2,5.5,1.0,7.5,700.0,35.0,1.5,"suburban",500,"two-layer","optimal",null,0.9630640373271708,6.292875113901447,5.983100914844114,6.60264931295878,1.0,1.0,1.0,"running"],[2,0.9,2.0,10,162.2,5.5,1.0,7.5,700.0,35.0,1.5,"suburban",500,"om","equal",0.9,null,2.696847838364704,2.6626007273077335,2.7310949494216743,1.0,1.0,1.0,"running"],[2,0.9,2.0,10,162.2,5.5,1.0,7.5,700.0,35.0,1.5,"suburban",500,"om","optimal",null,null,2.696847838364704,2.6626007273077335,2.7310949494216743,1.0,1.0,1.0,"running"],[2,0.7,2.0,10,162.2,5.5,1.0,7.5,700.0,35.0,1.5,"suburban",500,"two-layer","optimal",null,0.8592989556432553,7.633806579263471,7.303186987266616,7.9644261712603255,1.0,1.0,1.0,"running"],[2,0.7,2.0,10,162.2,5.5,1.0,7.5,700.0,35.0,1.5,"suburban",500,"om","equal",0.7,null,4.090543515094114,3.9878021819232075,4.193284848265021,1.0,1.0,1.0,"running"],[2,0.7,2.0,10,162.2,5.5,1.0,7.5,700.0,35.0,1.5,"suburban",500,"om","optimal",null,null,4.49193555061541,4.356388639539558,4.627482461691262,1.0,1.0,1.0,"running"],[2,0.5,2.0,10,162.2,5.5,1.0,7.5,700.0,35.0,1.5,"suburban",500,"two-layer","optimal",null,0.7067199927877126,8.241986733024142,7.905085790186556,8.578887675861727,1.0,1.0,1.0,"running"],[2,0.5,2.0,10,162.2,5.5,1.0,7.5,700.0,35.0,1.5,"suburban",500,"om","equal",0.5,null,5.484239191823522,5.313003636538678,5.655474747108366,1.0,1.0,1.0,"running"],[2,0.5,2.0,10,162.2,5.5,1.0,7.5,700.0,35.0,1.5,"suburban",500,"om","optimal",null,null,5.9237201505955195,5.7193640448811776,6.128076256309861,1.0,1.0,1.0,"running"]]');
INSERT INTO public.task_rows VALUES (13, 12, 0, 48, '[["unicast","om",0.5,null,"1A",null,12,10.0,1,"adjacent","frequency-domain","tdl-b",1000.0,220.0,2,0.0,"ideal",null,null,null,null,null,8,1.0,"plain",0.1,0.5,"running",14.783,13.0,17.0,1.7647058823529411,600,77,null,null,null]]');
INSERT INTO public.tasks VALUES (4, 1, 3, 0, 0.00220464, 1, 0.04, '{"kind":"bler","seed":1,"settings":{"layer":["unicast"],"scheme":["om"],"snr_db":[0.0,9.0,40.0],"stop.errors":[100],"stop.max_blocks":[2000],"unicast_mcs":[4],"unicast_prbs":[1]}}');
INSERT INTO public.tasks VALUES (18, 1, 17, 0, 0.0038, 1, 0.02, '{"kind":"bu-capacity","seed":1,"settings":{"realisations":[500],"users":[2]}}');
INSERT INTO public.tasks VALUES (13, 1, 12, 0, 0.0021391200000000004, 3, 0.06, '{"kind":"threshold","seed":1,"settings":{"layer":["unicast"],"scheme":["om"],"target_bler":[0.1],"tolerance_db":[0.5],"unicast_prbs":[1]}}');
INSERT INTO public.tokens VALUES (22, 'a3800a3832f619ee5cef76ec4c05c3521ad35482f8d4fe6fbf7330a993e9e18b', 'viewer', 'released', 1797572452485);
INSERT INTO public.uses VALUES (9, 1);
INSERT INTO public.uses VALUES (10, 1);
INSERT INTO public.uses VALUES (8, 1);
INSERT INTO public.uses VALUES (15, 1);
INSERT INTO public.uses VALUES (20, 1);
INSERT INTO public.uses VALUES (27, 1);
INSERT INTO public.uses VALUES (32, 1);
INSERT INTO public.uses VALUES (26, 1);
INSERT INTO public.uses VALUES (25, 1);
INSERT INTO public.uses VALUES (28, 1);
INSERT INTO public.uses VALUES (29, 1);
INSERT INTO public.uses VALUES (30, 1);
INSERT INTO public.uses VALUES (31, 1);
INSERT INTO public.uses VALUES (38, 1);
INSERT INTO public.uses VALUES (37, 1);
INSERT INTO public.uses VALUES (39, 1);
INSERT INTO public.uses VALUES (45, 1);
INSERT INTO public.uses VALUES (46, 1);
INSERT INTO public.uses VALUES (47, 1);
INSERT INTO public.workers VALUES (1018165423289879, 'earlier', 'test', 'broadcast-cell.1+lte-link.1+multicast-cell.1+tradeoff-cell.1', 1, 'plain', 0, 1797572452505, 1797572452505, 1797572482505, 0, 12, 6, 0.00405932, NULL);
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
ALTER TABLE ONLY public.needs
    ADD CONSTRAINT needs_pkey PRIMARY KEY (chunk_id, span_id);
ALTER TABLE ONLY public.points
    ADD CONSTRAINT points_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.sources
    ADD CONSTRAINT sources_pkey PRIMARY KEY (campaign_id);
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
ALTER TABLE ONLY public.uses
    ADD CONSTRAINT uses_pkey PRIMARY KEY (chunk_id, campaign_id);
ALTER TABLE ONLY public.workers
    ADD CONSTRAINT workers_pkey PRIMARY KEY (id);
CREATE INDEX failed_chunks ON public.chunks USING btree (id) WHERE (failure IS NOT NULL);
CREATE INDEX failed_spans ON public.spans USING btree (campaign_id, point) WHERE (failure IS NOT NULL);
CREATE INDEX leases_by_lateness ON public.leases USING btree (late_ms);
CREATE INDEX leases_by_worker ON public.leases USING btree (worker_id);
CREATE INDEX mishaps_by_chunk ON public.mishaps USING btree (chunk_id);
CREATE INDEX needs_by_span ON public.needs USING btree (span_id);
CREATE INDEX quarantined_workers ON public.workers USING btree (name) WHERE (quarantine IS NOT NULL);
CREATE INDEX ready_needs ON public.needs USING btree (campaign_id, turn, chunk_id) WHERE (state = 'ready'::text);
CREATE INDEX spans_by_task ON public.spans USING btree (task_id);
CREATE INDEX task_rows_by_revision ON public.task_rows USING btree (study_id, revision);
CREATE INDEX tasks_by_campaign ON public.tasks USING btree (campaign_id);
CREATE INDEX workers_by_life ON public.workers USING btree (alive_until_ms);
