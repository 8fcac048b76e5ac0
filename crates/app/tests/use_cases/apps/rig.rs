use std::{
    collections::HashMap,
    net::Ipv4Addr,
    sync::{Arc, Mutex},
};

use userme_app::{
    Clients, EditUsers, History, LoginPolicy, Origin, RegisteredClient,
    account::{FailureLimits, PasswordCheck, Passwords},
    authn::{Authenticator, Dependencies},
    session::{BROWSER_CLIENT, BrowserSession, BrowserSessions},
};
use userme_domain::{Authentication, User};
use userme_ports::{
    Counter, Decision, MockCounters, MockEphemeralStore, MockPasswordHasher, MockSessionStore,
    MockSignInPolicy, MockUserWriter,
    contract::samples::{bare_user, time},
};

use crate::{clock, directory_of, finds};

pub(super) const CALLBACK: &str = "https://wiki.example/cb";

pub(super) fn login_policy() -> LoginPolicy {
    let mut wiki = RegisteredClient::new("wiki".into(), Some("secret"));
    wiki.redirect_urls = vec![CALLBACK.into()];
    LoginPolicy::new(Clients::registered("env".into(), vec![wiki]))
}

/// She signed in by email at `time(-500)`, and her browser session ends at `time(900)`.
pub(super) fn ann() -> User {
    let mut ann = bare_user("ann");
    let id = ann.start_session(BROWSER_CLIENT, Some("laptop"), 9, time(-500)).id;
    ann.authentications.push((id.clone(), Authentication::new("email", time(-500))));
    ann.session_expiries = [(id, time(900))].into_iter().collect();
    ann
}

pub(super) async fn browser_session(user: &User) -> BrowserSession {
    let edit = EditUsers::new(directory_of(None), Arc::new(MockUserWriter::new()), clock());
    let sessions =
        BrowserSessions::new(Arc::new(finds(vec![Some(user.clone())])), edit, login_policy());
    sessions.by_id(&user.profile.sub, &user.sessions[0].id).await.unwrap().unwrap()
}

pub(super) fn origin() -> Origin {
    Origin::new(Ipv4Addr::LOCALHOST.into())
}

pub(super) type Records = Arc<Mutex<HashMap<String, String>>>;

/// What the use cases meet. By default the policy allows, and no limit is reached.
pub(super) struct World {
    pub(super) stored: User,
    pub(super) decision: Decision,
    pub(super) entries_so_far: i32,
    pub(super) writer: MockUserWriter,
    pub(super) records: Records,
}

impl World {
    pub(super) fn of(stored: &User) -> Self {
        Self {
            stored: stored.clone(),
            decision: Decision::Allow,
            entries_so_far: 0,
            writer: MockUserWriter::new(),
            records: Records::default(),
        }
    }

    pub(super) fn dependencies(self) -> Dependencies {
        let mut policy = MockSignInPolicy::new();
        policy
            .expect_decide()
            .withf(|attempt| attempt.authentication == Authentication::new("email", time(-500)))
            .return_const(Ok(self.decision));
        let mut counters = MockCounters::new();
        let mut first = Some(Counter { count: self.entries_so_far, expires_at: time(60) });
        counters.expect_read().returning(move |keys, _| Ok(vec![first.take(); keys.len()]));
        counters.expect_add().return_const(Ok(()));
        let counters = Arc::new(counters);
        let find = directory_of(Some(self.stored));
        let edit = EditUsers::new(find.clone(), Arc::new(self.writer), clock());
        let hasher = Arc::new(MockPasswordHasher::new());
        let check = PasswordCheck::new(hasher, counters.clone(), clock(), FailureLimits::default());
        Dependencies::with_authenticator(
            Authenticator::new(find, clock(), login_policy(), History::default())
                .with_policy(Arc::new(policy)),
            edit.clone(),
            Passwords::new(check, edit),
            Arc::new(store(self.records)),
            counters,
            Arc::new(MockSessionStore::new()),
        )
    }
}

fn store(records: Records) -> MockEphemeralStore {
    let mut store = MockEphemeralStore::new();
    let [written, read] = [records.clone(), records.clone()];
    store.expect_put().returning(move |entries, _| {
        written.lock().unwrap().extend(entries);
        Ok(())
    });
    store.expect_get().returning(move |key, _| Ok(read.lock().unwrap().get(key).cloned()));
    store.expect_take().returning(move |key, _| Ok(records.lock().unwrap().remove(key).is_some()));
    store
}
