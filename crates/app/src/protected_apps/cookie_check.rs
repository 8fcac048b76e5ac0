use std::sync::Arc;

use userme_ports::{CachedProfile, Render};

use super::app::{COOKIE_SCOPE, ProtectedApp};
use crate::{Admit, Clients, LoginCheck, LoginError, clients::is_member};

#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    Admit(Arc<CachedProfile>),
    /// There is no cookie, or it is not this app's, or it has ended.
    SignIn,
    /// The user is in none of the app's groups.
    NotAMember,
}

/// Judges an app's cookie, on every request.
pub struct CookieCheck {
    login: LoginCheck,
}

impl CookieCheck {
    /// It shares the caches of `login`.
    pub fn new(login: &LoginCheck, apps: &[ProtectedApp]) -> Self {
        let origins = apps.iter().map(|app| app.origin().to_owned()).collect();
        Self { login: login.for_clients(Clients::new(String::new(), origins)) }
    }

    /// It fails only in an outage. `render` is that of [`LoginCheck::profile`], whose entries it shares.
    pub async fn run(
        &self,
        app: &ProtectedApp,
        cookie: Option<&str>,
        render: Render,
    ) -> Result<Verdict, LoginError> {
        let Some(cookie) = cookie else { return Ok(Verdict::SignIn) };
        let checked =
            self.login.token_and_profile(Admit::FullUsers, cookie, Some(app.origin()), render);
        let (token, profile) = match checked.await {
            Ok(passed) => passed,
            Err(error) if error.is_outage() => return Err(error),
            Err(_) => return Ok(Verdict::SignIn),
        };
        // An outside issuer may name the app as its audience too, but has no session here.
        Ok(if token.session.is_none() || !token.has_scope(COOKIE_SCOPE) {
            Verdict::SignIn
        } else if is_member(&app.groups, |group| profile.principal.is_in_group(group)) {
            Verdict::Admit(profile)
        } else {
            Verdict::NotAMember
        })
    }
}
