PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE __diesel_schema_migrations (
       version VARCHAR(50) PRIMARY KEY NOT NULL,
       run_on TIMESTAMP NOT NULL DEFAULT CURRENT_TIMESTAMP
);
INSERT INTO __diesel_schema_migrations VALUES('0001','2026-12-21 05:35:20');
INSERT INTO __diesel_schema_migrations VALUES('0002','2026-12-21 05:35:20');
INSERT INTO __diesel_schema_migrations VALUES('0003','2026-12-21 05:35:20');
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
INSERT INTO users VALUES('9876543210123456789',NULL,'张三','https://example/avatar.jpg','zhangsan','zhangsan@example',0,'+86 13000000000','ACTIVE','MALE','{"department":"技术部","position":"开发工程师"}','2023-01-01T00:00:00.000000Z','2023-01-15T10:30:00.000000Z','2023-01-01T00:00:00.000000Z',1,'generalUser','external',1,'普通用户',NULL,NULL,NULL,NULL,NULL,'2023-01-15T10:30:00.000000Z',NULL,NULL);
INSERT INTO users VALUES('auth0|2',NULL,NULL,NULL,NULL,'Émile@example',0,NULL,'BLOCKED',NULL,'{}','2026-12-21T05:35:20.279934Z','2026-12-21T05:35:20.279934Z',NULL,0,NULL,NULL,1,NULL,NULL,NULL,NULL,NULL,0,NULL,'2026-12-21T05:35:20.295203Z','émile@example');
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
INSERT INTO user_providers VALUES('9876543210123456789',0,'email','zhangsan@example','邮箱登录','','','{}');
INSERT INTO user_providers VALUES('auth0|2',0,'sso','2','','','','{}');
CREATE TABLE user_groups (
    sub TEXT NOT NULL REFERENCES users ON DELETE CASCADE ON UPDATE CASCADE,
    group_id TEXT NOT NULL,
    position INTEGER NOT NULL DEFAULT 2147483647,
    PRIMARY KEY (sub, group_id)
) STRICT, WITHOUT ROWID;
INSERT INTO user_groups VALUES('9876543210123456789','user',0);
INSERT INTO user_groups VALUES('auth0|2','a',1);
INSERT INTO user_groups VALUES('auth0|2','b',0);
CREATE TABLE signing_keys (
    kid TEXT NOT NULL PRIMARY KEY,
    modulus TEXT NOT NULL,
    exponent TEXT NOT NULL,
    private_key TEXT, -- erased when the key is retired
    created_at TEXT NOT NULL,
    retired_at TEXT
) STRICT;
INSERT INTO signing_keys VALUES('350ca5708791cc88','sOwnLuqjj4Q9qwNUAwFQ0G2-yXSLO05aurcUtjKdglVEl3SAiKU2N6kQThFK0CL60N__d5rD-CtjIJdu6JqHJxxGOjssclblZiVfR-E8ZSOx8C3egiXZ3QI7p5gey0e74ySCAKdb71CYBc3euI4WwX89R4kWUNhkNorxEZyCvLT8jzr9BH_HgTzV102fcraFgpA9Svrc6m-YHiGIYddHfjXsG-Jb_imGO5ABRjek3MSRsXViVESNL1MUK_n6jiTemwvyfcaSBRi3SQCRJA1LttA3o6u0LRTbAIwH4a-Wf3Id9nH7WXvrfkFbyIAZadteca_r-Ru3WqD1MWbxe_ZYaw','AQAB',NULL,'2026-12-21T05:35:20.595970Z','2026-12-21T05:35:21.087069Z');
INSERT INTO signing_keys VALUES('e172ed718adca097','pXphO6RHFfm7JHGMrm8V4zBpfD49ibqY6r-Bs83HV2dcQnsKokxeDrOpuu3KY3_D1XafbJlgqwwJ8Dw07x70DgsfihiBqM_OgsC5DpfLt3-s7z2oRudDuYQprz8G_-6DlCNmKPf2N4r4RjrQEzZXSFjukdUaGWh3osRwD6NyvVJXFM6_BAClFLUOud3yHqmi1BkaKfKTrI-teWq864qqSCEKuyixgrx-v1cMimGCu0iM_RasQNj1RFB1FCvLVgQt_4YyxUiaquOrtWieYe277Jp39xUZNyWytGj3QnZZ_7Ahj5Uu5jvbvdInmARb_6i6O6-pA7L_ZV1V_DlUr7N16w','AQAB','sealed-1:x5GovVaFEpJHO2CoPXVDNg==:PMNABb5GKJyzAasDuoFwVtma/1ljgtPLI+As4dX7eVUklrrymuEKF61TiepNI6Bdk1y0svgLJTP29A0Dr5NMKAJas25tTYMP8PE1lJbn8S5IodCRRdEsyF4ESME2y9echUFXRVulxMfvLZACppr488Q0/xRW79kilq2W0StYFSt0+4CSWqutL6MXs4ybJkAt5rrnp0fPOSO1EVvcKT6+pBPBRvkAz9QL8zgPHo7C8nM10TUkT2YGgZL4uC0iG01HaTBHARop3732dJv64H1LaHGvpA9VCP6OyCG71nejt/4UgSqWHUu6rOce2QudoUbbVGZ0xhxAvT7l+rGhSv80TcoweReJtWswfmgqjyKdbY83fyo0fsiJbPSEEsZgsKT7TBCt5E9RxmxJgTGDkosRMjw7d+FbjFWGiYpnyJT23Gx8NI5EWmGI22uPeVj3SZAcugXO9T27MSD0O68y7UAyRGcIkIqPyMGXpTHQt/Km1gC6fGAD6l6fV2WTHTNOT9XiRYBxv4tjlD5jEszorVjGu16IxbcEvekdMqDh0pq2HB/YHBRmhIda/5g6RDv+xrXPMRvH66wBiU17ZtlXMKrIYaFmwdgA6/6C9JfF17/bgaS00m+HOdWY5iCkShLyD6jGkPauVwWmUPdLeb02J3AvS3bLBcDC5cZcIPSJqoAjv7q7fYufJk3sz4qmUcc7mJkRMh88rAQn85iuoJZ8i9g/rz7cbHnuPF86aM8OTT6Yw9b8mmeT8Dt9sWxSpjluyJ+HCJAU7jOHpObJVp7V0T0xqDQeI0ub7i//ysaDy+KqBqN2cVjxPNov+dK4Rz6o1ZMUAODOvS/l/IBrInlociI8TvFAgQKXUX9cGN2qMvp33FbZzq/GpTb4rLViIEbqE7jGNTPeUdSuduUZEb9B0dLnJvOVD2ObvDe4y+kR2pC+zXj0N5eTWHZB9vuuldUqxT87qXysEcm2kesNWU2ZIubuAGs6H4wTBF7Ko/laTNJLPbG4DVFVckMpLUt81k4AzcuQnovSatmSR9cmgPZcL4lsk+9vnE+OjXJReKwGW9KioCAhtOdMUgGRBdxjCPuswgypcABrNlJZBIv1ynDvpHu1sEMExaFjnKBobus4YzqH0YCgMF4oqnxJI5tkgEA3prFa20KIh/89FBeoUK1JwZZpPXSkiIIovVxOuHPsR5+13sBsGilkLgeT3ouInubJu8U/xB6pcZJlnOJXHfcUFzGxEs82fh2UYtbrPRiM+F4Hm78gwj+MAMxVId5ECMEKZp1tlUvFNAa1++3ZshMeG13V0MPtgBKoaBg4M+Ig6uegM8uig8gJfxZu1msieKcs2XDXhrGt7VGl5L+DF2wgO1hEE+5MYBA6QotV6BPojIHJ/Jhu9i4dQBUuSBaGGEMeEsFkmKViZTMkpAxFs27Fe5P/8fc94jZqL7xscD5c3PPjsRap5JAHcrGC3tEU7sEZ9p9/h3A98VzVgvKcOoSaRQjkaL7EvxArfUgCw7S6dShtwqzYBYqJvaUHibY1R/pzMnWWJi4di66ldR8zCLSSU+N3y3qp01GnQVFr497Sddq/XUzb3ZOlFuzr69QpFguQAFqLhod8lN9cTbwHc/HRTutTiHEDoiJkqCJR0zbbTfYJ0+B8','2026-12-21T05:35:21.087069Z',NULL);
CREATE TABLE audit_log (
    id INTEGER PRIMARY KEY,
    at TEXT NOT NULL,
    actor TEXT NOT NULL,
    action TEXT NOT NULL,
    sub TEXT NOT NULL,
    fields TEXT NOT NULL -- names, separated by commas
) STRICT;
INSERT INTO audit_log VALUES(1,'2026-12-21T05:35:20.267480Z','cli:operator','import','9876543210123456789','');
INSERT INTO audit_log VALUES(2,'2026-12-21T05:35:20.279934Z','cli:operator','create','auth0|2','');
INSERT INTO audit_log VALUES(3,'2026-12-21T05:35:20.295203Z','cli:operator','sign_out','auth0|2','signed_out_at');
INSERT INTO audit_log VALUES(4,'2026-12-21T05:35:20.306862Z','cli:operator','create','gone','');
INSERT INTO audit_log VALUES(5,'2026-12-21T05:35:20.322927Z','cli:operator','delete','gone','');
CREATE TABLE deleted_identities (
    subject TEXT NOT NULL,
    provider_id TEXT NOT NULL, -- '' for a sub
    deleted_at TEXT NOT NULL,
    PRIMARY KEY (subject, provider_id)
) STRICT, WITHOUT ROWID;
INSERT INTO deleted_identities VALUES('2da553625824b25cd28282eada9d2da82b0d86f0f099c67eb6ccaac2b162a660','','2026-12-21T05:35:20.322927Z');
CREATE TABLE user_changes (
    seq INTEGER PRIMARY KEY,
    sub TEXT, -- NULL: everyone
    nonce INTEGER NOT NULL DEFAULT (random())
) STRICT;
INSERT INTO user_changes VALUES(1,NULL,-4994900526552784371);
INSERT INTO user_changes VALUES(2,'9876543210123456789',-5238430877225372610);
INSERT INTO user_changes VALUES(3,'9876543210123456789',-2172147205262452026);
INSERT INTO user_changes VALUES(4,'9876543210123456789',-1598058901285286934);
INSERT INTO user_changes VALUES(5,'auth0|2',-1421835432478797829);
INSERT INTO user_changes VALUES(6,'auth0|2',6115771732344710388);
INSERT INTO user_changes VALUES(7,'auth0|2',-7153590687075611177);
INSERT INTO user_changes VALUES(8,'auth0|2',-7585403916771442691);
INSERT INTO user_changes VALUES(9,'auth0|2',8662960492243179290);
INSERT INTO user_changes VALUES(10,'gone',-3504246731377615034);
INSERT INTO user_changes VALUES(11,'gone',-2132892568796542766);
CREATE UNIQUE INDEX users_username_unique ON users (username) WHERE username IS NOT NULL;
CREATE UNIQUE INDEX users_email_unique ON users (email_key) WHERE email_key IS NOT NULL;
CREATE UNIQUE INDEX users_phone_number_unique ON users (phone_number) WHERE phone_number IS NOT NULL;
CREATE INDEX users_by_sort ON users (sort_key, sub);
CREATE UNIQUE INDEX user_providers_identity_unique ON user_providers (provider_user_id, provider_id);
CREATE INDEX user_providers_by_sub ON user_providers (sub);
CREATE INDEX user_groups_by_group ON user_groups (group_id, sub);
CREATE TRIGGER users_delete_lists AFTER DELETE ON users BEGIN
    DELETE FROM user_providers WHERE sub = old.sub;
    DELETE FROM user_groups WHERE sub = old.sub;
END;
CREATE UNIQUE INDEX signing_keys_one_current ON signing_keys ((retired_at IS NULL)) WHERE retired_at IS NULL;
CREATE INDEX audit_log_by_sub ON audit_log (sub);
CREATE TRIGGER users_remember_deletion BEFORE DELETE ON users BEGIN
    REPLACE INTO deleted_identities
    SELECT old.sub, '', strftime('%Y-%m-%dT%H:%M:%f999Z')
    UNION ALL
    SELECT provider_user_id, provider_id, strftime('%Y-%m-%dT%H:%M:%f999Z')
    FROM user_providers WHERE sub = old.sub AND provider_user_id IS NOT NULL;
END;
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
COMMIT;
