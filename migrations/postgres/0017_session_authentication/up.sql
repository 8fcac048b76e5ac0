-- How and when the session's user proved who they are. NULL for a session that began before this migration.
ALTER TABLE sessions ADD COLUMN auth_method text;
ALTER TABLE sessions ADD COLUMN auth_time timestamptz;
ALTER TABLE sessions ADD COLUMN second_factor text;
