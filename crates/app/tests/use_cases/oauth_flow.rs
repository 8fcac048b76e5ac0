use userme_app::{AuthError, oauth::OAuthFlow};
use userme_domain::Identity;
use userme_ports::{MockSignInProvider, ProviderError};

use crate::rig::{REDIRECT_URI, Rig, callback, context, on_device, refused};

/// Its provider's page is the PKCE verifier, which is also the one code that it takes.
fn flow() -> OAuthFlow {
    let mut adapter = MockSignInProvider::new();
    adapter.expect_has_page().return_const(true);
    adapter.expect_page().returning(|request, _, extra| {
        assert!(extra.iter().all(|(name, _)| name != "scope"));
        Ok(request.verifier.clone())
    });
    adapter.expect_redeem().returning(|given| match given.code.as_str() {
        code if code == given.trip.verifier => Ok(Identity::new("ann-there")),
        "busy" => Err(ProviderError::Unavailable("busy".into())),
        _ => Err(ProviderError::Refused("bad code".into())),
    });
    Rig::new([]).flow_of(adapter)
}

async fn begin(flow: &OAuthFlow) -> Result<String, AuthError> {
    let extra = vec![("scope".into(), "everything".into())];
    flow.begin("hub", REDIRECT_URI, "state", extra, &context()).await
}

#[tokio::test]
async fn a_request_names_a_known_provider_and_a_listed_redirect_uri() {
    let flow = flow();
    for (provider, uri, state, field) in [
        ("other", REDIRECT_URI, "s", "provider_id"),
        ("hub", "https://app.example/elsewhere", "s", "redirect_uri"),
        ("hub", REDIRECT_URI, "s&scope=x", "state"),
    ] {
        refused(flow.begin(provider, uri, state, Vec::new(), &context()).await, field);
    }
}

#[tokio::test]
async fn a_code_counts_once_and_only_on_the_device_that_began() {
    let flow = flow();
    let code = begin(&flow).await.unwrap();
    refused(flow.finish(callback(&code), &on_device("other")).await, "this device has begun");
    flow.finish(callback(&code), &context()).await.unwrap();
    begin(&flow).await.unwrap();
    refused(flow.finish(callback(&code), &context()).await, "has been used");
}

#[tokio::test]
async fn a_failure_is_told_from_a_refusal_and_both_count_towards_the_limit() {
    let flow = flow();
    begin(&flow).await.unwrap();
    refused(flow.finish(callback("busy"), &context()).await, "hub is out of reach");
    refused(flow.finish(callback("wrong"), &context()).await, "hub refused: bad code");
    refused(begin(&flow).await, "too many third-party sign-ins");
}
