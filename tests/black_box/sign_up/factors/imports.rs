//! Factors that come from another system, an export or a copy.

use serde_json::{Value, json};
use userme_tests::{AuthenticatorApp, Database, on_both_engines};

use super::rig::{ON, SECRET};
use crate::harness::{Client, PASSWORD, Site, with_ann};

on_both_engines!(apps_come_from_keycloak_auth0_and_clerk, a_copy_and_an_export_keep_factors);

/// 80 bits, as in Auth0's example.
const SHORT_SECRET: &str = "JBSWY3DPEHPK3PXP";
const SEALING: &str = "[builtin_issuer]\nkey_secret = 'only these tests use this'\n";

fn realm(secret: &str, mut data: Value) -> Value {
    data["algorithm"] = "HmacSHA1".into();
    let otp = json!({"type": "otp", "secretData": json!({"value": secret}).to_string(), "credentialData": data.to_string()});
    json!({"realm": "r", "users": [{"id": "kc-1", "username": "kim", "enabled": true, "credentials": [otp]}]})
}

fn clerk(secret: &str) -> String {
    format!("id,username,primary_email_address,totp_secret\nuser_1,cleo,cleo@example,{secret}\n")
}

fn accepts(server: &Client, name: &str, code: &str) -> bool {
    server.answer(&server.try_sign_in(name, PASSWORD).challenge(), code).status == 200
}

fn apps_come_from_keycloak_auth0_and_clerk(database: Database) {
    let site = Site::new(database, &format!("{SEALING}{ON}"));
    let server = site.serve();
    let keycloak =
        realm("12345678901234567890", json!({"subType": "totp", "digits": 6, "period": 30}));
    let auth0 = json!([{
        "user_id": "auth0|1", "username": "ada", "email_verified": true,
        "mfa_factors": [{"phone": {"value": "+12125550001"}}, {"totp": {"secret": SHORT_SECRET}}],
    }]);
    for (name, file, secret) in [
        ("kim", keycloak.to_string(), SECRET),
        ("ada", auth0.to_string(), SHORT_SECRET),
        ("cleo", clerk(&format!("otpauth://totp/App:cleo?secret={SECRET}&issuer=App")), SECRET),
    ] {
        let dry_run = site.feed(&["users", "import", "-", "--dry-run"], &file);
        let shown = String::from_utf8([dry_run.stdout, dry_run.stderr].concat()).unwrap();
        assert!(
            !["second factor", "GEZD", "JBSW", "1234567890"]
                .iter()
                .any(|words| shown.contains(words)),
            "{shown}"
        );
        assert!(site.import(&file).starts_with("created 1"));
        site.run_with(&format!("users set-password {name}"), PASSWORD);
        let app = AuthenticatorApp::new(secret);
        assert!(accepts(&server, name, &app.code()), "{name}");
        assert!(site.import(&file).contains("unchanged 1"));
        assert!(!accepts(&server, name, &app.last_code()), "{name}");
    }
    assert!(!site.stored_factors().contains("plain:"));

    // A reset stands until the source has another key, which also ends the sessions that lack it.
    site.run("users reset-mfa kim");
    site.import(&keycloak);
    let session = server.try_sign_in("kim", PASSWORD).ok();
    site.import(realm(SHORT_SECRET, json!({"secretEncoding": "BASE32"})));
    server.refresh(&session).refused(400, "invalid_grant");
    assert!(accepts(&server, "kim", &AuthenticatorApp::new(SHORT_SECRET).code()));
}

#[test]
fn an_app_that_is_not_imported_is_named() {
    let site = Site::new(Database::sqlite(), ON);
    let warnings =
        |file: &str| String::from_utf8(site.feed(&["users", "import", "-"], file).stderr).unwrap();
    let fault = site.fails("users import -", &clerk("JBSWY3DP!"));
    assert!(fault.contains("is not base32") && !fault.contains("JBSW"), "{fault}");
    assert!(
        site.fails("users import -", &realm(SECRET, json!({"period": 0})).to_string())
            .contains("300 seconds")
    );
    assert!(
        warnings(&realm(SECRET, json!({"subType": "hotp"})).to_string())
            .contains("had a second factor")
    );
    site.configure("");
    assert!(warnings(&clerk(SECRET)).contains("imported only with mfa.enabled"));
    assert_eq!(site.stored_factors(), "");
}

fn a_copy_and_an_export_keep_factors(database: Database) {
    let settings = format!("{SEALING}{ON}");
    let first = with_ann(Database::sqlite(), &settings);
    let server = first.serve();
    let ann = server.within(&server.sign_in("a")).add_app();
    first.run(&format!("copy {}", database.url));
    let copied = Site::new(database, &settings);
    assert_eq!(copied.stored_factors(), first.stored_factors());
    assert!(accepts(&copied.serve(), "ann", &ann.app.next_code()));

    let export = first.run("users export --with-password-hashes");
    let restored = Site::new(Database::sqlite(), ON);
    assert!(restored.fails("users import -", &export).contains("key_secret"));
    restored.configure(&settings);
    restored.import(&export);
    let server = restored.serve();
    assert!(accepts(&server, "ann", &ann.recovery_codes[0]));
    restored.import(&export);
    assert!(!accepts(&server, "ann", &ann.recovery_codes[0]));
}
