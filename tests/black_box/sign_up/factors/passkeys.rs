//! Passkeys, as a second factor and as a sign-in by themselves.

use userme_tests::{Database, SoftPasskey, on_both_engines};

use super::rig::{ON, SECOND_STEP, text};
use crate::{
    harness::{Browser, PASSWORD, Reply},
    sign_up::rig::Rig,
};

on_both_engines!(a_passkey_signs_in_alone_or_after_a_password);

const ORIGIN: &str = "http://localhost:8080";
const SIGN_IN: &str = "/account/sign-in?fresh=1";
const REFUSED: &str = "That passkey was not accepted";

/// A form as its script posts it: the fields of the second request.
fn fill(
    browser: &Browser,
    page: &str,
    action: &str,
    sign: impl Fn(&str) -> String,
) -> [(&'static str, String); 3] {
    let key = if page.starts_with("/console") {
        String::new()
    } else {
        browser.get(page).field("form_key")
    };
    let prompt = browser.post(action, &[("form_key", &key), ("passkey_prompt", "1")]).ok();
    let credential = sign(&prompt["publicKey"].to_string());
    [
        ("form_key", key),
        ("ceremony", text(&prompt["ceremony"]).to_owned()),
        ("credential", credential),
    ]
}

fn post(browser: &Browser, action: &str, fields: &[(&str, String); 3]) -> Reply {
    browser.post(action, &fields.each_ref().map(|(name, value)| (*name, value.as_str())))
}

fn add(browser: &Browser, passkey: &SoftPasskey) -> Reply {
    let fields = fill(browser, "/account", "/account/factors", |options| passkey.create(options));
    post(browser, "/account/factors", &fields)
}

fn present(browser: &Browser, page: &str, passkey: &SoftPasskey) -> Reply {
    post(browser, page, &fill(browser, page, page, |options| passkey.get(options)))
}

fn a_passkey_signs_in_alone_or_after_a_password(database: Database) {
    let rig = Rig::new(database, ON);
    rig.site.run("users update ann --internal-user-type administrator");
    let passkey = SoftPasskey::new(ORIGIN);
    let first = Browser::new(&rig.here);
    first.sign_in();
    let codes = add(&first, &passkey);
    rig.there.answer(&rig.challenge(), codes.within_tag("<li><code>")).ok();

    let browser = Browser::new(&rig.here);
    let fields = fill(&browser, SIGN_IN, SIGN_IN, |options| passkey.get(options));
    assert_eq!(post(&browser.through(&rig.there), SIGN_IN, &fields).location(), "/account");
    browser.get("/account").says(200, "Last used");
    post(&browser, SIGN_IN, &fields).says(400, REFUSED);

    let browser = Browser::new(&rig.there);
    assert_eq!(browser.try_sign_in("ann", PASSWORD).location(), SECOND_STEP);
    present(&browser, SECOND_STEP, &SoftPasskey::new(ORIGIN)).says(400, REFUSED);
    assert_eq!(present(&browser, SECOND_STEP, &passkey).location(), "/account");
    let step = browser.post("/console/sign-in", &[("username", "ann"), ("password", PASSWORD)]);
    assert_eq!(present(&browser, step.location(), &passkey).location(), "/console");

    rig.site.run("users block ann");
    present(&browser, SIGN_IN, &passkey).says(403, "blocked");
    rig.site.run("users unblock ann");
    let fields = fill(&browser, SIGN_IN, SIGN_IN, |options| passkey.get(options));
    rig.site.run("users reset-mfa ann");
    post(&browser, SIGN_IN, &fields).says(400, REFUSED);
}

#[test]
fn a_passkey_counts_only_for_its_own_user_origin_and_domain() {
    let rig = Rig::new(Database::sqlite(), ON);
    rig.site.run_with("users set-password bob", PASSWORD);
    let [mut anns, bobs] = ["ann", "bob"].map(|name| {
        let (browser, passkey) = (Browser::new(&rig.here), SoftPasskey::new(ORIGIN));
        browser.try_sign_in(name, PASSWORD).location();
        add(&browser, &passkey).says(200, "Save your recovery codes");
        passkey
    });
    let browser = Browser::new(&rig.here);
    browser.try_sign_in("ann", PASSWORD).location();
    present(&browser, SECOND_STEP, &bobs).says(400, REFUSED);

    anns.flags = SoftPasskey::PRESENT;
    present(&browser, SIGN_IN, &anns).says(400, REFUSED);
    for synced in [SoftPasskey::SYNCED, 0] {
        anns.flags = SoftPasskey::PRESENT | SoftPasskey::VERIFIED | synced;
        assert_eq!(present(&browser, SIGN_IN, &anns).location(), "/account");
    }
    let counter = anns.counter.replace(1);
    present(&browser, SIGN_IN, &anns).says(400, REFUSED);
    anns.counter.set(counter);
    anns.origin = "http://localhost:8081".into();
    present(&browser, SIGN_IN, &anns).says(400, REFUSED);

    // Under a new domain it is still a factor, though only a recovery code can stand for it.
    rig.site.change_settings("[mfa]", "[builtin_issuer]\nissuer = 'http://id.example'\n[mfa]");
    let moved = rig.site.serve();
    browser.through(&moved).get("/account").says(200, "Made for another address");
    let browser = Browser::new(&moved);
    assert_eq!(browser.try_sign_in("ann", PASSWORD).location(), SECOND_STEP);
    assert!(!browser.get(SECOND_STEP).text.contains("Use a passkey"));
}
