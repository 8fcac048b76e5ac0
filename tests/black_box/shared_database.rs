//! A database that others use too: with their publications, roles and triggers.

use std::process::Command;

use serde_json::json;
use userme_tests::{Database, on_both_engines};

use crate::harness::{Postgres, Site, eventually, with_ann};

on_both_engines!(a_refusal_that_no_retry_can_cure_is_no_outage);

#[test]
fn a_publication_of_all_tables_gets_in_no_ones_way() {
    let Some(database) = Database::postgres() else { return };
    let site = Site::new(database, "");
    site.import(json!({"sub": "ann", "providers": [{"id": "github", "provider_user_id": "1"}]}));
    let mut sql = site.database.connect();
    sql.run("CREATE PUBLICATION everything FOR ALL TABLES");
    site.run("users delete ann --yes");
    sql.run("SELECT prune_user_changes()");
    let without_identity = sql.texts(
        "SELECT relname::text FROM pg_class WHERE relkind = 'r' AND relnamespace = 'public'::regnamespace
         AND relreplident <> 'f' AND oid NOT IN (SELECT indrelid FROM pg_index WHERE indisprimary)",
    );
    assert_eq!(without_identity, [""; 0]);
}

fn a_refusal_that_no_retry_can_cure_is_no_outage(database: Database) {
    let site = with_ann(database, "");
    let (token, server) = (site.admin_token(), site.serve());
    site.database.connect().run(match site.database.sqlite_path() {
        Some(_) => "CREATE TRIGGER keep BEFORE DELETE ON users BEGIN SELECT RAISE(ABORT, 'on legal hold'); END",
        None => {
            "CREATE FUNCTION keep() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'on legal hold'; END $$;
             CREATE TRIGGER keep BEFORE DELETE ON users FOR EACH ROW EXECUTE FUNCTION keep()"
        }
    });
    server.bearing(&token).send("DELETE", "/admin/v1/users/ann", "").refused(500, "internal");
    assert!(server.log().contains("on legal hold"));
}

#[test]
fn another_role_can_change_users_in_a_schema_named_after_ours() {
    let Some(postgres) = Postgres::start(|_| Vec::new()) else { return };
    let mut teammate = postgres.database().connect();
    teammate.run(r#"CREATE ROLE "Our-App" LOGIN; CREATE SCHEMA AUTHORIZATION "Our-App""#);
    let ours = postgres.database().url.replace("//postgres@", "//Our-App@");
    let site = with_ann(Database::at(ours), "");
    let server = site.serve();
    let (session, bob) = (server.sign_in("phone"), site.token("bob"));
    server.me(&bob).ok();
    teammate.run(
        r#"UPDATE "Our-App".sessions SET expires_at = '2020-01-01'; DELETE FROM "Our-App".users WHERE sub = 'bob'"#,
    );
    server.me(session["access_token"].as_str().unwrap()).refused(401, "unauthenticated");
    server.me(&bob).refused(401, "unauthenticated");
}

#[test]
fn the_url_can_choose_the_schema() {
    let Some(database) = Database::postgres() else { return };
    database.connect().run("CREATE SCHEMA auth");
    let site = with_ann(Database::at(format!("{}?options=-csearch_path%3Dauth", database.url)), "");
    let (server, token) = (site.serve(), site.token("ann"));
    server.me(&token).ok();
    database.connect().run("UPDATE auth.users SET status = 'BLOCKED'");
    server.me(&token).refused(403, "user_blocked");
}

#[test]
fn a_long_read_of_sqlite_holds_up_no_write_after_a_deletion() {
    let site = with_ann(Database::sqlite(), "[database]\ntimeout_ms = 2500");
    let (token, server) = (site.admin_token(), site.serve());
    let mut reader = site.database.connect();
    reader.run("BEGIN; SELECT count(*) FROM users");
    server.bearing(&token).send("DELETE", "/admin/v1/users/bob", "").ok();
    site.database.connect().run("PRAGMA busy_timeout = 1500; UPDATE users SET name = 'written'");
    reader.run("COMMIT");

    // A server runs its background jobs as it starts.
    let _next = site.serve();
    let path = site.database.sqlite_path().unwrap();
    // By another process: closing the file here would drop this one's locks on it.
    let mut search = Command::new("grep");
    search.args(["-q", "bob@example", path, &format!("{path}-wal")]);
    eventually("the rows are overwritten", 70, || {
        (search.status().unwrap().code() == Some(1)).then_some(())
    });
}
