CREATE TABLE audit_log (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    at timestamptz NOT NULL,
    actor text NOT NULL,
    action text NOT NULL,
    sub text COLLATE "C" NOT NULL,
    fields text NOT NULL -- names, separated by commas
);
CREATE INDEX audit_log_by_sub ON audit_log (sub, id);

-- Keeps a deleted user's tokens dead. userme stores a digest as the subject; the trigger,
-- which catches deletions in plain SQL, stores the id itself.
CREATE TABLE deleted_identities (
    subject text COLLATE "C" NOT NULL,
    provider_id text COLLATE "C" NOT NULL, -- '' for a sub
    deleted_at timestamptz NOT NULL,
    PRIMARY KEY (subject, provider_id)
);

CREATE FUNCTION remember_deletion() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    INSERT INTO deleted_identities
    SELECT old.sub, '', clock_timestamp()
    UNION ALL
    SELECT provider_user_id, provider_id, clock_timestamp()
    FROM user_providers WHERE sub = old.sub AND provider_user_id IS NOT NULL
    ON CONFLICT (subject, provider_id) DO UPDATE SET deleted_at = excluded.deleted_at;
    RETURN old;
END $$;
CREATE TRIGGER users_remember_deletion BEFORE DELETE ON users FOR EACH ROW EXECUTE FUNCTION remember_deletion();
