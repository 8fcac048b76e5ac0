//! Signing in, and up, with a one-time code.

use userme_app::{
    AuthError,
    authn::{AnonymousSignIn, OtpSignIn, Outcome, Target},
    registration::{NewAccount, SignUp},
    verification::VerificationInput,
};
use userme_domain::{Channel, Provenance, Provider};

use crate::{
    fakes::hash_of,
    rig::{PASSWORD, Rig, address, caller_of, context, origin, refused, signed_in, user},
};

const CHOSEN: &str = "a chosen password";

async fn enter(
    rig: &Rig,
    proof: &VerificationInput,
    new: NewAccount,
) -> Result<Outcome, AuthError> {
    OtpSignIn::new(&rig.codes()).authenticate(proof, new, Target::Tokens, &context()).await
}

fn named(username: &str) -> NewAccount {
    let mut new = NewAccount::default();
    new.username = Some(username.into());
    new.password = Some(CHOSEN.into());
    new
}

#[tokio::test]
async fn a_code_opens_its_account_once_and_replaces_no_password() {
    let rig = Rig::with_ann();
    let proof = rig.prove("ANN@example", None).await;
    let Ok(Outcome::Tokens(grant)) = enter(&rig, &proof, named("other")).await else {
        panic!("no tokens")
    };
    assert!(grant.password_kept);
    assert_eq!(rig.stored("ann").password_hash, Some(hash_of(PASSWORD)));
    assert_eq!(rig.devices("ann"), ["laptop"]);
    refused(enter(&rig, &proof, NewAccount::default()).await, "verification_token");
}

#[tokio::test]
async fn a_code_to_a_claimed_email_ends_all_that_the_claimant_held() {
    let mut claimant = user("ann");
    claimant.set_provenance(Channel::Mail, Provenance::Claimed);
    claimant.profile.providers.push(Provider::new("hub", "claimant"));
    let rig = Rig::new([claimant]);
    rig.sign_in("ann", "claimant's").await;
    signed_in(enter(&rig, &rig.prove("ann@example", None).await, NewAccount::default()).await);
    let ann = rig.stored("ann");
    assert!(ann.profile.email_verified);
    assert_eq!((ann.password_hash, ann.profile.providers), (None, vec![]));
    assert_eq!(rig.devices("ann"), ["laptop"]);
}

#[tokio::test]
async fn a_sign_up_that_is_refused_keeps_its_verification_token() {
    let rig = Rig::with_ann();
    let proof = rig.prove("bob@example", None).await;
    refused(enter(&rig, &proof, named("ANN")).await, "username is already taken");
    refused(enter(&rig, &proof, named("cy@example")).await, "that is not yours");
    let bob = signed_in(enter(&rig, &proof, named("bob")).await);
    assert!(bob.holds(&address("bob@example")) && bob.profile.email_verified);
    assert_eq!(bob.password_hash, Some(hash_of(CHOSEN)));
    assert_eq!(rig.users().len(), 2);
}

#[tokio::test]
async fn with_sign_up_off_a_proved_address_makes_no_user() {
    let mut rig = Rig::new([]);
    let proof = rig.prove("bob@example", None).await;
    rig.code_policy.sign_up = false;
    refused(enter(&rig, &proof, named("bob")).await, "no user has this email");
    refused(SignUp::new(&rig.codes()).username_is_taken("bob", &origin()).await, "switched off");
    assert_eq!(rig.users(), []);
}

#[tokio::test]
async fn an_anonymous_user_who_signs_up_keeps_their_id() {
    let rig = Rig::new([]);
    let anonymous = AnonymousSignIn::new(rig.dependencies.clone(), 1);
    let guest = signed_in(anonymous.authenticate(Target::Tokens, context()).await);
    let mut new = named("bob");
    new.anonymous = Some(caller_of(guest.clone()));
    let bob = signed_in(enter(&rig, &rig.prove("13000000001", None).await, new).await);
    assert_eq!(bob.profile.sub, guest.profile.sub);
    assert!(!bob.is_anonymous() && bob.holds(&address("13000000001")));
}

#[tokio::test]
async fn the_check_of_a_username_does_not_tell_who_has_an_email() {
    let sign_up = SignUp::new(&Rig::with_ann().codes());
    for (name, is_taken) in [("Ann", true), ("bob", false), ("ann@example", false)] {
        assert_eq!(sign_up.username_is_taken(name, &origin()).await, Ok(is_taken), "{name}");
    }
}
