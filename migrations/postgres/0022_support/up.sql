-- What staff write about a user, who never sees it.
CREATE TABLE user_notes (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    sub text COLLATE "C" NOT NULL REFERENCES users ON DELETE CASCADE ON UPDATE CASCADE,
    at timestamptz NOT NULL,
    author text NOT NULL,
    body text NOT NULL,
    is_block_reason boolean NOT NULL
);
CREATE INDEX user_notes_by_sub ON user_notes (sub, id);

-- A user's last few failed sign-ins, and what became of the codes and invitations for them.
CREATE TABLE sign_in_events (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    sub text COLLATE "C" NOT NULL REFERENCES users ON DELETE CASCADE ON UPDATE CASCADE,
    at timestamptz NOT NULL,
    kind text NOT NULL,
    method text NOT NULL,
    detail text NOT NULL,
    address text NOT NULL,
    device_id text NOT NULL
);
CREATE INDEX sign_in_events_by_sub ON sign_in_events (sub, id);

CREATE TABLE service_keys (
    name text COLLATE "C" PRIMARY KEY,
    digest text COLLATE "C" NOT NULL UNIQUE,
    scopes text NOT NULL, -- separated by spaces
    created_at timestamptz NOT NULL,
    expires_at timestamptz,
    last_used_at timestamptz
);

-- As before, but the audit trail now also has entries that change no user. Those are no events.
CREATE OR REPLACE FUNCTION keep_events() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO webhook_events (receiver, kind, sub, fields, at, due_at)
    SELECT name,
        CASE WHEN entry.action = 'delete' THEN 'user.deleted'
             WHEN entry.action IN ('create', 'import') AND entry.fields = '' THEN 'user.created'
             ELSE 'user.updated' END,
        entry.sub, entry.fields, entry.at, entry.at
    FROM webhook_receivers, new_rows entry
    WHERE entry.fields <> 'sessions' AND name NOT LIKE 'back-channel logout: %'
        AND entry.action NOT IN ('export', 'unlock', 'invite', 'add_note', 'remove_note', 'create_key', 'revoke_key')
    ORDER BY entry.id;
    RETURN NULL;
END $$;
DO $$ BEGIN
    EXECUTE format('ALTER FUNCTION keep_events SET search_path = %s, pg_temp', (SELECT relnamespace::regnamespace FROM pg_class WHERE oid = 'users'::regclass));
END $$;
