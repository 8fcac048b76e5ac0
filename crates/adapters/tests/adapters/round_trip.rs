//! Export then import gives equal users, from one engine to the other.

#[path = "../../../formats/tests/formats/awkward_users.rs"]
mod awkward_users;

use std::{io::Write, sync::Arc};

use proptest::{collection::vec, prelude::*, strategy::ValueTree, test_runner::TestRunner};
use userme_adapters::{SystemClock, sql::SqlStore};
use userme_app::{ImportMode, ImportUsers};
use userme_domain::{Actor, User};
use userme_formats::{ReadOptions, UserFile};
use userme_ports::{UserDirectory, UserOrder, UserQuery, contract::samples::time};
use userme_tests::Database;

use self::awkward_users::{FORMATS, export, seeded, user};
use crate::open;

fn rows(content: &[u8]) -> UserFile {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(content).unwrap();
    UserFile::open(file, ReadOptions::new(time(0)), |_| {})
}

/// Imports twice, to see that the second time changes nothing, and returns what is stored.
async fn import(store: &Arc<SqlStore>, content: &[u8]) -> Vec<User> {
    let (import, actor) = (
        ImportUsers::new(store.clone(), Arc::new(SystemClock), Default::default()),
        Actor::Command("test".into()),
    );
    let run = async || {
        import
            .run(&actor, rows(content), ImportMode::default(), |at, fault| panic!("{at}: {fault}"))
            .await
            .unwrap()
    };
    assert_eq!(run().await.created, run().await.unchanged);
    store
        .list(&UserQuery {
            filter: Default::default(),
            order: UserOrder::Sub,
            after: None,
            limit: 1000,
        })
        .await
        .unwrap()
}

#[tokio::test]
async fn from_sqlite_to_postgres() {
    let mut users = vec(user(), 300).new_tree(&mut TestRunner::new(seeded())).unwrap().current();
    users.sort_by(|a, b| a.profile.sub.cmp(&b.profile.sub));
    users.dedup_by_key(|user| user.profile.sub.clone());
    let mut taken = std::collections::HashSet::new();
    users.retain(|user| user.unique_keys().into_iter().all(|key| taken.insert(key)));
    for format in FORMATS {
        let (from, Some(to)) = (Database::sqlite(), Database::postgres()) else { return };
        let stored = import(&open(&from).await, &export(&users, format)).await;
        assert_eq!(stored, users);
        assert_eq!(import(&open(&to).await, &export(&stored, format)).await, users);
    }
}
