use std::sync::Arc;

use introspection::{badge, policy::ContractorsNeedABadge};
use serde_json::{Value, json};
use userme::{
    app::EditRequest,
    domain::{Actor, Group, Password, ProfilePatch, Username},
    ports::{AllowAll, contract},
};

const SETTINGS: &str = "introspection = { url = 'http://127.0.0.1:1/', client_id = 'userme', client_secret = 'unused' }";

#[tokio::test]
async fn the_policy_keeps_its_contract() {
    contract::sign_in_policy(&ContractorsNeedABadge(Arc::new(AllowAll))).await;
}

#[tokio::test]
async fn a_contractor_signs_in_with_a_badge_and_not_with_a_password() -> anyhow::Result<()> {
    let userme = introspection::builder().start(SETTINGS)?;
    let services = userme.services();
    let operator = Actor::Command("test".into());
    let mut patch = ProfilePatch::default();
    patch.username = Some(Username::parse("ann")?).into();
    patch.groups = Some(vec![Group::new("contractors")]);
    patch.providers = Some(vec![badge::link("on her chip")]);
    let sub = services.edit.create(&operator, None, patch).await?.profile.sub;
    let ann = EditRequest::new(operator, sub.clone());
    services
        .accounts
        .passwords
        .set(&ann, &Password::chosen("password", "her password".into())?)
        .await?;

    let client = reqwest::Client::builder().no_proxy().build()?;
    let post = async |path: &str, body: Value| -> anyhow::Result<Value> {
        let request = client.post(userme.url(path)).header("content-type", "application/json");
        Ok(serde_json::from_str(&request.body(body.to_string()).send().await?.text().await?)?)
    };
    let denied =
        post("/auth/v1/signin", json!({"username": "ann", "password": "her password"})).await?;
    assert_eq!(denied["error_description"], "contractors sign in with their badge");
    let unknown = post("/signin/badge", json!({"secret": "a guess"})).await?;
    assert_eq!(unknown["error"], "invalid_username_or_password");

    let session = post("/signin/badge", json!({"secret": "on her chip"})).await?;
    let caller =
        services.login.run(session["access_token"].as_str().unwrap_or_default(), None).await?;
    let authentication =
        caller.token.session.as_ref().and_then(|id| caller.user.authentication_of(id));
    assert_eq!(authentication.map(|known| known.method.as_str()), Some("badge"));
    assert_eq!(services.history.list(&sub, None, 9).await?.items[0].1.method, "badge");

    services.edit.block(&ann).await?;
    assert_eq!(
        post("/signin/badge", json!({"secret": "on her chip"})).await?["error"],
        "user_blocked"
    );
    Ok(())
}
