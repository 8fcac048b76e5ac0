//! mockall fakes that share one state, so that a test asserts what was stored and not which calls were made.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex, MutexGuard},
};

use userme_domain::{Device, Email, PasswordHash, Timestamp, User, UserKey, Username};
use userme_ports::{
    Counter, Message, MockClock, MockCodeSender, MockCounters, MockEphemeralStore,
    MockFormerHolders, MockPasswordHasher, MockSessionStore, MockUserDirectory, MockUserRepository,
    MockUserWriter, UserFilter, WriteError,
};

#[derive(Default)]
pub(crate) struct State {
    pub(crate) now: Timestamp,
    pub(crate) users: Vec<User>,
    pub(crate) devices: Vec<Device>,
    pub(crate) sent: Vec<Message>,
    deleted: HashMap<UserKey, Timestamp>,
    records: HashMap<String, Record>,
    counters: HashMap<String, Counter>,
}

struct Record {
    value: String,
    until: Timestamp,
    lent: i32,
}

impl State {
    fn place_of(&self, unchanged: &User) -> Result<usize, WriteError> {
        self.users.iter().position(|user| user == unchanged).ok_or(WriteError::Stale)
    }

    fn refuse_clash(&self, user: &User) -> Result<(), WriteError> {
        let own = user.unique_keys();
        let others = self.users.iter().filter(|other| other.profile.sub != user.profile.sub);
        let taken = others.flat_map(User::unique_keys).find(|key| own.contains(key));
        taken.map_or(Ok(()), |key| Err(WriteError::Taken(key.field())))
    }

    fn replace(&mut self, before: &User, after: &User) -> Result<(), WriteError> {
        let place = self.place_of(before)?;
        self.refuse_clash(after)?;
        self.users[place] = after.clone();
        Ok(())
    }

    fn record(&mut self, key: &str) -> Option<&mut Record> {
        let now = self.now;
        self.records.get_mut(key).filter(|record| record.until > now)
    }

    fn put(&mut self, key: String, value: String, until: Timestamp) {
        self.records.insert(key, Record { value, until, lent: 0 });
    }

    fn counter(&self, key: &str) -> Option<Counter> {
        self.counters.get(key).copied().filter(|counter| counter.expires_at > self.now)
    }
}

/// What the fake hasher makes of a password.
pub(crate) fn hash_of(password: &str) -> PasswordHash {
    PasswordHash::from_stored(format!("{}{password}", PasswordHash::CURRENT_SCHEME))
}

pub(crate) fn hasher() -> Arc<MockPasswordHasher> {
    let mut hasher = MockPasswordHasher::new();
    hasher.expect_hash().returning(|password| Ok(hash_of(password.reveal())));
    hasher.expect_verify().returning(|password, hash| Ok(hash == Some(hash_of(password.reveal()))));
    Arc::new(hasher)
}

#[derive(Clone, Default)]
pub(crate) struct Fakes(Arc<Mutex<State>>);

impl Fakes {
    pub(crate) fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap()
    }

    pub(crate) fn clock(&self) -> Arc<MockClock> {
        let mut clock = MockClock::new();
        let fakes = self.clone();
        clock.expect_now().returning(move || fakes.state().now);
        Arc::new(clock)
    }

    pub(crate) fn users(&self) -> Arc<MockUserRepository> {
        let mut users = MockUserRepository::new();
        let fakes = self.clone();
        users.expect_find().returning(move |key| {
            Ok(fakes.state().users.iter().find(|user| user.answers_to(key)).cloned().map(Arc::new))
        });
        let fakes = self.clone();
        users.expect_deleted_at().returning(move |key| Ok(fakes.state().deleted.get(key).copied()));
        Arc::new(users)
    }

    pub(crate) fn directory(&self) -> Arc<MockUserDirectory> {
        let mut directory = MockUserDirectory::new();
        let fakes = self.clone();
        directory.expect_list().returning(move |query| {
            let state = fakes.state();
            Ok(state.users.iter().filter(|user| fits(user, &query.filter)).cloned().collect())
        });
        Arc::new(directory)
    }

    pub(crate) fn former_holders(&self) -> Arc<MockFormerHolders> {
        let mut holders = MockFormerHolders::new();
        let fakes = self.clone();
        holders.expect_former_holders().returning(move |keys| {
            let mut found = Vec::new();
            for user in &fakes.state().users {
                let given_up =
                    keys.iter().filter(|key| user.former_keys().any(|old| *old == key.digest()));
                found.extend(given_up.map(|key| (key.clone(), Some(user.profile.sub.clone()))));
            }
            Ok(found)
        });
        Arc::new(holders)
    }

    pub(crate) fn writer(&self) -> Arc<MockUserWriter> {
        let mut writer = MockUserWriter::new();
        let fakes = self.clone();
        writer.expect_create().returning(move |user, _| {
            let mut state = fakes.state();
            state.refuse_clash(user)?;
            state.users.push(user.clone());
            Ok(())
        });
        let fakes = self.clone();
        writer.expect_update().returning(move |old, new, _| fakes.state().replace(old, new));
        let fakes = self.clone();
        writer.expect_delete().returning(move |user, audit| {
            let mut state = fakes.state();
            let place = state.place_of(user)?;
            state.users.remove(place);
            state.deleted.extend(user.keys().map(|key| (key, audit.at)));
            Ok(())
        });
        Arc::new(writer)
    }

    pub(crate) fn sessions(&self) -> Arc<MockSessionStore> {
        let mut sessions = MockSessionStore::new();
        let fakes = self.clone();
        sessions.expect_start().returning(move |before, after, new| {
            let mut state = fakes.state();
            state.replace(before, after)?;
            state.devices.push(new.device.clone());
            Ok(())
        });
        let fakes = self.clone();
        sessions.expect_devices().returning(move |sub| {
            let state = fakes.state();
            let user = state.users.iter().find(|user| user.profile.sub == *sub);
            let is_own = |id: &str| user.is_some_and(|user| user.has_session(id));
            Ok(state.devices.iter().filter(|device| is_own(&device.session.id)).cloned().collect())
        });
        Arc::new(sessions)
    }

    pub(crate) fn records(&self) -> Arc<MockEphemeralStore> {
        let mut store = MockEphemeralStore::new();
        let fakes = self.clone();
        store.expect_put().returning(move |entries, until| {
            entries.into_iter().for_each(|(key, value)| fakes.state().put(key, value, until));
            Ok(())
        });
        let fakes = self.clone();
        store.expect_claim().returning(move |key, value, _, until| {
            let mut state = fakes.state();
            let is_free = state.record(key).is_none();
            if is_free {
                state.put(key.to_owned(), value.to_owned(), until);
            }
            Ok(is_free)
        });
        let fakes = self.clone();
        store.expect_get().returning(move |key, _| {
            Ok(fakes.state().record(key).map(|record| record.value.clone()))
        });
        let fakes = self.clone();
        store.expect_lend().returning(move |key, times, _| {
            Ok(fakes.state().record(key).filter(|record| record.lent < times).map(|record| {
                record.lent += 1;
                record.value.clone()
            }))
        });
        let fakes = self.clone();
        store.expect_take().returning(move |key, now| {
            Ok(fakes.state().records.remove(key).is_some_and(|record| record.until > now))
        });
        Arc::new(store)
    }

    pub(crate) fn counters(&self) -> Arc<MockCounters> {
        let mut counters = MockCounters::new();
        let fakes = self.clone();
        counters.expect_read().returning(move |keys, _| {
            Ok(keys.iter().map(|key| fakes.state().counter(key)).collect())
        });
        let fakes = self.clone();
        counters.expect_add().returning(move |keys, _, expires_at| {
            let mut state = fakes.state();
            for key in keys {
                let old = state.counter(&key).unwrap_or(Counter { count: 0, expires_at });
                state.counters.insert(key, Counter { count: old.count + 1, ..old });
            }
            Ok(())
        });
        let fakes = self.clone();
        counters.expect_reset().returning(move |keys| {
            let zero = |(key, expires_at)| (key, Counter { count: 0, expires_at });
            fakes.state().counters.extend(keys.into_iter().map(zero));
            Ok(())
        });
        Arc::new(counters)
    }

    pub(crate) fn sender(&self) -> Arc<MockCodeSender> {
        let mut sender = MockCodeSender::new();
        sender.expect_reaches().return_const(true);
        let fakes = self.clone();
        sender.expect_send().returning(move |message| {
            fakes.state().sent.push(message.clone());
            Ok(())
        });
        Arc::new(sender)
    }
}

/// It knows only the filters that find a user by a name.
fn fits(User { profile, .. }: &User, filter: &UserFilter) -> bool {
    let username = profile.username.as_ref();
    [
        (filter.username.clone(), username.map(Username::to_string)),
        (
            filter.username_in_any_case.as_ref().map(Username::folded),
            username.map(Username::folded),
        ),
        (filter.email.as_ref().map(Email::folded), profile.email.as_ref().map(Email::folded)),
        (filter.open_id.clone(), profile.open_id.clone()),
    ]
    .iter()
    .all(|(wanted, own)| wanted.is_none() || wanted == own)
        && (filter.phone_number.is_none() || filter.phone_number == profile.phone_number)
}
