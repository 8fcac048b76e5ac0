-- Ordered by transaction id, not by a sequence: sequence numbers commit out of order.
CREATE TABLE user_changes (
    xid xid8 NOT NULL DEFAULT pg_current_xact_id(),
    sub text -- NULL: everyone
);
CREATE INDEX user_changes_by_xid ON user_changes (xid);

CREATE TABLE user_changes_horizon (
    pruned_below xid8 NOT NULL,
    next_below xid8 NOT NULL,
    noted_at timestamptz NOT NULL
);
INSERT INTO user_changes_horizon VALUES ('0', '0', now());

CREATE FUNCTION log_user_changes() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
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

DO $$
DECLARE
    watched text;
    event text;
    seen text;
BEGIN
    FOREACH watched IN ARRAY ARRAY['users', 'user_providers', 'user_groups'] LOOP
        FOR event, seen IN VALUES
            ('insert', 'REFERENCING NEW TABLE AS new_rows'),
            ('update', 'REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows'),
            ('delete', 'REFERENCING OLD TABLE AS old_rows'),
            ('truncate', '')
        LOOP
            EXECUTE format('CREATE TRIGGER log_%s AFTER %1$s ON %I %s EXECUTE FUNCTION log_user_changes()', event, watched, seen);
            -- ALWAYS: also for tools that set session_replication_role.
            EXECUTE format('ALTER TABLE %I ENABLE ALWAYS TRIGGER log_%s', watched, event);
        END LOOP;
    END LOOP;
END $$;

-- The users changed by the transactions that have ended since the snapshot `seen`; a NULL stands for everyone.
CREATE FUNCTION user_changes_since(seen pg_snapshot, most integer) RETURNS text[] LANGUAGE plpgsql STABLE
SET search_path FROM CURRENT SET enable_seqscan = off SET jit = off SET plan_cache_mode = force_generic_plan AS $$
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

-- Removes what every snapshot of the last minute has seen.
CREATE FUNCTION prune_user_changes() RETURNS void LANGUAGE sql SET search_path FROM CURRENT AS $$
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
