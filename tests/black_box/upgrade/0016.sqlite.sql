PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE __diesel_schema_migrations (
       version VARCHAR(50) PRIMARY KEY NOT NULL,
       run_on TIMESTAMP NOT NULL DEFAULT CURRENT_TIMESTAMP
);
INSERT INTO __diesel_schema_migrations VALUES('0001','2026-12-24 06:10:01');
INSERT INTO __diesel_schema_migrations VALUES('0002','2026-12-24 06:10:01');
INSERT INTO __diesel_schema_migrations VALUES('0003','2026-12-24 06:10:01');
INSERT INTO __diesel_schema_migrations VALUES('0004','2026-12-24 06:10:01');
INSERT INTO __diesel_schema_migrations VALUES('0005','2026-12-24 06:10:01');
INSERT INTO __diesel_schema_migrations VALUES('0006','2026-12-24 06:10:01');
INSERT INTO __diesel_schema_migrations VALUES('0007','2026-12-24 06:10:01');
INSERT INTO __diesel_schema_migrations VALUES('0008','2026-12-24 06:10:01');
INSERT INTO __diesel_schema_migrations VALUES('0009','2026-12-24 06:10:01');
INSERT INTO __diesel_schema_migrations VALUES('0010','2026-12-24 06:10:01');
INSERT INTO __diesel_schema_migrations VALUES('0011','2026-12-24 06:10:01');
INSERT INTO __diesel_schema_migrations VALUES('0012','2026-12-24 06:10:01');
INSERT INTO __diesel_schema_migrations VALUES('0013','2026-12-24 06:10:01');
INSERT INTO __diesel_schema_migrations VALUES('0014','2026-12-24 06:10:01');
INSERT INTO __diesel_schema_migrations VALUES('0015','2026-12-24 06:10:01');
INSERT INTO __diesel_schema_migrations VALUES('0016','2026-12-24 06:10:01');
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
, password_hash TEXT, blocked_by TEXT, imported_hash TEXT, username_folded TEXT) STRICT;
INSERT INTO users VALUES('ann',NULL,NULL,NULL,'ann','ann@app.example',1,'+86 13000000001','ACTIVE',NULL,'{}',NULL,'2026-12-24T06:10:02.017400Z','2026-12-24T06:10:02.017400Z',1,'administrator',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'2026-12-24T06:10:03.211647Z','2026-12-24T06:10:02.017400Z',NULL,'$argon2id$v=19$m=19456,t=2,p=1$6AkrdTGYtvBrdz2Esxljow$TrorGTl9Xp9kstNzqhtCDWEahPidC7jmbVqbZThPG1Q',NULL,NULL,NULL);
INSERT INTO users VALUES('bob',NULL,NULL,NULL,'bob','bob@app.example',0,'+86 13000000002','ACTIVE',NULL,'{}',NULL,NULL,NULL,0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO users VALUES('3423547435942454529',NULL,'anonymous',NULL,NULL,NULL,0,NULL,'ACTIVE',NULL,'{}','2026-12-24T06:10:03.299832Z','2026-12-24T06:10:03.299832Z',NULL,0,'generalUser','external',3,NULL,NULL,NULL,NULL,NULL,NULL,'2026-12-24T06:10:03.315165Z',NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO users VALUES('5226191997052694480',NULL,NULL,NULL,NULL,NULL,0,'+86 13000000003','ACTIVE',NULL,'{}','2026-12-24T06:10:03.567146Z','2026-12-24T06:10:03.567146Z',NULL,0,'generalUser','external',3,NULL,NULL,NULL,NULL,NULL,NULL,'2026-12-24T06:10:03.591222Z',NULL,NULL,NULL,NULL,NULL,NULL);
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
INSERT INTO user_providers VALUES('ann',0,'github','101','ann','','','{}');
INSERT INTO user_providers VALUES('bob',0,'wechat','o-202','','','','{}');
INSERT INTO user_providers VALUES('3423547435942454529',0,'anonymous-device','8d0b688adc6fb86019d33ba53f04c999a19a0863201d5f0addcda3271d55cadd','','','','{}');
CREATE TABLE user_groups (
    sub TEXT NOT NULL REFERENCES users ON DELETE CASCADE ON UPDATE CASCADE,
    group_id TEXT NOT NULL,
    position INTEGER NOT NULL DEFAULT 2147483647,
    PRIMARY KEY (sub, group_id)
) STRICT, WITHOUT ROWID;
INSERT INTO user_groups VALUES('ann','staff',0);
CREATE TABLE signing_keys (
    kid TEXT NOT NULL PRIMARY KEY,
    modulus TEXT NOT NULL,
    exponent TEXT NOT NULL,
    private_key TEXT, -- erased when the key is retired
    created_at TEXT NOT NULL,
    retired_at TEXT
) STRICT;
INSERT INTO signing_keys VALUES('d8d733c8c6bd6d33','4pLtIk2V7HtU6lz9HhfNjJ2rzspZiaWp-NCj8BJZR4RLGT9qc1YbHX2nt2I2b8sAIhIeFE9ObsMSRjbqDJU2tWmjjT_vLf0al7NMoHuXNGPfME7htK7v6Ifa8E7b4ZiAKmeXJkQ4FZ1_s45Tvv4Gns89cbmdq_DhcGvfQtsGk6sqsPseOuGZViZhniel6ZZ42XTBw6eYRaJ3RyC8atAxKO1xLl_Ty1zOhO3SuloZ7KfWHD_iUf6wqguSyARSf99VynX4ZjYg1acqJGig_ymRpvh5eZBoBBJsP1UXv6iQ2sv-gsYXPM7cqvgetxQSXLG0UokwhZeDPdb48WBU46BXCQ','AQAB','sealed-1:HZqrvcCPpDEkLMkMoQVzCw==:zE1yufllAT4aMHfWzdTTJTHzwXb+98QaXbugYghe2ywWW+7qzW/ob6azQIAS2cMLVxQeQBT20ANlR5Jl62CMSccLP2jo7WHtlFfBoEqSq+ujtc0jh+8pN7svLmb1ZBFrJNDMfMfSso5MvY8xdzgT/6FxVvAPanuIUO5US53ejs/RrbKDgS3hP3tgsiUblgdZ+OYntaKNx75GrRgvnx6drjPuip/6rRh4aQ1uZsuquMdqikzg0h2JaRFDfxDpXTZnBa4iuac+euOkC9mk1iDjeXEPjsTNqgbEgw/44OpvaAkBfPBBLKjkjgfzPIer+9NL0bYPlqrIm87jZLp0icG54dn07aJOr9ukuVptOedUcYDNfS4POlCSGE3+xQk045AOYvocgwtW/SzFbplIpKDoj7Q2QshOwNl7S2jo/E4HjO/Upn78qVYEAwG0GOv62Mhqki61AqY3yb0TqycEk2x5kUHKpDGpPDXoRoOBcdechXR0MDU4It2VJ19W31xlwz+alYKG1ngp7xYc7g0TZhMsDOPD6ksbz3p1fTxDKrbKoYWsnnRMal0cpFBjTZcIdeZqyG/qG1GI6GUKetkvNW2rlgSlp4AftZgeRkKdN7zt5YRPZmYaw5JBOOF55kmSD1rhSRXOt+SS+9gEQkt27ru1K4wBRRXun7DnX3KBggs4vxzB2x/6ziHb3Iahu/5lg25RPGPBvbw1Aw6Y0H+1r5KjNmfsXEh4w8uJC0z4eXI8SpX3ZscaUPqtRzgERiE/TGPTrfMQAUeRROka2NsLTDAquy3bk6bOsAVHCQl+icGvY5GyD0fLpkwFd50jCf2+Dj6UqiU+c3K4yqAycCYr2UCZpgPvezlHNc4A9rP+dW/RigZ12Bi+CLK+DPWXRqwBetmOzOWzWTT3euqQ+qvJvLv2n4TRZdrNSTziXTawJFSlIthYMEyql6PftM4LmoYq1ZZ8c+hOhWaqGOC9o8Ql90dFkLX0uy43D+ge9Pkte9QS5c5o6IsDLs6K5dK9H67miQM+biAkAD1e1FZfynGky9uPbUi2oGM18VMz6s/7n0+0YA965q0hPkPSCWKhaWXvU7yZaqTAQNoE/RqTBgQoPjvMM6ClkMNussym0QaIgFJawY2mdNlDG0F+I65YfmtePXmTLDROdkSx45qcuWdea+HAvw7+0MPwa9L8lUTxzHg4lVsmaUNRboN7sN+izJzynVJ+MQADQ0Mj8tiPHlx3rwgnXQaFwJYyNEzicfW1byKz/tMdbGk8xHsjoYtFZkOXKbQg2uVtZp8kzRP4QhZ0eB3drgbaUXGfEQcZhHheNppfCLwzlBm8VSZOlKGVD8NjcTgPBo81o9JfGFf0KjDpvnwZZ/P9JpJtTzi7p/ZtdMs2NWbIOOgiH7onNM87oda1WV3jmiePN/MFLHHhzqXmNA2aTdco5dJHEpunmWzabcyo+/GrcYxcaygH+T0SMj/LTq4FNvfD9Q9t8eGdIWoRKi8oNC30Wzy6uDlqqqQdTzqYWbGCuu35ekCnW4WSQon74UPDIxR5Vtnk6BbYJsnRJhyuacT3eX2J9f8EgDINhflEtGY0C196uZuF0UONfHTOnZkRccvQrrJRSMwWA5nroT88qFXD85OaCXV7Xo/5BN6qbCskIw==','2026-12-24T06:10:02.639479Z',NULL);
CREATE TABLE audit_log (
    id INTEGER PRIMARY KEY,
    at TEXT NOT NULL,
    actor TEXT NOT NULL,
    action TEXT NOT NULL,
    sub TEXT NOT NULL,
    fields TEXT NOT NULL -- names, separated by commas
) STRICT;
INSERT INTO audit_log VALUES(1,'2026-12-24T06:10:01.814828Z','cli:tester','import','ann','');
INSERT INTO audit_log VALUES(2,'2026-12-24T06:10:01.814828Z','cli:tester','import','bob','');
INSERT INTO audit_log VALUES(3,'2026-12-24T06:10:01.814828Z','cli:tester','import','gone','');
INSERT INTO audit_log VALUES(4,'2026-12-24T06:10:02.017400Z','cli:tester','set_password','ann','password_updated_at,has_password,signed_out_at,password');
INSERT INTO audit_log VALUES(5,'2026-12-24T06:10:02.116166Z','cli:tester','delete','gone','');
INSERT INTO audit_log VALUES(6,'2026-12-24T06:10:03.299847Z','user:3423547435942454529','create','3423547435942454529','');
INSERT INTO audit_log VALUES(7,'2026-12-24T06:10:03.579210Z','user:5226191997052694480','create','5226191997052694480','');
CREATE TABLE deleted_identities (
    subject TEXT NOT NULL,
    provider_id TEXT NOT NULL, -- '' for a sub
    deleted_at TEXT NOT NULL,
    PRIMARY KEY (subject, provider_id)
) STRICT, WITHOUT ROWID;
INSERT INTO deleted_identities VALUES('083bb09a40dcf85bac8aa64e27a07dabf96548a114a903c2df45e33e19fdbab0','github','2026-12-24T06:10:02.116166Z');
INSERT INTO deleted_identities VALUES('2da553625824b25cd28282eada9d2da82b0d86f0f099c67eb6ccaac2b162a660','','2026-12-24T06:10:02.116166Z');
CREATE TABLE user_changes (
    seq INTEGER PRIMARY KEY,
    sub TEXT, -- NULL: everyone
    nonce INTEGER NOT NULL DEFAULT (random())
) STRICT;
INSERT INTO user_changes VALUES(1,NULL,-6085025320507121702);
INSERT INTO user_changes VALUES(2,'ann',-452570964050546832);
INSERT INTO user_changes VALUES(3,'bob',-1416886409485877557);
INSERT INTO user_changes VALUES(4,'gone',-7153127966223490864);
INSERT INTO user_changes VALUES(5,'ann',4741796569330038278);
INSERT INTO user_changes VALUES(6,'bob',-1654181625525225697);
INSERT INTO user_changes VALUES(7,'gone',-2144532235339238704);
INSERT INTO user_changes VALUES(8,'ann',2757263402265447708);
INSERT INTO user_changes VALUES(9,'ann',806415266196886277);
INSERT INTO user_changes VALUES(10,'gone',2512720917980530099);
INSERT INTO user_changes VALUES(11,'gone',-1685486085427455437);
INSERT INTO user_changes VALUES(12,'ann',909366001573464860);
INSERT INTO user_changes VALUES(13,'ann',-8283963374018690944);
INSERT INTO user_changes VALUES(14,'ann',-5449152374926359500);
INSERT INTO user_changes VALUES(15,'3423547435942454529',-9222439030667748203);
INSERT INTO user_changes VALUES(16,'3423547435942454529',5608750769046431650);
INSERT INTO user_changes VALUES(17,'3423547435942454529',449196899953723060);
INSERT INTO user_changes VALUES(18,'3423547435942454529',6924547987290596511);
INSERT INTO user_changes VALUES(19,'5226191997052694480',-8800803501820242610);
INSERT INTO user_changes VALUES(20,'5226191997052694480',8609665102151966534);
INSERT INTO user_changes VALUES(21,'5226191997052694480',1989782293460734086);
CREATE TABLE sessions (
    id TEXT NOT NULL PRIMARY KEY,
    sub TEXT NOT NULL REFERENCES users ON DELETE CASCADE ON UPDATE CASCADE,
    client_id TEXT NOT NULL,
    device_id TEXT NOT NULL,
    user_agent TEXT NOT NULL,
    first_seen TEXT NOT NULL,
    last_seen TEXT NOT NULL,
    counts_from TEXT NOT NULL, -- the session is over once users.signed_out_at reaches this
    expires_at TEXT NOT NULL,
    salt TEXT NOT NULL -- derives each refresh token from the one before
) STRICT;
INSERT INTO sessions VALUES('b5Oc9C_HJoUMv16ygWIm','ann','demo-env','phone','App/1.0','2026-12-24T06:10:03.211647Z','2026-12-24T06:10:03.249652Z','2026-12-24T06:10:03.211647Z','2027-01-23T06:10:03.249652Z','L4S1pgtbRY9eWS0-qtlTaA');
INSERT INTO sessions VALUES('IkkLitianz3LWjldfmIj','3423547435942454529','demo-env','8d0b688adc6fb86019d33ba53f04c999a19a0863201d5f0addcda3271d55cadd','','2026-12-24T06:10:03.315165Z','2026-12-24T06:10:03.315165Z','2026-12-24T06:10:03.315165Z','2027-01-23T06:10:03.315165Z','aY6eb_itxevMWYsCPvpoOg');
INSERT INTO sessions VALUES('MYskKPdabq1-p4kPELvE','5226191997052694480','demo-env','MYskKPdabq1-p4kPELvE','','2026-12-24T06:10:03.591222Z','2026-12-24T06:10:03.591222Z','2026-12-24T06:10:03.591222Z','2027-01-23T06:10:03.591222Z','zqxG6iu59caOisNvZoHVWw');
CREATE TABLE refresh_tokens (
    digest TEXT NOT NULL PRIMARY KEY,
    session_id TEXT NOT NULL REFERENCES sessions ON DELETE CASCADE,
    expires_at TEXT NOT NULL,
    replaced_at TEXT
) STRICT, WITHOUT ROWID;
INSERT INTO refresh_tokens VALUES('09ef62594c214d2f8dbffb56fef9819af69a8cedab2a3712de732a893c66d389','b5Oc9C_HJoUMv16ygWIm','2027-01-23T06:10:03.211647Z','2026-12-24T06:10:03.249652Z');
INSERT INTO refresh_tokens VALUES('4bf6d44d79e831ff477b6633ebcae777ecd53ab09edf24cc85fb92f6d4f032f2','MYskKPdabq1-p4kPELvE','2027-01-23T06:10:03.591222Z',NULL);
INSERT INTO refresh_tokens VALUES('8232be9246236da83b45b1e41b89b9980c5ebc4ec35f945c2c43f1574c3027d6','IkkLitianz3LWjldfmIj','2027-01-23T06:10:03.315165Z',NULL);
INSERT INTO refresh_tokens VALUES('951b3aec3e7442f80c9ed468fa5e4c13ea16135cc86e364b2bf973dbad3583b9','b5Oc9C_HJoUMv16ygWIm','2027-01-23T06:10:03.249652Z',NULL);
CREATE TABLE counters (
    key TEXT NOT NULL PRIMARY KEY,
    count INTEGER NOT NULL,
    expires_at TEXT NOT NULL
) STRICT, WITHOUT ROWID;
INSERT INTO counters VALUES('05200575510b0389e5609704e2923b806dd10449f8b5c7e0d9d177fa0bae4450',0,'2027-03-24T06:10:03.747062Z');
INSERT INTO counters VALUES('23046de599c2c9fb2a8bcad860214d3e15e812aff75ba158df970915aa69092a',2,'2026-12-24T06:25:02.991422Z');
INSERT INTO counters VALUES('26d80731c9245a626218dfe96a1291823090329e1507b920c59553342825d4f4',2,'2026-12-24T06:25:02.991422Z');
INSERT INTO counters VALUES('59ae21f1a9a4b6ae52d7a2c1ca7478bb8fad2e124b8a4dd2ed2be84247cf9dd7',0,'2027-03-24T06:10:03.179037Z');
INSERT INTO counters VALUES('81ed2c64b6f1e97c65db0eb72be3bfb58172a78b9a408e287d1e0439171efbbf',2,'2026-12-24T06:25:02.991422Z');
INSERT INTO counters VALUES('8b07f8232093696571a04210fe6c69990ed6cf8cfeb9233d47f9f52c2a1da193',3,'2026-12-24T07:10:03.347124Z');
INSERT INTO counters VALUES('904548ea840aac8a8c526650d00169fc0edc43e0d497360d7478de45a2d1b25b',0,'2026-12-24T06:10:03.747062Z');
INSERT INTO counters VALUES('9f98c6cb1540a436a368de6d04a9fab4cab5837a3f3d45de9ec070bb46eb1567',2,'2026-12-24T06:25:02.991422Z');
INSERT INTO counters VALUES('b6452d098b73814d4f7a5cd24de8cae5838e393c1b2ba5acd6b22eab04801406',1,'2026-12-25T06:10:03.496313Z');
INSERT INTO counters VALUES('c250b33cc94d7c05d5ed729d102680f5ba5cfed20575cb2eef4f9195ea4bdf7a',1,'2026-12-24T06:25:03.624234Z');
INSERT INTO counters VALUES('c66d6a8c52cbc18822136d665e809b89775c33d974fd0f4b5ede30b7d2e2aa12',2,'2026-12-25T06:10:03.347124Z');
INSERT INTO counters VALUES('c774c12f36c3cb7aff41a87f9fcdcacc6819aa80f5965b27af207e3c24fe4bc7',1,'2026-12-24T07:10:03.288737Z');
INSERT INTO counters VALUES('ce1f1cbf04ed502292ac4a4fd24900408312557078c5780e67b50d81ad85195c',1,'2026-12-24T06:25:02.991422Z');
INSERT INTO counters VALUES('ce4c34d7f6a09659432bcb79f3e980a2ab5b5329541a97bdc1375a2989e556ed',1,'2026-12-25T06:10:04.114857Z');
INSERT INTO counters VALUES('d5e6a535152017ec1edb57308fac1d35082fb148738027f0e6b842bc4fa05b75',1,'2026-12-25T06:10:03.963022Z');
INSERT INTO counters VALUES('de39f1bbc6bef72bf2494da1dae89802abb9120d4d8bf118379105b7c4716f9f',1,'2026-12-25T06:10:04.114857Z');
INSERT INTO counters VALUES('e520933175d892515b74d5751f12cf4a54b135b0942fa3bb8f609586c97c12c0',1,'2026-12-25T06:10:03.496313Z');
INSERT INTO counters VALUES('fe328f5418bb769d1a029956d93489243d510aec601d8ac8b902d820751a6e92',3,'2026-12-25T06:10:03.347124Z');
CREATE TABLE stash (
    key TEXT NOT NULL PRIMARY KEY,
    value TEXT NOT NULL,
    lent INTEGER NOT NULL,
    expires_at TEXT NOT NULL
) STRICT, WITHOUT ROWID;
INSERT INTO stash VALUES('10bed99cb7d957d1767f7a4e9439c99c78f17b6b2ffd7e964f04760bc3835629','4cb36dd0681c4159b7148335d928023690b7b201e9337b0f675903bcd5131211',0,'2026-12-24T06:20:03.851586Z');
INSERT INTO stash VALUES('47a83599992bd510c34907762d34e32c5f62a7f622bcabdeb658ab458bdcb228',replace('87e00a03630b41a10370c5e3c62e4ed690226f5102198704629b1d17640f473d\n\n\n+86 13000000004','\n',char(10)),0,'2026-12-24T06:20:04.143118Z');
INSERT INTO stash VALUES('49be77781311b013536f5a97e9d642b04befaffc8ed6ed6da77cf750b75e7004','540ed132dc2d255faa7111489cbbccf0e54988fd4d32da55ff504706f01802b6',0,'2026-12-24T06:20:04.004049Z');
INSERT INTO stash VALUES('4cb36dd0681c4159b7148335d928023690b7b201e9337b0f675903bcd5131211',replace('b066f500b45bbf73134c231a7d90d4472c92223e58e23a78bbc515b1414b7c12\n\n37043e8c47a841284c6d9b4ba7782f84128b8a15e1b1467e476293ba7a2748ea\n+86 13000000003','\n',char(10)),0,'2026-12-24T06:20:03.851586Z');
INSERT INTO stash VALUES('d0f12c14fe5fd373cf7e8dc4930cc383e6f99565c4833207c8c030597df54c8a','1798092602017400 ann',0,'2026-12-24T14:10:03.755168Z');
INSERT INTO stash VALUES('f0b3535378cad279ca18407ac2dee904bbf9d133c01f5ea42651aeb9776bc65c','1798092602017400 ann',0,'2026-12-24T06:25:03.811220Z');
CREATE TABLE sign_ins (
    id INTEGER PRIMARY KEY,
    sub TEXT NOT NULL REFERENCES users ON DELETE CASCADE ON UPDATE CASCADE,
    at TEXT NOT NULL,
    method TEXT NOT NULL,
    client_id TEXT NOT NULL,
    device_id TEXT NOT NULL,
    address TEXT NOT NULL,
    user_agent TEXT NOT NULL
) STRICT;
INSERT INTO sign_ins VALUES(1,'ann','2026-12-24T06:10:03.211647Z','password','demo-env','phone','127.0.0.1','App/1.0');
INSERT INTO sign_ins VALUES(2,'3423547435942454529','2026-12-24T06:10:03.315165Z','anonymous','demo-env','8d0b688adc6fb86019d33ba53f04c999a19a0863201d5f0addcda3271d55cadd','127.0.0.1','');
INSERT INTO sign_ins VALUES(3,'5226191997052694480','2026-12-24T06:10:03.591222Z','phone','demo-env','MYskKPdabq1-p4kPELvE','127.0.0.1','');
INSERT INTO sign_ins VALUES(4,'ann','2026-12-24T06:10:03.759118Z','password','console','','127.0.0.1','');
CREATE TABLE daily_counts (
    day INTEGER NOT NULL, -- in UTC, from 1970-01-01
    tally TEXT NOT NULL,
    count INTEGER NOT NULL,
    PRIMARY KEY (day, tally)
) STRICT, WITHOUT ROWID;
INSERT INTO daily_counts VALUES(20811,'sign_in',4);
INSERT INTO daily_counts VALUES(20811,'sign_up',1);
CREATE TABLE webhook_receivers (
    name TEXT NOT NULL PRIMARY KEY,
    expires_at TEXT NOT NULL,
    holder TEXT NOT NULL, -- the server whose turn it is
    held_until TEXT NOT NULL
) STRICT, WITHOUT ROWID;
INSERT INTO webhook_receivers VALUES('orders','2026-12-27T06:10:02.934729Z','BeqXhzmJ9GoQNuFS','2026-12-24T06:10:05.467236Z');
CREATE TABLE webhook_events (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    receiver TEXT NOT NULL,
    kind TEXT NOT NULL,
    sub TEXT NOT NULL,
    fields TEXT NOT NULL, -- names, separated by commas
    at TEXT NOT NULL,
    due_at TEXT NOT NULL,
    failures INTEGER NOT NULL DEFAULT 0,
    last_failure TEXT NOT NULL DEFAULT ''
) STRICT;
INSERT INTO webhook_events VALUES(1,'orders','user.created','ann','','2026-12-24T06:10:01.814828Z','2026-12-24T06:10:04.086049Z',1,'HTTP 400');
INSERT INTO webhook_events VALUES(2,'orders','user.created','bob','','2026-12-24T06:10:01.814828Z','2026-12-24T06:10:04.012591Z',1,'HTTP 400');
INSERT INTO webhook_events VALUES(3,'orders','user.created','gone','','2026-12-24T06:10:01.814828Z','2026-12-24T06:10:04.139751Z',1,'HTTP 400');
INSERT INTO webhook_events VALUES(4,'orders','user.updated','ann','password_updated_at,has_password,signed_out_at,password','2026-12-24T06:10:02.017400Z','2026-12-24T06:10:02.017400Z',0,'');
INSERT INTO webhook_events VALUES(5,'orders','user.deleted','gone','','2026-12-24T06:10:02.116166Z','2026-12-24T06:10:02.116166Z',0,'');
INSERT INTO webhook_events VALUES(6,'orders','user.created','3423547435942454529','','2026-12-24T06:10:03.299847Z','2026-12-24T06:10:04.901143Z',1,'HTTP 400');
INSERT INTO webhook_events VALUES(7,'orders','user.created','5226191997052694480','','2026-12-24T06:10:03.579210Z','2026-12-24T06:10:03.579210Z',0,'');
DELETE FROM sqlite_sequence;
INSERT INTO sqlite_sequence VALUES('webhook_events',7);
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
CREATE INDEX sessions_by_sub ON sessions (sub);
CREATE INDEX sessions_by_expiry ON sessions (expires_at);
CREATE INDEX refresh_tokens_by_session ON refresh_tokens (session_id);
CREATE INDEX refresh_tokens_by_expiry ON refresh_tokens (expires_at);
CREATE INDEX counters_by_expiry ON counters (expires_at);
CREATE TRIGGER users_delete_sessions AFTER DELETE ON users BEGIN
    DELETE FROM sessions WHERE sub = old.sub;
END;
CREATE TRIGGER sessions_log_insert AFTER INSERT ON sessions BEGIN
    INSERT INTO user_changes (sub) VALUES (new.sub);
END;
CREATE TRIGGER sessions_log_delete AFTER DELETE ON sessions BEGIN
    INSERT INTO user_changes (sub) VALUES (old.sub);
END;
CREATE TRIGGER users_forget_block_source AFTER UPDATE OF status ON users WHEN new.blocked_by = old.blocked_by BEGIN
    UPDATE users SET blocked_by = NULL WHERE sub = new.sub;
END;
CREATE TRIGGER sessions_log_update AFTER UPDATE OF id, sub, client_id, device_id, first_seen, counts_from, expires_at ON sessions BEGIN
    INSERT INTO user_changes (sub) SELECT old.sub UNION SELECT new.sub;
END;
CREATE INDEX users_by_folded_username ON users (
    (nullif(CASE WHEN length(CAST(username AS BLOB)) > length(username) THEN coalesce(username_folded, lower(username)) ELSE lower(username) END, username))
) WHERE nullif(CASE WHEN length(CAST(username AS BLOB)) > length(username) THEN coalesce(username_folded, lower(username)) ELSE lower(username) END, username) IS NOT NULL;
CREATE INDEX stash_by_expiry ON stash (expires_at);
CREATE INDEX anonymous_users ON user_providers (sub) WHERE provider_id = 'anonymous-device';
CREATE INDEX users_by_open_id ON users (open_id) WHERE open_id IS NOT NULL;
CREATE INDEX sign_ins_by_sub ON sign_ins (sub);
CREATE TRIGGER users_delete_sign_ins AFTER DELETE ON users BEGIN
    DELETE FROM sign_ins WHERE sub = old.sub;
END;
CREATE INDEX users_not_active ON users (status, sub) WHERE status <> 'ACTIVE';
CREATE INDEX administrators ON users (sub) WHERE internal_user_type = 'administrator';
CREATE INDEX webhook_events_by_receiver ON webhook_events (receiver);
CREATE INDEX webhook_events_by_turn ON webhook_events (receiver, due_at);
CREATE INDEX webhook_events_by_sub ON webhook_events (sub, receiver);
CREATE TRIGGER audit_log_keep_events AFTER INSERT ON audit_log WHEN new.fields <> 'sessions' BEGIN
    INSERT INTO webhook_events (receiver, kind, sub, fields, at, due_at)
    SELECT name,
        CASE WHEN new.action = 'delete' THEN 'user.deleted'
             WHEN new.action IN ('create', 'import') AND new.fields = '' THEN 'user.created'
             ELSE 'user.updated' END,
        new.sub, new.fields, new.at, new.at
    FROM webhook_receivers;
END;
COMMIT;
