-- What staff write about a user, who never sees it.
CREATE TABLE user_notes (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    sub TEXT NOT NULL REFERENCES users ON DELETE CASCADE ON UPDATE CASCADE,
    at TEXT NOT NULL,
    author TEXT NOT NULL,
    body TEXT NOT NULL,
    is_block_reason INTEGER NOT NULL
) STRICT;
CREATE INDEX user_notes_by_sub ON user_notes (sub);

-- A user's last few failed sign-ins, and what became of the codes and invitations for them.
CREATE TABLE sign_in_events (
    id INTEGER PRIMARY KEY,
    sub TEXT NOT NULL REFERENCES users ON DELETE CASCADE ON UPDATE CASCADE,
    at TEXT NOT NULL,
    kind TEXT NOT NULL,
    method TEXT NOT NULL,
    detail TEXT NOT NULL,
    address TEXT NOT NULL,
    device_id TEXT NOT NULL
) STRICT;
CREATE INDEX sign_in_events_by_sub ON sign_in_events (sub);

CREATE TABLE service_keys (
    name TEXT NOT NULL PRIMARY KEY,
    digest TEXT NOT NULL UNIQUE,
    scopes TEXT NOT NULL, -- separated by spaces
    created_at TEXT NOT NULL,
    expires_at TEXT,
    last_used_at TEXT
) STRICT;

-- For the sqlite3 shell, which leaves foreign keys off.
CREATE TRIGGER users_delete_support_rows AFTER DELETE ON users BEGIN
    DELETE FROM user_notes WHERE sub = old.sub;
    DELETE FROM sign_in_events WHERE sub = old.sub;
END;

-- As before, but the audit trail now also has entries that change no user. Those are no events.
DROP TRIGGER IF EXISTS audit_log_keep_events;
CREATE TRIGGER audit_log_keep_events AFTER INSERT ON audit_log WHEN new.fields <> 'sessions'
    AND new.action NOT IN ('export', 'unlock', 'invite', 'add_note', 'remove_note', 'create_key', 'revoke_key')
BEGIN
    INSERT INTO webhook_events (receiver, kind, sub, fields, at, due_at)
    SELECT name,
        CASE WHEN new.action = 'delete' THEN 'user.deleted'
             WHEN new.action IN ('create', 'import') AND new.fields = '' THEN 'user.created'
             ELSE 'user.updated' END,
        new.sub, new.fields, new.at, new.at
    FROM webhook_receivers WHERE name NOT GLOB 'back-channel logout: *';
END;
