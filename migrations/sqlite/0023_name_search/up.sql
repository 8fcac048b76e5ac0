-- A search for part of a name reads all of this index, which is far smaller than the table.
CREATE INDEX users_by_name ON users (lower(name), sub);
CREATE INDEX users_by_creation ON users (created_at, sub);
CREATE INDEX users_by_phone_ending ON users (substr(phone_number, -4)) WHERE phone_number IS NOT NULL;
-- email_key is computed at each use, which would double the time that this takes to build.
CREATE INDEX users_by_email_domain ON users (
    CASE WHEN email_folded IS NULL THEN lower(substr(email, instr(email, '@') + 1)) ELSE substr(email_key, instr(email_key, '@') + 1) END
);
CREATE INDEX support_staff ON users (sub) WHERE instr(ownership, '"support":true') > 0;
