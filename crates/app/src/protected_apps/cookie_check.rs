use super::app::{COOKIE_SCOPE, ProtectedApp};
use crate::{Caller, Clients, LoginCheck, LoginError, clients::is_member};

#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    Admit(Caller),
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

    /// It fails only in an outage.
    pub async fn run(
        &self,
        app: &ProtectedApp,
        cookie: Option<&str>,
    ) -> Result<Verdict, LoginError> {
        let Some(cookie) = cookie else { return Ok(Verdict::SignIn) };
        let caller = match self.login.run(cookie, Some(app.origin())).await {
            Ok(caller) => caller,
            Err(outage @ (LoginError::KeysUnavailable(_) | LoginError::Store(_))) => {
                return Err(outage);
            }
            Err(_) => return Ok(Verdict::SignIn),
        };
        // An outside issuer may name the app as its audience too, but has no session here.
        Ok(if caller.token.session.is_none() || !caller.token.has_scope(COOKIE_SCOPE) {
            Verdict::SignIn
        } else if is_member(&caller.user.profile, &app.groups) {
            Verdict::Admit(caller)
        } else {
            Verdict::NotAMember
        })
    }
}
