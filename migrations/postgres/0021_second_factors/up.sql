-- The user's authenticator apps, passkeys and recovery codes, as JSON. NULL: none.
ALTER TABLE users ADD COLUMN factors text;
-- What the user's passkeys name them by. NULL while they have none.
ALTER TABLE users ADD COLUMN passkey_handle text;
CREATE INDEX users_with_factors ON users (passkey_handle) WHERE factors IS NOT NULL;
