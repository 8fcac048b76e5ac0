//! The path of `/user/me`, which takes its reply from a cache.

use std::sync::Arc;

use userme_app::{Admit, LoginCheck, LoginError};
use userme_domain::{Provider, Refusal, Status, User, VerifiedToken};
use userme_ports::{
    CachedProfile, MockProfileCache, MockUserRepository, StoreError,
    contract::samples::{bare_user, time},
};

use crate::{
    finds,
    login_check::{check, token},
};

/// Its repository finds no one, so a reply can only have come from the cache.
fn cached(token: VerifiedToken, entry: Result<Option<User>, StoreError>) -> LoginCheck {
    let mut cache = MockProfileCache::new();
    cache.expect_card().returning(move |_, render| {
        entry.clone()?.map(|user| CachedProfile::new(&user, render).map(Arc::new)).transpose()
    });
    let mut users = MockUserRepository::new();
    users.expect_deleted_at().return_const(Ok(None));
    check(token, users).with_profile_cache(Arc::new(cache))
}

async fn reply(check: LoginCheck) -> Result<String, LoginError> {
    let render = |user: &User| Ok(format!("about {}", user.profile.sub).into_bytes());
    let profile = check.profile(Admit::FullUsers, "t", None, render).await?;
    Ok(String::from_utf8(profile.reply.to_vec()).unwrap())
}

fn ann(change: impl FnOnce(&mut User)) -> User {
    let mut user = bare_user("ann");
    change(&mut user);
    user
}

#[tokio::test]
async fn the_answer_is_the_same_with_and_without_the_cache() {
    let plain = || token(|_| {});
    for (token, user, expected) in [
        (plain(), ann(|_| {}), Ok("about ann".to_owned())),
        (plain(), ann(|u| u.set_status(Status::Blocked)), Err(LoginError::Status(Status::Blocked))),
        (
            plain(),
            ann(|u| u.signed_out_at = Some(time(-1))),
            Err(Refusal::SignedOut(time(-1)).into()),
        ),
        (
            plain(),
            ann(|u| u.profile.providers.push(Provider::of_device("d"))),
            Err(LoginError::Anonymous),
        ),
        (
            token(|t| t.session = Some("gone".into())),
            ann(|_| {}),
            Err(Refusal::SessionEnded.into()),
        ),
        (token(|t| t.expires_at = time(0)), ann(|_| {}), Err(Refusal::Expired(time(0)).into())),
        (
            token(|t| t.audiences = vec!["other".into()]),
            ann(|_| {}),
            Err(Refusal::Audience("other".into()).into()),
        ),
    ] {
        assert_eq!(reply(cached(token.clone(), Ok(Some(user.clone())))).await, expected);
        assert_eq!(reply(check(token, finds(vec![Some(user)]))).await, expected);
    }
}

#[tokio::test]
async fn a_cached_session_ends_at_its_expiry() {
    for (end, expected) in [(1, None), (0, Some(Refusal::SessionEnded.into()))] {
        let mut user = bare_user("ann");
        let id = user.start_session("web", None, 1, time(-9)).id;
        user.session_expiries = [(id.clone(), time(end))].into_iter().collect();
        let check = cached(token(|token| token.session = Some(id)), Ok(Some(user)));
        assert_eq!(reply(check).await.err(), expected);
    }
}

#[tokio::test]
async fn an_outage_is_not_taken_for_a_missing_user() {
    let down = StoreError::Unavailable("down".into());
    assert_eq!(reply(cached(token(|_| {}), Err(down.clone()))).await, Err(down.into()));
    assert_eq!(reply(cached(token(|_| {}), Ok(None))).await, Err(LoginError::NoSuchUser));
}
