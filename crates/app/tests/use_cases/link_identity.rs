use userme_app::{AuthError, Caller, account::SUDO_LIFETIME, registration::LinkIdentity};
use userme_domain::Provider;
use userme_ports::contract::samples::provider_key;

use crate::rig::{Rig, by_operator, origin, refused, user};

/// bob is linked to the identity `bob-there`, and ann to none.
fn rig() -> Rig {
    let mut bob = user("bob");
    bob.profile.providers.push(Provider::new("hub", "bob-there"));
    Rig::new([user("ann"), bob])
}

async fn link(rig: &Rig, caller: &Caller, token: &str) -> Result<(), AuthError> {
    LinkIdentity::new(&rig.flow()).link(caller, token, &origin()).await
}

#[tokio::test]
async fn a_token_links_its_identity_once_and_replaces_no_email() {
    let rig = rig();
    let ann = rig.sign_in("ann", "laptop").await;
    let token = rig.provider_token("ann-there", "other@example").await;
    LinkIdentity::new(&rig.flow()).check_unlinked(&token, &origin()).await.unwrap();
    link(&rig, &ann, &token).await.unwrap();
    let linked = rig.stored("ann");
    assert!(linked.answers_to(&provider_key("hub", "ann-there")));
    assert_eq!(linked.profile.email, ann.user.profile.email);
    refused(link(&rig, &ann, &token).await, "provider_token");
}

#[tokio::test]
async fn an_identity_is_not_taken_from_its_user_or_from_under_a_block() {
    let rig = rig();
    let ann = rig.sign_in("ann", "laptop").await;
    let token = rig.provider_token("bob-there", "").await;
    refused(link(&rig, &ann, &token).await, "this identity is already taken");
    rig.edit.unlink_provider(&by_operator("bob"), "hub").await.unwrap();
    rig.block("bob").await;
    refused(link(&rig, &ann, &token).await, "user is BLOCKED");
    assert_eq!(rig.stored("ann").profile.providers, []);
}

#[tokio::test]
async fn a_caller_who_is_blocked_meanwhile_links_nothing() {
    let rig = rig();
    let ann = rig.sign_in("ann", "laptop").await;
    let token = rig.provider_token("ann-there", "").await;
    rig.block("ann").await;
    refused(link(&rig, &ann, &token).await, "authority");
    assert_eq!(rig.stored("ann").profile.providers, []);
}

#[tokio::test]
async fn an_old_session_needs_sudo_which_only_a_linked_identity_gives() {
    let rig = rig();
    let identities = LinkIdentity::new(&rig.flow());
    let bob = rig.sign_in("bob", "laptop").await;
    rig.wait(SUDO_LIFETIME.num_seconds());
    let second = rig.provider_token("second", "").await;
    refused(link(&rig, &bob, &second).await, "needs a sign-in");
    refused(identities.sudo(&bob, &second, &origin()).await, "not linked to this user");

    identities.sudo(&bob, &rig.provider_token("bob-there", "").await, &origin()).await.unwrap();
    link(&rig, &bob, &second).await.unwrap();
    assert!(rig.stored("bob").answers_to(&provider_key("hub", "second")));
}
