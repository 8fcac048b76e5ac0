ALTER TABLE users ADD COLUMN password_hash text;

CREATE TABLE sessions (
    id text COLLATE "C" PRIMARY KEY,
    sub text COLLATE "C" NOT NULL REFERENCES users ON DELETE CASCADE ON UPDATE CASCADE,
    client_id text NOT NULL,
    device_id text NOT NULL,
    user_agent text NOT NULL,
    first_seen timestamptz NOT NULL,
    last_seen timestamptz NOT NULL,
    counts_from timestamptz NOT NULL, -- the session is over once users.signed_out_at reaches this
    expires_at timestamptz NOT NULL,
    salt text NOT NULL -- derives each refresh token from the one before
) WITH (fillfactor = 80); -- room to update last_seen without touching an index
CREATE INDEX sessions_by_sub ON sessions (sub);
CREATE INDEX sessions_by_expiry ON sessions (expires_at);

CREATE TABLE refresh_tokens (
    digest text COLLATE "C" PRIMARY KEY,
    session_id text COLLATE "C" NOT NULL REFERENCES sessions ON DELETE CASCADE,
    expires_at timestamptz NOT NULL,
    replaced_at timestamptz
);
CREATE INDEX refresh_tokens_by_session ON refresh_tokens (session_id);
CREATE INDEX refresh_tokens_by_expiry ON refresh_tokens (expires_at);

-- Failed sign-ins, known devices and sudo tokens, each under a digest.
CREATE TABLE counters (
    key text COLLATE "C" PRIMARY KEY,
    count integer NOT NULL,
    expires_at timestamptz NOT NULL
);
CREATE INDEX counters_by_expiry ON counters (expires_at);

-- last_seen changes no answer, so updates are logged by column, and that needs a row trigger.
CREATE FUNCTION log_session_update() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    INSERT INTO user_changes (sub) SELECT old.sub UNION SELECT new.sub;
    RETURN NULL;
END $$;
CREATE TRIGGER log_update AFTER UPDATE OF id, sub, client_id, device_id, first_seen, counts_from ON sessions
    FOR EACH ROW EXECUTE FUNCTION log_session_update();
CREATE TRIGGER log_insert AFTER INSERT ON sessions REFERENCING NEW TABLE AS new_rows EXECUTE FUNCTION log_user_changes();
CREATE TRIGGER log_delete AFTER DELETE ON sessions REFERENCING OLD TABLE AS old_rows EXECUTE FUNCTION log_user_changes();
CREATE TRIGGER log_truncate AFTER TRUNCATE ON sessions EXECUTE FUNCTION log_user_changes();
ALTER TABLE sessions
    ENABLE ALWAYS TRIGGER log_update,
    ENABLE ALWAYS TRIGGER log_insert,
    ENABLE ALWAYS TRIGGER log_delete,
    ENABLE ALWAYS TRIGGER log_truncate;
