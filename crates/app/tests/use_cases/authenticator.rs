use std::sync::Arc;

use userme_app::{
    AuthError, RequestContext, UserError,
    authn::{Authenticated, Authenticator, Outcome, Target},
};
use userme_ports::{Decision, MockSignInPolicy, StoreError};

use crate::rig::{Rig, by_operator, context, origin, refused, signed_in};

/// Its policy says `decision` until a second factor has been given.
fn deciding(rig: &Rig, decision: Result<Decision, StoreError>) -> Authenticator {
    let mut policy = MockSignInPolicy::new();
    policy.expect_decide().returning(move |attempt| match attempt.authentication.second_factor {
        Some(_) => Ok(Decision::Allow),
        None => decision.clone(),
    });
    rig.authenticator.clone().with_policy(Arc::new(policy))
}

async fn complete(rig: &Rig, authenticator: &Authenticator) -> Result<Outcome, AuthError> {
    let ann = Authenticated::new(rig.stored("ann"), "badge");
    authenticator.complete(ann, Target::Tokens, &context()).await
}

/// The token of a challenge to ann.
async fn challenge(rig: &Rig, authenticator: &Authenticator) -> String {
    match complete(rig, authenticator).await {
        Ok(Outcome::Challenge(challenge)) => challenge.token,
        _ => panic!("no challenge"),
    }
}

#[tokio::test]
async fn a_policy_that_denies_or_fails_starts_no_session() {
    let rig = Rig::with_ann();
    let down = StoreError::Unavailable("down".into());
    for (decision, error) in [
        (Ok(Decision::Deny("closed today".into())), AuthError::Denied("closed today".into())),
        (Err(down.clone()), down.into()),
    ] {
        assert_eq!(complete(&rig, &deciding(&rig, decision)).await.err(), Some(error));
    }
    assert_eq!(rig.stored("ann").sessions, []);
}

#[tokio::test]
async fn an_unknown_client_gets_no_session() {
    let rig = Rig::with_ann();
    let context = RequestContext { client_id: Some("stranger".into()), ..context() };
    let ann = Authenticated::new(rig.stored("ann"), "badge");
    refused(rig.authenticator.complete(ann, Target::Tokens, &context).await, "client_id stranger");
    assert_eq!(rig.stored("ann").sessions, []);
}

#[tokio::test]
async fn a_block_or_a_sign_out_since_the_proof_wins() {
    let rig = Rig::with_ann();
    let ann = Authenticated::new(rig.stored("ann"), "badge");
    rig.edit.sign_out(&by_operator("ann")).await.unwrap();
    let outcome = rig.authenticator.complete(ann, Target::Tokens, &context()).await;
    assert_eq!(outcome.err(), Some(UserError::Changed.into()));

    let ann = Authenticated::new(rig.stored("ann"), "badge");
    rig.block("ann").await;
    refused(rig.authenticator.complete(ann, Target::Tokens, &context()).await, "user is BLOCKED");
    assert_eq!(rig.stored("ann").sessions, []);
}

#[tokio::test]
async fn a_challenge_starts_one_session_which_remembers_both_factors() {
    let rig = Rig::with_ann();
    let authenticator = deciding(&rig, Ok(Decision::Challenge));
    let token = challenge(&rig, &authenticator).await;
    assert_eq!(authenticator.challenged_user(&token).await.unwrap().sessions, []);

    let ann = signed_in(authenticator.resume(&token, "otp", &origin()).await);
    let how = ann.authentication_of(&ann.sessions[0].id).unwrap();
    assert_eq!((how.method.as_str(), how.second_factor.as_deref()), ("badge", Some("otp")));
    refused(authenticator.resume(&token, "otp", &origin()).await, "mfa_token");
}

#[tokio::test]
async fn a_challenge_ends_after_five_tries_or_ten_minutes() {
    let rig = Rig::with_ann();
    let authenticator = deciding(&rig, Ok(Decision::Challenge));
    let tried = challenge(&rig, &authenticator).await;
    for _ in 0..5 {
        authenticator.challenged_user(&tried).await.unwrap();
    }
    refused(authenticator.challenged_user(&tried).await, "mfa_token");

    let late = challenge(&rig, &authenticator).await;
    rig.wait(600);
    refused(authenticator.resume(&late, "otp", &origin()).await, "mfa_token");
}
