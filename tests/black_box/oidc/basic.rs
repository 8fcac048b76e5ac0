use std::{thread::sleep, time::Duration};

use serde_json::{Value, json};
use userme_tests::{Database, on_both_engines};

use super::rig::{
    CALLBACK, PKCE, Rig, SECRET, VERIFIER, answer, error_of, form, query_of, request, text,
};
use crate::harness::{Browser, now};

on_both_engines!(the_code_flow_signs_a_user_in, a_reused_code_is_refused_and_ends_its_tokens);

fn keys(object: &Value) -> Vec<&str> {
    let mut keys: Vec<&str> = object.as_object().unwrap().keys().map(String::as_str).collect();
    keys.sort_unstable();
    keys
}

fn the_code_flow_signs_a_user_in(database: Database) {
    let rig = Rig::start(database, "");
    let to_sign_in = rig.browser.get(&request("wiki", "scope=openid&nonce=n%261"));
    let code = answer(&rig.sign_in_at(&to_sign_in))["code"].clone();
    assert!(code.len() * 6 >= 128);
    let reply = rig.redeem("wiki", &code, &[]);
    assert_eq!([reply.header("cache-control"), reply.header("pragma")], ["no-store", "no-cache"]);
    let tokens = reply.ok();
    assert_eq!([&tokens["token_type"], &tokens["scope"]], ["Bearer", "openid"]);
    let claims = rig.id_claims(&tokens);
    assert_eq!([&claims["sub"], &claims["aud"], &claims["nonce"]], ["ann", "wiki", "n&1"]);
    assert_eq!(claims["amr"], json!(["pwd"]));
    assert!(
        claims["exp"].as_i64() > Some(now() as i64)
            && claims["auth_time"].as_i64() <= claims["iat"].as_i64()
    );
    let expected =
        ["acr", "amr", "at_hash", "aud", "auth_time", "exp", "iat", "iss", "nonce", "sid", "sub"];
    assert_eq!(keys(&claims), expected, "no claim that was not asked for");

    let code = rig.code("scope=openid");
    let in_form = form(&[
        ("grant_type", "authorization_code"),
        ("code", &code),
        ("redirect_uri", CALLBACK),
        ("client_id", "wiki"),
        ("client_secret", SECRET),
    ]);
    let second = rig.server.send("POST", "/auth/v1/token", in_form).ok();
    assert_eq!(rig.id_claims(&second)["nonce"], Value::Null);
    let log = rig.server.log();
    assert!(
        !log.contains(&code) && !log.contains(SECRET) && !log.contains(text(&second, "id_token"))
    );
}

#[test]
fn userinfo_takes_the_token_in_three_ways() {
    let rig = Rig::signed_in();
    let tokens = rig.tokens("scope=openid");
    let in_body = form(&[("access_token", text(&tokens, "access_token"))]);
    for reply in [
        rig.userinfo(&tokens),
        rig.server.within(&tokens).send("POST", "/auth/v1/userinfo", ""),
        rig.server.send("POST", "/auth/v1/userinfo", &in_body),
    ] {
        assert_eq!(reply.ok(), json!({"sub": "ann"}));
    }
    assert_eq!(rig.server.within(&tokens).send("POST", "/auth/v1/userinfo", &in_body).status, 400);
    let refusal = rig.server.bearing("junk").get("/auth/v1/userinfo");
    assert!(refusal.status == 401 && refusal.header("www-authenticate").contains("invalid_token"));
}

#[test]
fn each_scope_gives_its_claims_in_the_standards_types_and_in_the_id_token_too() {
    let rig = Rig::signed_in();
    rig.site.import(json!({"sub": "ann", "name": "安 <b>", "gender": "FEMALE"}));
    rig.site.database.connect().run("UPDATE users SET picture = ' ', email_verified = false");
    let updated_at =
        rig.userinfo(&rig.tokens("scope=openid+profile")).ok()["updated_at"].as_i64().unwrap();
    let profile = json!({"name": "安 <b>", "preferred_username": "ann", "gender": "female", "updated_at": updated_at});
    let email = json!({"email": "Ann@example", "email_verified": false});
    let phone = json!({"phone_number": "+8613000000001", "phone_number_verified": false});
    let groups = json!({"groups": ["staff"]});
    for (scope, parts) in [
        ("openid+profile", vec![&profile]),
        ("email+openid", vec![&email]),
        ("openid+address", vec![]),
        ("openid+phone", vec![&phone]),
        (
            "groups+phone+address+email+profile+openid+offline_access",
            vec![&profile, &email, &phone, &groups],
        ),
    ] {
        let mut expected = json!({"sub": "ann"});
        for part in parts {
            expected.as_object_mut().unwrap().extend(part.as_object().unwrap().clone());
        }
        let tokens = rig.tokens(&format!("scope={scope}"));
        assert_eq!(rig.userinfo(&tokens).ok(), expected, "{scope}");
        let claims = rig.id_claims(&tokens);
        assert!(keys(&expected).iter().all(|key| claims[key] == expected[key]), "{claims}");
    }
    rig.site.import(json!({"sub": "ann", "email": "Ann@example", "email_verified": true}));
    assert_eq!(rig.id_claims(&rig.tokens("scope=openid+email"))["email_verified"], true);
    rig.site.database.connect().run(r#"UPDATE users SET ownership = '{"phone":"proved"}'"#);
    assert_eq!(rig.id_claims(&rig.tokens("scope=openid+phone"))["phone_number_verified"], true);
}

#[test]
fn optional_and_unknown_parameters_do_no_harm() {
    let rig = Rig::signed_in();
    for more in [
        "extra=foobar&approval_prompt=force",
        "display=page",
        "display=popup",
        "login_hint=ann%40example",
        "ui_locales=se",
        "claims_locales=se",
        "prompt=consent",
        "response_mode=query&max_age=",
        "acr_values=1+2",
    ] {
        assert_eq!(
            rig.id_claims(&rig.tokens(&format!("{more}&scope=openid")))["acr"],
            "1",
            "{more}"
        );
    }
    let essential =
        form(&[("claims", r#"{"userinfo": {"preferred_username": {"essential": true}}}"#)]);
    let tokens = rig.tokens(&format!("scope=openid&{essential}"));
    assert_eq!(rig.userinfo(&tokens).ok()["preferred_username"], "ann");
    rig.redeem("wiki", &rig.code(PKCE), &[("code_verifier", VERIFIER)]).ok();

    // Another site's POST has no cookies, so it is repeated as a GET.
    let whole = request("wiki", "scope=openid");
    let (path, body) = whole.split_once('?').unwrap();
    let posted = rig.server.with("sec-fetch-site", "cross-site").send("POST", path, body);
    assert!(answer(&rig.browser.get(posted.location())).contains_key("code"));

    let stranger = Browser::new(&rig.server);
    let page = stranger.get(
        stranger.get(&request("wiki", "login_hint=ann%40example&ui_locales=se+zh-CN")).location(),
    );
    page.says(200, "ann@example");
    page.says(200, "lang=\"zh-CN\"");
}

#[test]
fn prompt_login_and_a_short_max_age_ask_again_and_other_apps_stay_signed_in() {
    let rig = Rig::signed_in();
    let first = rig.tokens("");
    let mut auth_time = rig.id_claims(&first)["auth_time"].as_i64();
    for more in ["prompt=login", "max_age=1", "max_age=0"] {
        sleep(Duration::from_millis(1100));
        let to_sign_in = rig.browser.get(&request("wiki", more));
        let skipped = rig.browser.get(&query_of(to_sign_in.location())["return_to"]);
        assert!(skipped.location().starts_with("/account/sign-in"), "{more}");
        let code = &answer(&rig.sign_in_at(&to_sign_in))["code"];
        let later = rig.id_claims(&rig.redeem("wiki", code, &[]).ok())["auth_time"].as_i64();
        assert!(later > auth_time, "{more}");
        auth_time = later;
    }
    rig.refresh("wiki", &first).ok();
}

#[test]
fn a_session_that_is_good_enough_shows_no_page_and_keeps_its_time() {
    let rig = Rig::start(Database::sqlite(), "");
    assert_eq!(
        answer(&rig.browser.get(&request("wiki", "prompt=none")))["error"],
        "login_required"
    );
    rig.browser.sign_in();
    let first = rig.tokens("");
    let hint = format!("prompt=none&id_token_hint={}", text(&first, "id_token"));
    sleep(Duration::from_millis(1100));
    for more in ["prompt=none", "max_age=10000", &hint] {
        let claims = rig.id_claims(&rig.tokens(more));
        assert_eq!(claims["sub"], "ann");
        assert_eq!(claims["auth_time"], rig.id_claims(&first)["auth_time"]);
    }
    assert_eq!(
        answer(&rig.browser.get(&request("wiki", "prompt=none&max_age=1")))["error"],
        "login_required"
    );

    rig.site.run_with("users set-password bob", "bob's own password\n");
    rig.browser.try_sign_in("bob", "bob's own password").location();
    assert_eq!(answer(&rig.browser.get(&request("wiki", &hint)))["error"], "login_required");
}

#[test]
fn a_bad_request_is_answered_at_the_clients_address_with_the_issuer() {
    let rig = Rig::signed_in();
    let long = format!("nonce={}", "n".repeat(6000));
    let wiki = |more| request("wiki", more);
    for (url, error) in [
        (wiki("").replace("response_type=code&", ""), "invalid_request"),
        (wiki("").replace("=code", "=token"), "unsupported_response_type"),
        (wiki("request=e30.e30."), "request_not_supported"),
        (wiki("request_uri=https%3A%2F%2Fwiki.example%2Fr"), "request_uri_not_supported"),
        (wiki("scope=openid&scope=email"), "invalid_request"),
        (wiki("prompt=none+login"), "invalid_request"),
        (wiki("max_age=-1"), "invalid_request"),
        (wiki("response_mode=fragment"), "invalid_request"),
        (wiki("claims=%7B"), "invalid_request"),
        (wiki("id_token_hint=junk"), "invalid_request"),
        (wiki(&PKCE.replace("S256", "plain")), "invalid_request"),
        (wiki(&long), "invalid_request"),
    ] {
        let answer = answer(&rig.browser.get(&url));
        assert_eq!((answer["error"].as_str(), answer.get("code")), (error, None), "{url}");
    }
}

#[test]
fn an_address_that_is_not_registered_gets_a_page_and_never_a_redirect() {
    let rig = Rig::signed_in();
    for url in [
        request("wiki", "").replace("callback", "callback%2Fx"),
        request("wiki", "").replace("callback", "callback%3Fx%3D1"),
        request("wiki", "request=e30.e30.").replace("wiki.example", "%3Cb%3E.example"),
        request("wiki", "redirect_uri=https%3A%2F%2Fother.example"),
        request("plain", ""),
        request("unknown", ""),
        "/account/authorize?client_id=wiki&response_type=code".into(),
    ] {
        let page = rig.browser.get(&url);
        assert_eq!((page.status, page.header("location")), (400, ""), "{url}");
        assert!(page.header("content-security-policy").contains("frame-ancestors 'none'"));
        assert!(page.text.contains("<h1>") && !page.text.contains("<b>"));
    }
}

fn a_reused_code_is_refused_and_ends_its_tokens(database: Database) {
    let rig = Rig::start(database, "");
    rig.browser.sign_in();
    let code = rig.code("");
    let tokens = rig.redeem("wiki", &code, &[]).ok();
    assert_eq!(error_of(&rig.redeem("other", &code, &[])), (400, "invalid_grant"));
    rig.userinfo(&tokens).ok();
    assert_eq!(error_of(&rig.redeem("wiki", &code, &[])), (400, "invalid_grant"));
    assert_eq!(rig.userinfo(&tokens).status, 401);
    assert_eq!(error_of(&rig.refresh("wiki", &tokens)), (400, "invalid_grant"));

    let code = rig.code("");
    rig.site
        .database
        .connect()
        .run("UPDATE sessions SET expires_at = first_seen WHERE scope IS NOT NULL");
    assert_eq!(error_of(&rig.redeem("wiki", &code, &[])), (400, "invalid_grant"));
}

#[test]
fn a_refresh_keeps_the_user_and_the_time_and_is_the_clients_own() {
    let rig = Rig::signed_in();
    let first = rig.tokens("scope=openid+email&nonce=n");
    assert_eq!(error_of(&rig.refresh("other", &first)), (400, "invalid_grant"));
    let reply = rig.refresh("wiki", &first);
    assert_eq!(reply.header("cache-control"), "no-store");
    let second = reply.ok();
    assert_ne!(second["refresh_token"], first["refresh_token"]);
    let [old, new] = [&first, &second].map(|tokens| rig.id_claims(tokens));
    for name in ["iss", "sub", "aud", "auth_time", "sid", "email"] {
        assert_eq!(old[name], new[name], "{name}");
    }
    assert_eq!(new["nonce"], Value::Null);
    rig.userinfo(&second).ok();
}

#[test]
fn two_tabs_each_finish_their_own_request_and_keep_their_tokens() {
    let rig = Rig::start(Database::sqlite(), "");
    let tabs =
        ["one", "two"].map(|nonce| rig.browser.get(&request("wiki", &format!("nonce={nonce}"))));
    let second = rig.sign_in_at(&tabs[1]);
    let first = rig.browser.get(rig.browser.get(tabs[0].location()).location());
    let tokens = [first, second].map(|reply| rig.redeem("wiki", &answer(&reply)["code"], &[]).ok());
    assert_eq!(
        tokens.each_ref().map(|tokens| rig.id_claims(tokens)["nonce"].take()),
        ["one", "two"]
    );
    assert_eq!(tokens.map(|tokens| rig.userinfo(&tokens).status), [200, 200]);
}
