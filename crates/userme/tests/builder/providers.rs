use std::sync::Arc;

use serde_json::json;
use userme::{
    Builder,
    app::oauth::RegisteredProvider,
    domain::Identity,
    ports::{MockSignInProvider, ProviderError},
};

use crate::{ME, get, send};

#[tokio::test]
async fn a_teams_provider_signs_users_in_and_is_asked_once_for_a_code_that_worked() {
    let mut provider = MockSignInProvider::new();
    provider.expect_has_page().return_const(false);
    provider.expect_redeem().once().return_const(Err(ProviderError::Unavailable("down".into())));
    provider.expect_redeem().once().returning(|given| Ok(Identity::new(&given.code)));
    let builder = Builder::new().providers(|mut providers, _| {
        let mut badge = RegisteredProvider::new("badge", Arc::new(provider));
        badge.create_users = true;
        providers.push(badge);
        Ok(providers)
    });
    let userme = builder.start("").unwrap();
    let code = json!({"provider_id": "badge", "provider_code": "B-7"}).to_string();
    let redeem = async || send(&userme, "POST", "/auth/v1/provider/token", "", &code).await;
    let replies = [redeem().await, redeem().await, redeem().await];
    assert_eq!(replies.each_ref().map(|reply| reply.status), [503, 200, 400]);
    let session =
        send(&userme, "POST", "/auth/v1/signin/with/provider", "", &replies[1].text).await;
    let me = get(&userme, ME, session.json["access_token"].as_str().unwrap()).await;
    assert_eq!(me.json["providers"][0]["provider_user_id"], "B-7");
}
