//! A team's sign-in policy holds on the pages too.

use std::sync::Arc;

use userme::{
    Builder, async_trait,
    ports::{Decision, SignInAttempt, SignInPolicy, StoreError},
};
use userme_tests::Database;

use super::ON;
use crate::harness::{Browser, Client, PASSWORD, with_ann};

struct ForBrowsers(Decision);

#[async_trait]
impl SignInPolicy for ForBrowsers {
    async fn decide(&self, attempt: &SignInAttempt) -> Result<Decision, StoreError> {
        Ok(if attempt.client_id == "userme:browser" { self.0.clone() } else { Decision::Allow })
    }
}

#[test]
fn a_denial_or_a_challenge_is_explained_and_starts_no_session() {
    let site = with_ann(Database::sqlite(), "");
    for (decision, words) in [
        (Decision::Deny("closed today".into()), "closed today"),
        (Decision::Challenge, "needs a second step"),
    ] {
        let running = Builder::new()
            .sign_in_policy(|_, _| Ok(Arc::new(ForBrowsers(decision))))
            .start(&format!("{ON}[database]\nurl = '{}'", site.database.url))
            .unwrap();
        let browser = Browser::new(&Client::new(running.url("").trim_start_matches("http://")));
        browser.try_sign_in("ann", PASSWORD).says(403, words);
        assert!(!browser.is_signed_in());
    }
    assert_eq!(site.json("users devices ann")["total"], 0);
}
