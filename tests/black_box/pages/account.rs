//! "My account".

use userme_tests::{Database, on_both_engines};

use super::rig::{ANN, NEW_PASSWORD, Rig};
use crate::harness::{Browser, PASSWORD};

on_both_engines!(a_user_edits_their_profile_ends_a_device_and_changes_their_password);

fn a_user_edits_their_profile_ends_a_device_and_changes_their_password(database: Database) {
    let rig = Rig::new(database, "");
    let (browser, other) = (rig.signed_in(), rig.signed_in().through(&rig.there));
    let save = |username| {
        browser.submit("/account", &[("save", "1"), ("name", "<安>"), ("username", username)])
    };
    let refused = save("BOB");
    refused.says(409, "username is taken");
    assert!(refused.field("name").contains('安') && !refused.text.contains("<安>"));
    save("ann").location();
    assert_eq!(rig.site.json("users get ann")["name"], "<安>");

    let device = browser.get("/account").field("end_device");
    for _double_click in 0..2 {
        browser.submit("/account", &[("end_device", &device)]).location();
    }
    assert_eq!([browser.is_signed_in(), other.is_signed_in()], [true, false]);

    other.sign_in();
    let change = |current, new| {
        browser.submit("/account/password", &[("current_password", current), ("password", new)])
    };
    change("a guess", NEW_PASSWORD).says(400, "not your password");
    change(PASSWORD, "qwertyuiop").says(400, "very common");
    assert!(change("", NEW_PASSWORD).location().starts_with("/account/confirm?"));
    assert_eq!(change(PASSWORD, NEW_PASSWORD).location(), "/account?done=password");
    assert_eq!([browser.is_signed_in(), other.is_signed_in()], [true, false]);

    browser
        .submit("/account/delete", &[("current_password", PASSWORD)])
        .says(400, "not your password");
    browser.submit("/account/delete", &[("current_password", NEW_PASSWORD)]).location();
    rig.site.fails("users get ann", "");
}

#[test]
fn an_old_session_must_confirm_before_it_changes_an_address() {
    let rig = Rig::new(Database::sqlite(), "");
    let browser = rig.signed_in();
    rig.prove(&browser, "/account/phone", "+8613000000002", &[]).says(409, "Another account has");
    let (next, code) = rig.ask(&browser, "/account/email", "thief@example");
    rig.age_sessions();
    assert!(browser.submit(&next, &[("code", &code)]).location().starts_with("/account/confirm?"));
    assert_eq!(rig.site.json("users get ann")["email"], ANN);

    let confirm = browser.get("/account/email").location().to_owned();
    browser.submit(&confirm, &[("current_password", "a guess")]).says(400, "not your password");
    assert_eq!(
        browser.submit(&confirm, &[("current_password", PASSWORD)]).location(),
        "/account/email"
    );
    assert_eq!(
        rig.prove(&browser, "/account/email", "new@example", &[]).location(),
        "/account?done=save"
    );
    assert_eq!(rig.site.json("users get ann")["email"], "new@example");
}

#[test]
fn a_user_without_a_password_confirms_by_a_code_to_their_own_address() {
    let rig = Rig::new(Database::sqlite(), "");
    let browser = Browser::new(&rig.here);
    rig.prove(&browser, "/account/code", "bob@example", &[]).location();
    let confirm = browser.get("/account/password").location().replace("confirm", "confirm/code");
    assert!(rig.prove(&browser, &confirm, ANN, &[]).status >= 400);
    assert_eq!(rig.prove(&browser, &confirm, "bob@example", &[]).location(), "/account/password");
    browser.submit("/account/password", &[("password", NEW_PASSWORD)]).location();
    rig.there.try_sign_in("bob", NEW_PASSWORD).ok();
}

#[test]
fn the_history_is_the_users_own_and_comes_in_pages() {
    let rig = Rig::new(Database::sqlite(), "");
    rig.here.with("user-agent", "<the oldest>").sign_in("phone");
    let browser = rig.signed_in();
    for _ in 0..24 {
        rig.here.sign_in("phone");
    }
    let newest = browser.get("/account/history");
    assert!(!newest.text.contains("the oldest"));
    let (_, cursor) = newest.text.split_once("?before=").unwrap();
    let older = format!("/account/history?before={}", cursor.split('"').next().unwrap());
    browser.get(&older).says(200, "&#60;the oldest&#62;");
    assert_eq!(browser.get("/account/history?before=%00").status, 400);

    rig.prove(&browser, "/account/code", "bob@example", &[]).location();
    assert!(!browser.get(&older).text.contains("the oldest"));
}

#[test]
fn every_form_needs_its_csrf_token() {
    let rig = Rig::new(Database::sqlite(), "signup.enabled = true");
    let browser = rig.signed_in();
    let theirs = rig.signed_in().get("/account").field("form_key");
    let fields = [
        ("form_key", theirs.as_str()),
        ("address", ANN),
        ("current_password", PASSWORD),
        ("save", "1"),
    ];
    for page in [
        "",
        "/code",
        "/sign-up",
        "/reset",
        "/confirm",
        "/confirm/code",
        "/password",
        "/email",
        "/phone",
        "/delete",
    ] {
        browser.post(&format!("/account{page}"), &fields).says(403, "came from another site");
    }
    assert!(browser.is_signed_in() && rig.codes_sent_to(ANN).is_empty());
}
