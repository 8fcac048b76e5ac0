use serde_json::{Value, json};
use userme_tests::AuthenticatorApp;

use crate::{
    harness::{Client, PASSWORD, Reply, Site},
    sign_up::rig::Rig,
};

pub(super) const ON: &str =
    "[pages]\nenabled = true\n[console]\nenabled = true\n[mfa]\nenabled = true\n";
pub(super) const FACTORS: &str = "/auth/v1/user/mfa";
pub(super) const SECOND_STEP: &str = "/account/second-step";
/// The bytes of `12345678901234567890`.
pub(super) const SECRET: &str = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ";

/// What a user holds once they have added an app.
pub(super) struct Enrolled {
    pub(super) app: AuthenticatorApp,
    pub(super) id: String,
    pub(super) recovery_codes: Vec<String>,
    /// The session that added it.
    pub(super) session: Client,
}

impl Rig {
    pub(super) fn enrol_ann(&self) -> Enrolled {
        self.here.within(&self.here.sign_in("first")).add_app()
    }

    pub(super) fn code_of(&self, app: &AuthenticatorApp) -> String {
        app.unused_code(&mut self.site.database.connect())
    }

    /// The `mfa_token` of a sign-in with ann's password.
    #[track_caller]
    pub(super) fn challenge(&self) -> String {
        self.here.try_sign_in("ann", PASSWORD).challenge()
    }
}

impl Client {
    #[track_caller]
    pub(super) fn add_app(&self) -> Enrolled {
        let setup = self.post("user/mfa/totp", "").ok();
        let app = AuthenticatorApp::new(text(&setup["secret"]));
        let first = json!({"enrolment_token": setup["enrolment_token"], "code": app.code()});
        let added = self.post("user/mfa/totp/verify", first).ok();
        let recovery_codes = serde_json::from_value(added["recovery_codes"].clone()).unwrap();
        Enrolled { app, id: text(&added["id"]).to_owned(), recovery_codes, session: self.clone() }
    }

    pub(super) fn answer(&self, mfa_token: &str, code: &str) -> Reply {
        self.post("signin/mfa", json!({"mfa_token": mfa_token, "code": code}))
    }
}

impl Reply {
    /// Checks that it is a challenge and holds no other token, and returns its `mfa_token`.
    #[track_caller]
    pub(super) fn challenge(&self) -> String {
        assert_eq!(
            (self.status, self.json["error"].as_str()),
            (403, Some("two_factor_required")),
            "{}",
            self.text
        );
        assert_eq!(self.text.matches("_token").count(), 1, "{}", self.text);
        text(&self.json["mfa_token"]).to_owned()
    }

    /// The text of a page's first element that starts with `tag`.
    #[track_caller]
    pub(super) fn within_tag(&self, tag: &str) -> &str {
        let (_, rest) =
            self.text.split_once(tag).unwrap_or_else(|| panic!("no {tag}: {}", self.text));
        rest.split('<').next().unwrap()
    }
}

impl Site {
    pub(super) fn change_settings(&self, from: &str, to: &str) {
        let settings = std::fs::read_to_string(self.dir.path().join("userme.toml")).unwrap();
        assert!(settings.contains(from));
        self.configure(&settings.replace(from, to));
    }

    pub(super) fn stored_factors(&self) -> String {
        self.database
            .connect()
            .texts("SELECT factors FROM users WHERE factors IS NOT NULL")
            .concat()
    }
}

#[track_caller]
pub(super) fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}
