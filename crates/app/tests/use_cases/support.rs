//! Service keys, notes, changes to many users, locks, invitations and groups.

use std::sync::{Arc, Mutex};

use chrono::TimeDelta;
use userme_app::{
    AuditTrail, EditRequest, EditUsers, Groups, ServiceKeys, SignInEvents, UserError,
    account::{FailureLimits, PasswordCheck},
    is_forbidden, is_lost_authority,
    support::{BulkChange, BulkEdit, Invitations, LockCause, Lockouts, Notes},
    verification::{CodePolicy, Codes, Verifications},
};
use userme_domain::{
    Actor, Authority, Email, Group, KeyScope, PasswordHash, Role, ServiceKey, Status, User,
};
use userme_ports::{
    Content, Counter, Language, MockAuditLog, MockCodeSender, MockCounters, MockEphemeralStore,
    MockGroupDirectory, MockNoteStore, MockPasswordHasher, MockServiceKeyStore,
    MockSignInEventStore, MockUserWriter, SignInEvent, SignInEventKind, StoreError,
    contract::samples::{bare_user, sub, time},
};

use crate::{clock, directory_of, operator, sign_up::dependencies};

fn key(scope: KeyScope) -> ServiceKey {
    ServiceKey::generate("billing", vec![scope], time(-999)).unwrap().0
}

fn edit(user: User, writer: MockUserWriter) -> EditUsers {
    EditUsers::new(directory_of(Some(user)), Arc::new(writer), clock())
}

fn trail() -> AuditTrail {
    AuditTrail::new(Arc::new(MockAuditLog::new()), clock(), None)
}

fn on_ann(actor: Actor) -> EditRequest {
    EditRequest::new(actor, sub("ann"))
}

#[tokio::test]
async fn a_keys_use_is_written_once_a_minute_and_an_expired_one_is_refused() {
    for (last_used, expires, writes, is_taken) in
        [(-60, 1, 1, true), (-59, 1, 0, true), (-60, 0, 0, false)]
    {
        let mut stored = key(KeyScope::UsersRead);
        stored.last_used_at = Some(time(last_used));
        stored.expires_at = Some(time(expires));
        let mut store = MockServiceKeyStore::new();
        store.expect_key_by_digest().return_const(Ok(Some(stored)));
        store
            .expect_note_key_use()
            .times(writes)
            .return_const(Err(StoreError::Unavailable("busy".into())));
        let keys = ServiceKeys::new(Arc::new(store), directory_of(None), clock());
        assert_eq!(keys.authenticate("secret").await.unwrap().is_some(), is_taken);
    }
}

#[tokio::test]
async fn a_key_that_is_revoked_during_its_request_changes_nothing() {
    let mut store = MockServiceKeyStore::new();
    store.expect_key_by_digest().return_const(Ok(None));
    let edit = edit(bare_user("ann"), MockUserWriter::new()).with_service_keys(Arc::new(store));
    let outcome = edit.block(&on_ann(Actor::Key(Box::new(key(KeyScope::UsersWrite))))).await;
    assert!(matches!(outcome, Err(UserError::Invalid(invalid)) if is_lost_authority(&invalid)));
}

#[tokio::test]
async fn the_use_cases_refuse_support_whatever_a_route_lets_through() {
    let support = Actor::SignedIn(Authority::of_staff(&bare_user("sue"), Role::Support, None));
    let (edit, request) = (edit(bare_user("ann"), MockUserWriter::new()), on_ann(support.clone()));
    let keys = ServiceKeys::new(Arc::new(MockServiceKeyStore::new()), directory_of(None), clock());
    for outcome in [
        edit.delete(&request).await,
        edit.join_group(&request, &Group::new("staff")).await.map(drop),
        edit.create(&support, None, Default::default()).await.map(drop),
        keys.create(&support, "mine", vec![KeyScope::UsersWrite], None).await.map(drop),
    ] {
        assert!(matches!(outcome, Err(UserError::Invalid(invalid)) if is_forbidden(&invalid)));
    }
}

#[tokio::test]
async fn a_block_holds_even_if_its_reason_cannot_be_stored() {
    let (mut writer, mut store) = (MockUserWriter::new(), MockNoteStore::new());
    writer
        .expect_update()
        .once()
        .withf(|_, after, _| after.profile.status == Status::Blocked)
        .return_const(Ok(()));
    store.expect_add_note().once().return_const(Err(StoreError::Unavailable("down".into())));
    let notes = Notes::new(Some(Arc::new(store)), edit(bare_user("ann"), writer), trail());
    assert!(matches!(notes.block(&on_ann(operator()), "fraud").await, Err(UserError::Store(_))));
}

#[tokio::test]
async fn an_outage_stops_a_change_to_many_and_names_those_who_are_left() {
    let mut writer = MockUserWriter::new();
    let mut outcomes = [Ok(()), Err(StoreError::Unavailable("down".into()).into())].into_iter();
    writer.expect_update().times(2).returning(move |_, _, _| outcomes.next().unwrap());
    let edit = edit(bare_user("anyone"), writer);
    let bulk = BulkEdit::new(edit.clone(), Notes::new(None, edit, trail()));
    let subs = Vec::from(["c", "a", "b", "a"].map(sub));
    let report = bulk.run(&operator(), &BulkChange::SignOut, subs.clone()).await.unwrap();
    let left: Vec<&str> = report.failed.iter().map(|(sub, _)| sub.as_str()).collect();
    assert_eq!((report.done, left), (1, vec!["b", "c"]));

    let one_of_them = Actor::SignedIn(Authority::of_administrator(&bare_user("a"), None));
    assert_eq!(bulk.plan(&one_of_them, &BulkChange::SignOut, subs).unwrap(), ["b", "c"].map(sub));
}

#[tokio::test]
async fn an_unlock_leaves_the_limit_that_an_address_shares() {
    let mut ann = bare_user("ann");
    ann.password_hash = Some(PasswordHash::from_stored("hash".into()));
    let mut event = SignInEvent::new(sub("ann"), time(-1), SignInEventKind::LockedOut, "password");
    event.address = "192.0.2.1".into();
    let mut store = MockSignInEventStore::new();
    store.expect_events_of().return_const(Ok(vec![event]));
    // Every counter is far over its limit until it is reset. No source is known, and nothing is forgiven.
    let known = ["0.0.0.0", "192.0.2.1"].map(|at| userme_domain::hex_digest(&["known", "ann", at]));
    let absent = Arc::new(Mutex::new(Vec::from(known)));
    let (mut counters, reset) = (MockCounters::new(), absent.clone());
    counters.expect_read().returning(move |keys, _| {
        let mut absent = absent.lock().unwrap();
        let end = time(60).timestamp_micros().to_string();
        let counter = |key: &String| {
            absent.push(userme_domain::hex_digest(&["forgiven", key, &end]));
            (!absent.contains(key)).then_some(Counter { count: 99, expires_at: time(60) })
        };
        Ok(keys.iter().map(counter).collect())
    });
    counters.expect_reset().once().returning(move |keys| {
        reset.lock().unwrap().extend(keys.into_iter().map(|(key, _)| key));
        Ok(())
    });
    let hasher = Arc::new(MockPasswordHasher::new());
    let passwords =
        PasswordCheck::new(hasher, Arc::new(counters), clock(), FailureLimits::default());
    let events = SignInEvents::new(Arc::new(store), clock(), TimeDelta::zero());
    let lockouts =
        Lockouts::new(events, passwords, None, edit(ann, MockUserWriter::new()), trail());
    let left = lockouts.unlock(&on_ann(operator())).await.unwrap();
    let left: Vec<_> = left.iter().map(|lock| (lock.cause, lock.until)).collect();
    assert_eq!(left, [(LockCause::SharedAddress, time(60))]);
}

#[tokio::test]
async fn an_invitation_is_stored_for_72_hours_without_its_key() {
    let mut ann = bare_user("ann");
    ann.profile.email = Email::parse("ann@example").ok();
    let stored = Arc::new(Mutex::new(String::new()));
    let (mut store, mut sender, written) =
        (MockEphemeralStore::new(), MockCodeSender::new(), stored.clone());
    store.expect_put().once().withf(|_, until| *until == time(72 * 3600)).returning(
        move |entries, _| {
            *written.lock().unwrap() = format!("{entries:?}");
            Ok(())
        },
    );
    sender.expect_reaches().return_const(true);
    sender.expect_send().once().returning(move |message| {
        let Content::Invitation { link, .. } = &message.content else { panic!("no invitation") };
        assert!(
            !stored
                .lock()
                .unwrap()
                .contains(link.strip_prefix("https://id.example/page?key=").unwrap())
        );
        Ok(())
    });
    let shared = dependencies(Some(ann), store);
    let codes = Codes::new(
        shared.clone(),
        Verifications::new(shared, None),
        Arc::new(sender),
        CodePolicy::default(),
    );
    let invitations = Invitations::new(&codes, trail(), "https://id.example/page".into()).unwrap();
    invitations.invite(&on_ann(operator()), Language::English).await.unwrap();
}

#[tokio::test]
async fn a_group_is_new_unless_its_exact_id_exists() {
    let mut directory = MockGroupDirectory::new();
    directory.expect_group_ids().return_const(Ok(vec!["staff".to_owned()]));
    let groups = Groups::new(Arc::new(directory));
    for (id, is_new) in [("staff", false), ("staf", true)] {
        assert_eq!(groups.is_new(&Group::new(id)).await, Ok(is_new));
    }
}
