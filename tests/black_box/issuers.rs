//! Tokens and key sets as real issuers send them.

use std::{
    thread,
    time::{Duration, Instant},
};

use serde_json::{Value, json};
use userme_tests::{Database, on_both_engines};

use crate::harness::{
    Key, KeyServer, Server, Site, base64, eventually, free_port, now, one_at_a_time,
};

on_both_engines!(a_first_token_creates_one_user_of_its_own);

fn with_ann(settings: &str) -> (Site, Server) {
    let site = Site::new(Database::sqlite(), settings);
    site.import(json!([{"sub": "ann"}, {"sub": "linked", "providers": [{"id": "sso", "provider_user_id": "auth0|7"}]}]));
    let server = site.serve();
    (site, server)
}

#[test]
fn odd_but_good_tokens_pass() {
    let keys = ["RS256", "RS512", "PS256", "ES256", "ES384", "EdDSA"].map(|alg| Key::new(alg, alg));
    let mut nameless = Key::new("ES256", "").jwk();
    nameless["x"] = json!(7);
    let junk = [
        json!({"kty": "RSA", "use": "enc", "kid": "enc"}),
        json!({"kty": "EC", "crv": "P-521"}),
        json!("text"),
        nameless,
    ];
    let issuer = KeyServer::start(&[&junk[..], &keys.each_ref().map(Key::jwk)].concat());
    let (_site, server) = with_ann(&issuer.settings("audiences = ['account']"));
    for key in &keys {
        server.me(&key.sign(&issuer.claims(json!({})))).ok();
    }
    for (header, claims) in [
        (json!({"kid": null}), json!({})),
        (json!({"cat": 7, "list": [1]}), json!({})),
        (json!({}), json!({"aud": ["other", "account"]})),
        (json!({}), json!({"iat": now() + 20.0, "nbf": now() + 20.0})),
        (json!({}), json!({"iat": null, "roles": vec!["a-long-role-name"; 1000]})),
    ] {
        server.me(&keys[0].sign_with(header, &issuer.claims(claims))).ok();
    }
    assert!(server.log().contains("it is not for signatures"));
    assert!(issuer.requests().iter().all(|request| request.contains("user-agent: userme/")));
}

#[test]
fn bad_tokens_are_refused_each_for_its_reason() {
    let (key, theirs, forger) =
        (Key::new("RS256", "k"), Key::new("ES256", "theirs"), Key::new("RS256", "k"));
    let weak = json!({"kty": "RSA", "kid": "weak", "n": base64([0xff; 128]), "e": "AQAB"});
    let issuer =
        KeyServer::start(&[key.jwk(), weak, json!({"kty": "oct", "kid": "oct", "k": "AAAA"})]);
    let (other, bystander) = (KeyServer::start(&[theirs.jwk()]), KeyServer::start(&[forger.jwk()]));
    let (site, server) = with_ann(
        &(issuer.settings("") + &other.settings("provider = 'sso'\naudience_claim = 'client_id'")),
    );
    let (good, with) =
        (issuer.claims(json!({})), |changes: Value| key.sign(&issuer.claims(changes)));
    let near_miss = with(json!({"iss": issuer.issuer.trim_end_matches('/')}));
    for (token, reason) in [
        (
            forger.sign_with(
                json!({"jku": format!("{}keys", bystander.issuer), "jwk": forger.jwk()}),
                &good,
            ),
            "signature is wrong",
        ),
        (key.sign_with(json!({"alg": "none"}), &good), "algorithm none"),
        (key.sign_with(json!({"alg": "HS256", "kid": "oct"}), &good), "algorithm HS256"),
        (key.sign_with(json!({"kid": "weak"}), &good), "no RS256 key with id weak"),
        (key.sign_with(json!({"crit": ["cat"], "cat": 7}), &good), "critical"),
        (theirs.sign(&good), "no ES256 key"),
        (forger.sign(&bystander.claims(json!({}))), "is not trusted"),
        (near_miss.clone(), "is not trusted"),
        (with(json!({"exp": 1_700_000_000})), "token expired at 2023-11-14T22:13:20Z"),
        (with(json!({"nbf": now() + 120.0})), "not valid before"),
        (with(json!({"aud": "elsewhere"})), "audience elsewhere is not accepted"),
        (with(json!({"aud": null, "client_id": "demo-env"})), "aud claim"),
        (with(json!({"exp": null})), "exp claim"),
        (with(json!({"iss": null})), "iss claim"),
        (with(json!({"sub": null})), "sub claim"),
        (with(json!({"sub": ""})), "sub claim"),
    ] {
        let reply = server.me(&token);
        assert!(reply.refused(401, "unauthenticated").contains(reason), "{reason}: {}", reply.text);
    }
    for claims in [
        json!({"is_anonymous": true}),
        json!({"role": "service_role"}),
        json!({"scope": "openid anonymous"}),
    ] {
        server.me(&with(claims)).refused(403, "permission_denied");
    }
    assert_eq!(bystander.requests().len(), 0);
    assert!(server.log().contains("almost matches") && server.log().contains("1024 bits"));
    assert!(
        String::from_utf8(site.feed(&["token", "check", "-"], &near_miss).stdout)
            .unwrap()
            .contains("almost matches")
    );

    let of_other = |sub: &str| {
        theirs.sign(&other.claims(json!({"sub": sub, "aud": null, "client_id": "demo-env"})))
    };
    assert_eq!(server.me(&of_other("auth0|7")).ok()["sub"], "linked");
    server.me(&of_other("ann")).refused(404, "user_not_found");
}

#[test]
fn a_cached_token_expires_and_dies_with_its_key() {
    let (old, new) = (Key::new("EdDSA", "old"), Key::new("EdDSA", "new"));
    let issuer = KeyServer::start(&[old.jwk()]);
    let (_site, server) = with_ann(&issuer.settings(""));
    let (lasting, brief) = (
        old.sign(&issuer.claims(json!({}))),
        old.sign(&issuer.claims(json!({"exp": now() + 2.0}))),
    );
    server.me(&lasting).ok();
    eventually("the token expires", 10, || {
        server.me(&brief).text.contains("expired").then_some(())
    });
    issuer.publish(&[new.jwk()]);
    server.me(&new.sign(&issuer.claims(json!({})))).ok();
    server.me(&lasting).refused(401, "unauthenticated");
}

#[test]
fn a_failing_key_server_is_an_outage_that_ends_by_itself() {
    let _turn = one_at_a_time();
    let key = Key::new("EdDSA", "k");
    let issuer = KeyServer::start(&[]);
    let closed = format!(
        "[[issuers]]\nissuer = 'closed'\nprovider = 'p'\njwks_url = 'http://127.0.0.1:{}/'",
        free_port()
    );
    let (site, server) = with_ann(&(issuer.settings("") + &closed));
    let token = key.sign(&issuer.claims(json!({})));
    server.me(&key.sign(&issuer.claims(json!({"iss": "closed"})))).refused(503, "unavailable");
    for answer in
        [Some(r#"{"keys": []}"#.to_owned()), Some("<html>".into()), Some(" ".repeat(2 << 20)), None]
    {
        issuer.answer(answer);
        let asked = Instant::now();
        server.me(&token).refused(503, "unavailable");
        assert!(asked.elapsed() < Duration::from_secs(3));
    }
    assert!(server.log().contains("publishes no asymmetric keys"));
    server.me(&site.token("ann")).ok();
    issuer.publish(&[key.jwk()]);
    eventually("service returns", 5, || (server.me(&token).status == 200).then_some(()));
    issuer.answer(None);
    server.me(&key.sign(&issuer.claims(json!({})))).ok();
}

fn a_first_token_creates_one_user_of_its_own(database: Database) {
    let key = Key::new("EdDSA", "k");
    let issuer = KeyServer::start(&[key.jwk()]);
    let site = Site::new(
        database,
        &issuer
            .settings("provider = 'sso'\ncreate_users = true\ngroups_claim = 'realm_access.roles'"),
    );
    site.import(json!({"sub": "ann", "email": "ann@example"}));
    let server = site.serve();
    let claims = json!({
        "name": "Other Ann", "preferred_username": "other", "email": "ANN@example", "email_verified": true,
        "internal_user_type": "administrator", "scope": "userme:admin", "realm_access": {"roles": ["administrator", "staff"]},
    });
    let token = key.sign(&issuer.claims(claims));
    let made = thread::scope(|scope| {
        [(); 8].map(|()| scope.spawn(|| server.me(&token).ok())).map(|first| first.join().unwrap())
    });
    let user = &made[0];
    assert!(
        made.iter().all(|other| other == user) && user["sub"] != "ann" && user["email"].is_null()
    );
    assert_eq!(
        (&user["username"], &user["groups"][1]["id"], &user["providers"][0]["id"]),
        (&json!("other"), &json!("staff"), &json!("sso"))
    );
    assert_eq!(site.json("users list").as_array().unwrap().len(), 2);
    server.bearing(&token).get("/admin/v1/users").refused(403, "permission_denied");

    site.run("users sign-out other");
    server.me(&token).refused(401, "unauthenticated");
    let second = key.sign(&issuer.claims(json!({})));
    server.me(&second).ok();
    site.run("users delete other");
    server.me(&second).refused(401, "unauthenticated");
    assert_ne!(server.me(&key.sign(&issuer.claims(json!({})))).ok()["sub"], user["sub"]);
    server.me(&second).refused(401, "unauthenticated");
}
