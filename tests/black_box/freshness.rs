//! Once a change is committed, the next request on any replica sees it.

use std::{
    process::{Command, Stdio},
    thread,
};

use diesel::{Connection, PgConnection};
use serde_json::json;
use userme_tests::{Database, Sql, on_both_engines};

use crate::harness::{
    Client, Load, ME, Process, Server, Site, eventually, free_port, one_at_a_time, program,
};

on_both_engines!(
    no_answer_is_stale_in_a_thousand_changes,
    without_the_change_log_the_same_test_finds_stale_answers
);

/// One writer's user, as both replicas see them.
struct Watched {
    sub: &'static str,
    replicas: [Client; 2],
    changes: usize,
    stale: usize,
}

impl Watched {
    /// `mark` must be in the reply of each replica.
    fn expect(&mut self, mark: &str) {
        self.changes += 1;
        self.stale +=
            self.replicas.iter().filter(|replica| !replica.get(ME).text.contains(mark)).count();
    }

    /// A statement that changes the user, and what shows it.
    fn change(&self, n: usize) -> (String, String) {
        let sub = self.sub;
        match n % 4 {
            0 => (
                format!("UPDATE users SET status = 'BLOCKED' WHERE sub = '{sub}'"),
                "user_blocked".into(),
            ),
            1 => (
                format!("UPDATE users SET status = 'ACTIVE', name = 'n{n}.' WHERE sub = '{sub}'"),
                format!("n{n}."),
            ),
            2 => (
                format!("INSERT INTO user_groups (sub, group_id) VALUES ('{sub}', 'g{n}.')"),
                format!("g{n}."),
            ),
            _ => (format!("DELETE FROM user_groups WHERE sub = '{sub}'"), r#""groups":[]"#.into()),
        }
    }
}

fn by_api(user: &mut Watched, admin: &Client, count: usize) {
    for n in 0..count {
        let (body, mark) = match n % 2 {
            0 => (json!({"status": "BLOCKED"}), "user_blocked".to_owned()),
            _ => (
                json!({"status": "ACTIVE", "groups": [{"id": format!("g{n}.")}]}),
                format!("g{n}."),
            ),
        };
        admin.send("PATCH", &format!("/admin/v1/users/{}", user.sub), body).ok();
        user.expect(&mark);
    }
}

/// On PostgreSQL the first change commits after the second has been seen. SQLite has one writer at a time.
fn by_sql(first: &mut Watched, second: &mut Watched, database: &Database, count: usize) {
    let (mut slow, mut quick) = (database.connect(), database.connect());
    let overlap = matches!(slow, Sql::Postgres(_));
    for n in 0..count / 2 {
        let ((early, early_mark), (late, late_mark)) = (first.change(n), second.change(n));
        if overlap {
            slow.run(&format!("BEGIN; {early}"));
        }
        quick.run(&late);
        second.expect(&late_mark);
        slow.run(if overlap { "COMMIT" } else { &early });
        first.expect(&early_mark);
    }
}

/// Makes `count` changes from three writers at once, and counts the stale answers.
fn stale_answers(site: &Site, count: usize) -> usize {
    let _turn = one_at_a_time();
    let subs = ["api", "early", "late", "command"];
    site.import(json!(subs.map(|sub| json!({"sub": sub}))));
    let (admin, servers) = (site.admin_token(), [site.serve(), site.serve()]);
    let mut users = subs.map(|sub| {
        let token = site.token(sub);
        Watched {
            sub,
            replicas: servers.each_ref().map(|server: &Server| server.bearing(&token)),
            changes: 0,
            stale: 0,
        }
    });
    let loads = servers.each_ref().map(|server| Load::start(&server.bearing(&admin), "root"));
    let readers = users.each_ref().map(|user| user.replicas.clone());
    let [api, early, late, command] = &mut users;
    thread::scope(|scope| {
        let writers = [
            scope.spawn(|| by_api(api, &servers[0].bearing(&admin), count * 38 / 100)),
            scope.spawn(|| by_sql(early, late, &site.database, count * 60 / 100)),
            scope.spawn(|| {
                for n in 0..count * 2 / 100 {
                    site.run(&format!("users update command --name n{n}."));
                    command.expect(&format!("n{n}."));
                }
            }),
        ];
        // These loads race with the evictions.
        while !writers.iter().all(|writer| writer.is_finished()) {
            readers.iter().flatten().for_each(|reader| drop(reader.get(ME)));
        }
    });
    assert_eq!(
        (loads.map(Load::finish), users.iter().map(|user| user.changes).sum()),
        ([0, 0], count)
    );
    users.iter().map(|user| user.stale).sum()
}

fn no_answer_is_stale_in_a_thousand_changes(database: Database) {
    assert_eq!(stale_answers(&Site::new(database, ""), 1000), 0);
}

/// Shows that the test above can fail, and that the answers do come from a cache.
fn without_the_change_log_the_same_test_finds_stale_answers(database: Database) {
    let site = Site::new(database, "");
    site.run("migrate");
    site.database.connect().run(match site.database.sqlite_path() {
        Some(_) => {
            "CREATE TRIGGER mute BEFORE INSERT ON user_changes BEGIN SELECT RAISE(IGNORE); END"
        }
        None => "CREATE RULE mute AS ON INSERT TO user_changes DO INSTEAD NOTHING",
    });
    assert!(stale_answers(&site, 100) > 50);
}

#[test]
fn no_answer_is_stale_behind_pgbouncer_in_transaction_mode() {
    let (Some(pgbouncer), Some(direct)) = (program("pgbouncer"), Database::postgres()) else {
        return;
    };
    let (address, name) = direct.url.rsplit_once('@').unwrap().1.split_once('/').unwrap();
    let ((host, target), port) = (address.split_once(':').unwrap(), free_port());
    let site = Site::new(
        Database::at(format!("postgres://postgres@127.0.0.1:{port}/{name}")),
        "[database]\nprepared_statements = false",
    );
    let is_root = Command::new("id").arg("-u").output().unwrap().stdout == b"0\n";
    let settings = format!(
        "[databases]\n* = host={host} port={target} user=postgres\n[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\n\
         unix_socket_dir =\nauth_type = any\npool_mode = transaction\ndefault_pool_size = 4\nserver_round_robin = 1\n{}",
        if is_root { "user = nobody\n" } else { "" }
    );
    let file = site.dir.path().join("pgbouncer.ini");
    std::fs::write(&file, settings).unwrap();
    let _pooler = Process::start(Command::new(pgbouncer).arg(&file).stderr(Stdio::null()));
    eventually("PgBouncer starts", 20, || PgConnection::establish(&site.database.url).ok());
    assert_eq!(stale_answers(&site, 200), 0);
}
