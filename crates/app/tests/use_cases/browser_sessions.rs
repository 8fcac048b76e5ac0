use std::{net::Ipv4Addr, sync::Arc};

use userme_app::{
    EditRequest, EditUsers, LoginPolicy, Origin, RequestContext, UserError,
    authn::{Authenticated, Outcome, Target},
    session::{BROWSER_CLIENT, BrowserGrant, BrowserSessions},
};
use userme_domain::{Status, User};
use userme_ports::{
    MockSessionStore, MockUserRepository, MockUserWriter, StoreError,
    contract::samples::{bare_user, sub, time},
};

use crate::{account::authenticator, clients, clock, directory_of, finds, operator};

async fn signed_in() -> BrowserGrant {
    let mut sessions = MockSessionStore::new();
    sessions
        .expect_start()
        .withf(|_, after, new| {
            after.sessions == [new.device.session.clone()]
                && new.device.session.client_id == BROWSER_CLIENT
                && (new.device.expires_at - time(0)).num_days() == 30
        })
        .once()
        .return_const(Ok(()));
    let context =
        RequestContext { client_id: None, origin: Origin::new(Ipv4Addr::LOCALHOST.into()) };
    let outcome = authenticator(&directory_of(None), sessions)
        .complete(Authenticated::new(bare_user("ann"), "email"), Target::Browser, &context)
        .await;
    let Ok(Outcome::Browser(grant)) = outcome else { panic!("no session for the browser") };
    *grant
}

fn sessions(users: MockUserRepository, stored: &User, writer: MockUserWriter) -> BrowserSessions {
    let edit = EditUsers::new(directory_of(Some(stored.clone())), Arc::new(writer), clock());
    BrowserSessions::new(Arc::new(users), edit, LoginPolicy::new(clients()))
}

fn sessions_of(user: &User, writer: MockUserWriter) -> BrowserSessions {
    sessions(finds(vec![Some(user.clone())]), user, writer)
}

#[tokio::test]
async fn a_cookie_gives_a_caller_and_how_they_signed_in() {
    let BrowserGrant { user, cookie, .. } = signed_in().await;
    let sessions = sessions_of(&user, MockUserWriter::new());
    let session = sessions.by_cookie(&cookie).await.unwrap().unwrap();
    assert_eq!(
        (session.authentication.method.as_str(), session.authentication.at),
        ("email", time(0))
    );
    assert_eq!(session.caller.token.session.as_ref(), Some(&user.sessions[0].id));
    assert_eq!((&*session.caller.user, session.caller.token.scope.as_str()), (&user, ""));
    for forged in ["", ".", "ann", &format!("{}.ann", session.id), &format!("x{cookie}")] {
        assert!(sessions.by_cookie(forged).await.unwrap().is_none(), "{forged}");
    }
}

#[tokio::test]
async fn a_session_that_ended_expired_or_is_an_apps_opens_nothing() {
    let BrowserGrant { user, .. } = signed_in().await;
    let changes: [fn(&mut User); 3] = [
        |user| user.signed_out_at = Some(time(0)),
        |user| {
            user.session_expiries = [(user.sessions[0].id.clone(), time(0))].into_iter().collect()
        },
        |user| user.sessions[0].client_id = "web".into(),
    ];
    for change in changes {
        let mut changed = user.clone();
        change(&mut changed);
        let sessions = sessions_of(&changed, MockUserWriter::new());
        assert!(sessions.by_id(&sub("ann"), &user.sessions[0].id).await.unwrap().is_none());
    }
}

#[tokio::test]
async fn a_blocked_users_session_is_removed() {
    let BrowserGrant { mut user, cookie, .. } = signed_in().await;
    user.profile.status = Status::Blocked;
    let mut writer = MockUserWriter::new();
    writer
        .expect_update()
        .withf(|_, after, _| after.sessions.is_empty())
        .once()
        .return_const(Ok(()));
    assert!(sessions_of(&user, writer).by_cookie(&cookie).await.unwrap().is_none());
}

#[tokio::test]
async fn a_block_removes_a_browsers_session_and_leaves_an_apps() {
    let BrowserGrant { mut user, .. } = signed_in().await;
    user.start_session("web", None, 9, time(0));
    let mut writer = MockUserWriter::new();
    writer.expect_update().once().return_const(Ok(()));
    let edit = EditUsers::new(directory_of(Some(user)), Arc::new(writer), clock());
    let blocked = edit.block(&EditRequest::new(operator(), sub("ann"))).await.unwrap();
    let clients: Vec<_> = blocked.sessions.iter().map(|session| &session.client_id).collect();
    assert_eq!(clients, ["web"]);
}

#[tokio::test]
async fn an_outage_is_not_a_sign_out() {
    let BrowserGrant { user, cookie, .. } = signed_in().await;
    let down = StoreError::Unavailable("down".into());
    let mut users = MockUserRepository::new();
    users.expect_find().return_const(Err(down.clone()));
    let outcome = sessions(users, &user, MockUserWriter::new()).by_cookie(&cookie).await;
    assert_eq!(outcome.err(), Some(UserError::Store(down)));
}
