//! PostgreSQL's primary moves. `bench/failover.py` does the same under Patroni, and under load.

use std::{
    fs,
    net::TcpListener,
    path::PathBuf,
    process::{Command, Stdio},
};

use diesel::{Connection, PgConnection};
use serde_json::json;
use tempfile::TempDir;
use userme_tests::Database;

use crate::harness::{
    Postgres, Process, Reply, Server, Site, eventually, free_port, program, with_ann,
};

fn postgres() -> Option<Postgres> {
    Postgres::start(|_| vec!["--fsync=off".into()])
}

fn hosts(ports: &[u16], query: &str) -> Database {
    let hosts: Vec<String> = ports.iter().map(|port| format!("127.0.0.1:{port}")).collect();
    Database::at(format!("postgres://postgres@{}/postgres?{query}", hosts.join(",")))
}

/// The first reply that is not a 503.
fn once_available(request: impl Fn() -> Reply) -> Reply {
    eventually("service returns", 60, || Some(request()).filter(|reply| reply.status != 503))
}

fn block_ann(primary: &Postgres) {
    primary.database().connect().run("UPDATE users SET status = 'BLOCKED' WHERE sub = 'ann'");
}

#[test]
fn a_switchover_is_followed_and_the_old_primary_is_not_asked() {
    let Some(mut first) = postgres() else { return };
    let token = with_ann(first.database(), "").token("ann");
    let second = first.lagging_standby();
    let servers: Vec<(Server, Site)> =
        ["", "target_session_attrs=prefer-standby", "target_session_attrs=read-write"]
            .into_iter()
            .map(|query| Site::new(hosts(&[first.port, second.port], query), ""))
            .map(|site| (site.serve(), site))
            .collect();
    for (server, _) in &servers {
        once_available(|| server.me(&token)).ok();
    }

    first.demote();
    servers[0].0.me(&token).refused(503, "unavailable");
    second.promote();
    servers[0].1.run("users block ann");
    for (server, _) in &servers {
        once_available(|| server.me(&token)).refused(403, "user_blocked");
        once_available(|| server.get("/readyz")).ok();
    }
}

#[test]
fn a_standby_alone_is_an_outage_until_it_is_promoted() {
    let Some(mut postgres) = postgres() else { return };
    let site = with_ann(postgres.database(), "");
    let token = site.token("ann");
    let server = site.serve();
    once_available(|| server.me(&token)).ok();

    postgres.demote();
    server.me(&token).refused(503, "unavailable");
    server.get("/readyz").refused(503, "unavailable");
    for query in ["", "target_session_attrs=standby", "target_session_attrs=read-only"] {
        let site = Site::new(hosts(&[postgres.port], query), "");
        for command in ["config check --online", "users get ann", "serve"] {
            assert!(site.fails(command, "").contains("is a standby"), "{command} with {query}");
        }
    }
    let closed = free_port();
    let error = Site::new(hosts(&[closed, postgres.port], ""), "").fails("migrate", "");
    assert!(error.contains(&format!(":{closed}: ")), "{error}");
    assert!(error.contains(&format!(":{}: the server is a standby", postgres.port)), "{error}");

    postgres.promote();
    once_available(|| server.me(&token)).ok();
}

#[test]
fn a_silent_first_host_is_not_waited_for() {
    let Some(postgres) = postgres() else { return };
    let token = with_ann(postgres.database(), "").token("ann");
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    let ports = [silent.local_addr().unwrap().port(), postgres.port];
    // Far longer than this test waits.
    let site = Site::new(hosts(&ports, "connect_timeout=3600"), "");
    let server = site.serve();
    once_available(|| server.me(&token)).ok();
    block_ann(&postgres);
    once_available(|| server.me(&token)).refused(403, "user_blocked");
}

#[test]
fn a_frozen_primary_is_left_and_not_returned_to_when_it_wakes() {
    let Some(first) = postgres() else { return };
    let token = with_ann(first.database(), "").token("ann");
    let mut second = first.lagging_standby();
    let site = Site::new(hosts(&[first.port, second.port], ""), "[database]\npool_size = 2");
    let server = site.serve();
    for _ in 0..2 {
        once_available(|| server.me(&token)).ok();
    }

    first.process.signal_family("STOP");
    // These queries hang on their connections, and keep their permits.
    for _ in 0..2 {
        server.me(&token).refused(503, "unavailable");
        server.get("/readyz").refused(503, "unavailable");
    }
    second.promote();
    block_ann(&second);
    once_available(|| server.me(&token)).refused(403, "user_blocked");

    first.process.signal_family("CONT");
    second.process.signal("INT");
    second.process.0.wait().unwrap();
    server.me(&token).refused(503, "unavailable");
    second.restart();
    once_available(|| server.me(&token)).refused(403, "user_blocked");
}

/// The check for a standby must not assign one: each would move the snapshot that the cache compares.
#[test]
fn reads_use_up_no_transaction_ids() {
    let Some(postgres) = postgres() else { return };
    let site = with_ann(postgres.database(), "");
    let token = site.token("ann");
    let server = site.serve();
    let mut sql = postgres.database().connect();
    let mut next_id = || -> u64 {
        sql.texts("SELECT pg_snapshot_xmax(pg_current_snapshot())::text")[0].parse().unwrap()
    };
    let before = next_id();
    for _ in 0..100 {
        once_available(|| server.me(&token)).ok();
        once_available(|| server.get("/readyz")).ok();
    }
    // Background jobs take a few.
    assert!(next_id() - before < 50);
}

/// In transaction mode.
struct PgBouncer {
    process: Process,
    port: u16,
    file: PathBuf,
    _dir: TempDir,
}

impl PgBouncer {
    fn start(target: &Postgres) -> Option<Self> {
        let program = program("pgbouncer")?;
        let dir = TempDir::new().unwrap();
        // It reads the file again after it has dropped root's rights.
        fs::set_permissions(&dir, std::os::unix::fs::PermissionsExt::from_mode(0o755)).unwrap();
        let file = dir.path().join("pgbouncer.ini");
        let port = free_port();
        fs::write(&file, Self::settings(port, target)).unwrap();
        let process = Process::start(Command::new(program).arg(&file).stderr(Stdio::null()));
        eventually("PgBouncer starts", 60, || {
            PgConnection::establish(&hosts(&[port], "").url).ok()
        });
        Some(Self { process, port, file, _dir: dir })
    }

    fn settings(port: u16, target: &Postgres) -> String {
        let is_root = Command::new("id").arg("-u").output().unwrap().stdout == b"0\n";
        format!(
            "[databases]\npostgres = host=127.0.0.1 port={} user=postgres\n\
             [pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n\
             auth_type = any\npool_mode = transaction\n{}",
            target.port,
            if is_root { "user = nobody\n" } else { "" }
        )
    }

    /// Its clients stay connected.
    fn point_at(&self, target: &Postgres) {
        fs::write(&self.file, Self::settings(self.port, target)).unwrap();
        self.process.signal("HUP");
        eventually("PgBouncer reloads", 60, || {
            let port = hosts(&[self.port], "").connect().texts("SELECT current_setting('port')");
            (port == [target.port.to_string()]).then_some(())
        });
    }
}

#[test]
fn no_kind_of_request_is_answered_by_a_standby_behind_an_open_connection() {
    let Some(primary) = postgres() else { return };
    let Some(pooler) = PgBouncer::start(&primary) else { return };
    let site = with_ann(hosts(&[pooler.port], ""), "[database]\nprepared_statements = false");
    let admin = site.admin_token();
    let bob = site.token("bob");
    let ann = site.token("ann");
    let standby = primary.lagging_standby();
    site.import(json!({"sub": "late"}));
    let late = site.token("late");
    let server = site.serve();
    let session = once_available(|| server.try_sign_in("ann", crate::harness::PASSWORD)).ok();

    let requests: [(&str, &dyn Fn() -> Reply); 6] = [
        ("a cached user", &|| server.me(&bob)),
        ("a user who is not cached", &|| server.me(&ann)),
        ("a user whom the standby lacks", &|| server.me(&late)),
        ("a session that the standby lacks", &|| server.refresh(&session)),
        ("readiness", &|| server.get("/readyz")),
        ("a list", &|| server.bearing(&admin).get("/admin/v1/users")),
    ];
    for (what, request) in requests {
        // These open the connections of both pools.
        for _ in 0..3 {
            once_available(|| server.me(&bob)).ok();
            once_available(|| server.get("/readyz")).ok();
        }
        pooler.point_at(&standby);
        assert_eq!(request().status, 503, "{what}");
        pooler.point_at(&primary);
        assert_eq!(once_available(request).status, 200, "{what}");
    }

    pooler.point_at(&standby);
    assert!(site.fails("config check --online", "").contains("is a standby"));
    standby.promote();
    block_ann(&standby);
    once_available(|| server.me(&ann)).refused(403, "user_blocked");
}
