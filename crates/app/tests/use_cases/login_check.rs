use std::sync::Arc;

use userme_app::{LoginCheck, LoginError, LoginPolicy, Provision};
use userme_domain::{
    ADMIN_SCOPE, InternalUserType, ProfileClaims, Refusal, Status, TrustedIssuer, User,
    VerifiedToken,
};
use userme_ports::{
    MockTokenVerifier, MockUserRepository, MockUserWriter, StoreError, VerifyError, WriteError,
    contract::samples::{bare_user, key, provider_key, time},
};

use crate::{clients, clock, directory_of, finds};

pub(crate) fn token(change: impl FnOnce(&mut VerifiedToken)) -> VerifiedToken {
    let issuer = TrustedIssuer {
        name: "iss".into(),
        audiences: vec!["account".into()],
        create_users: false,
    };
    let mut token = VerifiedToken::new(Arc::new(issuer), key("ann"), vec!["web".into()], time(60));
    token.issued_at = Some(time(-60));
    change(&mut token);
    token
}

fn ann(change: impl FnOnce(&mut User)) -> MockUserRepository {
    let mut user = bare_user("ann");
    change(&mut user);
    finds(vec![Some(user)])
}

pub(crate) fn check(token: VerifiedToken, users: MockUserRepository) -> LoginCheck {
    let mut verifier = MockTokenVerifier::new();
    verifier.expect_verify().return_const(Ok(Arc::new(token)));
    LoginCheck::new(Arc::new(verifier), Arc::new(users), clock(), LoginPolicy::new(clients()))
}

async fn error(token: VerifiedToken, users: MockUserRepository) -> Option<LoginError> {
    check(token, users).run("t", None).await.err()
}

#[tokio::test]
async fn the_audience_must_fit_the_client() {
    for (audience, client_id, accepted) in [
        ("web", None, true),
        ("env", None, true),
        ("account", None, true),
        ("other", None, false),
        ("web", Some("web"), true),
        ("web", Some("ios"), false),
        ("account", Some("web"), false),
        ("account", Some("account"), false),
    ] {
        let token = token(|token| token.audiences = vec!["noise".into(), audience.into()]);
        assert_eq!(
            check(token, ann(|_| {})).run("t", client_id).await.is_ok(),
            accepted,
            "{audience} {client_id:?}"
        );
    }
}

#[tokio::test]
async fn leeway_forgives_an_early_token_but_never_a_late_one() {
    assert_eq!(
        error(token(|t| t.expires_at = time(0)), ann(|_| {})).await,
        Some(Refusal::Expired(time(0)).into())
    );
    assert_eq!(error(token(|t| t.issued_at = Some(time(30))), ann(|_| {})).await, None);
    assert_eq!(
        error(token(|t| t.not_before = Some(time(31))), ann(|_| {})).await,
        Some(Refusal::NotYetValid(time(31)).into())
    );
}

#[tokio::test]
async fn blocked_anonymous_and_signed_out_callers_are_refused() {
    let plain = || token(|_| {});
    assert_eq!(
        error(plain(), ann(|u| u.profile.status = Status::Blocked)).await,
        Some(LoginError::Status(Status::Blocked))
    );
    assert_eq!(error(plain(), ann(|u| u.profile.status = Status::Pending)).await, None);
    assert_eq!(
        error(token(|t| t.anonymous = true), ann(|_| {})).await,
        Some(LoginError::Anonymous)
    );
    let signed_out = |seconds| ann(move |user| user.signed_out_at = Some(time(seconds)));
    assert_eq!(error(plain(), signed_out(-60)).await, Some(Refusal::SignedOut(time(-60)).into()));
    assert_eq!(error(plain(), signed_out(-61)).await, None);
    assert!(error(token(|t| t.issued_at = None), signed_out(-61)).await.is_some());
}

#[tokio::test]
async fn an_outage_is_never_a_refusal() {
    let mut users = MockUserRepository::new();
    users.expect_find().return_const(Err(StoreError::Unavailable("down".into())));
    assert!(matches!(error(token(|_| {}), users).await, Some(LoginError::Store(_))));
    let mut verifier = MockTokenVerifier::new();
    verifier.expect_verify().return_const(Err(VerifyError::Unavailable("down".into())));
    let check = LoginCheck::new(
        Arc::new(verifier),
        Arc::new(ann(|_| {})),
        clock(),
        LoginPolicy::new(clients()),
    );
    assert!(matches!(check.run("t", None).await, Err(LoginError::KeysUnavailable(_))));
}

#[tokio::test]
async fn an_administrator_needs_the_type_the_status_and_the_scope() {
    use InternalUserType::{Administrator, GeneralUser};
    for (kind, status, scope, allowed) in [
        (Administrator, Status::Active, ADMIN_SCOPE, true),
        (Administrator, Status::Active, "userme:administrator", false),
        (Administrator, Status::Pending, ADMIN_SCOPE, false),
        (GeneralUser, Status::Active, ADMIN_SCOPE, false),
    ] {
        let users = ann(|user| {
            (user.profile.internal_user_type, user.profile.status) = (Some(kind), status)
        });
        let caller = check(token(|t| t.scope = format!("openid {scope}")), users)
            .run("t", None)
            .await
            .unwrap();
        assert_eq!(caller.require_administrator().is_ok(), allowed);
    }
}

fn first_token() -> VerifiedToken {
    token(|token| {
        token.issuer = Arc::new(TrustedIssuer { create_users: true, ..Default::default() });
        token.user = provider_key("sso", "ann");
        token.claims = Some(Box::new(ProfileClaims {
            email: Some("taken@example".into()),
            ..Default::default()
        }));
    })
}

#[tokio::test]
async fn a_first_token_makes_its_own_user_without_a_taken_email() {
    let mut users = finds(vec![None, Some(bare_user("made"))]);
    users.expect_deleted_at().return_const(Ok(Some(time(-61))));
    let mut writer = MockUserWriter::new();
    writer
        .expect_create()
        .withf(|user, _| user.profile.email.is_some())
        .once()
        .return_const(Err(WriteError::Taken("email")));
    let is_own =
        |user: &User| user.answers_to(&provider_key("sso", "ann")) && !user.answers_to(&key("ann"));
    writer
        .expect_create()
        .withf(move |user, _| user.profile.email.is_none() && is_own(user))
        .once()
        .return_const(Ok(()));
    let check = check(first_token(), users)
        .creating_users(Provision::new(Arc::new(writer), directory_of(None)));
    assert_eq!(check.run("t", None).await.unwrap().user.profile.sub.as_str(), "made");
}

#[tokio::test]
async fn an_old_token_does_not_bring_a_deleted_user_back() {
    for (deleted, token, expected) in [
        (Some(time(-1)), first_token(), Refusal::Deleted.into()),
        (None, token(|_| {}), LoginError::NoSuchUser),
    ] {
        let mut users = finds(vec![None]);
        users.expect_deleted_at().return_const(Ok(deleted));
        let check = check(token, users)
            .creating_users(Provision::new(Arc::new(MockUserWriter::new()), directory_of(None)));
        assert_eq!(check.run("t", None).await, Err(expected));
    }
}
