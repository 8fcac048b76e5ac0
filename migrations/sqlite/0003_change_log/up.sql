-- `nonce` tells this history from another with the same numbers, as after a restore.
CREATE TABLE user_changes (
    seq INTEGER PRIMARY KEY,
    sub TEXT, -- NULL: everyone
    nonce INTEGER NOT NULL DEFAULT (random())
) STRICT;
INSERT INTO user_changes (sub) VALUES (NULL);

CREATE TRIGGER users_log_insert AFTER INSERT ON users BEGIN
    INSERT INTO user_changes (sub) VALUES (new.sub);
END;
CREATE TRIGGER users_log_update AFTER UPDATE ON users BEGIN
    INSERT INTO user_changes (sub) SELECT old.sub UNION SELECT new.sub;
END;
CREATE TRIGGER users_log_delete AFTER DELETE ON users BEGIN
    INSERT INTO user_changes (sub) VALUES (old.sub);
END;

CREATE TRIGGER user_providers_log_insert AFTER INSERT ON user_providers BEGIN
    INSERT INTO user_changes (sub) VALUES (new.sub);
END;
CREATE TRIGGER user_providers_log_update AFTER UPDATE ON user_providers BEGIN
    INSERT INTO user_changes (sub) SELECT old.sub UNION SELECT new.sub;
END;
CREATE TRIGGER user_providers_log_delete AFTER DELETE ON user_providers BEGIN
    INSERT INTO user_changes (sub) VALUES (old.sub);
END;

CREATE TRIGGER user_groups_log_insert AFTER INSERT ON user_groups BEGIN
    INSERT INTO user_changes (sub) VALUES (new.sub);
END;
CREATE TRIGGER user_groups_log_update AFTER UPDATE ON user_groups BEGIN
    INSERT INTO user_changes (sub) SELECT old.sub UNION SELECT new.sub;
END;
CREATE TRIGGER user_groups_log_delete AFTER DELETE ON user_groups BEGIN
    INSERT INTO user_changes (sub) VALUES (old.sub);
END;

-- OR REPLACE removes the rows that it clashes with, and runs no DELETE trigger for them.
CREATE TRIGGER users_log_displaced_by_insert BEFORE INSERT ON users WHEN EXISTS (
    SELECT 1 FROM users WHERE username = new.username AND sub <> new.sub
    UNION ALL SELECT 1 FROM users WHERE email_key = coalesce(new.email_folded, lower(new.email)) AND sub <> new.sub
    UNION ALL SELECT 1 FROM users WHERE phone_number = new.phone_number AND sub <> new.sub
) BEGIN
    INSERT INTO user_changes (sub) VALUES (NULL);
END;
CREATE TRIGGER user_providers_log_displaced_by_insert BEFORE INSERT ON user_providers WHEN EXISTS (
    SELECT 1 FROM user_providers WHERE provider_user_id = new.provider_user_id AND provider_id = new.provider_id AND sub <> new.sub
) BEGIN
    INSERT INTO user_changes (sub) VALUES (NULL);
END;
CREATE TRIGGER users_log_displaced_by_update BEFORE UPDATE ON users WHEN EXISTS (
    SELECT 1 FROM users WHERE username = new.username AND sub <> new.sub
    UNION ALL SELECT 1 FROM users WHERE email_key = coalesce(new.email_folded, lower(new.email)) AND sub <> new.sub
    UNION ALL SELECT 1 FROM users WHERE phone_number = new.phone_number AND sub <> new.sub
) BEGIN
    INSERT INTO user_changes (sub) VALUES (NULL);
END;
CREATE TRIGGER user_providers_log_displaced_by_update BEFORE UPDATE ON user_providers WHEN EXISTS (
    SELECT 1 FROM user_providers WHERE provider_user_id = new.provider_user_id AND provider_id = new.provider_id AND sub <> new.sub
) BEGIN
    INSERT INTO user_changes (sub) VALUES (NULL);
END;
