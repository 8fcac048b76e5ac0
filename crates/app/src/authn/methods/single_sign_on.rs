use chrono::TimeDelta;

use crate::{
    AuthError, Origin, RequestContext,
    authn::{Authenticated, Authenticator, Dependencies, Outcome, Target},
    rate_limit::{Limit, RateLimiter},
    session::BrowserSession,
};

/// For one user. Each entry writes to the history, and an app that is stuck in a loop never stops.
const ENTRIES_PER_WINDOW: i32 = 200;
const WINDOW: TimeDelta = TimeDelta::minutes(10);

/// Enters an app on the strength of a browser session, with that session's method and time.
#[derive(Clone)]
pub(crate) struct SingleSignOn {
    authenticator: Authenticator,
    limiter: RateLimiter,
}

impl SingleSignOn {
    pub(crate) fn new(shared: &Dependencies) -> Self {
        Self { authenticator: shared.authenticator.clone(), limiter: shared.limiter.clone() }
    }

    /// `false` for a session that began without the second factor that its user now needs.
    pub(crate) fn accepts(&self, session: &BrowserSession) -> bool {
        let second_factor = session.authentication.second_factor.as_deref();
        self.authenticator.mfa.is_met(&session.caller.user, second_factor)
    }

    /// `app` is what the sign-in policy and the history call it.
    pub(crate) async fn enter(
        &self,
        session: &BrowserSession,
        app: &str,
        target: Target,
        origin: &Origin,
    ) -> Result<Outcome, AuthError> {
        let sub = session.caller.user.profile.sub.as_str();
        self.limiter
            .acquire(&[Limit::new("sign-ins to apps", sub, ENTRIES_PER_WINDOW, WINDOW)])
            .await?;
        let origin = Origin { device_id: Some(session.device_id.clone()), ..origin.clone() };
        let context = RequestContext { client_id: Some(app.to_owned()), origin };
        match self
            .authenticator
            .complete(Authenticated::by_browser_session(session), target, &context)
            .await?
        {
            Outcome::Challenge(_) => {
                Err(AuthError::Denied("this app needs a sign-in with a second factor".into()))
            }
            outcome => Ok(outcome),
        }
    }
}
