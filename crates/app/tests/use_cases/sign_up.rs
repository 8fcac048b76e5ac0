use std::{net::Ipv4Addr, sync::Arc};

use userme_app::{
    AuthError, EditUsers, Origin, RequestContext,
    account::{FailureLimits, PasswordCheck, Passwords},
    authn::{Dependencies, Target, TicketSignIn},
    verification::{CodePolicy, CodeRequest, Codes, Verifications},
};
use userme_domain::{Address, Email, User};
use userme_ports::{
    Language, MockCodeSender, MockCounters, MockEphemeralStore, MockPasswordHasher,
    MockSessionStore, MockTicketReader, MockUserWriter, SendError, StoreError, Ticket,
    contract::samples::{bare_user, time},
};

use crate::{account::authenticator, clock, directory_of};

/// It writes no user and starts no session.
pub(crate) fn dependencies(user: Option<User>, store: MockEphemeralStore) -> Dependencies {
    let mut counters = MockCounters::new();
    counters.expect_read().returning(|keys, _| Ok(vec![None; keys.len()]));
    counters.expect_add().return_const(Ok(()));
    let (counters, hasher) = (Arc::new(counters), Arc::new(MockPasswordHasher::new()));
    let find = directory_of(user);
    let edit = EditUsers::new(find.clone(), Arc::new(MockUserWriter::new()), clock());
    let check = PasswordCheck::new(hasher, counters.clone(), clock(), FailureLimits::default());
    let (passwords, sessions) = (Passwords::new(check, edit.clone()), MockSessionStore::new());
    Dependencies::with_authenticator(
        authenticator(&find, MockSessionStore::new()),
        edit,
        passwords,
        Arc::new(store),
        counters,
        Arc::new(sessions),
    )
}

fn context() -> RequestContext {
    RequestContext { client_id: None, origin: Origin::new(Ipv4Addr::LOCALHOST.into()) }
}

async fn ask(
    user: Option<User>,
    store: MockEphemeralStore,
    mut sender: MockCodeSender,
) -> Result<String, AuthError> {
    sender.expect_reaches().return_const(true);
    let (dependencies, address) =
        (dependencies(user, store), Address::email("ann@example").unwrap());
    let codes = Codes::new(
        dependencies.clone(),
        Verifications::new(dependencies, None),
        Arc::new(sender),
        CodePolicy::default(),
    );
    let request =
        CodeRequest { address, only_to_users: false, caller: None, language: Language::English };
    codes.ask(request, &context()).await
}

fn ann() -> Option<User> {
    let mut user = bare_user("ann");
    user.profile.email = Email::parse("Ann@example").ok();
    Some(user)
}

#[tokio::test]
async fn an_unknown_address_costs_the_same_write_and_a_failed_send_is_not_told() {
    for user in [ann(), None] {
        let (mut store, mut sender) = (MockEphemeralStore::new(), MockCodeSender::new());
        store
            .expect_put()
            .withf(|entries, until| entries.len() == 2 && *until == time(600))
            .once()
            .return_const(Ok(()));
        sender
            .expect_send()
            .withf(|message| message.to.to_string() == "Ann@example")
            .times(usize::from(user.is_some()))
            .return_const(Err(SendError::Unreachable("down".into())));
        assert_eq!(ask(user, store, sender).await.unwrap().len(), 43);
    }
}

#[tokio::test]
async fn a_code_that_could_not_be_stored_is_not_sent() {
    let (mut store, down) = (MockEphemeralStore::new(), StoreError::Unavailable("down".into()));
    store.expect_put().return_const(Err(down.clone()));
    assert_eq!(ask(ann(), store, MockCodeSender::new()).await, Err(down.into()));
}

#[tokio::test]
async fn a_ticket_counts_only_in_its_time_and_once() {
    for (end, reason) in
        [(0, "has expired"), (3601, "lasts more than an hour"), (1, "has been used")]
    {
        let (mut reader, mut store) = (MockTicketReader::new(), MockEphemeralStore::new());
        let ticket = Ticket {
            uid: "ann".into(),
            issued_at: time(-9),
            expires_at: time(end),
            fingerprint: "f".into(),
        };
        reader.expect_read().return_const(Ok(ticket));
        store
            .expect_claim()
            .withf(move |_, _, _, until| *until > time(end))
            .return_const(Ok(false));
        let outcome = TicketSignIn::new(dependencies(ann(), store), Arc::new(reader))
            .authenticate("", Target::Tokens, &context())
            .await;
        assert_eq!(outcome.err().unwrap().to_string(), format!("ticket: {reason}"));
    }
}
