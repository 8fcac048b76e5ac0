//! `passwords.refuse_common`, which extends the pages' rule to every other way of choosing a password.

use serde_json::json;
use userme_tests::Database;

use super::rig::{NEW_PASSWORD, Rig};
use crate::harness::{Browser, PASSWORD, Reply, with_ann};

const COMMON: &str = "Password123";

#[test]
fn by_default_only_the_pages_refuse_one_and_one_that_is_in_use_keeps_working() {
    let site = with_ann(Database::sqlite(), super::ON);
    site.run_with("users set-password ann", COMMON);
    site.configure(&format!("passwords.refuse_common = true\n{}", super::ON));
    let server = site.serve();
    server.try_sign_in("ann", COMMON).ok();
    Browser::new(&server).try_sign_in("ann", COMMON).location();
}

#[test]
fn the_setting_holds_in_the_api_and_the_commands() {
    let rig = Rig::new(Database::sqlite(), "passwords.refuse_common = true\nsignup.enabled = true");
    let server = &rig.here;
    let refused =
        |reply: Reply| assert!(reply.refused(400, "invalid_argument").contains("too common"));

    assert!(rig.site.fails("users set-password ann", COMMON).contains("too common"));
    let administrator = server.bearing(&rig.site.admin_token());
    refused(administrator.send("PUT", "/admin/v1/users/ann/password", json!({"password": COMMON})));
    let ann = server.within(&server.sign_in("phone"));
    let change =
        json!({"sudo_token": ann.sudo(PASSWORD).ok()["sudo_token"], "new_password": COMMON});
    refused(ann.send("PATCH", "/auth/v1/user/password", change));
    server.try_sign_in("ann", PASSWORD).ok();

    for (path, email, field) in
        [("signup", "new@example", "password"), ("reset", "bob@example", "new_password")]
    {
        let mut guess = server.post("verification", json!({"email": email})).ok();
        guess["verification_code"] = rig.next_code(email, 0).into();
        let token = &server.post("verification/verify", guess).ok()["verification_token"];
        let body = |password| json!({"email": email, "verification_token": token, field: password});
        refused(server.post(path, body(COMMON)));
        // The refusal did not use the token up.
        server.post(path, body(NEW_PASSWORD)).ok();
        server.try_sign_in(email, NEW_PASSWORD).ok();
    }
}
