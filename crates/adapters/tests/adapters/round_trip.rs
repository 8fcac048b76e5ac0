//! Export then import gives equal users.

use std::sync::Arc;

use proptest::{
    collection::{btree_map, btree_set, vec},
    option,
    prelude::*,
    strategy::ValueTree,
    test_runner::{RngSeed, TestRunner},
};
use userme_adapters::{
    SystemClock,
    formats::{ExportFormat, UserExport},
    sql::SqlStore,
};
use userme_app::{ImportMode, ImportUsers};
use userme_domain::{Actor, Email, Group, Meta, Provider, Sub, Timestamp, User, Username};
use userme_ports::{
    UserDirectory, UserOrder, UserQuery,
    contract::samples::{bare_user, full_user},
};
use userme_tests::Database;

use crate::{files, open};

const FORMATS: [ExportFormat; 2] = [ExportFormat::JsonLines, ExportFormat::Csv];
const AWKWARD: &str = "([=+@'\\-,;|\"\\[{ \t\r\n\u{feff}]|NULL|null|1\\.9E\\+18|007|\\.0|,000|７|NaN|total|sub|张|\\PC){1,5}";

fn id() -> impl Strategy<Value = String> {
    AWKWARD.prop_filter("a valid id", |id| Sub::parse(id).is_ok())
}

prop_compose! {
    fn user()(
        (sub, username, full) in (id(), option::of(id()), any::<bool>()),
        texts in vec(option::of(AWKWARD), 7),
        groups in btree_set(id(), 0..3),
        (meta, provider) in (btree_map(AWKWARD, AWKWARD, 0..3), option::of(id())),
        (sort, micros) in (option::of(any::<i32>()), option::of(-60_000_000_000_000_000_i64..250_000_000_000_000_000)),
    ) -> User {
        let mut user = if full { full_user(1) } else { bare_user("bare") };
        let (p, meta) = (&mut user.profile, Meta::from_iter(meta));
        p.sub = Sub::parse(&sub).unwrap();
        p.username = username.map(|name| Username::parse(&name).unwrap());
        (p.email, p.phone_number) = (Email::parse(&format!("{sub}@example")).ok(), None);
        [p.name, p.picture, p.user_desc, p.open_id, p.corp_id, p.parent_user_id, p.main_dep] = texts.try_into().unwrap();
        p.groups = groups.into_iter().map(Group::new).collect();
        p.providers = provider.into_iter().map(|id| Provider { meta: meta.clone(), ..Provider::new(id, &sub) }).collect();
        (p.meta, p.sort, p.last_login) = (meta, sort, micros.and_then(Timestamp::from_timestamp_micros));
        user
    }
}

fn export(users: &[User], format: ExportFormat) -> Vec<u8> {
    let mut content = Vec::new();
    let mut export = UserExport::with_password_hashes(&mut content, format).unwrap();
    users.iter().for_each(|user| export.write(user).unwrap());
    export.finish().unwrap();
    content
}

fn seeded() -> ProptestConfig {
    ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        cases: 200,
        failure_persistence: None,
        ..Default::default()
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn through_a_file(users in vec(user(), 1..4)) {
        for format in FORMATS {
            prop_assert_eq!(files::read(export(&users, format)), files::Outcome { users: users.clone(), ..Default::default() });
        }
    }

    #[test]
    fn no_cell_runs_in_a_spreadsheet(user in user()) {
        for record in csv::Reader::from_reader(export(&[user], ExportFormat::Csv).as_slice()).records() {
            prop_assert!(record.unwrap().iter().all(|cell| !cell.starts_with(['=', '+', '-', '@', '\t', '\r'])));
        }
    }

    #[test]
    fn a_damaged_file_never_crashes_the_reader(user in user(), place: prop::sample::Index, byte: u8) {
        for format in FORMATS {
            let mut content = export(std::slice::from_ref(&user), format);
            *place.get_mut(&mut content) = byte;
            prop_assert!(!files::read(content).faults.contains(&"is damaged".to_owned()));
        }
    }
}

/// Imports twice, to see that the second time changes nothing, and returns what is stored.
async fn import(store: &Arc<SqlStore>, content: &[u8]) -> Vec<User> {
    let (import, actor) = (
        ImportUsers::new(store.clone(), Arc::new(SystemClock), Default::default()),
        Actor::Command("test".into()),
    );
    let run = async || {
        import
            .run(&actor, files::rows(content, |_| {}), ImportMode::default(), |at, fault| {
                panic!("{at}: {fault}")
            })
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
