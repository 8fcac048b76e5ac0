use userme_app::account::{OwnChanges, OwnProfile};
use userme_domain::Provider;
use userme_ports::contract::samples::bare_user;

use crate::rig::{Rig, caller_of, refused, user};

fn own_profile(rig: &Rig) -> OwnProfile {
    OwnProfile::new(rig.edit.clone(), vec!["hub".into()], true)
}

fn changes(fill: impl FnOnce(&mut OwnChanges)) -> OwnChanges {
    let mut changes = OwnChanges::default();
    fill(&mut changes);
    changes
}

#[tokio::test]
async fn a_user_sets_and_clears_their_name() {
    let rig = Rig::with_ann();
    let ann = rig.sign_in("ann", "laptop").await;
    for (given, stored) in [("Ann Abel", Some("Ann Abel")), ("", None)] {
        own_profile(&rig).edit(&ann, changes(|c| c.name = Some(given.into()))).await.unwrap();
        assert_eq!(rig.stored("ann").profile.name.as_deref(), stored);
    }
}

#[tokio::test]
async fn what_is_not_the_users_to_say_changes_nothing() {
    let rig = Rig::new([user("ann"), user("bob")]);
    let ann = rig.sign_in("ann", "laptop").await;
    let before = rig.users();
    for (changes, cause) in [
        (changes(|c| c.user_id = Some("bob".into())), "only their own profile"),
        (changes(|c| c.email = Some("new@example".into())), "email: cannot be changed"),
        (changes(|c| c.phone = Some("13000000001".into())), "phone: cannot be changed"),
        (changes(|c| c.username = Some("BOB".into())), "username is already taken"),
        (changes(|c| c.name = Some("anonymous".into())), "name: cannot be"),
    ] {
        refused(own_profile(&rig).edit(&ann, changes).await, cause);
    }
    assert_eq!(rig.users(), before);
}

#[tokio::test]
async fn edits_are_limited_by_the_hour() {
    let rig = Rig::with_ann();
    let ann = rig.sign_in("ann", "laptop").await;
    let profile = own_profile(&rig).rate_limited(rig.fakes.counters());
    for _ in 0..100 {
        profile.edit(&ann, OwnChanges::default()).await.unwrap();
    }
    refused(profile.edit(&ann, OwnChanges::default()).await, "too many edits");
    rig.wait(3600);
    profile.edit(&ann, OwnChanges::default()).await.unwrap();
}

#[tokio::test]
async fn the_last_way_to_sign_in_stays_linked() {
    for (mut ann, links_left) in [(user("ann"), 0), (bare_user("ann"), 1)] {
        ann.profile.providers.push(Provider::new("hub", "ann-there"));
        let rig = Rig::new([ann]);
        let outcome = own_profile(&rig).unlink(&rig.sign_in("ann", "laptop").await, "hub").await;
        assert_eq!(outcome.is_ok(), links_left == 0);
        assert_eq!(rig.stored("ann").profile.providers.len(), links_left);
    }
}

#[tokio::test]
async fn deleting_needs_sudo_unless_only_an_outside_issuer_knows_the_user() {
    for (ann, users_left) in [(user("ann"), 1), (bare_user("ann"), 0)] {
        let rig = Rig::new([ann.clone()]);
        let outcome = own_profile(&rig).delete(&caller_of(ann), "", &rig.passwords, "own").await;
        assert_eq!((outcome.is_ok(), rig.users().len()), (users_left == 0, users_left));
    }
}
