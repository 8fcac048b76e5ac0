//! Generated users whose texts are hard to carry through a file.

use proptest::{
    collection::{btree_map, btree_set, vec},
    option,
    prelude::*,
    test_runner::RngSeed,
};
use userme_domain::{Email, Group, Meta, Provider, Sub, Timestamp, User, Username};
use userme_formats::{ExportFormat, UserExport};
use userme_ports::contract::samples::{bare_user, full_user};

pub(crate) const FORMATS: [ExportFormat; 2] = [ExportFormat::JsonLines, ExportFormat::Csv];
const AWKWARD: &str = "([=+@'\\-,;|\"\\[{ \t\r\n\u{feff}]|NULL|null|1\\.9E\\+18|007|\\.0|,000|７|NaN|total|sub|张|\\PC){1,5}";

fn id() -> impl Strategy<Value = String> {
    AWKWARD.prop_filter("a valid id", |id| Sub::parse(id).is_ok())
}

prop_compose! {
    pub(crate) fn user()(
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

pub(crate) fn export(users: &[User], format: ExportFormat) -> Vec<u8> {
    let mut content = Vec::new();
    let mut export = UserExport::with_password_hashes(&mut content, format).unwrap();
    users.iter().for_each(|user| export.write(user).unwrap());
    export.finish().unwrap();
    content
}

pub(crate) fn seeded() -> ProptestConfig {
    ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        cases: 200,
        failure_persistence: None,
        ..Default::default()
    }
}
