//! `userme copy`, and the manual's recipes for it.

use std::{
    collections::BTreeMap,
    fs,
    io::{BufRead, BufReader},
    os::unix::fs::PermissionsExt,
    path::Path,
    process::{Command, Stdio},
    thread,
};

use serde_json::{Value, json};
use userme_tests::{Database, on_both_engines};

use crate::harness::{EXAMPLE_USER, ME, Process, Site, recipes, with_ann};

on_both_engines!(
    no_table_or_column_is_left_out,
    a_copy_is_of_one_moment,
    a_target_with_users_is_refused_and_kept,
    a_killed_copy_leaves_nothing,
    the_compose_recipes_restore_under_a_started_server,
);

const MANUAL: &str = include_str!("../../docs/backups.md");
const NOT_COPIED: [&str; 3] = ["user_changes", "sqlite_sequence", "__diesel_schema_migrations"];

/// Every cell of a SQLite database, by table and column.
fn cells(database: &Database) -> BTreeMap<String, Vec<String>> {
    let mut sql = database.connect();
    let columns = sql.texts(
        "SELECT t.name || '.' || c.name FROM sqlite_schema t, pragma_table_info(t.name) c WHERE t.type = 'table'",
    );
    let read = |name: String| {
        let (table, column) = name.split_once('.').unwrap();
        if NOT_COPIED.contains(&table) {
            return None;
        }
        let mut values = sql.texts(&format!(
            r#"SELECT CAST("{column}" AS TEXT) FROM {table} WHERE "{column}" IS NOT NULL"#
        ));
        if column == "meta" {
            // PostgreSQL spaces and orders JSON its own way.
            values = values
                .iter()
                .map(|text| {
                    format!("{:?}", serde_json::from_str::<BTreeMap<String, String>>(text).unwrap())
                })
                .collect();
        }
        values.sort();
        Some((name, values))
    };
    columns.into_iter().filter_map(read).collect()
}

fn mode(path: impl AsRef<Path>) -> u32 {
    fs::metadata(path).unwrap().permissions().mode() & 0o777
}

fn many_users(site: &Site, count: usize) {
    site.import(
        (0..count).fold("sub,groups\n".to_owned(), |file, n| format!("{file}u{n},staff\n")),
    );
}

/// Runs a recipe in the site's folder, with its settings.
#[track_caller]
fn follow(site: &Site, recipe: &str) {
    let userme = site.command(&[]);
    let folder = Path::new(userme.get_program()).parent().unwrap();
    let stand_in = r#"compose() { while [ "$1" != -c ]; do shift; done; sh "$@"; }"#;
    let output = Command::new("sh")
        .args(["-ec", &format!("{stand_in}\n{}", recipe.replace("docker-compose", "compose"))])
        .envs(userme.get_envs().map(|(name, value)| (name, value.unwrap())))
        .env("PATH", format!("{}:{}", folder.display(), std::env::var("PATH").unwrap()))
        .current_dir(&site.dir)
        .output()
        .unwrap();
    assert!(output.status.success(), "{recipe}: {output:?}");
}

fn no_table_or_column_is_left_out(middle: Database) {
    let first = with_ann(Database::sqlite(), "");
    first.import(EXAMPLE_USER);
    let server = first.serve();
    let session = server.refresh(&server.sign_in("phone")).ok();
    server.try_sign_in("ann", "a wrong one").refused(400, "invalid_username_or_password");
    drop(server);
    let gone = first.token("bob");
    first.run("users delete bob --yes");
    first.run("keys rotate");
    first.database.connect().run(
        "INSERT INTO users (sub, user_id, username, username_folded, email, email_folded, status, blocked_by, signed_out_at,
             open_id, corp_id, parent_user_id, main_dep, user_desc, sort, imported_hash)
         VALUES ('rare', 'other', 'É', 'é', 'É@x', 'é@x', 'BLOCKED', 'okta', '2020-01-01T00:00:00.000001Z', 'o', 'c', 'p', 'd', 't', 1, 'h');
         UPDATE sessions SET second_factor = 'totp';
         INSERT INTO sessions (id, sub, client_id, device_id, user_agent, first_seen, last_seen, counts_from, expires_at, salt, scope)
         SELECT 'app', 'rare', 'wiki', 'd', 'u', first_seen, last_seen, counts_from, expires_at, salt, 'openid' FROM sessions;
         UPDATE users SET factors = '{\"failures\":1}', passkey_handle = 'h' WHERE sub = 'rare';
         INSERT INTO former_keys VALUES ('d', 'rare');
         INSERT INTO stash VALUES ('k', 'v', 2, '2999-01-01T00:00:00.000000Z');
         INSERT INTO user_notes VALUES (5, 'rare', '2020-01-01T00:00:00.000000Z', 'a', 'b', 1);
         INSERT INTO sign_in_events VALUES (50, 'rare', '2999-01-01T00:00:00.000000Z', 'sent', 'm', 'd', 'a', 'i');
         INSERT INTO service_keys VALUES ('n', 'd', 'users:read', '2020-01-01T00:00:00.000000Z', '2021-01-01T00:00:00.000000Z', '2020-06-01T00:00:00.000000Z');
         INSERT INTO daily_counts VALUES (1, 'sign_in', 3);
         INSERT INTO webhook_receivers VALUES ('r', '2999-01-01T00:00:00.000000Z', 'h', '2020-01-01T00:00:00.000000Z');
         INSERT INTO webhook_events VALUES (7, 'r', 'k', 's', 'f', '2020-01-01T00:00:00.000000Z', '2021-01-01T00:00:00.000000Z', 1, 'l');
         DELETE FROM audit_log WHERE id = 2",
    );
    let before = cells(&first.database);
    let unused: Vec<_> = before.iter().filter(|(_, values)| values.is_empty()).collect();
    assert!(
        unused.is_empty(),
        "give these a value above, so that the copy of them is tested: {unused:?}"
    );

    let progress = first.feed(&["copy", &middle.url], "");
    assert!(String::from_utf8_lossy(&progress.stderr).contains("users: 3\n"), "{progress:?}");
    let (second, last) = (Site::new(middle, ""), Database::sqlite());
    assert!(second.run(&format!("copy {}", last.url)).ends_with(&format!(" to {}", last.url)));
    assert_eq!(mode(last.sqlite_path().unwrap()), 0o600);
    assert_eq!(cells(&last), before);

    let server = second.serve();
    server.within(&session).get(ME).ok();
    server.within(&server.refresh(&session).ok()).get(ME).ok();
    server.me(&gone).refused(401, "unauthenticated");
    second.run("users block ann");
    server.within(&session).get(ME).refused(403, "user_blocked");
    assert_eq!(second.json("audit")[0]["sub"], "ann");
}

fn a_copy_is_of_one_moment(database: Database) {
    let (site, target) = (Site::new(database, ""), Database::sqlite());
    many_users(&site, 5000);
    let (token, server) = (site.admin_token(), site.serve());
    let admin = server.bearing(&token);
    let create = || admin.send("POST", "/admin/v1/users", json!({"groups": [{"id": "new"}]})).ok();
    create();
    thread::scope(|scope| {
        let copy = scope.spawn(|| site.run(&format!("copy {}", target.url)));
        while !copy.is_finished() {
            create();
        }
    });
    let mut sql = target.connect();
    let created = sql.texts("SELECT sub FROM users WHERE length(sub) = 19 ORDER BY sub");
    assert!(!created.is_empty());
    assert_eq!(
        sql.texts("SELECT sub FROM user_groups WHERE group_id = 'new' ORDER BY sub"),
        created
    );
    assert_eq!(sql.texts("SELECT sub FROM audit_log WHERE length(sub) = 19 ORDER BY sub"), created);
}

fn a_target_with_users_is_refused_and_kept(database: Database) {
    let (source, target) = (with_ann(Database::sqlite(), ""), Site::new(database, ""));
    let token = target.admin_token();
    assert!(
        source.fails(&format!("copy {}", target.database.url), "").contains("already holds users")
    );
    assert!(
        target.fails(&format!("copy {}", target.database.url), "").contains("already holds users")
    );
    assert_eq!(target.serve().me(&token).ok()["sub"], "root");
}

#[test]
fn another_programs_file_is_left_alone() {
    let (site, shop) = (with_ann(Database::sqlite(), ""), Database::sqlite());
    shop.connect().run("CREATE TABLE orders (id)");
    assert!(site.fails(&format!("copy {}", shop.url), "").contains("no userme database"));
    assert_eq!(shop.connect().texts("SELECT name FROM sqlite_schema"), ["orders"]);
}

#[test]
fn a_source_that_is_no_database_makes_no_backup() {
    let site = Site::new(Database::sqlite(), "");
    assert!(site.fails("copy sqlite://backup.db", "").contains("there is no database"));
    for content in ["", "not a database, though long enough to look like one"] {
        fs::write(site.dir.path().join("bad.db"), content).unwrap();
        assert!(site.fails("copy --from sqlite://bad.db", "").contains("bad.db"));
    }
    assert!(!site.fails("copy postgres://me:hunter2@x@db/app", "").contains("hunter2"));
    assert!(!site.dir.path().join("backup.db").exists());
}

fn a_killed_copy_leaves_nothing(target: Database) {
    let site = Site::new(Database::sqlite(), "");
    many_users(&site, 10_000);
    let mut copy = Process::start(site.command(&["copy", &target.url]).stderr(Stdio::piped()));
    let mut progress = BufReader::new(copy.0.stderr.take().unwrap()).lines();
    assert_eq!(progress.next().unwrap().unwrap(), "users: 10000");
    drop(copy);
    match target.sqlite_path() {
        Some(path) => assert!(!Path::new(path).exists()),
        None => {
            let tables = target
                .connect()
                .texts("SELECT tablename::text FROM pg_tables WHERE schemaname = 'public'");
            assert_eq!(tables, [""; 0]);
        }
    }
    site.run(&format!("copy {}", target.url));
    if let Some(path) = target.sqlite_path() {
        assert_eq!(fs::read_dir(Path::new(path).parent().unwrap()).unwrap().count(), 1);
    }
    assert_eq!(target.connect().texts("SELECT sub FROM user_groups").len(), 10_000);
}

fn assert_signed_in(site: &Site, session: &Value) {
    let server = site.serve();
    assert_eq!(server.within(session).get(ME).ok()["groups"], json!([{"id": "staff"}]));
    server.refresh(session).ok();
}

#[test]
fn the_recipes_restore_what_a_killed_server_left() {
    let site = with_ann(Database::at("sqlite://data/userme.db".into()), "");
    let server = site.serve();
    let session = server.sign_in("phone");
    follow(&site, recipes(MANUAL, "sh")[0]);
    site.run("users delete ann --yes");
    site.run("users block bob");
    drop(server);

    // The old log alone is left beside where the next copy goes.
    let folder = site.dir.path();
    assert!(fs::copy(folder.join("data/userme.db-wal"), folder.join("other.db-wal")).unwrap() > 0);
    follow(&site, recipes(MANUAL, "sh")[1]);
    site.run("copy sqlite://other.db");
    assert_signed_in(&site, &session);
    assert_signed_in(
        &Site::new(Database::at(format!("sqlite://{}/other.db", folder.display())), ""),
        &session,
    );
}

fn the_compose_recipes_restore_under_a_started_server(database: Database) {
    let old = with_ann(Database::postgres().unwrap_or_else(Database::sqlite), "");
    let session = old.serve().sign_in("phone");
    follow(&old, recipes(MANUAL, "sh")[2]);
    let backup = old.dir.path().join("backup.db");
    assert_eq!(mode(&backup), 0o600);

    let new = Site::new(database, "");
    let server = new.serve();
    fs::copy(backup, new.dir.path().join("backup.db")).unwrap();
    follow(&new, recipes(MANUAL, "sh")[3]);
    server.within(&session).get(ME).ok();
    assert_signed_in(&new, &session);
}
