-- What an OpenID client was granted. NULL for every other session.
ALTER TABLE sessions ADD COLUMN scope TEXT;

-- An app session ends with the last browser session of its device.
CREATE TRIGGER sessions_end_app_sessions AFTER DELETE ON sessions WHEN old.client_id = 'userme:browser' BEGIN
    DELETE FROM sessions WHERE sub = old.sub AND device_id = old.device_id AND scope IS NOT NULL
    AND NOT EXISTS (SELECT 1 FROM sessions WHERE sub = old.sub AND device_id = old.device_id AND client_id = old.client_id);
END;

-- Here, so that an import and plain SQL end them too. datetime() writes a space where userme writes a T.
CREATE TRIGGER users_end_app_sessions AFTER UPDATE OF status, signed_out_at ON users
WHEN new.status <> old.status OR new.signed_out_at IS NOT old.signed_out_at BEGIN
    DELETE FROM sessions WHERE sub = new.sub AND client_id = 'userme:browser' AND new.status = 'BLOCKED';
    DELETE FROM sessions WHERE sub = new.sub AND scope IS NOT NULL AND (
        new.status NOT IN ('ACTIVE', old.status) OR counts_from <= replace(new.signed_out_at, ' ', 'T')
    );
END;

-- The event is due from the session's start, so at once, whatever the database's clock says.
CREATE TRIGGER sessions_keep_logouts AFTER DELETE ON sessions WHEN old.scope IS NOT NULL BEGIN
    INSERT INTO webhook_events (receiver, kind, sub, fields, at, due_at)
    SELECT name, 'session.ended', old.sub, old.id, strftime('%Y-%m-%dT%H:%M:%f000Z'), old.first_seen
    FROM webhook_receivers WHERE name = 'back-channel logout: ' || old.client_id;
END;

-- As before, but not for the receivers of logouts.
DROP TRIGGER IF EXISTS audit_log_keep_events;
CREATE TRIGGER audit_log_keep_events AFTER INSERT ON audit_log WHEN new.fields <> 'sessions' BEGIN
    INSERT INTO webhook_events (receiver, kind, sub, fields, at, due_at)
    SELECT name,
        CASE WHEN new.action = 'delete' THEN 'user.deleted'
             WHEN new.action IN ('create', 'import') AND new.fields = '' THEN 'user.created'
             ELSE 'user.updated' END,
        new.sub, new.fields, new.at, new.at
    FROM webhook_receivers WHERE name NOT GLOB 'back-channel logout: *';
END;
