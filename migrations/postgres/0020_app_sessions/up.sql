-- What an OpenID client was granted. NULL for every other session.
ALTER TABLE sessions ADD COLUMN scope text;

-- These run as their owner, so that a role that could block users or end sessions needs no new grant.

-- An app session ends with the last browser session of its device.
CREATE FUNCTION end_app_sessions_of_browser() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER AS $$
BEGIN
    DELETE FROM sessions WHERE sub = old.sub AND device_id = old.device_id AND scope IS NOT NULL
    AND NOT EXISTS (SELECT FROM sessions WHERE sub = old.sub AND device_id = old.device_id AND client_id = old.client_id);
    RETURN NULL;
END $$;

-- Here, so that an import and plain SQL end them too.
CREATE FUNCTION end_app_sessions_of_user() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER AS $$
BEGIN
    DELETE FROM sessions WHERE sub = new.sub AND client_id = 'userme:browser' AND new.status = 'BLOCKED';
    DELETE FROM sessions WHERE sub = new.sub AND scope IS NOT NULL AND (
        new.status NOT IN ('ACTIVE', old.status) OR counts_from <= new.signed_out_at
    );
    RETURN NULL;
END $$;

-- The event is due from the session's start, so at once, whatever the database's clock says.
CREATE FUNCTION keep_logouts() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER AS $$
BEGIN
    INSERT INTO webhook_events (receiver, kind, sub, fields, at, due_at)
    SELECT name, 'session.ended', old.sub, old.id, now(), old.first_seen
    FROM webhook_receivers WHERE name = 'back-channel logout: ' || old.client_id;
    RETURN NULL;
END $$;

-- As before, but not for the receivers of logouts.
CREATE OR REPLACE FUNCTION keep_events() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO webhook_events (receiver, kind, sub, fields, at, due_at)
    SELECT name,
        CASE WHEN entry.action = 'delete' THEN 'user.deleted'
             WHEN entry.action IN ('create', 'import') AND entry.fields = '' THEN 'user.created'
             ELSE 'user.updated' END,
        entry.sub, entry.fields, entry.at, entry.at
    FROM webhook_receivers, new_rows entry
    WHERE entry.fields <> 'sessions' AND name NOT LIKE 'back-channel logout: %' ORDER BY entry.id;
    RETURN NULL;
END $$;

DO $$
DECLARE
    home regnamespace := (SELECT relnamespace FROM pg_class WHERE oid = 'users'::regclass);
    routine text;
BEGIN
    FOREACH routine IN ARRAY ARRAY['end_app_sessions_of_browser', 'end_app_sessions_of_user', 'keep_logouts', 'keep_events'] LOOP
        EXECUTE format('ALTER FUNCTION %I SET search_path = %s, pg_temp', routine, home);
    END LOOP;
END $$;
-- No other role may put them on a table of its own. A trigger that exists still runs for everyone.
REVOKE EXECUTE ON FUNCTION end_app_sessions_of_browser, end_app_sessions_of_user, keep_logouts FROM PUBLIC;

-- A restore makes a table's triggers in the order of their names, so these are in force before the
-- log_ triggers that schema_mark waits for.
CREATE TRIGGER end_app_sessions AFTER DELETE ON sessions
    FOR EACH ROW WHEN (old.client_id = 'userme:browser') EXECUTE FUNCTION end_app_sessions_of_browser();
CREATE TRIGGER keep_logouts AFTER DELETE ON sessions
    FOR EACH ROW WHEN (old.scope IS NOT NULL) EXECUTE FUNCTION keep_logouts();
CREATE TRIGGER end_app_sessions AFTER UPDATE OF status, signed_out_at ON users
    FOR EACH ROW WHEN (new.status <> old.status OR new.signed_out_at IS DISTINCT FROM old.signed_out_at)
    EXECUTE FUNCTION end_app_sessions_of_user();
ALTER TABLE sessions ENABLE ALWAYS TRIGGER end_app_sessions, ENABLE ALWAYS TRIGGER keep_logouts;
ALTER TABLE users ENABLE ALWAYS TRIGGER end_app_sessions;
