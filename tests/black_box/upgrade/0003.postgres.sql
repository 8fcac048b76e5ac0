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
CREATE FUNCTION public.log_user_changes() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO '$user', 'public'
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
    SET search_path TO '$user', 'public'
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
    SET search_path TO '$user', 'public'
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
CREATE FUNCTION public.user_changes_since(seen pg_snapshot, most integer) RETURNS text[]
    LANGUAGE plpgsql STABLE
    SET search_path TO '$user', 'public'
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
CREATE TABLE public.deleted_identities (
    subject text NOT NULL COLLATE pg_catalog."C",
    provider_id text NOT NULL COLLATE pg_catalog."C",
    deleted_at timestamp with time zone NOT NULL
);
CREATE TABLE public.signing_keys (
    kid text NOT NULL,
    modulus text NOT NULL,
    exponent text NOT NULL,
    private_key text,
    created_at timestamp with time zone NOT NULL,
    retired_at timestamp with time zone
);
CREATE TABLE public.user_changes (
    xid xid8 DEFAULT pg_current_xact_id() NOT NULL,
    sub text
);
CREATE TABLE public.user_changes_horizon (
    pruned_below xid8 NOT NULL,
    next_below xid8 NOT NULL,
    noted_at timestamp with time zone NOT NULL
);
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
    CONSTRAINT users_internal_user_type_check CHECK ((internal_user_type = ANY (ARRAY['administrator'::text, 'generalUser'::text]))),
    CONSTRAINT users_meta_check CHECK ((jsonb_typeof(meta) = 'object'::text)),
    CONSTRAINT users_status_check CHECK ((status = ANY (ARRAY['DEFAULT'::text, 'ACTIVE'::text, 'PENDING'::text, 'BLOCKED'::text]))),
    CONSTRAINT users_type_check CHECK ((type = ANY (ARRAY['internal'::text, 'external'::text])))
);
INSERT INTO public.__diesel_schema_migrations VALUES ('0001', '2026-12-21 05:35:21.126515');
INSERT INTO public.__diesel_schema_migrations VALUES ('0002', '2026-12-21 05:35:21.126515');
INSERT INTO public.__diesel_schema_migrations VALUES ('0003', '2026-12-21 05:35:21.126515');
INSERT INTO public.audit_log OVERRIDING SYSTEM VALUE VALUES (1, '2026-12-21 05:35:21.206196+00', 'cli:operator', 'import', '9876543210123456789', '');
INSERT INTO public.audit_log OVERRIDING SYSTEM VALUE VALUES (2, '2026-12-21 05:35:21.232876+00', 'cli:operator', 'create', 'auth0|2', '');
INSERT INTO public.audit_log OVERRIDING SYSTEM VALUE VALUES (3, '2026-12-21 05:35:21.273799+00', 'cli:operator', 'sign_out', 'auth0|2', 'signed_out_at');
INSERT INTO public.audit_log OVERRIDING SYSTEM VALUE VALUES (4, '2026-12-21 05:35:21.297825+00', 'cli:operator', 'create', 'gone', '');
INSERT INTO public.audit_log OVERRIDING SYSTEM VALUE VALUES (5, '2026-12-21 05:35:21.342875+00', 'cli:operator', 'delete', 'gone', '');
INSERT INTO public.deleted_identities VALUES ('2da553625824b25cd28282eada9d2da82b0d86f0f099c67eb6ccaac2b162a660', '', '2026-12-21 05:35:21.342875+00');
INSERT INTO public.signing_keys VALUES ('80df514ce4a84891', 'vLW7vtP-dcx4kT6eQgUWU7kirWJGUJUNAjEhMkSTiEHhNqvRARiBKyOVOvcOhQAXWRVQ0Uo7DABMjkMOrx9zvp-K-7N5FkEUGI1YEKdLNXahU1E7RP1-cPbjVfEI9hzyjfvY22b1AaOcsHfauqcOzqfbDWkjQyWgjLP1vK61NCqH30lX6PhBAbwtRi1AQgjAYBVc4k78zbcIm8AmEkn1z6E33LqQ05PwibfcgBssADjjWfUmAOqVgdi-w5Gq7f5_XAers4QI-dknryl_D9zP9QJA8-v8dXdCqD2Xb1semiZ_rQrLkwXnoSGbtxqGjUsTssdluY3GRm_CgLqZvATM2w', 'AQAB', NULL, '2026-12-21 05:35:21.913154+00', '2026-12-21 05:35:22.321813+00');
INSERT INTO public.signing_keys VALUES ('a34c785bc3f9786e', '4w0sPRHAlKhbpm9HVzysH3KMchcQ-JhybxHUzxoUDEoHTrLdZw7bez8wriUCgl-si21Js15H3CH2fkeZmvaVypBKATWXJINn4hW3cH-qOgRekb2UxRWlucZx3clwzCiG60PL0KFc1miLm4AhndF9PLRaAWbXt2WJLw5Lb2w7yu9fvQ9PKvxeTYc5_X14nMW9UEaXwvrQbPlMGaJJULcEW6TgiJGCkknMl_0Fe2qowAoHbFcCJRGwpIOZFHO3rpEbG6ZWeooZLDvRHZ2FRDBiNM1mRIE2mDvlJTE0j8m32hhSXKYokF8JgD_AyMLaob74dogmq-qIAHQbAD0fwNiSRw', 'AQAB', 'sealed-1:DEbexE2acb0NWdvrytvZLQ==:A6rMvi59iOA7ynKNp2xhj3QQhcLQwGI4LPiCONr9PdIxaJG0ATfYR0EwhL0k0FG4P7nrtqHBidzd4uwuQA95kd2PdKPyx+JDg9Xx+XuspXDTnPbyyFc5IHyZBgnUkzAoxekTBLG9h4xuJpSqBN6YaDjpQAw7QR2HGnVgIxYjG8PCBY9z/7qm1+23tOp9pNJ5p2oYPg4UIn8NwiZ+8Y1pP8Dt8FJGp3XzPjbfC/r09QpJ1g/l/VQGNO1VFCV8RA7JEyn2Zuuj2AWktOqSTNE+r75Ho0ItypWP87bRz08HJTbS6G6nSd2uYLRUJ43ttiQuCSZjuzs5kjqvE6KmrJCWfPqntvTTsCNW1PHpw+Qsl7m0B4HjD2Fc/oPne35j6xMXjmp7jRblfGhD6AP9z20WZa3O5qqtiOjmxfcq8VI1jG/Yum311Hu7Yz9KHLgH2Zlk1qOlnaY3rAiUDEmPV99fnUSS3hY/Plr47uYgNkcmryfqfSiA+1+le6ggqU/6Atdm3KIZ7zmmYih8IHPmCsbwCWz3J8rsuWy/lwN3UayO5EPLxY+7t7NzHxc787Okk6CLknWEb4dTanMGnT6TdFmq9Q4yNVrTR+lnOfu3EcRRsj0MuI4Qx2ATIWcesfGM7lfA8VWuEbamI9/kXXsz5120vEIXm6f6FJjSlp7G8x/QNmyDBK2h2QNobV7cesL4X3DYWVaNlQNwGxdlpjBZiUaS58hBT91Af8mry7vzMQ9kuUWTvomBCFCFw/AWXuuqJp345mUenGuBsPVOG+LOR9R3nh2EpGVLUht8x7eKrmTf3YtmFiQ8h+h4oLkdVu853A4kADvzHqX7WATOxbvqN7dM+RgS5+BEcUPhUDEg5WxEYDdbWtoiAkIZDNnV5t0P5GWnSghSvkB6Znb/h5n5SLvQlHAIIVeGiNyhebWyZeNW3AzJQ8OqHfTQqP1LvaF+lRIIYkG71+Y1n0BBrNiuXAucmAEt8AXaLUgiRUsN3PDximdkx8D/n93oIaF99tSTorTsfunyux5fc1ADsYGsrWBExtSWnPpyuwLDMmnANXGdgS2p2wicZJkV6dAmkNMSNYwdtSKWBHN2CNFaj9tbkAefU43ggquLWPN5GdHh9WN3qf58EcKANOh7Fu+ezAM/+2MJz8UcHpXfV6T9NdLNRduE9DUCYcxQdmL8Kc+etZgcrMHoKDlRPMsPPBqxmj6NgPyF7vhgXHSYVZcWwclXdx4Vp/HldT2vO08bbsLfzJrGnbXaYvmBJIHgkD79eMqjGXB+iW/mdFKvUEZA1+dh4TNjWKARJfzbG1wzOoYT0u1MnRRKVoy97ZpHQ7xH2RrayDj/b7TKxJXe7HNi7LINUXlMyXHA6hK2JA2j/1TmYDEElw9BLbc9FnMzqjNC0ke7GvFa5XuK9KbYum2QVjZPIQV7AFITRV6RClrExbkPUYCdVzLkjRcmkrJr+LpMgp4gecCx4GAoRmIcEI21V5sS6S3jRbj1RV3Vxi+V2j13MLkOZGR6jkmBGi2P6TCEyyZkqtoonBx1qOlzS9E+mE5W2wQO9Jv5QEgZYb4+QmPGJJv15kDyiqqEn57TRf1jzJEV0GmFn666SDkxpYUhzVmDOIs4BW+VGz4dgYLnxHbxZvQa+Bs=', '2026-12-21 05:35:22.321813+00', NULL);
INSERT INTO public.user_changes VALUES ('798', '9876543210123456789');
INSERT INTO public.user_changes VALUES ('798', '9876543210123456789');
INSERT INTO public.user_changes VALUES ('798', '9876543210123456789');
INSERT INTO public.user_changes VALUES ('799', 'auth0|2');
INSERT INTO public.user_changes VALUES ('799', 'auth0|2');
INSERT INTO public.user_changes VALUES ('799', 'auth0|2');
INSERT INTO public.user_changes VALUES ('800', 'auth0|2');
INSERT INTO public.user_changes VALUES ('801', 'gone');
INSERT INTO public.user_changes VALUES ('802', 'gone');
INSERT INTO public.user_changes_horizon VALUES ('0', '0', '2026-12-21 05:35:21.126515+00');
INSERT INTO public.user_groups VALUES ('9876543210123456789', 'user', 0);
INSERT INTO public.user_groups VALUES ('auth0|2', 'b', 0);
INSERT INTO public.user_groups VALUES ('auth0|2', 'a', 1);
INSERT INTO public.user_providers VALUES ('9876543210123456789', 0, 'email', 'zhangsan@example', '邮箱登录', '', '', '{}');
INSERT INTO public.user_providers VALUES ('auth0|2', 0, 'sso', '2', '', '', '', '{}');
INSERT INTO public.users VALUES ('9876543210123456789', NULL, '张三', 'https://example/avatar.jpg', 'zhangsan', 'zhangsan@example', false, '+86 13000000000', 'ACTIVE', 'MALE', '{"position": "开发工程师", "department": "技术部"}', '2023-01-01 00:00:00+00', '2023-01-15 10:30:00+00', '2023-01-01 00:00:00+00', true, 'generalUser', 'external', 1, '普通用户', NULL, NULL, NULL, NULL, NULL, '2023-01-15 10:30:00+00', NULL, NULL, DEFAULT, DEFAULT);
INSERT INTO public.users VALUES ('auth0|2', NULL, NULL, NULL, NULL, 'Émile@example', false, NULL, 'BLOCKED', NULL, '{}', '2026-12-21 05:35:21.232876+00', '2026-12-21 05:35:21.232876+00', NULL, false, NULL, NULL, 1, NULL, NULL, NULL, NULL, NULL, 0, NULL, '2026-12-21 05:35:21.273799+00', 'émile@example', DEFAULT, DEFAULT);
SELECT pg_catalog.setval('public.audit_log_id_seq', 5, true);
ALTER TABLE ONLY public.__diesel_schema_migrations
    ADD CONSTRAINT __diesel_schema_migrations_pkey PRIMARY KEY (version);
ALTER TABLE ONLY public.audit_log
    ADD CONSTRAINT audit_log_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.deleted_identities
    ADD CONSTRAINT deleted_identities_pkey PRIMARY KEY (subject, provider_id);
ALTER TABLE ONLY public.signing_keys
    ADD CONSTRAINT signing_keys_pkey PRIMARY KEY (kid);
ALTER TABLE ONLY public.user_groups
    ADD CONSTRAINT user_groups_pkey PRIMARY KEY (sub, group_id);
ALTER TABLE ONLY public.user_providers
    ADD CONSTRAINT user_providers_identity_unique UNIQUE (provider_user_id, provider_id);
ALTER TABLE ONLY public.users
    ADD CONSTRAINT users_sub_unique PRIMARY KEY (sub);
CREATE INDEX audit_log_by_sub ON public.audit_log USING btree (sub, id);
CREATE UNIQUE INDEX signing_keys_one_current ON public.signing_keys USING btree (((retired_at IS NULL))) WHERE (retired_at IS NULL);
CREATE INDEX user_changes_by_xid ON public.user_changes USING btree (xid);
CREATE INDEX user_groups_by_group ON public.user_groups USING btree (group_id, sub);
CREATE INDEX user_providers_by_sub ON public.user_providers USING btree (sub);
CREATE INDEX users_by_sort ON public.users USING btree (sort_key, sub);
CREATE UNIQUE INDEX users_email_unique ON public.users USING btree (email_key) WHERE (email_key IS NOT NULL);
CREATE UNIQUE INDEX users_phone_number_unique ON public.users USING btree (phone_number) WHERE (phone_number IS NOT NULL);
CREATE UNIQUE INDEX users_username_unique ON public.users USING btree (username) WHERE (username IS NOT NULL);
CREATE TRIGGER log_delete AFTER DELETE ON public.user_groups REFERENCING OLD TABLE AS old_rows FOR EACH STATEMENT EXECUTE FUNCTION public.log_user_changes();
ALTER TABLE public.user_groups ENABLE ALWAYS TRIGGER log_delete;
CREATE TRIGGER log_delete AFTER DELETE ON public.user_providers REFERENCING OLD TABLE AS old_rows FOR EACH STATEMENT EXECUTE FUNCTION public.log_user_changes();
ALTER TABLE public.user_providers ENABLE ALWAYS TRIGGER log_delete;
CREATE TRIGGER log_delete AFTER DELETE ON public.users REFERENCING OLD TABLE AS old_rows FOR EACH STATEMENT EXECUTE FUNCTION public.log_user_changes();
ALTER TABLE public.users ENABLE ALWAYS TRIGGER log_delete;
CREATE TRIGGER log_insert AFTER INSERT ON public.user_groups REFERENCING NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION public.log_user_changes();
ALTER TABLE public.user_groups ENABLE ALWAYS TRIGGER log_insert;
CREATE TRIGGER log_insert AFTER INSERT ON public.user_providers REFERENCING NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION public.log_user_changes();
ALTER TABLE public.user_providers ENABLE ALWAYS TRIGGER log_insert;
CREATE TRIGGER log_insert AFTER INSERT ON public.users REFERENCING NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION public.log_user_changes();
ALTER TABLE public.users ENABLE ALWAYS TRIGGER log_insert;
CREATE TRIGGER log_truncate AFTER TRUNCATE ON public.user_groups FOR EACH STATEMENT EXECUTE FUNCTION public.log_user_changes();
ALTER TABLE public.user_groups ENABLE ALWAYS TRIGGER log_truncate;
CREATE TRIGGER log_truncate AFTER TRUNCATE ON public.user_providers FOR EACH STATEMENT EXECUTE FUNCTION public.log_user_changes();
ALTER TABLE public.user_providers ENABLE ALWAYS TRIGGER log_truncate;
CREATE TRIGGER log_truncate AFTER TRUNCATE ON public.users FOR EACH STATEMENT EXECUTE FUNCTION public.log_user_changes();
ALTER TABLE public.users ENABLE ALWAYS TRIGGER log_truncate;
CREATE TRIGGER log_update AFTER UPDATE ON public.user_groups REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION public.log_user_changes();
ALTER TABLE public.user_groups ENABLE ALWAYS TRIGGER log_update;
CREATE TRIGGER log_update AFTER UPDATE ON public.user_providers REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION public.log_user_changes();
ALTER TABLE public.user_providers ENABLE ALWAYS TRIGGER log_update;
CREATE TRIGGER log_update AFTER UPDATE ON public.users REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION public.log_user_changes();
ALTER TABLE public.users ENABLE ALWAYS TRIGGER log_update;
CREATE TRIGGER users_remember_deletion BEFORE DELETE ON public.users FOR EACH ROW EXECUTE FUNCTION public.remember_deletion();
ALTER TABLE ONLY public.user_groups
    ADD CONSTRAINT user_groups_sub_fkey FOREIGN KEY (sub) REFERENCES public.users(sub) ON UPDATE CASCADE ON DELETE CASCADE;
ALTER TABLE ONLY public.user_providers
    ADD CONSTRAINT user_providers_sub_fkey FOREIGN KEY (sub) REFERENCES public.users(sub) ON UPDATE CASCADE ON DELETE CASCADE;
