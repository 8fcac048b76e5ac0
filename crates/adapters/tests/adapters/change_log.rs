//! The ways in which a change could slip past the log.

use userme_adapters::sql::SqlChangeFeed;
use userme_ports::{
    ChangeFeed, Changed, HealthCheck, UserRepository,
    contract::samples::{key, sub},
};
use userme_tests::{Database, Sql, on_both_engines};

use crate::open;

on_both_engines!(async: plain_sql_is_seen, a_reader_behind_the_pruned_log_drops_everything);

struct Reader {
    feed: SqlChangeFeed,
    cursor: Option<String>,
}

impl Reader {
    async fn of_ann_and_bob(database: &Database) -> (Self, Sql) {
        let mut reader = Self { feed: open(database).await.change_feed(), cursor: None };
        let mut sql = database.connect();
        sql.run(
            "INSERT INTO users (sub, email) VALUES ('ann', 'ann@example'), ('bob', 'bob@example')",
        );
        reader.next().await;
        (reader, sql)
    }

    async fn next(&mut self) -> Changed {
        let changes = self.feed.changes_since(self.cursor.take()).await.unwrap();
        self.cursor = Some(changes.cursor);
        changes.changed
    }
}

#[tokio::test]
async fn a_primary_that_is_read_only_is_no_standby() {
    let Some(database) = Database::postgres() else { return };
    let (mut reader, _) = Reader::of_ann_and_bob(&database).await;
    let store = open(&database).await;
    database.connect().run(
        "DO $$ BEGIN EXECUTE format('ALTER DATABASE %I SET default_transaction_read_only = on', current_database()); END $$",
    );
    reader.feed = store.change_feed();
    assert_eq!(reader.next().await, users(&[]));
    assert!(store.find(&key("ann")).await.unwrap().is_some());
    store.check().await.unwrap();
}

fn users(ids: &[&str]) -> Changed {
    Changed::Users(ids.iter().map(|id| sub(id)).collect())
}

async fn plain_sql_is_seen(database: Database) {
    let (mut reader, mut sql) = Reader::of_ann_and_bob(&database).await;
    let wholesale = match sql {
        Sql::Sqlite(_) => "REPLACE INTO users (sub, email) VALUES ('new', 'ANN@example')",
        Sql::Postgres(_) => "TRUNCATE user_groups",
    };
    for (statement, changed) in [
        ("INSERT INTO user_groups (sub, group_id) VALUES ('ann', 'staff')", users(&["ann"])),
        ("UPDATE user_groups SET sub = 'bob'", users(&["ann", "bob"])),
        ("DELETE FROM user_groups", users(&["bob"])),
        ("INSERT INTO user_providers (sub, provider_id) VALUES ('bob', 'p')", users(&["bob"])),
        ("UPDATE users SET status = 'BLOCKED'", users(&["ann", "bob"])),
        ("BEGIN; DELETE FROM users; ROLLBACK", users(&[])),
        (wholesale, Changed::Everyone),
    ] {
        sql.run(statement);
        assert_eq!(reader.next().await, changed, "{statement}");
    }
}

async fn a_reader_behind_the_pruned_log_drops_everything(database: Database) {
    let (mut reader, mut sql) = Reader::of_ann_and_bob(&database).await;
    sql.run("UPDATE users SET name = 'missed' WHERE sub = 'ann'");
    if let Sql::Sqlite(_) = sql {
        sql.run("WITH RECURSIVE n(i) AS (SELECT 1 UNION SELECT i + 1 FROM n WHERE i < 10001) INSERT INTO user_changes (sub) SELECT 'bob' FROM n");
    }
    // PostgreSQL prunes once a minute, and not past another test's open transaction.
    while !sql.texts("SELECT sub FROM user_changes WHERE sub = 'ann'").is_empty() {
        if let Sql::Postgres(_) = sql {
            sql.run("UPDATE user_changes_horizon SET noted_at = now() - interval '2 minutes'");
        }
        reader.feed.prune().await.unwrap();
    }
    assert_eq!(reader.next().await, Changed::Everyone);
}

#[tokio::test]
async fn a_transaction_that_commits_after_a_later_one_is_seen() {
    let Some(database) = Database::postgres() else { return };
    let (mut reader, mut slow) = Reader::of_ann_and_bob(&database).await;
    slow.run("BEGIN; SAVEPOINT inner_one; UPDATE users SET name = 'first' WHERE sub = 'ann'");
    database.connect().run("UPDATE users SET name = 'second' WHERE sub = 'bob'");
    assert_eq!(reader.next().await, users(&["bob"]));
    slow.run("COMMIT");
    assert_eq!(reader.next().await, users(&["ann"]));
}

#[tokio::test]
async fn a_history_that_was_rewound_and_went_on_drops_everything() {
    let database = Database::sqlite();
    let (mut reader, mut sql) = Reader::of_ann_and_bob(&database).await;
    sql.run("DELETE FROM user_changes WHERE sub IS NOT NULL; UPDATE users SET name = 'a'; UPDATE users SET name = 'b'");
    assert_eq!(reader.next().await, Changed::Everyone);
}
