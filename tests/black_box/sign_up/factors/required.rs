//! Those who must have a factor add one at their next sign-in.

use serde_json::json;
use userme_tests::{AuthenticatorApp, Database, on_both_engines};

use super::rig::{FACTORS, ON, SECOND_STEP, text};
use crate::{
    harness::{Browser, PASSWORD, Site},
    sign_up::rig::{ANN, OPEN, Rig},
};

on_both_engines!(a_member_of_a_named_group_enrols_before_any_token);

const SECRET_TAG: &str = r#"<code class="secret">"#;

fn a_member_of_a_named_group_enrols_before_any_token(database: Database) {
    let rig = Rig::new(database, &format!("{OPEN}{ON}required_for_groups = ['staff']\n"));
    rig.sign_up("cyd@example", json!({})).ok();
    rig.sign_up(ANN, json!({})).challenge();
    assert_eq!(rig.here.try_sign_in("ann", PASSWORD).json["enrolment_required"], true);
    let [(token, app), (rivals_token, rivals_app)] = [(); 2].map(|()| {
        let token = rig.challenge();
        let setup = rig.there.post("signin/mfa/totp", json!({"mfa_token": token})).ok();
        (token, AuthenticatorApp::new(text(&setup["secret"])))
    });
    rig.here.answer(&token, &app.wrong_code()).refused(400, "invalid_two_factor");
    let tokens = rig.here.answer(&token, &app.code()).ok();
    assert_eq!(tokens["recovery_codes"].as_array().unwrap().len(), 10);

    // From now on a password alone adds nothing.
    rig.there.answer(&rivals_token, &rivals_app.code()).refused(400, "invalid_argument");
    let token = rig.challenge();
    rig.there.post("signin/mfa/totp", json!({"mfa_token": token})).refused(400, "invalid_argument");
    rig.there.answer(&token, &app.last_code()).refused(400, "invalid_two_factor");
    rig.there.answer(&token, &app.next_code()).ok();

    let session = rig.there.within(&tokens);
    let last =
        format!("{FACTORS}/factors/{}", text(&session.get(FACTORS).ok()["factors"][0]["id"]));
    assert!(
        session
            .send("DELETE", &last, "")
            .refused(400, "invalid_argument")
            .contains("must have one")
    );
    session.add_app();
    session.send("DELETE", &last, "").ok();
}

#[test]
fn an_administrator_enrols_in_the_console_or_on_the_pages() {
    let rig = Rig::new(Database::sqlite(), &format!("{ON}required_for_administrators = true\n"));
    rig.here.sign_in("a");
    rig.site.run("users update ann --internal-user-type administrator");
    let browser = Browser::new(&rig.here);
    let step = browser.post("/console/sign-in", &[("username", "ann"), ("password", PASSWORD)]);
    let app = AuthenticatorApp::new(browser.get(step.location()).within_tag(SECRET_TAG));
    browser.post(step.location(), &[("code", &app.wrong_code())]).says(400, &app.secret);
    assert_eq!(browser.get("/console").status, 303);
    let codes = browser.post(step.location(), &[("code", &app.code())]);
    rig.there.answer(&rig.challenge(), codes.within_tag("<li><code>")).ok();
    assert_eq!(browser.get("/console").status, 200);

    rig.site.run("users reset-mfa ann");
    assert_eq!(browser.get("/console").status, 303);
    assert_eq!(browser.try_sign_in("ann", PASSWORD).location(), SECOND_STEP);
    let app = AuthenticatorApp::new(browser.get(SECOND_STEP).within_tag(SECRET_TAG));
    browser.submit(SECOND_STEP, &[("code", &app.code())]).says(200, "Save your recovery codes");
    browser.get("/account").says(200, "10 unused");
}

#[test]
fn settings_that_could_not_work_are_refused() {
    for (settings, key) in [
        ("required_for_administrators = true", "mfa.required_for_administrators"),
        ("required_for_groups = ['staff']", "mfa.required_for_groups"),
        ("enabled = true\npasskey_domain = 'other.example'", "mfa.passkey_domain"),
    ] {
        let site = Site::new(Database::sqlite(), &format!("[mfa]\n{settings}"));
        assert!(site.fails("config check", "").contains(key));
    }
}
