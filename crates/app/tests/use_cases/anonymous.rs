use std::sync::Arc;

use userme_app::{
    AuthError,
    authn::{AnonymousSignIn, Dependencies, Outcome, Target},
};
use userme_ports::{Decision, MockSignInPolicy};

use crate::rig::{Rig, on_device, refused, signed_in};

/// Two new users an hour may come from one address.
async fn sign_in(rig: &Rig, device: &str) -> Result<Outcome, AuthError> {
    let method = AnonymousSignIn::new(rig.dependencies.clone(), 2);
    method.authenticate(Target::Tokens, on_device(device)).await
}

#[tokio::test]
async fn each_device_has_one_user_and_its_id_is_not_stored() {
    let rig = Rig::new([]);
    let first = signed_in(sign_in(&rig, "secret-one").await);
    let again = signed_in(sign_in(&rig, "secret-one").await);
    let other = signed_in(sign_in(&rig, "secret-two").await);
    assert!(first.is_anonymous());
    assert_eq!(first.profile.sub, again.profile.sub);
    assert_ne!(first.profile.sub, other.profile.sub);
    assert!(!format!("{:?}", rig.users()).contains("secret-"));
}

#[tokio::test]
async fn a_device_without_an_id_gets_no_user() {
    let rig = Rig::new([]);
    refused(sign_in(&rig, "undefined").await, "x-device-id: is missing");
    assert_eq!(rig.users(), []);
}

#[tokio::test]
async fn the_limit_holds_up_new_users_only_and_for_an_hour() {
    let rig = Rig::new([]);
    for device in ["a", "b"] {
        signed_in(sign_in(&rig, device).await);
    }
    refused(sign_in(&rig, "c").await, "too many anonymous users");
    signed_in(sign_in(&rig, "a").await);
    rig.wait(3600);
    signed_in(sign_in(&rig, "c").await);
    assert_eq!(rig.users().len(), 3);
}

#[tokio::test]
async fn a_device_whose_user_expires_during_its_sign_in_gets_a_new_one() {
    let mut rig = Rig::new([]);
    let old = signed_in(sign_in(&rig, "a").await).profile.sub;
    let (mut policy, fakes, expiring) = (MockSignInPolicy::new(), rig.fakes.clone(), old.clone());
    policy.expect_decide().times(2).returning(move |_| {
        fakes.state().users.retain(|user| user.profile.sub != expiring);
        Ok(Decision::Allow)
    });
    rig.dependencies = Dependencies::with_authenticator(
        rig.authenticator.clone().with_policy(Arc::new(policy)),
        rig.edit.clone(),
        rig.passwords.clone(),
        rig.fakes.records(),
        rig.fakes.counters(),
        rig.fakes.sessions(),
    );
    assert_ne!(signed_in(sign_in(&rig, "a").await).profile.sub, old);
}
