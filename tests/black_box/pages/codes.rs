//! Sign-in by a code, sign-up and reset.

use userme_tests::{Database, on_both_engines};

use super::rig::{ANN, NEW_PASSWORD, Rig};
use crate::harness::{Browser, PASSWORD, with_ann};

on_both_engines!(
    a_sign_up_survives_its_mistakes_and_returns_to_its_page,
    a_reset_ends_every_browsers_session_on_every_replica,
);

fn a_sign_up_survives_its_mistakes_and_returns_to_its_page(database: Database) {
    let rig = Rig::new(database, "signup.enabled = true");
    let browser = Browser::new(&rig.here);
    let page = "/account/sign-up?return_to=/account/history";
    browser.submit(page, &[("address", "new at example")]).says(400, "not an email address");
    let (next, code) = rig.ask(&browser, page, "new@example");
    let attempt = |code: &str, name: &str, password: &str| {
        browser.submit(&next, &[("code", code), ("name", name), ("password", password)])
    };
    attempt("000000", "New", NEW_PASSWORD).says(400, "That code is wrong");
    attempt(&code, "New", "short").says(400, "8 to 128 characters");
    attempt(&code, "New", "Password123").says(400, "very common");
    // By now the code is used up, so the page carries its token.
    let refused = attempt(&code, "anonymous", NEW_PASSWORD);
    refused.says(400, "is reserved");
    let token = refused.field("verification_token");
    let fields =
        [("verification_token", token.as_str()), ("name", "New"), ("password", NEW_PASSWORD)];
    assert_eq!(browser.submit(&next, &fields).location(), "/account/history");
    assert!(browser.through(&rig.there).is_signed_in());
    let user = rig.site.json("users get new@example");
    assert!(user["name"] == "New" && user["email_verified"] == true);
    rig.there.try_sign_in("new@example", NEW_PASSWORD).ok();

    let again = Browser::new(&rig.here);
    rig.prove(&again, page, "new@example", &[("password", PASSWORD)]).says(200, "has not changed");
    assert!(again.is_signed_in());
    rig.there.try_sign_in("new@example", NEW_PASSWORD).ok();
}

fn a_reset_ends_every_browsers_session_on_every_replica(database: Database) {
    let rig = Rig::new(database, "");
    let thief = rig.signed_in().through(&rig.there);
    assert!(thief.is_signed_in());
    let owner = Browser::new(&rig.here);
    let (next, code) = rig.ask(&owner, "/account/reset?return_to=/account/history", ANN);
    owner.submit(&next, &[("code", &code), ("password", "iloveyou")]).says(400, "very common");
    let reply = owner.submit(&next, &[("code", &code), ("password", NEW_PASSWORD)]);
    assert_eq!([thief.is_signed_in(), owner.is_signed_in()], [false; 2]);
    assert_eq!(owner.get(reply.location()).field("username"), ANN);
    let signed_in =
        owner.submit(reply.location(), &[("username", ANN), ("password", NEW_PASSWORD)]);
    assert_eq!(signed_in.location(), "/account/history");
}

#[test]
fn a_code_signs_in_and_no_page_tells_who_has_an_account() {
    let rig = Rig::new(Database::sqlite(), "");
    for address in [ANN, "+8613000000002"] {
        let browser = Browser::new(&rig.here);
        assert_eq!(rig.prove(&browser, "/account/code", address, &[]).location(), "/account");
        browser.get("/account").says(200, "Code by");
    }
    let stranger = Browser::new(&rig.here);
    for page in ["/account/code", "/account/reset"] {
        for address in ["bob@example", "nobody@example"] {
            let next = stranger.submit(page, &[("address", address)]);
            stranger.get(next.location()).says(200, &format!("If {address} has an account"));
        }
    }
    assert_eq!(stranger.get("/account/sign-up").status, 404);
    assert!(rig.codes_sent_to("nobody@example").is_empty());
}

#[test]
fn inputs_say_what_a_password_manager_or_a_phone_should_fill_in() {
    let rig = Rig::new(Database::sqlite(), "signup.enabled = true");
    let browser = rig.signed_in();
    let sent = "to=new@example&sent=unknown";
    for (page, kinds) in [
        ("sign-in?fresh=1".into(), &["username", "current-password"][..]),
        ("code".into(), &["username"]),
        (format!("sign-up?{sent}"), &["one-time-code", "name", "username", "new-password"]),
        (format!("reset?{sent}"), &["one-time-code", "username", "new-password"]),
        ("password".into(), &["username", "current-password", "new-password"]),
    ] {
        let text = browser.get(&format!("/account/{page}")).text;
        let inputs = text.split("autocomplete=\"").skip(1);
        let found: Vec<_> = inputs.filter_map(|rest| rest.split('"').next()).collect();
        assert_eq!(found, kinds, "{page}");
    }
}

#[test]
fn only_the_configured_methods_are_offered() {
    let site = with_ann(Database::sqlite(), super::ON);
    let server = site.serve();
    let browser = Browser::new(&server);
    assert!(!browser.get(super::SIGN_IN).text.contains("/account/reset"));
    browser.sign_in();
    for page in ["code", "reset", "sign-up", "email", "confirm/code", "callback/github", "demo"] {
        browser.get(&format!("/account/{page}")).says(404, "no such page");
    }
}
