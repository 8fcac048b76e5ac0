-- Nothing here holds up a read of users. Writes wait until it has committed.
CREATE INDEX users_by_name ON users ((lower(left(name, 100) COLLATE "C")), sub);
CREATE INDEX users_by_creation ON users (created_at, sub);
CREATE INDEX users_by_phone_ending ON users (right(phone_number, 4)) WHERE phone_number IS NOT NULL;
CREATE INDEX users_by_email_domain ON users (split_part(email_key, '@', 2)) WHERE email_key IS NOT NULL;
CREATE INDEX support_staff ON users (sub) WHERE strpos(ownership, '"support":true') > 0;

-- A search for part of a name reads all of this table, which is far smaller than users. Trigrams cannot find a name
-- of two characters, and an index-only scan would visit every page of users that a sign-in has touched.
-- It has no key, so a restore that also runs the triggers only repeats rows.
CREATE TABLE user_names (
    name text COLLATE "C" NOT NULL, -- with ASCII in lower case
    sub text COLLATE "C" NOT NULL
);
ALTER TABLE user_names REPLICA IDENTITY FULL;
INSERT INTO user_names SELECT lower(name COLLATE "C"), sub FROM users WHERE name IS NOT NULL;
CREATE INDEX user_names_by_sub ON user_names (sub);

-- SECURITY DEFINER: a role that may change users needs no new right.
CREATE FUNCTION keep_user_names() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER SET enable_seqscan = off SET jit = off AS $$
BEGIN
    IF TG_OP = 'INSERT' THEN
        INSERT INTO user_names SELECT lower(name COLLATE "C"), sub FROM new_rows WHERE name IS NOT NULL;
    ELSIF TG_OP = 'TRUNCATE' THEN
        TRUNCATE user_names;
    ELSE
        DELETE FROM user_names WHERE sub = old.sub;
        IF new.name IS NOT NULL THEN
            INSERT INTO user_names VALUES (lower(new.name COLLATE "C"), new.sub);
        END IF;
    END IF;
    RETURN NULL;
END $$;
REVOKE EXECUTE ON FUNCTION keep_user_names FROM PUBLIC;

DO $$ BEGIN
    EXECUTE format('ALTER FUNCTION keep_user_names SET search_path = %s, pg_temp', (SELECT relnamespace::regnamespace FROM pg_class WHERE oid = 'users'::regclass));
END $$;

CREATE TRIGGER names_insert AFTER INSERT ON users REFERENCING NEW TABLE AS new_rows EXECUTE FUNCTION keep_user_names();
CREATE TRIGGER names_update AFTER UPDATE OF name, sub ON users FOR EACH ROW EXECUTE FUNCTION keep_user_names();
CREATE TRIGGER names_delete AFTER DELETE ON users FOR EACH ROW EXECUTE FUNCTION keep_user_names();
CREATE TRIGGER names_truncate AFTER TRUNCATE ON users EXECUTE FUNCTION keep_user_names();
-- ALWAYS: also for a large import, which sets session_replication_role.
ALTER TABLE users ENABLE ALWAYS TRIGGER names_insert, ENABLE ALWAYS TRIGGER names_update,
    ENABLE ALWAYS TRIGGER names_delete, ENABLE ALWAYS TRIGGER names_truncate;
