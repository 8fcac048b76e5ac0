use userme_app::{
    AuthError, Caller,
    account::{OwnChanges, OwnProfile, SUDO_LIFETIME},
    registration::Contacts,
    verification::VerificationInput,
};
use userme_ports::Language;

use crate::rig::{Rig, address, refused, user};

async fn change(
    rig: &Rig,
    caller: &Caller,
    proof: &VerificationInput,
    sudo_token: Option<&str>,
) -> Result<(), AuthError> {
    Contacts::new(rig.codes()).change(caller, proof, sudo_token, Language::English).await
}

#[tokio::test]
async fn the_old_email_is_told_of_a_new_email_or_phone() {
    for new in ["new@example", "13000000001"] {
        let rig = Rig::with_ann();
        let ann = rig.sign_in("ann", "laptop").await;
        change(&rig, &ann, &rig.prove(new, Some(&ann)).await, None).await.unwrap();
        assert!(rig.stored("ann").holds(&address(new)));
        let told: Vec<String> = rig.fakes.state().sent.iter().map(|m| m.to.to_string()).collect();
        assert_eq!(told, ["ann@example"]);
    }
}

#[tokio::test]
async fn another_users_address_and_another_sessions_code_change_nothing() {
    let rig = Rig::new([user("ann"), user("bob")]);
    let ann = rig.sign_in("ann", "laptop").await;
    let bob = rig.sign_in("bob", "phone").await;
    let taken = rig.prove("bob@example", Some(&ann)).await;
    refused(change(&rig, &ann, &taken, None).await, "email is already taken");
    let bobs = rig.prove("new@example", Some(&bob)).await;
    refused(change(&rig, &ann, &bobs, None).await, "verification_token");
    assert!(rig.stored("ann").holds(&address("ann@example")));
}

#[tokio::test]
async fn an_old_session_needs_sudo_which_only_its_own_address_gives() {
    let rig = Rig::with_ann();
    let contacts = Contacts::new(rig.codes());
    let ann = rig.sign_in("ann", "laptop").await;
    rig.wait(SUDO_LIFETIME.num_seconds());
    let new = rig.prove("new@example", Some(&ann)).await;
    refused(change(&rig, &ann, &new, None).await, "needs a sign-in");
    refused(contacts.sudo(&ann, new.token.clone()).await, "verification_token");

    let own = rig.prove("ann@example", Some(&ann)).await;
    let sudo_token = contacts.sudo(&ann, own.token).await.unwrap();
    change(&rig, &ann, &new, Some(&sudo_token)).await.unwrap();
    assert!(rig.stored("ann").holds(&address("new@example")));
}

#[tokio::test]
async fn an_edit_may_name_an_email_once_the_session_has_proved_it() {
    let rig = Rig::with_ann();
    let contacts = Contacts::new(rig.codes());
    let profile = OwnProfile::new(rig.edit.clone(), Vec::new(), true);
    let ann = rig.sign_in("ann", "laptop").await;
    let mut changes = OwnChanges::default();
    changes.email = Some("new@example".into());
    let edit =
        async || contacts.edit(&profile, ann.clone(), changes.clone(), Language::English).await;
    refused(edit().await, "has not proved it");
    rig.prove("new@example", Some(&ann)).await;
    assert!(edit().await.unwrap().holds(&address("new@example")));
}
