-- Keys are COLLATE "C": compared and ordered by their bytes, as in SQLite.
CREATE TABLE users (
    sub text COLLATE "C" CONSTRAINT users_sub_unique PRIMARY KEY,
    user_id text, -- NULL: the same as sub
    name text,
    picture text,
    username text COLLATE "C",
    email text COLLATE "C",
    email_verified boolean NOT NULL DEFAULT false,
    phone_number text COLLATE "C",
    status text COLLATE "C" NOT NULL DEFAULT 'ACTIVE' CHECK (status IN ('DEFAULT', 'ACTIVE', 'PENDING', 'BLOCKED')),
    gender text,
    meta jsonb NOT NULL DEFAULT '{}' CHECK (jsonb_typeof(meta) = 'object'),
    created_at timestamptz,
    updated_at timestamptz,
    password_updated_at timestamptz,
    has_password boolean NOT NULL DEFAULT false,
    internal_user_type text CHECK (internal_user_type IN ('administrator', 'generalUser')),
    type text CHECK (type IN ('internal', 'external')),
    user_source integer,
    user_desc text,
    open_id text,
    corp_id text,
    parent_user_id text,
    main_dep text,
    sort integer,
    last_login timestamptz,
    signed_out_at timestamptz,
    -- SQL folds only ASCII the same way everywhere, so userme folds any other address itself.
    email_folded text COLLATE "C",
    email_key text COLLATE "C" GENERATED ALWAYS AS (
        CASE WHEN octet_length(email) > length(email) THEN coalesce(email_folded, lower(email)) ELSE lower(email) END
    ) STORED,
    sort_key bigint NOT NULL GENERATED ALWAYS AS (coalesce(sort, 2147483648)) STORED
);
CREATE UNIQUE INDEX users_username_unique ON users (username) WHERE username IS NOT NULL;
CREATE UNIQUE INDEX users_email_unique ON users (email_key) WHERE email_key IS NOT NULL;
CREATE UNIQUE INDEX users_phone_number_unique ON users (phone_number) WHERE phone_number IS NOT NULL;
CREATE INDEX users_by_sort ON users (sort_key, sub);

CREATE TABLE user_providers (
    sub text COLLATE "C" NOT NULL REFERENCES users ON DELETE CASCADE ON UPDATE CASCADE,
    position integer NOT NULL DEFAULT 2147483647, -- left out: last
    provider_id text COLLATE "C" NOT NULL,
    provider_user_id text COLLATE "C",
    name text NOT NULL DEFAULT '',
    picture text NOT NULL DEFAULT '',
    url text NOT NULL DEFAULT '',
    meta jsonb NOT NULL DEFAULT '{}' CHECK (jsonb_typeof(meta) = 'object'),
    CONSTRAINT user_providers_identity_unique UNIQUE (provider_user_id, provider_id)
);
CREATE INDEX user_providers_by_sub ON user_providers (sub);

CREATE TABLE user_groups (
    sub text COLLATE "C" NOT NULL REFERENCES users ON DELETE CASCADE ON UPDATE CASCADE,
    group_id text COLLATE "C" NOT NULL,
    position integer NOT NULL DEFAULT 2147483647,
    PRIMARY KEY (sub, group_id)
);
CREATE INDEX user_groups_by_group ON user_groups (group_id, sub);

CREATE TABLE signing_keys (
    kid text PRIMARY KEY,
    modulus text NOT NULL,
    exponent text NOT NULL,
    private_key text, -- erased when the key is retired
    created_at timestamptz NOT NULL,
    retired_at timestamptz
);
CREATE UNIQUE INDEX signing_keys_one_current ON signing_keys ((retired_at IS NULL)) WHERE retired_at IS NULL;
