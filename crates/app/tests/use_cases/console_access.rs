use userme_app::{
    AuthError,
    account::AccountError,
    authn::{CONSOLE_LINK_LIFETIME, ConsoleAccess, Outcome},
};
use userme_domain::InternalUserType;

use crate::rig::{PASSWORD, Rig, by_operator, origin, password, refused, user};

/// `root` is an administrator, and `ann` is not.
fn console() -> (Rig, ConsoleAccess) {
    let mut root = user("root");
    root.profile.internal_user_type = Some(InternalUserType::Administrator);
    let rig = Rig::new([root, user("ann")]);
    let access = ConsoleAccess::with_authenticator(
        rig.authenticator.clone(),
        rig.find.clone(),
        rig.check.clone(),
        rig.fakes.records(),
    );
    (rig, access)
}

fn session_key(outcome: Outcome) -> String {
    match outcome {
        Outcome::ConsoleSession(key) => key,
        _ => panic!("no console session"),
    }
}

async fn sign_in(access: &ConsoleAccess, name: &str, text: &str) -> Result<String, AuthError> {
    access.by_password(name, &password(text), &origin()).await.map(session_key)
}

async fn holder(access: &ConsoleAccess, key: &str) -> Option<String> {
    access.administrator(key).await.unwrap().map(|user| user.profile.sub.to_string())
}

#[tokio::test]
async fn the_right_password_of_someone_else_reads_as_a_wrong_one() {
    let (_, access) = console();
    for (name, text) in [("ann", PASSWORD), ("root", "wrong"), ("nobody", PASSWORD)] {
        assert_eq!(sign_in(&access, name, text).await, Err(AccountError::WrongCredentials.into()));
    }
}

#[tokio::test]
async fn a_session_lasts_until_its_sign_out_or_eight_hours() {
    let (rig, access) = console();
    let left = sign_in(&access, "root", PASSWORD).await.unwrap();
    let kept = sign_in(&access, "root@example", PASSWORD).await.unwrap();
    access.sign_out(&left).await.unwrap();
    rig.wait(8 * 3600 - 1);
    assert_eq!(holder(&access, &left).await, None);
    assert_eq!(holder(&access, &kept).await.as_deref(), Some("root"));
    rig.wait(1);
    assert_eq!(holder(&access, &kept).await, None);
}

#[tokio::test]
async fn a_block_that_was_lifted_or_a_new_password_has_ended_the_session() {
    let (rig, access) = console();
    let key = sign_in(&access, "root", PASSWORD).await.unwrap();
    rig.block("root").await;
    rig.edit.unblock(&by_operator("root")).await.unwrap();
    assert_eq!(holder(&access, &key).await, None);

    let key = sign_in(&access, "root", PASSWORD).await.unwrap();
    rig.passwords.set(&by_operator("root"), &password("a new password")).await.unwrap();
    assert_eq!(holder(&access, &key).await, None);
}

#[tokio::test]
async fn a_link_is_for_an_administrator_and_works_once_in_its_time() {
    let (rig, access) = console();
    refused(access.link(&rig.stored("ann")).await, "not an active administrator");

    let link = access.link(&rig.stored("root")).await.unwrap();
    assert_eq!(holder(&access, &link).await, None, "a link is no session");
    let key = session_key(access.by_link(&link, &origin()).await.unwrap().unwrap());
    assert_eq!(holder(&access, &key).await.as_deref(), Some("root"));
    assert!(access.by_link(&link, &origin()).await.unwrap().is_none());

    let late = access.link(&rig.stored("root")).await.unwrap();
    rig.wait(CONSOLE_LINK_LIFETIME.num_seconds());
    assert!(access.by_link(&late, &origin()).await.unwrap().is_none());
}
