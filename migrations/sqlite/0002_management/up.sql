CREATE TABLE audit_log (
    id INTEGER PRIMARY KEY,
    at TEXT NOT NULL,
    actor TEXT NOT NULL,
    action TEXT NOT NULL,
    sub TEXT NOT NULL,
    fields TEXT NOT NULL -- names, separated by commas
) STRICT;
CREATE INDEX audit_log_by_sub ON audit_log (sub);

-- Keeps a deleted user's tokens dead. userme stores a digest as the subject; the trigger,
-- which catches deletions in plain SQL, stores the id itself.
CREATE TABLE deleted_identities (
    subject TEXT NOT NULL,
    provider_id TEXT NOT NULL, -- '' for a sub
    deleted_at TEXT NOT NULL,
    PRIMARY KEY (subject, provider_id)
) STRICT, WITHOUT ROWID;

CREATE TRIGGER users_remember_deletion BEFORE DELETE ON users BEGIN
    REPLACE INTO deleted_identities
    SELECT old.sub, '', strftime('%Y-%m-%dT%H:%M:%f999Z')
    UNION ALL
    SELECT provider_user_id, provider_id, strftime('%Y-%m-%dT%H:%M:%f999Z')
    FROM user_providers WHERE sub = old.sub AND provider_user_id IS NOT NULL;
END;
