use std::sync::Arc;

use chrono::TimeDelta;
use serde_json::{Value, json};
use userme_app::{
    AuthError, EditUsers, LoginCheck,
    oidc::{
        Authorization, CodeExchange, IdTokens, Introspect, OidcError, OpenIdProvider, Revoke,
        userinfo,
    },
    session::{Devices, Grants, SessionPolicy},
};
use userme_domain::{Authentication, Status, User};
use userme_ports::{
    Decision, MockAppSessions, MockJwtSigner, MockRefreshTokens, MockSessionStore, MockTokenSigner,
    MockTokenVerifier, MockUserWriter, RefreshRecord, VerifyError, WriteError,
    contract::samples::{sub, time},
};

use super::rig::{CALLBACK, Records, World, ann, browser_session, login_policy, origin};
use crate::{clock, directory_of, finds};

const REQUEST: [(&str, &str); 4] = [
    ("client_id", "wiki"),
    ("redirect_uri", CALLBACK),
    ("response_type", "code"),
    ("scope", "email userme:admin"),
];

/// Its ID tokens are their claims, and its access tokens their scope.
fn provider(
    world: World,
    mut sessions: MockAppSessions,
    tokens: MockRefreshTokens,
) -> OpenIdProvider {
    sessions.expect_scope_of().return_const(Ok(Some("openid email".into())));
    let mut signer = MockTokenSigner::new();
    signer.expect_sign().returning(|claims| Ok(claims.scope.clone()));
    let mut jwts = MockJwtSigner::new();
    jwts.expect_sign_jwt().returning(|_, claims| Ok(claims.into()));
    jwts.expect_verify_jwt().returning(|token| Ok(Some(token.into())));
    let grants = Grants::new(Arc::new(signer), clock(), login_policy(), SessionPolicy::default());
    let id_tokens = IdTokens::new("iss".into(), Arc::new(jwts), clock(), TimeDelta::hours(1));
    OpenIdProvider::new(
        world.dependencies(),
        Arc::new(sessions),
        Arc::new(tokens),
        grants,
        id_tokens,
    )
}

async fn authorize(
    user: &User,
    world: World,
    sessions: MockAppSessions,
) -> Result<Authorization, OidcError> {
    let provider = provider(world, sessions, MockRefreshTokens::new());
    provider.authorize.run(&REQUEST, Some(&browser_session(user).await), &origin()).await
}

#[tokio::test]
async fn an_apps_session_has_the_browsers_device_method_and_time() {
    let ann = ann();
    let mut sessions = MockAppSessions::new();
    sessions
        .expect_start_app_session()
        .withf(|_, after, new, scope| {
            let session = &new.device.session;
            (scope, session.device_id.as_str(), new.device.expires_at)
                == ("openid email", "laptop", time(60))
                && after.authentication_of(&session.id)
                    == Some(&Authentication::new("email", time(-500)))
        })
        .once()
        .return_const(Ok(()));
    let outcome = authorize(&ann, World::of(&ann), sessions).await;
    assert!(matches!(outcome, Ok(Authorization::Redirect(url)) if url.contains("?code=")));
}

#[tokio::test]
async fn no_session_starts_against_the_policy_or_past_the_limit() {
    let ann = ann();
    for decision in [Decision::Deny("not today".into()), Decision::Challenge] {
        let outcome =
            authorize(&ann, World { decision, ..World::of(&ann) }, MockAppSessions::new()).await;
        assert!(
            matches!(outcome, Ok(Authorization::Denied { back, .. }) if back.contains("error=access_denied"))
        );
    }
    let outcome =
        authorize(&ann, World { entries_so_far: 200, ..World::of(&ann) }, MockAppSessions::new())
            .await;
    assert!(matches!(outcome, Err(OidcError::Auth(AuthError::Limited { .. }))));
}

#[tokio::test]
async fn a_block_or_sign_out_during_the_request_gives_no_code() {
    let changes: [fn(&mut User); 2] =
        [|user| user.set_status(Status::Blocked), |user| user.sessions.clear()];
    for change in changes {
        let ann = ann();
        let mut world = World::of(&ann);
        change(&mut world.stored);
        let mut sessions = MockAppSessions::new();
        sessions.expect_start_app_session().once().return_const(Err(WriteError::Stale));
        assert!(matches!(authorize(&ann, world, sessions).await, Err(OidcError::Auth(_))));
    }
}

/// Gives a code, and `ann` as she is stored after it.
async fn authorized(records: &Records) -> (String, User) {
    let mut ann = ann();
    let mut sessions = MockAppSessions::new();
    sessions.expect_start_app_session().return_const(Ok(()));
    let world = World { records: records.clone(), ..World::of(&ann) };
    let Ok(Authorization::Redirect(url)) = authorize(&ann, world, sessions).await else { panic!() };
    ann.start_session("wiki", Some("laptop"), 9, time(0));
    (url.split(['=', '&']).nth(1).unwrap().to_owned(), ann)
}

/// Every token is of the user's last session. `is_unused` is what a rotation finds.
fn tokens_of(user: &User, is_unused: bool) -> MockRefreshTokens {
    let session_id = user.sessions.last().unwrap().id.clone();
    let record = RefreshRecord {
        sub: sub("ann"),
        session_id,
        salt: "s".into(),
        expires_at: time(60),
        replaced_at: None,
    };
    let mut tokens = MockRefreshTokens::new();
    tokens.expect_look_up().return_const(Ok(Some(record)));
    tokens.expect_rotate().withf(|_, _, _, until| *until == time(900)).return_const(Ok(is_unused));
    tokens
}

#[tokio::test]
async fn a_code_gives_tokens_until_the_browser_session_ends_and_its_second_use_ends_them() {
    let records = Records::default();
    let (code, ann) = authorized(&records).await;
    for is_unused in [true, false] {
        let mut world = World { records: records.clone(), ..World::of(&ann) };
        let ended = world.writer.expect_update().withf(|_, after, _| after.sessions.len() == 1);
        ended.times(usize::from(!is_unused)).return_const(Ok(()));
        let provider = provider(world, MockAppSessions::new(), tokens_of(&ann, is_unused));
        let outcome =
            provider.tokens.exchange(CodeExchange::new("wiki", &code, CALLBACK, None)).await;
        assert_eq!(
            outcome.ok().map(|grant| grant.access_token),
            is_unused.then(|| "openid email".into())
        );
    }
}

#[tokio::test]
async fn a_refresh_needs_the_browser_session_and_the_clients_secret() {
    let (_, ann) = authorized(&Records::default()).await;
    let mut orphaned = ann.clone();
    orphaned.sessions.remove(0);
    for (user, client, works) in
        [(&ann, Some("wiki"), true), (&ann, None, false), (&orphaned, Some("wiki"), false)]
    {
        let provider = provider(World::of(user), MockAppSessions::new(), tokens_of(user, true));
        let grant = provider.tokens.refresh("token", client).await.ok();
        let claims = grant.map(|grant| serde_json::from_str::<Value>(&grant.id_token).unwrap());
        assert_eq!(claims.map(|claims| claims["aud"].clone()), works.then(|| json!("wiki")));
    }
}

#[tokio::test]
async fn a_logout_is_confirmed_unless_its_hint_is_of_this_browser() {
    let (_, ann) = authorized(&Records::default()).await;
    let provider = provider(World::of(&ann), MockAppSessions::new(), MockRefreshTokens::new());
    let session = browser_session(&ann).await;
    let signed_in_at = time(-500).timestamp();
    for (sub, sid, auth_time, asks) in [
        ("ann", ann.sessions[1].id.as_str(), 0, false),
        ("ann", "revoked", signed_in_at, false),
        ("ann", "elsewhere", 0, true),
        ("bob", "his", signed_in_at, true),
    ] {
        let hint =
            json!({"iss": "iss", "aud": "wiki", "sub": sub, "sid": sid, "auth_time": auth_time})
                .to_string();
        let plan = provider.logout.plan(&[("id_token_hint", &hint)], Some(&session)).await.unwrap();
        assert_eq!(plan.needs_confirmation, asks, "{sid}");
    }
}

#[tokio::test]
async fn an_outage_is_never_reported_as_a_dead_or_revoked_token() {
    let mut verifier = MockTokenVerifier::new();
    verifier.expect_verify().return_const(Err(VerifyError::Unavailable("down".into())));
    let login =
        LoginCheck::new(Arc::new(verifier), Arc::new(finds(vec![])), clock(), login_policy());
    let edit = EditUsers::new(directory_of(None), Arc::new(MockUserWriter::new()), clock());
    let devices = Devices::new(Arc::new(MockSessionStore::new()), edit);
    let outcomes = [
        Introspect::new(&login, None, None)
            .run("a.b.c", Some("wiki"))
            .await
            .unwrap_err()
            .to_string(),
        Revoke::new(&login, &devices, None, None)
            .run("a.b.c", Some("wiki"))
            .await
            .unwrap_err()
            .to_string(),
        userinfo(&login, "a.b.c").await.unwrap_err().to_string(),
    ];
    assert_eq!(outcomes, ["down"; 3]);
}
