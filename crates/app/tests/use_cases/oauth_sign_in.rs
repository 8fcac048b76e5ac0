use std::sync::Arc;

use userme_app::{
    AuthError,
    authn::{OAuthSignIn, Outcome, Target},
    oauth::{OAuthFlow, OAuthPolicy, RegisteredProvider},
};
use userme_domain::{Factor, FactorKind, Identity, SealedSecret, Totp, TotpParameters};
use userme_ports::{MockSignInProvider, contract::samples::time};

use crate::rig::{
    REDIRECT_URI, Rig, address, by_operator, callback, context, on_device, refused, signed_in, user,
};

async fn sign_in(rig: &Rig, token: &str, may_create: bool) -> Result<Outcome, AuthError> {
    OAuthSignIn::new(&rig.flow()).authenticate(token, may_create, Target::Tokens, &context()).await
}

#[tokio::test]
async fn an_identity_makes_one_user_when_it_may_and_finds_them_from_then_on() {
    let rig = Rig::new([]);
    let token = rig.provider_token("bob-there", "bob@example").await;
    assert_eq!(sign_in(&rig, &token, false).await.err(), Some(AuthError::UnknownIdentity));
    let bob = signed_in(sign_in(&rig, &token, true).await);
    assert!(bob.holds(&address("bob@example")) && bob.profile.email_verified);
    refused(sign_in(&rig, &token, true).await, "provider_token");

    let again = signed_in(sign_in(&rig, &rig.provider_token("bob-there", "").await, false).await);
    assert_eq!(again.profile.sub, bob.profile.sub);
}

#[tokio::test]
async fn an_email_neither_opens_its_account_nor_makes_a_second() {
    let rig = Rig::with_ann();
    let before = rig.users();
    let token = rig.provider_token("someone", "ann@example").await;
    assert_eq!(sign_in(&rig, &token, true).await.err(), Some(AuthError::UnknownIdentity));
    assert_eq!(rig.users(), before);
}

#[tokio::test]
async fn a_blocked_user_does_not_come_back_by_an_identity_linked_or_not() {
    let rig = Rig::new([]);
    let bob = signed_in(sign_in(&rig, &rig.provider_token("bob-there", "").await, true).await);
    let id = bob.profile.sub.as_str();
    rig.block(id).await;
    let token = rig.provider_token("bob-there", "").await;
    refused(sign_in(&rig, &token, true).await, "user is BLOCKED");
    rig.edit.unlink_provider(&by_operator(id), "hub").await.unwrap();
    refused(sign_in(&rig, &token, true).await, "user is BLOCKED");
    assert_eq!(rig.users().len(), 1);
}

#[tokio::test]
async fn a_provider_token_is_of_no_use_on_another_device() {
    let rig = Rig::new([]);
    let token = rig.provider_token("bob-there", "").await;
    let method = OAuthSignIn::new(&rig.flow());
    let outcome = method.authenticate(&token, true, Target::Tokens, &on_device("other")).await;
    refused(outcome, "provider_token");
}

#[tokio::test]
async fn a_trusted_phone_earns_no_link_to_an_account_with_a_second_factor() {
    const PHONE: &str = "+8613000000001";
    let mut ann = user("ann");
    ann.take_address(&address(PHONE));
    let app = Totp::new(SealedSecret::from_stored("sealed".into()), TotpParameters::default(), 0);
    ann.add_factor(Factor::new(FactorKind::Totp(app), "", time(-9)), None, time(-9)).unwrap();
    let rig = Rig::new([ann.clone()]);

    let mut identity = Identity::new("holder-of-the-phone");
    identity.phone = PHONE.into();
    let mut adapter = MockSignInProvider::new();
    adapter.expect_has_page().return_const(false);
    adapter.expect_redeem().return_const(Ok(identity));
    let mut provider = RegisteredProvider::new("hub", Arc::new(adapter));
    provider.trust_phone = true;
    let policy = OAuthPolicy { pages: vec![REDIRECT_URI.parse().unwrap()], per_source_hourly: 3 };
    let flow = OAuthFlow::new(rig.dependencies.clone(), vec![provider], policy);
    let token = flow.finish(callback("a-code"), &context()).await.unwrap();

    let outcome =
        OAuthSignIn::new(&flow).authenticate(&token, false, Target::Tokens, &context()).await;
    assert!(matches!(outcome, Ok(Outcome::Challenge(_))));
    assert_eq!(rig.stored("ann"), ann);
}
