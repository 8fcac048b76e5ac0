ALTER TABLE users ADD COLUMN password_hash TEXT;

CREATE TABLE sessions (
    id TEXT NOT NULL PRIMARY KEY,
    sub TEXT NOT NULL REFERENCES users ON DELETE CASCADE ON UPDATE CASCADE,
    client_id TEXT NOT NULL,
    device_id TEXT NOT NULL,
    user_agent TEXT NOT NULL,
    first_seen TEXT NOT NULL,
    last_seen TEXT NOT NULL,
    counts_from TEXT NOT NULL, -- the session is over once users.signed_out_at reaches this
    expires_at TEXT NOT NULL,
    salt TEXT NOT NULL -- derives each refresh token from the one before
) STRICT;
CREATE INDEX sessions_by_sub ON sessions (sub);
CREATE INDEX sessions_by_expiry ON sessions (expires_at);

CREATE TABLE refresh_tokens (
    digest TEXT NOT NULL PRIMARY KEY,
    session_id TEXT NOT NULL REFERENCES sessions ON DELETE CASCADE,
    expires_at TEXT NOT NULL,
    replaced_at TEXT
) STRICT, WITHOUT ROWID;
CREATE INDEX refresh_tokens_by_session ON refresh_tokens (session_id);
CREATE INDEX refresh_tokens_by_expiry ON refresh_tokens (expires_at);

-- Failed sign-ins, known devices and sudo tokens, each under a digest.
CREATE TABLE counters (
    key TEXT NOT NULL PRIMARY KEY,
    count INTEGER NOT NULL,
    expires_at TEXT NOT NULL
) STRICT, WITHOUT ROWID;
CREATE INDEX counters_by_expiry ON counters (expires_at);

-- For the sqlite3 shell, which leaves foreign keys off.
CREATE TRIGGER users_delete_sessions AFTER DELETE ON users BEGIN
    DELETE FROM sessions WHERE sub = old.sub;
END;

CREATE TRIGGER sessions_log_insert AFTER INSERT ON sessions BEGIN
    INSERT INTO user_changes (sub) VALUES (new.sub);
END;
-- last_seen changes no answer.
CREATE TRIGGER sessions_log_update AFTER UPDATE OF id, sub, client_id, device_id, first_seen, counts_from ON sessions BEGIN
    INSERT INTO user_changes (sub) SELECT old.sub UNION SELECT new.sub;
END;
CREATE TRIGGER sessions_log_delete AFTER DELETE ON sessions BEGIN
    INSERT INTO user_changes (sub) VALUES (old.sub);
END;
