-- What the ownership rules remember, as JSON: where the email and phone came from, the links that were removed,
-- and what an import last brought. NULL: nothing is remembered.
ALTER TABLE users ADD COLUMN ownership TEXT;

-- The links and imported names that users have given up, each under a digest.
CREATE TABLE former_keys (
    digest TEXT NOT NULL,
    sub TEXT NOT NULL, -- '' once the user has been deleted
    PRIMARY KEY (digest, sub)
) STRICT, WITHOUT ROWID;
CREATE INDEX former_keys_by_sub ON former_keys (sub);
