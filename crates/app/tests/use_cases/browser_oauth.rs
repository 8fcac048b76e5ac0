use std::{
    collections::HashMap,
    net::Ipv4Addr,
    sync::{Arc, Mutex},
};

use userme_app::{
    AuthError, Origin,
    oauth::{
        BrowserAuthorization, BrowserOAuth, Intent, OAuthFlow, OAuthPolicy, RegisteredProvider,
    },
};
use userme_ports::{MockEphemeralStore, MockSignInProvider, ProviderError};

use crate::sign_up::dependencies;

const CALLBACK: &str = "https://id.example/account/callback/idp";

/// It keeps what it is given, and nothing expires.
fn store() -> MockEphemeralStore {
    let records = Arc::new(Mutex::new(HashMap::<String, String>::new()));
    let [put, claim, get, take] = [(); 4].map(|()| records.clone());
    let mut store = MockEphemeralStore::new();
    store.expect_put().returning(move |entries, _| {
        put.lock().unwrap().extend(entries);
        Ok(())
    });
    store.expect_claim().returning(move |key, value, _, _| {
        Ok(claim.lock().unwrap().insert(key.into(), value.into()).is_none())
    });
    store.expect_get().returning(move |key, _| Ok(get.lock().unwrap().get(key).cloned()));
    store.expect_take().returning(move |key, _| Ok(take.lock().unwrap().remove(key).is_some()));
    store
}

/// The provider's address is the `state`, the PKCE verifier and the extra parameters, between spaces.
fn oauth(mut provider: MockSignInProvider) -> BrowserOAuth {
    provider.expect_has_page().return_const(true);
    provider
        .expect_page()
        .returning(|request, state, extra| Ok(format!("{state} {} {extra:?}", request.verifier)));
    let policy = OAuthPolicy { pages: vec![CALLBACK.parse().unwrap()], per_source_hourly: 9 };
    let providers = vec![RegisteredProvider::new("idp", Arc::new(provider))];
    BrowserOAuth::new(
        &OAuthFlow::new(dependencies(None, store()), providers, policy.clone()),
        policy,
    )
}

fn browser(device_id: &str) -> Origin {
    let mut origin = Origin::new(Ipv4Addr::LOCALHOST.into());
    origin.device_id = Some(device_id.into());
    origin
}

fn request() -> BrowserAuthorization {
    BrowserAuthorization::new("idp".into(), CALLBACK.into(), Intent::SignIn, "/account".into())
}

async fn begin(oauth: &BrowserOAuth, fresh: bool) -> Vec<String> {
    let address = oauth.begin(&request(), fresh, &browser("own")).await.unwrap();
    address.splitn(3, ' ').map(str::to_owned).collect()
}

#[tokio::test]
async fn each_tab_has_its_own_state_and_verifier_and_a_state_works_once_in_its_browser() {
    let oauth = oauth(MockSignInProvider::new());
    let (first, second) = (begin(&oauth, false).await, begin(&oauth, true).await);
    assert!(first[0] != second[0] && first[1] != second[1]);
    assert_eq!([&first[2], &second[2]], ["[]", r#"[("prompt", "login")]"#]);
    for state in [&first[0], &second[0]] {
        assert_eq!(oauth.take(state, &browser("other")).await, Ok(None));
        assert_eq!(oauth.take(state, &browser("own")).await, Ok(Some(request())));
        assert_eq!(oauth.take(state, &browser("own")).await, Ok(None));
    }
}

#[tokio::test]
async fn the_callbacks_issuer_reaches_the_provider_to_be_checked() {
    let mut provider = MockSignInProvider::new();
    provider
        .expect_redeem()
        .withf(|code| code.parameters == [("iss".to_owned(), "https://other.example".to_owned())])
        .once()
        .returning(|_| Err(ProviderError::Refused("another issuer".into())));
    let oauth = oauth(provider);
    let state = &begin(&oauth, false).await[0];
    let iss = Some("https://other.example");
    let outcome = oauth.redeem(&request(), state, "code", iss, &browser("own")).await;
    assert!(matches!(outcome, Err(AuthError::ProviderRefused { .. })));
}
