//! No way of signing in, or of changing an account, gets past a factor.

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};
use serde_json::{Value, json};
use userme_tests::{AuthenticatorApp, Database, on_both_engines};

use super::rig::{FACTORS, ON, SECOND_STEP, SECRET, text};
use crate::{
    harness::{Browser, Key, ME, PASSWORD, now},
    sign_up::{
        oauth_flow::with_providers,
        rig::{ANN, ANNS_PHONE, OPEN, Rig, with},
    },
};

on_both_engines!(
    no_method_gives_a_token_without_the_factor,
    a_code_changes_nothing_before_the_factor_is_given,
    sudo_asks_for_the_factor,
);

const NEW_PASSWORD: &str = "a lighthouse in june";
const APPS: &str = "[[clients]]\nid = 'wiki'\nsecret = 'a secret of the wiki'\nredirect_urls = ['https://wiki.example/cb']\n\
    [[protected_apps]]\nurl = 'https://reports.example'\n";
const AUTHORIZE: &str = "/account/authorize?response_type=code&scope=openid&client_id=wiki&redirect_uri=https://wiki.example/cb";

fn claims(token: &Value) -> Value {
    let body = text(token).split('.').nth(1).unwrap();
    serde_json::from_slice(&BASE64_URL_SAFE_NO_PAD.decode(body).unwrap()).unwrap()
}

fn no_method_gives_a_token_without_the_factor(database: Database) {
    let key = Key::new("RS256", "tickets");
    let (rig, _provider) = with_providers(database, &format!("{ON}{}", key.as_ticket_key()));
    let device = rig.here.with("x-device-id", "a");
    let by_github = || device.redeem("github", json!({})).ok();
    rig.site.import(json!({
        "sub": "ann", "internal_user_type": "administrator", "providers": [{"id": "custom", "provider_user_id": "ann-there"}],
    }));
    device.within(&device.sign_in("a")).post("user/provider/bind", by_github()).ok();
    let ann = rig.enrol_ann();
    let fields = ann.session.get(ME).ok();
    let sign_ins = || rig.site.database.connect().texts("SELECT sub FROM sign_ins").len();

    let grant = json!({"grant_type": "password", "username": "ann", "password": PASSWORD});
    let new_password = json!({"new_password": PASSWORD});
    let methods: [(&dyn Fn() -> _, &[&str]); 8] = [
        (&|| device.try_sign_in("ann", PASSWORD), &["pwd", "otp", "mfa"]),
        (&|| device.post("token", &grant), &["pwd", "otp", "mfa"]),
        (&|| device.post("signin", rig.proof(&device, ANN)), &["otp", "mfa"]),
        (&|| device.post("signin", rig.proof(&device, ANNS_PHONE)), &["otp", "sms", "mfa"]),
        (&|| device.post("signup", rig.proof(&device, ANN)), &["otp", "mfa"]),
        (&|| device.post("signin/custom", key.ticket("ann-there")), &["otp", "mfa"]),
        (&|| device.post("signin/with/provider", by_github()), &["otp", "mfa"]),
        (
            &|| device.post("reset", with(rig.proof(&device, ANN), new_password.clone())),
            &["otp", "mfa"],
        ),
    ];
    for (sign_in, amr) in methods {
        let before = sign_ins();
        let reply = sign_in();
        assert_eq!(reply.json["methods"], json!(["totp", "recovery_code"]), "{}", reply.text);
        let token = reply.challenge();
        rig.there.me(&token).refused(401, "unauthenticated");
        rig.there.answer(&token, &ann.app.wrong_code()).refused(400, "invalid_two_factor");
        assert_eq!(sign_ins(), before);
        let session = rig.there.answer(&token, &rig.code_of(&ann.app)).ok();
        rig.here.answer(&token, &ann.recovery_codes[0]).refused(400, "invalid_argument");
        let [first, refreshed] = [&session, &rig.here.refresh(&session).ok()]
            .map(|tokens| claims(&tokens["access_token"]));
        assert_eq!([&first["amr"], &refreshed["amr"]], [&json!(amr); 2]);
        assert!(
            first["auth_time"] == refreshed["auth_time"]
                && now() - first["auth_time"].as_f64().unwrap() < 60.0
        );
        let profile = rig.here.within(&session).get(ME).ok();
        assert!(profile.as_object().unwrap().keys().eq(fields.as_object().unwrap().keys()));
    }

    let link = rig.site.run("console link ann");
    let console: [&dyn Fn(&Browser) -> _; 2] = [
        &|browser| browser.post("/console/sign-in", &[("username", "ann"), ("password", PASSWORD)]),
        &|browser| browser.get(&link[link.find("/console/").unwrap()..]),
    ];
    for sign_in in console {
        let browser = Browser::new(&rig.here);
        assert_eq!(sign_in(&browser).location(), "/console/second-step");
        assert_eq!(browser.get("/console/users").location(), "/console/sign-in");
        let token = browser.cookie("userme_console_challenge");
        rig.here.answer(&token, &ann.recovery_codes[0]).refused(400, "invalid_argument");
        let there = browser.through(&rig.there);
        there.post("/console/second-step", &[("code", &rig.code_of(&ann.app))]).location();
        browser.get("/console/users/ann").says(200, "Authenticator app");
    }

    rig.site.change_settings("[mfa]\nenabled = true", "[mfa]\nenabled = false");
    let off = rig.site.serve();
    let token = off.try_sign_in("ann", PASSWORD).challenge();
    let session = off.within(&off.answer(&token, &ann.recovery_codes[0]).ok());
    session.post("user/mfa/totp", "").refused(400, "login_type_disabled");
}

#[test]
fn the_pages_and_the_apps_behind_them_ask_for_the_factor() {
    let rig = Rig::new(Database::sqlite(), &format!("{OPEN}{ON}{APPS}"));
    let ann = rig.enrol_ann();
    let browser = Browser::new(&rig.here);
    let sign_in = browser.get(AUTHORIZE);
    let step = browser.submit(sign_in.location(), &[("username", "ann"), ("password", PASSWORD)]);
    assert!(step.location().starts_with(SECOND_STEP));
    assert!(
        !browser.is_signed_in()
            && browser.get(AUTHORIZE).location().starts_with("/account/sign-in")
    );
    browser
        .submit(step.location(), &[("code", &ann.app.wrong_code())])
        .says(400, "That code is wrong");
    let back = browser.submit(step.location(), &[("code", &rig.code_of(&ann.app))]);
    let at_app = browser.get(back.location());
    let exchange = json!({
        "grant_type": "authorization_code", "code": at_app.location().split(['=', '&']).nth(1),
        "redirect_uri": "https://wiki.example/cb", "client_id": "wiki", "client_secret": "a secret of the wiki",
    });
    let id = claims(&rig.there.post("token", exchange).ok()["id_token"]);
    assert_eq!([&id["acr"], &id["amr"]], [&json!("2"), &json!(["pwd", "otp", "mfa"])]);

    // A confirmation has both steps, and the password's own form takes no password in their place.
    let confirm = browser.get("/account/password");
    let step = browser.submit(confirm.location(), &[("current_password", PASSWORD)]);
    let key = browser.get("/account").field("form_key");
    let change =
        [("form_key", key.as_str()), ("current_password", PASSWORD), ("password", NEW_PASSWORD)];
    assert!(browser.post("/account/password", &change).location().starts_with("/account/confirm"));
    assert_eq!(
        browser.submit(step.location(), &[("code", &rig.code_of(&ann.app))]).location(),
        "/account/password"
    );
    assert_eq!(
        browser.submit("/account/password", &change[2..]).location(),
        "/account?done=password"
    );

    for page in ["code", "sign-up", "reset"] {
        let browser = Browser::new(&rig.here);
        let sent = rig.sent_to(ANN).len();
        let asked = browser.submit(&format!("/account/{page}"), &[("address", ANN)]);
        let code = rig.code_after(ANN, sent);
        let step = browser.submit(asked.location(), &[("code", &code), ("password", PASSWORD)]);
        assert!(step.location() == SECOND_STEP && !browser.is_signed_in(), "{page}");
        rig.here.try_sign_in("ann", NEW_PASSWORD).challenge();
        let done = browser.submit(SECOND_STEP, &[("code", &rig.code_of(&ann.app))]);
        assert_eq!(done.text.contains("password has not changed"), page == "sign-up");
        assert!(browser.is_signed_in(), "{page}");
    }
    rig.challenge();
}

#[test]
fn a_browser_that_lacks_a_required_factor_enters_no_app() {
    let rig =
        Rig::new(Database::sqlite(), &format!("{ON}required_for_groups = ['finance']\n{APPS}"));
    let browser = Browser::new(&rig.here);
    browser.sign_in();
    assert!(browser.get(AUTHORIZE).location().starts_with("https://wiki.example/cb?code="));
    rig.site.run("users update ann --group finance");
    assert!(browser.get(&format!("{AUTHORIZE}&prompt=none")).location().contains("login_required"));
    for entry in [AUTHORIZE, "/account/enter?app=reports.example&state=s&to=/"] {
        let reply = browser.get(entry);
        assert!(
            reply.location().starts_with("/account/sign-in")
                && reply.location().ends_with("fresh=1")
        );
    }
}

fn a_code_changes_nothing_before_the_factor_is_given(database: Database) {
    let rig = Rig::new(database, &format!("{OPEN}{ON}"));
    let cyd = rig.here.within(&rig.sign_up("cyd@example", json!({})).ok()).add_app();
    let is_password = |password| rig.there.try_sign_in("cyd@example", password).status == 403;

    let token = rig.sign_up("cyd@example", json!({"password": PASSWORD})).challenge();
    assert!(!is_password(PASSWORD));
    rig.there.answer(&token, &cyd.recovery_codes[0]).ok();
    assert!(is_password(PASSWORD));
    let token = rig.sign_up("cyd@example", json!({"password": NEW_PASSWORD})).challenge();
    assert_eq!(rig.there.answer(&token, &cyd.recovery_codes[1]).ok()["password_kept"], true);

    let earlier = rig.here.try_sign_in("cyd@example", PASSWORD).challenge();
    let reset = with(rig.proof(&rig.here, "cyd@example"), json!({"new_password": NEW_PASSWORD}));
    let token = rig.here.post("reset", reset).challenge();
    assert!(is_password(PASSWORD) && !is_password(NEW_PASSWORD));
    cyd.session.get(ME).ok();
    let session = rig.there.within(&rig.there.answer(&token, &cyd.recovery_codes[2]).ok());
    assert!(is_password(NEW_PASSWORD) && !is_password(PASSWORD));
    cyd.session.get(ME).refused(401, "unauthenticated");
    rig.here.answer(&earlier, &cyd.recovery_codes[3]).refused(400, "invalid_argument");
    let left = session.get(FACTORS).ok();
    assert_eq!(
        [&left["factors"][0]["id"], &left["recovery_codes_left"]],
        [&json!(cyd.id), &json!(7)]
    );
}

#[test]
fn a_hand_over_removes_a_claimants_factor_but_not_an_administrators() {
    let rig = Rig::new(Database::sqlite(), &format!("{OPEN}{ON}"));
    let user = |id: &str| {
        let totp = json!([{"totp": {"secret": SECRET}}]);
        json!({"user_id": format!("auth0|{id}"), "email": format!("{id}@example"), "email_verified": false, "mfa_factors": totp})
    };
    let file = json!([user("cyd"), user("root")]);
    rig.site.import(&file);
    rig.site.run("users update auth0|root --internal-user-type administrator");

    let owner = rig.here.within(&rig.sign_up("cyd@example", json!({})).ok());
    rig.site.import(&file);
    assert_eq!(owner.get(FACTORS).ok()["factors"], json!([]));

    let before = rig.site.json("users get auth0|root");
    let token = rig.sign_up("root@example", json!({})).challenge();
    assert_eq!(rig.site.json("users get auth0|root"), before);
    let root =
        rig.here.within(&rig.there.answer(&token, &AuthenticatorApp::new(SECRET).code()).ok());
    assert_eq!(root.get(ME).ok()["email_verified"], true);
    assert_eq!(root.get(FACTORS).ok()["factors"][0]["type"], "totp");
}

fn sudo_asks_for_the_factor(database: Database) {
    let rig = Rig::new(database, &format!("{OPEN}{ON}"));
    let session = rig.here.within(&rig.here.sign_in("first"));
    let from_before = session.sudo(PASSWORD).ok();
    let ann = session.add_app();
    let change = |sudo_token: &Value| {
        let body = json!({"new_password": NEW_PASSWORD, "sudo_token": sudo_token});
        session.send("PATCH", "/auth/v1/user/password", body)
    };
    change(&from_before["sudo_token"]).refused(403, "permission_denied");
    session.post("user/sudo", rig.proof(&session, ANN)).challenge();
    let token = session.sudo(PASSWORD).challenge();
    change(&json!(token)).refused(403, "permission_denied");
    let answer =
        |code: String| session.post("user/sudo", json!({"mfa_token": token, "code": code}));
    answer(ann.app.wrong_code()).refused(400, "invalid_two_factor");
    change(&answer(ann.app.next_code()).ok()["sudo_token"]).ok();
}
