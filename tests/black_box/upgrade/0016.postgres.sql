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
CREATE FUNCTION public.forget_block_source() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    new.blocked_by := NULL;
    RETURN new;
END $$;
CREATE FUNCTION public.keep_events() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'public', 'pg_temp'
    AS $$
BEGIN
    INSERT INTO webhook_events (receiver, kind, sub, fields, at, due_at)
    SELECT name,
        CASE WHEN entry.action = 'delete' THEN 'user.deleted'
             WHEN entry.action IN ('create', 'import') AND entry.fields = '' THEN 'user.created'
             ELSE 'user.updated' END,
        entry.sub, entry.fields, entry.at, entry.at
    FROM webhook_receivers, new_rows entry WHERE entry.fields <> 'sessions' ORDER BY entry.id;
    RETURN NULL;
END $$;
CREATE FUNCTION public.log_session_update() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'public', 'pg_temp'
    AS $$
BEGIN
    INSERT INTO user_changes (sub) SELECT old.sub UNION SELECT new.sub;
    RETURN NULL;
END $$;
CREATE FUNCTION public.log_user_changes() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'public', 'pg_temp'
    AS $$
DECLARE
    subs text[];
BEGIN
    IF TG_OP = 'INSERT' THEN
        subs := ARRAY(SELECT sub FROM new_rows LIMIT 501);
    ELSIF TG_OP = 'DELETE' THEN
        subs := ARRAY(SELECT sub FROM old_rows LIMIT 501);
    ELSIF TG_OP = 'UPDATE' THEN
        subs := ARRAY(SELECT sub FROM old_rows UNION SELECT sub FROM new_rows LIMIT 501);
    END IF;
    IF subs IS NULL OR cardinality(subs) > 500 THEN
        INSERT INTO user_changes (sub) VALUES (NULL);
    ELSE
        INSERT INTO user_changes (sub) SELECT DISTINCT unnest(subs);
    END IF;
    RETURN NULL;
END $$;
CREATE FUNCTION public.prune_user_changes() RETURNS void
    LANGUAGE sql
    SET search_path TO 'public', 'pg_temp'
    AS $$
    WITH horizon AS (
        UPDATE user_changes_horizon
        SET pruned_below = least(next_below, pg_snapshot_xmin(pg_current_snapshot())),
            next_below = pg_snapshot_xmin(pg_current_snapshot()),
            noted_at = now()
        WHERE noted_at NOT BETWEEN now() - interval '1 minute' AND now() + interval '1 minute'
        RETURNING pruned_below
    )
    DELETE FROM user_changes USING horizon WHERE xid < pruned_below;
$$;
CREATE FUNCTION public.remember_deletion() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'public', 'pg_temp'
    AS $$
BEGIN
    INSERT INTO deleted_identities
    SELECT old.sub, '', clock_timestamp()
    UNION ALL
    SELECT provider_user_id, provider_id, clock_timestamp()
    FROM user_providers WHERE sub = old.sub AND provider_user_id IS NOT NULL
    ON CONFLICT (subject, provider_id) DO UPDATE SET deleted_at = excluded.deleted_at;
    RETURN old;
END $$;
CREATE FUNCTION public.schema_mark() RETURNS text
    LANGUAGE plpgsql STABLE
    SET enable_seqscan TO 'off'
    SET jit TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
DECLARE
    logged oid[] := ARRAY[to_regclass('users'), to_regclass('user_providers'), to_regclass('user_groups'), to_regclass('sessions')];
    others oid[] := ARRAY[
        to_regclass('signing_keys'), to_regclass('deleted_identities'), to_regclass('refresh_tokens'),
        to_regclass('counters'), to_regclass('audit_log'), to_regclass('stash'), to_regclass('sign_ins'),
        to_regclass('daily_counts'), to_regclass('webhook_receivers'), to_regclass('webhook_events')
    ];
BEGIN
    RETURN (
        SELECT sum(oid::bigint) || '.' || sum(xmin::text::bigint) FROM pg_trigger
        WHERE tgrelid = ANY (logged) AND tgname IN ('log_insert', 'log_update', 'log_delete', 'log_truncate') AND tgenabled IN ('A', 'O')
        HAVING count(*) = 16 AND 10 = (SELECT count(*) FROM pg_index WHERE indrelid = ANY (others) AND indisprimary)
    );
END $$;
CREATE FUNCTION public.user_changes_since(seen pg_snapshot, most integer) RETURNS text[]
    LANGUAGE plpgsql STABLE
    SET search_path TO 'public', 'pg_temp'
    SET enable_seqscan TO 'off'
    SET jit TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
DECLARE
    latest pg_snapshot := pg_current_snapshot();
    since xid8 := pg_snapshot_xmax(seen);
    until xid8 := pg_snapshot_xmax(latest);
    ended xid8[] := ARRAY(SELECT open FROM pg_snapshot_xip(seen) open WHERE pg_visible_in_snapshot(open, latest));
BEGIN
    -- A horizon beyond `until` came with a dump from another server.
    IF since > until OR EXISTS (
        SELECT FROM user_changes_horizon WHERE pruned_below > pg_snapshot_xmin(seen) AND pruned_below <= until
    ) THEN
        RETURN ARRAY[NULL::text];
    END IF;
    RETURN ARRAY(
        SELECT sub FROM user_changes WHERE xid >= since AND xid < until
        UNION ALL
        SELECT sub FROM user_changes WHERE xid = ANY (ended)
        LIMIT most
    );
END $$;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE public.__diesel_schema_migrations (
    version character varying(50) NOT NULL,
    run_on timestamp without time zone DEFAULT CURRENT_TIMESTAMP NOT NULL
);
CREATE TABLE public.audit_log (
    id bigint NOT NULL,
    at timestamp with time zone NOT NULL,
    actor text NOT NULL,
    action text NOT NULL,
    sub text NOT NULL COLLATE pg_catalog."C",
    fields text NOT NULL
);
ALTER TABLE public.audit_log ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.audit_log_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.counters (
    key text NOT NULL COLLATE pg_catalog."C",
    count integer NOT NULL,
    expires_at timestamp with time zone NOT NULL
);
CREATE TABLE public.daily_counts (
    day integer NOT NULL,
    tally text NOT NULL,
    count bigint NOT NULL
);
CREATE TABLE public.deleted_identities (
    subject text NOT NULL COLLATE pg_catalog."C",
    provider_id text NOT NULL COLLATE pg_catalog."C",
    deleted_at timestamp with time zone NOT NULL
);
CREATE TABLE public.refresh_tokens (
    digest text NOT NULL COLLATE pg_catalog."C",
    session_id text NOT NULL COLLATE pg_catalog."C",
    expires_at timestamp with time zone NOT NULL,
    replaced_at timestamp with time zone
);
CREATE TABLE public.sessions (
    id text NOT NULL COLLATE pg_catalog."C",
    sub text NOT NULL COLLATE pg_catalog."C",
    client_id text NOT NULL,
    device_id text NOT NULL,
    user_agent text NOT NULL,
    first_seen timestamp with time zone NOT NULL,
    last_seen timestamp with time zone NOT NULL,
    counts_from timestamp with time zone NOT NULL,
    expires_at timestamp with time zone NOT NULL,
    salt text NOT NULL
)
WITH (fillfactor='80');
CREATE TABLE public.sign_ins (
    id bigint NOT NULL,
    sub text NOT NULL COLLATE pg_catalog."C",
    at timestamp with time zone NOT NULL,
    method text NOT NULL,
    client_id text NOT NULL,
    device_id text NOT NULL,
    address text NOT NULL,
    user_agent text NOT NULL
);
ALTER TABLE public.sign_ins ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.sign_ins_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.signing_keys (
    kid text NOT NULL,
    modulus text NOT NULL,
    exponent text NOT NULL,
    private_key text,
    created_at timestamp with time zone NOT NULL,
    retired_at timestamp with time zone
);
CREATE TABLE public.stash (
    key text NOT NULL COLLATE pg_catalog."C",
    value text NOT NULL,
    lent integer NOT NULL,
    expires_at timestamp with time zone NOT NULL
);
CREATE TABLE public.user_changes (
    xid xid8 DEFAULT pg_current_xact_id() NOT NULL,
    sub text
);
ALTER TABLE ONLY public.user_changes REPLICA IDENTITY FULL;
CREATE TABLE public.user_changes_horizon (
    pruned_below xid8 NOT NULL,
    next_below xid8 NOT NULL,
    noted_at timestamp with time zone NOT NULL
);
ALTER TABLE ONLY public.user_changes_horizon REPLICA IDENTITY FULL;
CREATE TABLE public.user_groups (
    sub text NOT NULL COLLATE pg_catalog."C",
    group_id text NOT NULL COLLATE pg_catalog."C",
    "position" integer DEFAULT 2147483647 NOT NULL
);
CREATE TABLE public.user_providers (
    sub text NOT NULL COLLATE pg_catalog."C",
    "position" integer DEFAULT 2147483647 NOT NULL,
    provider_id text NOT NULL COLLATE pg_catalog."C",
    provider_user_id text COLLATE pg_catalog."C",
    name text DEFAULT ''::text NOT NULL,
    picture text DEFAULT ''::text NOT NULL,
    url text DEFAULT ''::text NOT NULL,
    meta jsonb DEFAULT '{}'::jsonb NOT NULL,
    CONSTRAINT user_providers_meta_check CHECK ((jsonb_typeof(meta) = 'object'::text))
);
ALTER TABLE ONLY public.user_providers REPLICA IDENTITY FULL;
CREATE TABLE public.users (
    sub text NOT NULL COLLATE pg_catalog."C",
    user_id text,
    name text,
    picture text,
    username text COLLATE pg_catalog."C",
    email text COLLATE pg_catalog."C",
    email_verified boolean DEFAULT false NOT NULL,
    phone_number text COLLATE pg_catalog."C",
    status text DEFAULT 'ACTIVE'::text NOT NULL COLLATE pg_catalog."C",
    gender text,
    meta jsonb DEFAULT '{}'::jsonb NOT NULL,
    created_at timestamp with time zone,
    updated_at timestamp with time zone,
    password_updated_at timestamp with time zone,
    has_password boolean DEFAULT false NOT NULL,
    internal_user_type text,
    type text,
    user_source integer,
    user_desc text,
    open_id text,
    corp_id text,
    parent_user_id text,
    main_dep text,
    sort integer,
    last_login timestamp with time zone,
    signed_out_at timestamp with time zone,
    email_folded text COLLATE pg_catalog."C",
    email_key text GENERATED ALWAYS AS (
CASE
    WHEN (octet_length(email) > length(email)) THEN COALESCE(email_folded, lower(email))
    ELSE lower(email)
END) STORED COLLATE pg_catalog."C",
    sort_key bigint GENERATED ALWAYS AS (COALESCE((sort)::bigint, '2147483648'::bigint)) STORED NOT NULL,
    password_hash text,
    blocked_by text,
    imported_hash text,
    username_folded text COLLATE pg_catalog."C",
    CONSTRAINT users_internal_user_type_check CHECK ((internal_user_type = ANY (ARRAY['administrator'::text, 'generalUser'::text]))),
    CONSTRAINT users_meta_check CHECK ((jsonb_typeof(meta) = 'object'::text)),
    CONSTRAINT users_status_check CHECK ((status = ANY (ARRAY['DEFAULT'::text, 'ACTIVE'::text, 'PENDING'::text, 'BLOCKED'::text]))),
    CONSTRAINT users_type_check CHECK ((type = ANY (ARRAY['internal'::text, 'external'::text])))
);
CREATE TABLE public.webhook_events (
    id bigint NOT NULL,
    receiver text NOT NULL COLLATE pg_catalog."C",
    kind text NOT NULL,
    sub text NOT NULL COLLATE pg_catalog."C",
    fields text NOT NULL,
    at timestamp with time zone NOT NULL,
    due_at timestamp with time zone NOT NULL,
    failures integer DEFAULT 0 NOT NULL,
    last_failure text DEFAULT ''::text NOT NULL
);
ALTER TABLE public.webhook_events ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.webhook_events_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.webhook_receivers (
    name text NOT NULL COLLATE pg_catalog."C",
    expires_at timestamp with time zone NOT NULL,
    holder text NOT NULL,
    held_until timestamp with time zone NOT NULL
);
INSERT INTO public.__diesel_schema_migrations VALUES ('0001', '2026-12-24 06:10:05.661799');
INSERT INTO public.__diesel_schema_migrations VALUES ('0002', '2026-12-24 06:10:05.661799');
INSERT INTO public.__diesel_schema_migrations VALUES ('0003', '2026-12-24 06:10:05.661799');
INSERT INTO public.__diesel_schema_migrations VALUES ('0004', '2026-12-24 06:10:05.661799');
INSERT INTO public.__diesel_schema_migrations VALUES ('0005', '2026-12-24 06:10:05.661799');
INSERT INTO public.__diesel_schema_migrations VALUES ('0006', '2026-12-24 06:10:05.661799');
INSERT INTO public.__diesel_schema_migrations VALUES ('0007', '2026-12-24 06:10:05.661799');
INSERT INTO public.__diesel_schema_migrations VALUES ('0008', '2026-12-24 06:10:05.661799');
INSERT INTO public.__diesel_schema_migrations VALUES ('0009', '2026-12-24 06:10:05.661799');
INSERT INTO public.__diesel_schema_migrations VALUES ('0010', '2026-12-24 06:10:05.661799');
INSERT INTO public.__diesel_schema_migrations VALUES ('0011', '2026-12-24 06:10:05.661799');
INSERT INTO public.__diesel_schema_migrations VALUES ('0012', '2026-12-24 06:10:05.661799');
INSERT INTO public.__diesel_schema_migrations VALUES ('0013', '2026-12-24 06:10:05.661799');
INSERT INTO public.__diesel_schema_migrations VALUES ('0014', '2026-12-24 06:10:05.661799');
INSERT INTO public.__diesel_schema_migrations VALUES ('0015', '2026-12-24 06:10:05.661799');
INSERT INTO public.__diesel_schema_migrations VALUES ('0016', '2026-12-24 06:10:05.661799');
INSERT INTO public.audit_log OVERRIDING SYSTEM VALUE VALUES (1, '2026-12-24 06:10:06.107426+00', 'cli:tester', 'import', 'ann', '');
INSERT INTO public.audit_log OVERRIDING SYSTEM VALUE VALUES (2, '2026-12-24 06:10:06.107426+00', 'cli:tester', 'import', 'bob', '');
INSERT INTO public.audit_log OVERRIDING SYSTEM VALUE VALUES (3, '2026-12-24 06:10:06.107426+00', 'cli:tester', 'import', 'gone', '');
INSERT INTO public.audit_log OVERRIDING SYSTEM VALUE VALUES (4, '2026-12-24 06:10:06.437603+00', 'cli:tester', 'set_password', 'ann', 'password_updated_at,has_password,signed_out_at,password');
INSERT INTO public.audit_log OVERRIDING SYSTEM VALUE VALUES (5, '2026-12-24 06:10:06.609351+00', 'cli:tester', 'delete', 'gone', '');
INSERT INTO public.audit_log OVERRIDING SYSTEM VALUE VALUES (6, '2026-12-24 06:10:07.963356+00', 'user:3256020809417162974', 'create', '3256020809417162974', '');
INSERT INTO public.audit_log OVERRIDING SYSTEM VALUE VALUES (7, '2026-12-24 06:10:08.267239+00', 'user:5463360150967764671', 'create', '5463360150967764671', '');
INSERT INTO public.counters VALUES ('fc15e9db56783dd3dc4150a19aad8733f2e580e5c9da1482e6c8ba44ee798ff5', 1, '2026-12-24 06:25:07.535883+00');
INSERT INTO public.counters VALUES ('59ae21f1a9a4b6ae52d7a2c1ca7478bb8fad2e124b8a4dd2ed2be84247cf9dd7', 0, '2027-03-24 06:10:07.831676+00');
INSERT INTO public.counters VALUES ('c774c12f36c3cb7aff41a87f9fcdcacc6819aa80f5965b27af207e3c24fe4bc7', 1, '2026-12-24 07:10:07.95265+00');
INSERT INTO public.counters VALUES ('e520933175d892515b74d5751f12cf4a54b135b0942fa3bb8f609586c97c12c0', 1, '2026-12-25 06:10:08.184164+00');
INSERT INTO public.counters VALUES ('82c5fda7f8635aa05a3b03d856deb2de2b0e32239e2d22f9d3b53af523afa4e2', 1, '2026-12-25 06:10:08.184164+00');
INSERT INTO public.counters VALUES ('26d80731c9245a626218dfe96a1291823090329e1507b920c59553342825d4f4', 2, '2026-12-24 06:25:07.535883+00');
INSERT INTO public.counters VALUES ('f2ff8130b9342af7870b4bd4a1192fe7c8524de7eba71dbb65b53335724dd8e8', 2, '2026-12-24 06:25:07.535883+00');
INSERT INTO public.counters VALUES ('012a931a842334bbcbbb7861b9707fc594722ea77fcb7e44270acf056e17f2ae', 2, '2026-12-24 06:25:07.535883+00');
INSERT INTO public.counters VALUES ('79a0180f37f91d2fc2cd79d4195ec392143b667b4391f34ea2daae051ac34452', 2, '2026-12-24 06:25:07.535883+00');
INSERT INTO public.counters VALUES ('f22370ace6e7311f18787fc29d7871e54eeadd1f64485367c5a5826fc6b184af', 1, '2026-12-24 06:25:08.323189+00');
INSERT INTO public.counters VALUES ('05200575510b0389e5609704e2923b806dd10449f8b5c7e0d9d177fa0bae4450', 0, '2027-03-24 06:10:08.528799+00');
INSERT INTO public.counters VALUES ('2d5c1c1549ee49b645101729cc50b57d52b80ba0569824266c865dcc13398cc6', 0, '2026-12-24 06:10:08.528799+00');
INSERT INTO public.counters VALUES ('c66d6a8c52cbc18822136d665e809b89775c33d974fd0f4b5ede30b7d2e2aa12', 2, '2026-12-25 06:10:08.035562+00');
INSERT INTO public.counters VALUES ('8b07f8232093696571a04210fe6c69990ed6cf8cfeb9233d47f9f52c2a1da193', 3, '2026-12-24 07:10:08.035562+00');
INSERT INTO public.counters VALUES ('d5e6a535152017ec1edb57308fac1d35082fb148738027f0e6b842bc4fa05b75', 1, '2026-12-25 06:10:08.939485+00');
INSERT INTO public.counters VALUES ('fe328f5418bb769d1a029956d93489243d510aec601d8ac8b902d820751a6e92', 3, '2026-12-25 06:10:08.035562+00');
INSERT INTO public.counters VALUES ('de39f1bbc6bef72bf2494da1dae89802abb9120d4d8bf118379105b7c4716f9f', 1, '2026-12-25 06:10:09.105969+00');
INSERT INTO public.counters VALUES ('1d46e762fc0aa9663f6d1c9b16492aabefed6722e8b4911b8caebf53ffc2dd2a', 1, '2026-12-25 06:10:09.105969+00');
INSERT INTO public.daily_counts VALUES (20811, 'sign_up', 1);
INSERT INTO public.daily_counts VALUES (20811, 'sign_in', 4);
INSERT INTO public.deleted_identities VALUES ('2da553625824b25cd28282eada9d2da82b0d86f0f099c67eb6ccaac2b162a660', '', '2026-12-24 06:10:06.609351+00');
INSERT INTO public.deleted_identities VALUES ('083bb09a40dcf85bac8aa64e27a07dabf96548a114a903c2df45e33e19fdbab0', 'github', '2026-12-24 06:10:06.609351+00');
INSERT INTO public.refresh_tokens VALUES ('3f3178806d7720974e73ee026274477e96bbbecc17c3ac97fbb5550df95ab74c', 'gPNAt1kzgBSmbVBQEDZM', '2027-01-23 06:10:07.863337+00', '2026-12-24 06:10:07.903781+00');
INSERT INTO public.refresh_tokens VALUES ('d43016cd39910942f979da4d16d55921db4ad140780f44fbbde46ec3d2cc5f05', 'gPNAt1kzgBSmbVBQEDZM', '2027-01-23 06:10:07.903781+00', NULL);
INSERT INTO public.refresh_tokens VALUES ('d2360005af2372f049f8bec61277cf5fd892c35e1458260daa9a77d1f75ff160', 'NKnonRqz4FAto4F5K7vH', '2027-01-23 06:10:07.988269+00', NULL);
INSERT INTO public.refresh_tokens VALUES ('31f414454a830c2c0bc9b373980f8126ff989225fee40e09e122f91628a483a5', 'lLBHr_msFZ6QhlckDXAj', '2027-01-23 06:10:08.279875+00', NULL);
INSERT INTO public.sessions VALUES ('gPNAt1kzgBSmbVBQEDZM', 'ann', 'demo-env', 'phone', 'App/1.0', '2026-12-24 06:10:07.863337+00', '2026-12-24 06:10:07.903781+00', '2026-12-24 06:10:07.863337+00', '2027-01-23 06:10:07.903781+00', '23HQeKkKfJzCPiBANjAe9A');
INSERT INTO public.sessions VALUES ('NKnonRqz4FAto4F5K7vH', '3256020809417162974', 'demo-env', '8d0b688adc6fb86019d33ba53f04c999a19a0863201d5f0addcda3271d55cadd', '', '2026-12-24 06:10:07.988269+00', '2026-12-24 06:10:07.988269+00', '2026-12-24 06:10:07.988269+00', '2027-01-23 06:10:07.988269+00', 'ret6mvn9iCzl-ROXym4J2Q');
INSERT INTO public.sessions VALUES ('lLBHr_msFZ6QhlckDXAj', '5463360150967764671', 'demo-env', 'lLBHr_msFZ6QhlckDXAj', '', '2026-12-24 06:10:08.279875+00', '2026-12-24 06:10:08.279875+00', '2026-12-24 06:10:08.279875+00', '2027-01-23 06:10:08.279875+00', 'WJ1V5pbDJ68fUV5K3WgCpQ');
INSERT INTO public.sign_ins OVERRIDING SYSTEM VALUE VALUES (1, 'ann', '2026-12-24 06:10:07.863337+00', 'password', 'demo-env', 'phone', '127.0.0.1', 'App/1.0');
INSERT INTO public.sign_ins OVERRIDING SYSTEM VALUE VALUES (2, '3256020809417162974', '2026-12-24 06:10:07.988269+00', 'anonymous', 'demo-env', '8d0b688adc6fb86019d33ba53f04c999a19a0863201d5f0addcda3271d55cadd', '127.0.0.1', '');
INSERT INTO public.sign_ins OVERRIDING SYSTEM VALUE VALUES (3, '5463360150967764671', '2026-12-24 06:10:08.279875+00', 'phone', 'demo-env', 'lLBHr_msFZ6QhlckDXAj', '127.0.0.1', '');
INSERT INTO public.sign_ins OVERRIDING SYSTEM VALUE VALUES (4, 'ann', '2026-12-24 06:10:08.545198+00', 'password', 'console', '', '127.0.0.1', '');
INSERT INTO public.signing_keys VALUES ('c91cc0c5acf4f9e2', 'lIg9_wh87NGCmTDF5QpdRY14GNUHizpVUig4QAI2HGiXtWUQlyGRKO-mVEZTtn0H4LHzOto1b0PUOnh_z7t4HvBBP77LP73p4AH3i3gv1zyY-VCEUIjMp1CnrZ86ZVHwFnbnukpfALITVWY3siAmYayqgymOqB3nrio_DfbCekgW6HWSMMyz9iOnMWXg-8tnO7gGzPYJ2k8CQVyfKZYF6IqowcJKLaHmpy9x1l1g7t-3f3VPy1vgbVDaosZV8IZRcXN1vAUD6fdExNmTJjzxcJuuXNz0IhNNwRHdFijJRaQPcmctX3kgWZjzbm8iua8QcoiONw4WIn9x2cgYyuHkKQ', 'AQAB', 'sealed-1:oN6+sPpXVWPqrexvIyUHHw==:6W7XTdbL6jE5ruYg5+a3SmxEivGoufBfcwToIaMr5vYd9bKJh+RpuHYVVFaJAfpjfidL+P29ALLqYs2uWcHM0zCE78zig1KvJOTh5rAwlnxRarUn/njKcFcC6LSswt1pOAcyLuHEPLi+oLFm5eDovnwaw1Ae5PqAhVPOQXCaiXW1E7rpzjtq4CZPS0Qi3uh6fx500DUJhtLFCIc+w78q1B8++gF7Y1En26pOLxNXr1vdwoQMdRVmsfo52ZgsGkhKx0jhOPETvC2+RxHD6ppi0wNkdz+AjuE0c6qBQRGXMgfwH0ijVCZUvTNAPMm1I+DtyA2qltXG9Zs9XpAOVJSXp+O2x/2dwPe/zYFGJy5Xj7miBYz56OOczAXNUzNooyjBxN6CrNl1BoNzAhe7E3MIIKCxTS37LwDeW3Qh4Nq4MrfUet8HEDpLTmYdRgGiocSCcHJvDMamWWtPt5mybo7b1Gq2RTamu5RVySJBo0XaspqOZEHy/DOzarsgsfKMJzRUHPUYoZXP2iSAUffl2d11KxcSoJBx8XQROi1Qev+2D+OoAaHXpmvhhA1wU4JgkNet1smo/8/hqAV8fAJeF+RVujqUaarRV2aCi9kaxqMPnKo8tE4I91GFNUROnMiNSc9IjEsWB9xP9W5N4PbiPCxiFhNN89y8sHQUq/VyynGpZEvRBYeHcsLAGXh+zvSKVqPpM7f2MFn4E4ketkE88mjFATHNOv7zbXn5LWBZ7wsinI3i8yEGfrHMyoTSBW58ui8n1vLVHUywc+/0Y0kOUIk1u8gRCsarfjEHi0k9kfIC8Sp32mG5xcZrZAlpRp40Ta9U1F8Cyb/hErKGlopUwRY1aLr/TOhAr1omxzdMt2oMKGX5vXC+tLmTgT34/hLO95bm1g7LSua5xSaCHXm7I3mDetWBJrcu3LCZEGdu8xzpOss9kUCqoAajzzczV6RHOWYfTF5QaB3Ix9oUiRL5kX0cxG1ZbwXnayoVrB/FUrP6oUXhlBGIg/9pFkMKaYVvULR7e7LROsXMxrVPdN42oiZWIM73VHf8J4OgmbbZd72gSnjM7O29vkguf2RR9ewk4NmqO/qjM70i3VxjdDIkgSmROnI+D7eYzkLnXd8Hoi8QQtP6rGbJ/qaZ6Ir3VNx1+q2x8gNJ7gYqDkJN7LPoCbjREbbZzOBxHnaPhCIxbJDQ7qvhfVGEhkGoeTkjaIMNIT9SiCZc8rN/MBZk2D+sZXOanaRPqRroX4LbOUhD5ccR/4C42YN/lGl13KUOUrU1DyCtwZ09///79Xl6OL4kV16lkMpZ4ruopLjFrfZZiMPehlPsJRA+C7Wfk9TWW+TXqUL3J7T09bGArcEloKrwsEIFDcsdGXqzd7rKPH77v69u36yii4ILMZoXDGAl2PFFXfsTHug4KSf5usRxnJ4MicebjeWoK3zGXKqoqYPL/3RUg1HHFqaebQJglojeNNpSpTMTZkmST7bgcEvR6I8DqNnoYgoZtspGN5Hpmh2WUkhgZMSTANP6wbY1xKsoRtWUeokXQTAEUMEbml/PU+VisUfIlUv0/7FQyVxnRewjfHJFEfgEO0rbX0vZsQreTXq/hROYDXsMto5tqsYX/XLHs/g0Lv7U0a25SHeWSFruEvRKtoU=', '2026-12-24 06:10:07.212529+00', NULL);
INSERT INTO public.stash VALUES ('199ec4509a0ecf47a4d4c92550ffb806679600fb2bb3f01ecdd3843693334e9a', '1798092606437603 ann', 0, '2026-12-24 14:10:08.543463+00');
INSERT INTO public.stash VALUES ('db26f505144c92eca4d755ead428f92d1401183048726bcbc7fee0acf3714dfe', '1798092606437603 ann', 0, '2026-12-24 06:25:08.685883+00');
INSERT INTO public.stash VALUES ('10bed99cb7d957d1767f7a4e9439c99c78f17b6b2ffd7e964f04760bc3835629', '953a443d85e5e63a2d6e01a3c93c0779adb07429bb5f9b6c0de41d3d0e4ccbd3', 0, '2026-12-24 06:20:08.815969+00');
INSERT INTO public.stash VALUES ('953a443d85e5e63a2d6e01a3c93c0779adb07429bb5f9b6c0de41d3d0e4ccbd3', 'cb23b67cf4c2c6cf83635cc7c53f0ed889904bbfcb373f7734c2202d8df68bcd

aad0c7740d4e1c07ee23c950acf07b7ba8a17062e1bd37b4bb0460db0df26430
+86 13000000003', 0, '2026-12-24 06:20:08.815969+00');
INSERT INTO public.stash VALUES ('49be77781311b013536f5a97e9d642b04befaffc8ed6ed6da77cf750b75e7004', '653c60a046226c3277efdf03c91d255c640b7d6694489ebc8536cb3d0e5e20ce', 0, '2026-12-24 06:20:08.989346+00');
INSERT INTO public.stash VALUES ('0db899db1a05db9d49b137c941f2238dcff693d4540c1a23e195e680ff2d80fc', '87e00a03630b41a10370c5e3c62e4ed690226f5102198704629b1d17640f473d


+86 13000000004', 0, '2026-12-24 06:20:09.166125+00');
INSERT INTO public.user_changes VALUES ('742', 'ann');
INSERT INTO public.user_changes VALUES ('742', 'bob');
INSERT INTO public.user_changes VALUES ('742', 'gone');
INSERT INTO public.user_changes VALUES ('742', 'ann');
INSERT INTO public.user_changes VALUES ('742', 'bob');
INSERT INTO public.user_changes VALUES ('742', 'gone');
INSERT INTO public.user_changes VALUES ('742', 'ann');
INSERT INTO public.user_changes VALUES ('743', 'ann');
INSERT INTO public.user_changes VALUES ('744', 'gone');
INSERT INTO public.user_changes VALUES ('744', 'gone');
INSERT INTO public.user_changes VALUES ('754', 'ann');
INSERT INTO public.user_changes VALUES ('754', 'ann');
INSERT INTO public.user_changes VALUES ('756', 'ann');
INSERT INTO public.user_changes VALUES ('758', '3256020809417162974');
INSERT INTO public.user_changes VALUES ('758', '3256020809417162974');
INSERT INTO public.user_changes VALUES ('759', '3256020809417162974');
INSERT INTO public.user_changes VALUES ('759', '3256020809417162974');
INSERT INTO public.user_changes VALUES ('771', '5463360150967764671');
INSERT INTO public.user_changes VALUES ('772', '5463360150967764671');
INSERT INTO public.user_changes VALUES ('772', '5463360150967764671');
INSERT INTO public.user_changes_horizon VALUES ('0', '0', '2026-12-24 06:10:05.661799+00');
INSERT INTO public.user_groups VALUES ('ann', 'staff', 0);
INSERT INTO public.user_providers VALUES ('ann', 0, 'github', '101', 'ann', '', '', '{}');
INSERT INTO public.user_providers VALUES ('bob', 0, 'wechat', 'o-202', '', '', '', '{}');
INSERT INTO public.user_providers VALUES ('3256020809417162974', 0, 'anonymous-device', '8d0b688adc6fb86019d33ba53f04c999a19a0863201d5f0addcda3271d55cadd', '', '', '', '{}');
INSERT INTO public.users VALUES ('bob', NULL, NULL, NULL, 'bob', 'bob@app.example', false, '+86 13000000002', 'ACTIVE', NULL, '{}', NULL, NULL, NULL, false, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, DEFAULT, DEFAULT, NULL, NULL, NULL, NULL);
INSERT INTO public.users VALUES ('ann', NULL, NULL, NULL, 'ann', 'ann@app.example', true, '+86 13000000001', 'ACTIVE', NULL, '{}', NULL, '2026-12-24 06:10:06.437603+00', '2026-12-24 06:10:06.437603+00', true, 'administrator', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '2026-12-24 06:10:07.863337+00', '2026-12-24 06:10:06.437603+00', NULL, DEFAULT, DEFAULT, '$argon2id$v=19$m=19456,t=2,p=1$gg4dWQJmK2+B8shA/n/4qw$NxRjhjL4wFmZkzfcoDxcOp6Wt7TGPO4JA7h+bBxUlyY', NULL, NULL, NULL);
INSERT INTO public.users VALUES ('3256020809417162974', NULL, 'anonymous', NULL, NULL, NULL, false, NULL, 'ACTIVE', NULL, '{}', '2026-12-24 06:10:07.963341+00', '2026-12-24 06:10:07.963341+00', NULL, false, 'generalUser', 'external', 3, NULL, NULL, NULL, NULL, NULL, NULL, '2026-12-24 06:10:07.988269+00', NULL, NULL, DEFAULT, DEFAULT, NULL, NULL, NULL, NULL);
INSERT INTO public.users VALUES ('5463360150967764671', NULL, NULL, NULL, NULL, NULL, false, '+86 13000000003', 'ACTIVE', NULL, '{}', '2026-12-24 06:10:08.254321+00', '2026-12-24 06:10:08.254321+00', NULL, false, 'generalUser', 'external', 3, NULL, NULL, NULL, NULL, NULL, NULL, '2026-12-24 06:10:08.279875+00', NULL, NULL, DEFAULT, DEFAULT, NULL, NULL, NULL, NULL);
INSERT INTO public.webhook_events OVERRIDING SYSTEM VALUE VALUES (4, 'orders', 'user.updated', 'ann', 'password_updated_at,has_password,signed_out_at,password', '2026-12-24 06:10:06.437603+00', '2026-12-24 06:10:06.437603+00', 0, '');
INSERT INTO public.webhook_events OVERRIDING SYSTEM VALUE VALUES (5, 'orders', 'user.deleted', 'gone', '', '2026-12-24 06:10:06.609351+00', '2026-12-24 06:10:06.609351+00', 0, '');
INSERT INTO public.webhook_events OVERRIDING SYSTEM VALUE VALUES (1, 'orders', 'user.created', 'ann', '', '2026-12-24 06:10:06.107426+00', '2026-12-24 06:10:08.538828+00', 1, 'HTTP 400');
INSERT INTO public.webhook_events OVERRIDING SYSTEM VALUE VALUES (2, 'orders', 'user.created', 'bob', '', '2026-12-24 06:10:06.107426+00', '2026-12-24 06:10:08.669738+00', 1, 'HTTP 400');
INSERT INTO public.webhook_events OVERRIDING SYSTEM VALUE VALUES (3, 'orders', 'user.created', 'gone', '', '2026-12-24 06:10:06.107426+00', '2026-12-24 06:10:08.771466+00', 1, 'HTTP 400');
INSERT INTO public.webhook_events OVERRIDING SYSTEM VALUE VALUES (7, 'orders', 'user.created', '5463360150967764671', '', '2026-12-24 06:10:08.267239+00', '2026-12-24 06:10:08.267239+00', 0, '');
INSERT INTO public.webhook_events OVERRIDING SYSTEM VALUE VALUES (6, 'orders', 'user.created', '3256020809417162974', '', '2026-12-24 06:10:07.963356+00', '2026-12-24 06:10:09.612234+00', 1, 'HTTP 400');
INSERT INTO public.webhook_receivers VALUES ('orders', '2026-12-27 06:10:07.411453+00', 'lW7ve8EXlkAIufDb', '2026-12-24 06:10:10.511301+00');
SELECT pg_catalog.setval('public.audit_log_id_seq', 7, true);
SELECT pg_catalog.setval('public.sign_ins_id_seq', 4, true);
SELECT pg_catalog.setval('public.webhook_events_id_seq', 7, true);
ALTER TABLE ONLY public.__diesel_schema_migrations
    ADD CONSTRAINT __diesel_schema_migrations_pkey PRIMARY KEY (version);
ALTER TABLE ONLY public.audit_log
    ADD CONSTRAINT audit_log_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.counters
    ADD CONSTRAINT counters_pkey PRIMARY KEY (key);
ALTER TABLE ONLY public.daily_counts
    ADD CONSTRAINT daily_counts_pkey PRIMARY KEY (day, tally);
ALTER TABLE ONLY public.deleted_identities
    ADD CONSTRAINT deleted_identities_pkey PRIMARY KEY (subject, provider_id);
ALTER TABLE ONLY public.refresh_tokens
    ADD CONSTRAINT refresh_tokens_pkey PRIMARY KEY (digest);
ALTER TABLE ONLY public.sessions
    ADD CONSTRAINT sessions_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.sign_ins
    ADD CONSTRAINT sign_ins_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.signing_keys
    ADD CONSTRAINT signing_keys_pkey PRIMARY KEY (kid);
ALTER TABLE ONLY public.stash
    ADD CONSTRAINT stash_pkey PRIMARY KEY (key);
ALTER TABLE ONLY public.user_groups
    ADD CONSTRAINT user_groups_pkey PRIMARY KEY (sub, group_id);
ALTER TABLE ONLY public.user_providers
    ADD CONSTRAINT user_providers_identity_unique UNIQUE (provider_user_id, provider_id);
ALTER TABLE ONLY public.users
    ADD CONSTRAINT users_sub_unique PRIMARY KEY (sub);
ALTER TABLE ONLY public.webhook_events
    ADD CONSTRAINT webhook_events_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.webhook_receivers
    ADD CONSTRAINT webhook_receivers_pkey PRIMARY KEY (name);
CREATE INDEX administrators ON public.users USING btree (sub) WHERE (internal_user_type = 'administrator'::text);
CREATE INDEX anonymous_users ON public.user_providers USING btree (sub) WHERE (provider_id = 'anonymous-device'::text);
CREATE INDEX audit_log_by_sub ON public.audit_log USING btree (sub, id);
CREATE INDEX counters_by_expiry ON public.counters USING btree (expires_at);
CREATE INDEX refresh_tokens_by_expiry ON public.refresh_tokens USING btree (expires_at);
CREATE INDEX refresh_tokens_by_session ON public.refresh_tokens USING btree (session_id);
CREATE INDEX sessions_by_expiry ON public.sessions USING btree (expires_at);
CREATE INDEX sessions_by_sub ON public.sessions USING btree (sub);
CREATE INDEX sign_ins_by_sub ON public.sign_ins USING btree (sub, id);
CREATE UNIQUE INDEX signing_keys_one_current ON public.signing_keys USING btree (((retired_at IS NULL))) WHERE (retired_at IS NULL);
CREATE INDEX stash_by_expiry ON public.stash USING btree (expires_at);
CREATE INDEX user_changes_by_xid ON public.user_changes USING btree (xid);
CREATE INDEX user_groups_by_group ON public.user_groups USING btree (group_id, sub);
CREATE INDEX user_providers_by_sub ON public.user_providers USING btree (sub);
CREATE INDEX users_by_folded_username ON public.users USING btree (NULLIF(
CASE
    WHEN (octet_length(username) > length(username)) THEN COALESCE(username_folded, lower(username))
    ELSE lower(username)
END, username)) WHERE (NULLIF(
CASE
    WHEN (octet_length(username) > length(username)) THEN COALESCE(username_folded, lower(username))
    ELSE lower(username)
END, username) IS NOT NULL);
CREATE INDEX users_by_open_id ON public.users USING btree (open_id) WHERE (open_id IS NOT NULL);
CREATE INDEX users_by_sort ON public.users USING btree (sort_key, sub);
CREATE UNIQUE INDEX users_email_unique ON public.users USING btree (email_key) WHERE (email_key IS NOT NULL);
CREATE INDEX users_not_active ON public.users USING btree (status, sub) WHERE (status <> 'ACTIVE'::text);
CREATE UNIQUE INDEX users_phone_number_unique ON public.users USING btree (phone_number) WHERE (phone_number IS NOT NULL);
CREATE UNIQUE INDEX users_username_unique ON public.users USING btree (username) WHERE (username IS NOT NULL);
CREATE INDEX webhook_events_by_receiver ON public.webhook_events USING btree (receiver, id);
CREATE INDEX webhook_events_by_sub ON public.webhook_events USING btree (sub, receiver, id);
CREATE INDEX webhook_events_by_turn ON public.webhook_events USING btree (receiver, due_at, id);
CREATE TRIGGER keep_events AFTER INSERT ON public.audit_log REFERENCING NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION public.keep_events();
ALTER TABLE public.audit_log ENABLE ALWAYS TRIGGER keep_events;
CREATE TRIGGER log_delete AFTER DELETE ON public.sessions REFERENCING OLD TABLE AS old_rows FOR EACH STATEMENT EXECUTE FUNCTION public.log_user_changes();
ALTER TABLE public.sessions ENABLE ALWAYS TRIGGER log_delete;
CREATE TRIGGER log_delete AFTER DELETE ON public.user_groups REFERENCING OLD TABLE AS old_rows FOR EACH STATEMENT EXECUTE FUNCTION public.log_user_changes();
ALTER TABLE public.user_groups ENABLE ALWAYS TRIGGER log_delete;
CREATE TRIGGER log_delete AFTER DELETE ON public.user_providers REFERENCING OLD TABLE AS old_rows FOR EACH STATEMENT EXECUTE FUNCTION public.log_user_changes();
ALTER TABLE public.user_providers ENABLE ALWAYS TRIGGER log_delete;
CREATE TRIGGER log_delete AFTER DELETE ON public.users REFERENCING OLD TABLE AS old_rows FOR EACH STATEMENT EXECUTE FUNCTION public.log_user_changes();
ALTER TABLE public.users ENABLE ALWAYS TRIGGER log_delete;
CREATE TRIGGER log_insert AFTER INSERT ON public.sessions REFERENCING NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION public.log_user_changes();
ALTER TABLE public.sessions ENABLE ALWAYS TRIGGER log_insert;
CREATE TRIGGER log_insert AFTER INSERT ON public.user_groups REFERENCING NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION public.log_user_changes();
ALTER TABLE public.user_groups ENABLE ALWAYS TRIGGER log_insert;
CREATE TRIGGER log_insert AFTER INSERT ON public.user_providers REFERENCING NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION public.log_user_changes();
ALTER TABLE public.user_providers ENABLE ALWAYS TRIGGER log_insert;
CREATE TRIGGER log_insert AFTER INSERT ON public.users REFERENCING NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION public.log_user_changes();
ALTER TABLE public.users ENABLE ALWAYS TRIGGER log_insert;
CREATE TRIGGER log_truncate AFTER TRUNCATE ON public.sessions FOR EACH STATEMENT EXECUTE FUNCTION public.log_user_changes();
ALTER TABLE public.sessions ENABLE ALWAYS TRIGGER log_truncate;
CREATE TRIGGER log_truncate AFTER TRUNCATE ON public.user_groups FOR EACH STATEMENT EXECUTE FUNCTION public.log_user_changes();
ALTER TABLE public.user_groups ENABLE ALWAYS TRIGGER log_truncate;
CREATE TRIGGER log_truncate AFTER TRUNCATE ON public.user_providers FOR EACH STATEMENT EXECUTE FUNCTION public.log_user_changes();
ALTER TABLE public.user_providers ENABLE ALWAYS TRIGGER log_truncate;
CREATE TRIGGER log_truncate AFTER TRUNCATE ON public.users FOR EACH STATEMENT EXECUTE FUNCTION public.log_user_changes();
ALTER TABLE public.users ENABLE ALWAYS TRIGGER log_truncate;
CREATE TRIGGER log_update AFTER UPDATE OF id, sub, client_id, device_id, first_seen, counts_from, expires_at ON public.sessions FOR EACH ROW EXECUTE FUNCTION public.log_session_update();
ALTER TABLE public.sessions ENABLE ALWAYS TRIGGER log_update;
CREATE TRIGGER log_update AFTER UPDATE ON public.user_groups REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION public.log_user_changes();
ALTER TABLE public.user_groups ENABLE ALWAYS TRIGGER log_update;
CREATE TRIGGER log_update AFTER UPDATE ON public.user_providers REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION public.log_user_changes();
ALTER TABLE public.user_providers ENABLE ALWAYS TRIGGER log_update;
CREATE TRIGGER log_update AFTER UPDATE ON public.users REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION public.log_user_changes();
ALTER TABLE public.users ENABLE ALWAYS TRIGGER log_update;
CREATE TRIGGER users_forget_block_source BEFORE UPDATE OF status ON public.users FOR EACH ROW WHEN ((new.blocked_by = old.blocked_by)) EXECUTE FUNCTION public.forget_block_source();
CREATE TRIGGER users_remember_deletion BEFORE DELETE ON public.users FOR EACH ROW EXECUTE FUNCTION public.remember_deletion();
ALTER TABLE ONLY public.refresh_tokens
    ADD CONSTRAINT refresh_tokens_session_id_fkey FOREIGN KEY (session_id) REFERENCES public.sessions(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.sessions
    ADD CONSTRAINT sessions_sub_fkey FOREIGN KEY (sub) REFERENCES public.users(sub) ON UPDATE CASCADE ON DELETE CASCADE;
ALTER TABLE ONLY public.sign_ins
    ADD CONSTRAINT sign_ins_sub_fkey FOREIGN KEY (sub) REFERENCES public.users(sub) ON UPDATE CASCADE ON DELETE CASCADE;
ALTER TABLE ONLY public.user_groups
    ADD CONSTRAINT user_groups_sub_fkey FOREIGN KEY (sub) REFERENCES public.users(sub) ON UPDATE CASCADE ON DELETE CASCADE;
ALTER TABLE ONLY public.user_providers
    ADD CONSTRAINT user_providers_sub_fkey FOREIGN KEY (sub) REFERENCES public.users(sub) ON UPDATE CASCADE ON DELETE CASCADE;
