use crate::{AuthorizationRequest, ProviderCode, ProviderError, SignInProvider};

/// `provider` talks to a stand-in, at which the code `good` is the person `id`, the code `busy` meets an
/// outage, and any other is refused. An ID token's nonce is `the-nonce`. No error may show `secret`.
pub async fn sign_in_provider(provider: &dyn SignInProvider, id: &str, secret: &str) {
    let page = "https://app.example/login".to_owned();
    let trip = AuthorizationRequest { page, verifier: "v".repeat(43), nonce: "the-nonce".into() };
    let page = provider.page(&trip, "the-state", &[("prompt".into(), "login".into())]).await;
    assert_eq!(page.is_ok(), provider.has_page());
    if let Ok(page) = page {
        assert!(page.contains("state=the-state") && page.contains("app.example"), "{page}");
        assert!(!page.contains(&trip.verifier) && !page.contains(secret), "{page}");
    }
    provider.probe().await.unwrap();

    let redeem =
        async |code: &str| provider.redeem(&ProviderCode::new(code.into(), trip.clone())).await;
    assert_eq!(redeem("good").await.unwrap().id, id);
    let (refusal, outage) = (redeem("bad&code=good").await, redeem("busy").await);
    assert!(
        matches!(&refusal, Err(ProviderError::Refused(text)) if !text.contains(secret)),
        "{refusal:?}"
    );
    assert!(
        matches!(&outage, Err(ProviderError::Unavailable(text)) if !text.contains(secret)),
        "{outage:?}"
    );
}
