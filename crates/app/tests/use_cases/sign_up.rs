use std::{net::Ipv4Addr, sync::Arc};

use userme_app::{
    EditUsers,
    account::{FailureLimits, Origin, PasswordCheck, Passwords},
    authn::{AuthError, Dependencies, RequestContext, TicketSignIn},
    verification::{CodePolicy, CodeRequest, Codes, Verifications},
};
use userme_domain::{Address, Email, User};
use userme_ports::{
    Language, MockCodeSender, MockCounters, MockEphemeralStore, MockPasswordHasher,
    MockSessionStore, MockTicketReader, MockUserWriter, SendError, StoreError, Ticket,
    contract::samples::{bare_user, time},
};

use crate::{account::grants, clock, directory_of};

/// It writes no user and starts no session.
fn door(user: Option<User>, stash: MockEphemeralStore) -> Dependencies {
    let mut counters = MockCounters::new();
    counters.expect_read().returning(|keys, _| Ok(vec![None; keys.len()]));
    counters.expect_add().return_const(Ok(()));
    let (counters, hasher) = (Arc::new(counters), Arc::new(MockPasswordHasher::new()));
    let edit = EditUsers::new(directory_of(user), Arc::new(MockUserWriter::new()), clock());
    let check = PasswordCheck::new(hasher, counters.clone(), clock(), FailureLimits::default());
    let (passwords, sessions) = (Passwords::new(check, edit.clone()), MockSessionStore::new());
    Dependencies::new(edit, passwords, Arc::new(stash), counters, Arc::new(sessions), grants())
}

fn visit() -> RequestContext {
    RequestContext { client_id: None, origin: Origin::new(Ipv4Addr::LOCALHOST.into()) }
}

async fn ask(
    user: Option<User>,
    stash: MockEphemeralStore,
    mut sender: MockCodeSender,
) -> Result<String, AuthError> {
    sender.expect_reaches().return_const(true);
    let (door, address) = (door(user, stash), Address::email("ann@example").unwrap());
    let codes = Codes::new(
        door.clone(),
        Verifications::new(door, None),
        Arc::new(sender),
        CodePolicy::default(),
    );
    let request =
        CodeRequest { address, only_to_users: false, caller: None, language: Language::English };
    codes.ask(request, &visit()).await
}

fn ann() -> Option<User> {
    let mut user = bare_user("ann");
    user.profile.email = Email::parse("Ann@example").ok();
    Some(user)
}

#[tokio::test]
async fn an_unknown_address_costs_the_same_write_and_a_failed_send_is_not_told() {
    for user in [ann(), None] {
        let (mut stash, mut sender) = (MockEphemeralStore::new(), MockCodeSender::new());
        stash
            .expect_put()
            .withf(|entries, until| entries.len() == 2 && *until == time(600))
            .once()
            .return_const(Ok(()));
        sender
            .expect_send()
            .withf(|message| message.to.to_string() == "Ann@example")
            .times(usize::from(user.is_some()))
            .return_const(Err(SendError::Unreachable("down".into())));
        assert_eq!(ask(user, stash, sender).await.unwrap().len(), 43);
    }
}

#[tokio::test]
async fn a_code_that_could_not_be_stored_is_not_sent() {
    let (mut stash, down) = (MockEphemeralStore::new(), StoreError::Unavailable("down".into()));
    stash.expect_put().return_const(Err(down.clone()));
    assert_eq!(ask(ann(), stash, MockCodeSender::new()).await, Err(down.into()));
}

#[tokio::test]
async fn a_ticket_counts_only_in_its_time_and_once() {
    for (end, reason) in
        [(0, "has expired"), (3601, "lasts more than an hour"), (1, "has been used")]
    {
        let (mut reader, mut stash) = (MockTicketReader::new(), MockEphemeralStore::new());
        let ticket = Ticket {
            uid: "ann".into(),
            issued_at: time(-9),
            expires_at: time(end),
            fingerprint: "f".into(),
        };
        reader.expect_read().return_const(Ok(ticket));
        stash
            .expect_claim()
            .withf(move |_, _, _, until| *until > time(end))
            .return_const(Ok(false));
        let outcome =
            TicketSignIn::new(door(ann(), stash), Arc::new(reader)).run("", &visit()).await;
        assert_eq!(outcome.err().unwrap().to_string(), format!("ticket: {reason}"));
    }
}
