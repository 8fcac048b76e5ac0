-- What the ownership rules remember, as JSON: where the email and phone came from, the links that were removed,
-- and what an import last brought. NULL: nothing is remembered.
ALTER TABLE users ADD COLUMN ownership text;

-- The links and imported names that users have given up, each under a digest.
CREATE TABLE former_keys (
    digest text COLLATE "C" NOT NULL,
    sub text COLLATE "C" NOT NULL, -- '' once the user has been deleted
    PRIMARY KEY (digest, sub)
);
CREATE INDEX former_keys_by_sub ON former_keys (sub);

-- As before, with one more table.
CREATE OR REPLACE FUNCTION schema_mark() RETURNS text LANGUAGE plpgsql STABLE
SET enable_seqscan = off SET jit = off SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    logged oid[] := ARRAY[to_regclass('users'), to_regclass('user_providers'), to_regclass('user_groups'), to_regclass('sessions')];
    others oid[] := ARRAY[
        to_regclass('signing_keys'), to_regclass('deleted_identities'), to_regclass('refresh_tokens'),
        to_regclass('counters'), to_regclass('audit_log'), to_regclass('stash'), to_regclass('former_keys')
    ];
BEGIN
    RETURN (
        SELECT sum(oid::bigint) || '.' || sum(xmin::text::bigint) FROM pg_trigger
        WHERE tgrelid = ANY (logged) AND tgname IN ('log_insert', 'log_update', 'log_delete', 'log_truncate') AND tgenabled IN ('A', 'O')
        HAVING count(*) = 16 AND 7 = (SELECT count(*) FROM pg_index WHERE indrelid = ANY (others) AND indisprimary)
    );
END $$;
