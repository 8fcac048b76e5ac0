//! Second factors. Each person has at most one app, and answers every challenge with it.

use serde_json::json;
use userme_tests::AuthenticatorApp;

use super::people::{Story, Who};
use crate::harness::{Browser, Reply};

const SECOND_STEP: &str = "/account/second-step";
const NOT_THEIRS: &str = "is asked for a factor that is not theirs";

impl Story<'_> {
    pub(super) fn add_app(&mut self, who: Who) -> Option<String> {
        self.person(who).app.is_none().then_some(())?;
        let (sub, user) = self.session(who)?;
        let setup = user.post("user/mfa/totp", "").ok();
        let app = AuthenticatorApp::new(setup["secret"].as_str()?);
        let first = json!({"enrolment_token": setup["enrolment_token"], "code": app.code()});
        user.post("user/mfa/totp/verify", first).ok();
        self.person_mut(who).app = Some(app);
        Some(format!("add an app to {sub}"))
    }

    /// The reply after the second step, if there is one. So an owner never meets a claimant's
    /// factor, and an owner's factor hides no first factor that the stranger holds.
    pub(super) fn answer(&self, who: Who, reply: Reply) -> Reply {
        let Some(token) = reply.json["mfa_token"].as_str() else { return reply };
        let body = json!({"mfa_token": token, "code": self.code(who)});
        let reply = self.service.client.post("signin/mfa", body);
        self.require(reply.status == 200, &format!("{who:?} {NOT_THEIRS}: {}", reply.text));
        reply
    }

    pub(super) fn answer_on_page(&self, who: Who, browser: &Browser, reply: &Reply) {
        if reply.header("location").starts_with(SECOND_STEP) {
            browser.submit(SECOND_STEP, &[("code", &self.code(who))]);
            self.require(browser.is_signed_in(), &format!("{who:?} {NOT_THEIRS}, on a page"));
        }
    }

    fn code(&self, who: Who) -> String {
        let app = self.person(who).app.as_ref();
        app.map_or("none".into(), |app| app.unused_code(&mut self.service.sql.borrow_mut()))
    }
}
