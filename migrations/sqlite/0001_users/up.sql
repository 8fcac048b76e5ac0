-- Times are text in UTC, such as 2024-01-31T08:00:00.000000Z.
CREATE TABLE users (
    sub TEXT NOT NULL PRIMARY KEY,
    user_id TEXT, -- NULL: the same as sub
    name TEXT,
    picture TEXT,
    username TEXT,
    email TEXT,
    email_verified INTEGER NOT NULL DEFAULT 0,
    phone_number TEXT,
    status TEXT NOT NULL DEFAULT 'ACTIVE'
        CHECK (status = 'ACTIVE' OR status = 'DEFAULT' OR status = 'PENDING' OR status = 'BLOCKED'),
    gender TEXT,
    meta TEXT NOT NULL DEFAULT '{}' CHECK (json_type(meta) = 'object'),
    created_at TEXT,
    updated_at TEXT,
    password_updated_at TEXT,
    has_password INTEGER NOT NULL DEFAULT 0,
    internal_user_type TEXT CHECK (internal_user_type IN ('administrator', 'generalUser')),
    type TEXT CHECK (type IN ('internal', 'external')),
    user_source INTEGER,
    user_desc TEXT,
    open_id TEXT,
    corp_id TEXT,
    parent_user_id TEXT,
    main_dep TEXT,
    sort INTEGER,
    last_login TEXT,
    signed_out_at TEXT,
    -- SQL folds only ASCII the same way everywhere, so userme folds any other address itself.
    email_folded TEXT,
    email_key TEXT GENERATED ALWAYS AS (
        CASE WHEN length(CAST(email AS BLOB)) > length(email) THEN coalesce(email_folded, lower(email)) ELSE lower(email) END
    ),
    sort_key INTEGER GENERATED ALWAYS AS (coalesce(sort, 2147483648))
) STRICT;
CREATE UNIQUE INDEX users_username_unique ON users (username) WHERE username IS NOT NULL;
CREATE UNIQUE INDEX users_email_unique ON users (email_key) WHERE email_key IS NOT NULL;
CREATE UNIQUE INDEX users_phone_number_unique ON users (phone_number) WHERE phone_number IS NOT NULL;
CREATE INDEX users_by_sort ON users (sort_key, sub);

CREATE TABLE user_providers (
    sub TEXT NOT NULL REFERENCES users ON DELETE CASCADE ON UPDATE CASCADE,
    position INTEGER NOT NULL DEFAULT 2147483647, -- left out: last
    provider_id TEXT NOT NULL,
    provider_user_id TEXT,
    name TEXT NOT NULL DEFAULT '',
    picture TEXT NOT NULL DEFAULT '',
    url TEXT NOT NULL DEFAULT '',
    meta TEXT NOT NULL DEFAULT '{}' CHECK (json_type(meta) = 'object')
) STRICT;
CREATE UNIQUE INDEX user_providers_identity_unique ON user_providers (provider_user_id, provider_id);
CREATE INDEX user_providers_by_sub ON user_providers (sub);

CREATE TABLE user_groups (
    sub TEXT NOT NULL REFERENCES users ON DELETE CASCADE ON UPDATE CASCADE,
    group_id TEXT NOT NULL,
    position INTEGER NOT NULL DEFAULT 2147483647,
    PRIMARY KEY (sub, group_id)
) STRICT, WITHOUT ROWID;
CREATE INDEX user_groups_by_group ON user_groups (group_id, sub);

-- The sqlite3 shell leaves foreign keys off, and would leave these rows behind.
CREATE TRIGGER users_delete_lists AFTER DELETE ON users BEGIN
    DELETE FROM user_providers WHERE sub = old.sub;
    DELETE FROM user_groups WHERE sub = old.sub;
END;

CREATE TABLE signing_keys (
    kid TEXT NOT NULL PRIMARY KEY,
    modulus TEXT NOT NULL,
    exponent TEXT NOT NULL,
    private_key TEXT, -- erased when the key is retired
    created_at TEXT NOT NULL,
    retired_at TEXT
) STRICT;
CREATE UNIQUE INDEX signing_keys_one_current ON signing_keys ((retired_at IS NULL)) WHERE retired_at IS NULL;
