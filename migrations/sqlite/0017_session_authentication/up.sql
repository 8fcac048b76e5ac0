-- How and when the session's user proved who they are. NULL for a session that began before this migration.
ALTER TABLE sessions ADD COLUMN auth_method TEXT;
ALTER TABLE sessions ADD COLUMN auth_time TEXT;
ALTER TABLE sessions ADD COLUMN second_factor TEXT;
