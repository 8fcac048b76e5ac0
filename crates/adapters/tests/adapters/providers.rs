//! The providers' suite, on each adapter.

use std::sync::Arc;

use userme_adapters::{
    SystemClock,
    providers::{ClientOptions, GitHub, MiniProgram, Oidc, WeChat, WeCom},
    tokens::IssuerOptions,
};
use userme_ports::{SignInProvider, contract::sign_in_provider};
use userme_tests::{CLIENT_SECRET, third_parties, wecom};

#[tokio::test]
async fn each_provider_keeps_the_contract() {
    let (server, mut client) = (third_parties(), ClientOptions::default());
    (client.id, client.secret) = ("app".into(), CLIENT_SECRET.into());
    (client.url, client.api_url) = (server.url.parse().ok(), server.url.parse().ok());
    let issuer = IssuerOptions::new(vec![server.url.clone()]);
    let providers: [&dyn SignInProvider; 4] = [
        &Oidc::new(issuer, client.clone(), Arc::new(SystemClock)),
        &GitHub::new(client.clone()),
        &WeChat::new(client.clone()),
        &MiniProgram::new(client),
    ];
    for provider in providers {
        sign_in_provider(provider, "42", "hunter2").await;
    }
}

#[tokio::test]
async fn wecom_keeps_the_contract() {
    let server = wecom();
    let mut client = ClientOptions::default();
    client.id = "corp".into();
    client.secret = CLIENT_SECRET.into();
    client.url = server.url.parse().ok();
    client.api_url = server.url.parse().ok();
    sign_in_provider(&WeCom::new(client, "1000002".into()), "42", "hunter2").await;
}
