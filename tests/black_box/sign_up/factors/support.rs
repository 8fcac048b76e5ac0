//! What support's jobs do, and do not do, to an account with a factor.

use userme_tests::{AuthenticatorApp, Database};

use super::rig::{ON, SECRET};
use crate::{
    harness::{PASSWORD, eventually},
    sign_up::rig::{ANN, Rig},
};

#[test]
fn an_invitation_sets_no_password_past_a_factor() {
    let rig = Rig::new(Database::sqlite(), ON);
    rig.site.run("users invite ann@example");
    let mail = eventually("an invitation arrives", 20, || rig.sent_to(ANN).pop());
    let text = mail.replace("=\n", "").replace("=3D", "=");
    let link = text[text.find("/auth/v1/invitation").unwrap()..].lines().next().unwrap();
    assert_eq!(rig.here.get(link).status, 200);

    // Unlike an enrolment, an import leaves the security stamp as it is.
    rig.site.run_with("users import - --format clerk", &format!("id,totp_secret\nann,{SECRET}\n"));
    assert_eq!(rig.here.send("POST", link, "password=a+lighthouse+in+june").status, 403);
    assert!(rig.site.fails("users invite ann@example", "").contains("has a second factor"));
    rig.here.answer(&rig.challenge(), &AuthenticatorApp::new(SECRET).code()).ok();
}

#[test]
fn an_unlock_ends_the_wait_but_not_the_count_of_wrong_codes() {
    let rig = Rig::new(Database::sqlite(), ON);
    let ann = rig.enrol_ann();
    for token in [rig.challenge(), rig.challenge()] {
        (0..5).for_each(|_| drop(rig.here.answer(&token, &ann.app.wrong_code())));
    }
    let diagnosis = eventually("the failures are listed", 20, || {
        Some(rig.site.json("users diagnose ann"))
            .filter(|found| found["events"][0]["method"] == "second_factor")
    });
    assert_eq!(diagnosis["locks"][0]["cause"], "wrong_codes");
    rig.site.run("users unlock ann");
    assert!(rig.site.stored_factors().contains(r#""failures":10"#));
    rig.there.answer(&rig.challenge(), &rig.code_of(&ann.app)).ok();
}

#[test]
fn what_is_required_of_administrators_is_required_of_support() {
    let rig = Rig::new(Database::sqlite(), &format!("{ON}required_for_administrators = true\n"));
    rig.site.run("users update ann --support");
    assert_eq!(rig.here.try_sign_in("ann", PASSWORD).json["enrolment_required"], true);
}
