use std::{net::Ipv4Addr, sync::Arc};

use userme_app::{
    AuthError, EditUsers, FindUsers, History, LoginPolicy, Origin, RequestContext,
    account::{AccountError, FailureLimits, PasswordCheck},
    authn::{Authenticator, Outcome, PasswordSignIn, Target},
    session::{Grants, Refresh, SessionPolicy},
};
use userme_domain::{Password, PasswordHash, User};
use userme_ports::{
    Counter, MockCounters, MockPasswordHasher, MockRefreshTokens, MockSessionStore,
    MockTokenSigner, MockUserDirectory, MockUserWriter, RefreshRecord, StoreError, WriteError,
    contract::samples::{bare_user, sub, time},
};

use crate::{clients, clock, directory_of, finds};

fn ann(hash: &str) -> User {
    let mut user = bare_user("ann");
    user.password_hash = Some(PasswordHash::from_stored(hash.into()));
    user
}

pub(crate) fn grants() -> Grants {
    let mut signer = MockTokenSigner::new();
    signer.expect_sign().returning(|claims| Ok(claims.session.clone().unwrap()));
    Grants::new(Arc::new(signer), clock(), LoginPolicy::new(clients()), SessionPolicy::default())
}

pub(crate) fn authenticator(find: &FindUsers, sessions: MockSessionStore) -> Authenticator {
    Authenticator::new(find.clone(), clock(), LoginPolicy::new(clients()), History::default())
        .issuing_tokens(Arc::new(sessions), grants())
}

/// Counters on which each read of the failures finds the next of `failures`, and then none.
fn counters(failures: Vec<i32>) -> MockCounters {
    let (mut counters, mut failures) = (MockCounters::new(), failures.into_iter());
    counters.expect_read().returning(move |keys, _| {
        let count = if keys.len() == 3 { failures.next() } else { None };
        Ok(vec![count.map(|count| Counter { count, expires_at: time(59) }); keys.len()])
    });
    counters.expect_add().return_const(Ok(()));
    counters.expect_reset().return_const(Ok(()));
    counters
}

async fn sign_in(
    find: FindUsers,
    hasher: MockPasswordHasher,
    counters: MockCounters,
    sessions: MockSessionStore,
) -> Result<User, AccountError> {
    let check =
        PasswordCheck::new(Arc::new(hasher), Arc::new(counters), clock(), FailureLimits::default());
    let (password, origin) =
        (Password::offered("secret".into()).unwrap(), Origin::new(Ipv4Addr::LOCALHOST.into()));
    let context = RequestContext { client_id: None, origin };
    let sign_in = PasswordSignIn::with_authenticator(authenticator(&find, sessions), find, check);
    match sign_in.authenticate("ann", &password, Target::Tokens, &context).await {
        Ok(Outcome::Tokens(grant)) => Ok(grant.user),
        Err(AuthError::Account(error)) => Err(error),
        _ => panic!("neither tokens nor a refusal"),
    }
}

#[tokio::test]
async fn an_unknown_user_costs_a_hash_too() {
    let mut hasher = MockPasswordHasher::new();
    hasher.expect_verify().withf(|_, hash| hash.is_none()).once().return_const(Ok(false));
    assert_eq!(
        sign_in(directory_of(None), hasher, counters(vec![]), MockSessionStore::new()).await,
        Err(AccountError::WrongCredentials)
    );
}

#[tokio::test]
async fn a_guess_past_the_limit_is_never_checked() {
    // The second finds room, but racing guesses take it.
    for failures in [vec![10], vec![9, 11]] {
        let mut hasher = MockPasswordHasher::new();
        hasher.expect_verify().never();
        let outcome = sign_in(
            directory_of(Some(ann("h"))),
            hasher,
            counters(failures),
            MockSessionStore::new(),
        )
        .await;
        assert_eq!(outcome, Err(AccountError::Throttled { seconds: 60 }));
    }
}

#[tokio::test]
async fn a_guess_that_cannot_be_counted_is_never_checked() {
    let down = StoreError::Unavailable("down".into());
    let mut counters = MockCounters::new();
    counters.expect_read().returning(|keys, _| Ok(vec![None; keys.len()]));
    counters.expect_add().return_const(Err(down.clone()));
    let outcome = sign_in(
        directory_of(Some(ann("h"))),
        MockPasswordHasher::new(),
        counters,
        MockSessionStore::new(),
    )
    .await;
    assert_eq!(outcome, Err(down.into()));
}

#[tokio::test]
async fn an_old_hash_is_upgraded_with_the_session() {
    let (mut hasher, mut sessions) = (MockPasswordHasher::new(), MockSessionStore::new());
    hasher.expect_verify().return_const(Ok(true));
    hasher.expect_hash().return_const(Ok(PasswordHash::from_stored("new".into())));
    sessions
        .expect_start()
        .withf(|_, after, _| after.password_hash == ann("new").password_hash)
        .once()
        .return_const(Ok(()));
    let user =
        sign_in(directory_of(Some(ann("old"))), hasher, counters(vec![]), sessions).await.unwrap();
    assert_eq!((user.profile.last_login, user.profile.password_updated_at), (Some(time(0)), None));
}

#[tokio::test]
async fn a_password_changed_during_the_check_starts_no_session() {
    let (mut hasher, mut sessions, mut directory) =
        (MockPasswordHasher::new(), MockSessionStore::new(), MockUserDirectory::new());
    hasher.expect_verify().returning(|_, hash| Ok(hash.unwrap().is_current()));
    sessions.expect_start().once().return_const(Err(WriteError::Stale));
    directory.expect_list().return_const(Ok(vec![ann(PasswordHash::CURRENT_SCHEME)]));
    let find = FindUsers::new(
        Arc::new(finds(vec![Some(ann("changed"))])),
        Arc::new(directory),
        Default::default(),
    );
    assert_eq!(
        sign_in(find, hasher, counters(vec![]), sessions).await,
        Err(AccountError::WrongCredentials)
    );
}

#[tokio::test]
async fn a_replaced_refresh_token_ends_its_session_after_ten_seconds_if_its_successor_was_used() {
    let mut user = bare_user("ann");
    let session_id = user.start_session("web", None, 1, time(-99)).id;
    for (replaced, successor_used, client, works, ends) in [
        (-10, true, None, true, false),
        (-11, true, None, false, true),
        (-11, false, None, true, false),
        (-1, false, Some("ios"), false, false),
    ] {
        let record = RefreshRecord {
            sub: sub("ann"),
            session_id: session_id.clone(),
            salt: "s".into(),
            expires_at: time(9),
            replaced_at: None,
        };
        let mut tokens = MockRefreshTokens::new();
        let mut writer = MockUserWriter::new();
        let mut replaced_at =
            [time(replaced)].into_iter().chain(successor_used.then_some(time(-1)));
        tokens.expect_look_up().returning(move |_| {
            Ok(Some(RefreshRecord { replaced_at: replaced_at.next(), ..record.clone() }))
        });
        tokens.expect_rotate().return_const(Ok(false));
        writer
            .expect_update()
            .withf(|_, after, _| after.sessions.is_empty())
            .times(usize::from(ends))
            .return_const(Ok(()));
        let edit = EditUsers::new(directory_of(Some(user.clone())), Arc::new(writer), clock());
        let outcome = Refresh::new(Arc::new(tokens), edit, grants()).run("token", client).await;
        assert_eq!(outcome.ok().map(|grant| grant.access_token), works.then(|| session_id.clone()));
    }
}
