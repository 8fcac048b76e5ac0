//! The pages that need a user.

use std::pin::Pin;

use actix_web::{FromRequest, HttpRequest, dev::Payload};
use chrono::TimeDelta;
use userme_app::{Caller, session::BrowserSession};
use userme_domain::Password;
use userme_web::{CsrfToken, Form};

use crate::{cookies::Cookie, error::PageError, request::PageRequest};

/// How long a sign-in or a confirmation spares the user another. The use cases allow five minutes
/// more, which leaves time to finish a change that has begun.
pub(crate) const CONFIRMED_FOR: TimeDelta = TimeDelta::minutes(10);

/// An extractor that admits a browser with a session. Any other is sent to sign in, and comes back.
pub(crate) struct SignedIn {
    /// Its CSRF token is the session's, so a form from an earlier session is refused.
    pub(crate) ctx: PageRequest,
    pub(crate) session: BrowserSession,
}

impl FromRequest for SignedIn {
    type Error = PageError;
    type Future = Pin<Box<dyn Future<Output = Result<Self, PageError>>>>;

    fn from_request(request: &HttpRequest, payload: &mut Payload) -> Self::Future {
        let ctx = PageRequest::from_request(request, payload);
        Box::pin(async { Self::of(ctx.await?).await?.ok_or(PageError::Unauthenticated) })
    }
}

impl SignedIn {
    pub(crate) async fn of(mut ctx: PageRequest) -> Result<Option<Self>, PageError> {
        let Some(session) = ctx.session().await? else { return Ok(None) };
        let cookie = Cookie::SESSION.read(&ctx.http, &ctx.pages).unwrap_or_default();
        ctx.csrf_token = CsrfToken::for_session(&cookie);
        ctx.user = Some(session.caller.user.clone());
        Ok(Some(Self { ctx, session }))
    }

    pub(crate) fn caller(&self) -> &Caller {
        &self.session.caller
    }

    /// Asks for a confirmation before the user starts a change that the use case would refuse.
    pub(crate) fn require_recent_sign_in(&self) -> Result<(), PageError> {
        let age = self.ctx.pages.clock.now() - self.session.authentication.at;
        let is_recent = age < CONFIRMED_FOR || self.sudo_cookie().is_some();
        is_recent.then_some(()).ok_or(PageError::Unconfirmed)
    }

    /// Whether a form that needs sudo must ask for the password. A user without one, or with a second
    /// factor, confirms first.
    pub(crate) fn must_give_password(&self) -> Result<bool, PageError> {
        let user = &self.caller().user;
        match self.sudo_cookie() {
            Some(_) => Ok(false),
            None if user.password_hash.is_some() && user.factors.is_empty() => Ok(true),
            None => Err(PageError::Unconfirmed),
        }
    }

    /// A sudo token, for the form's `current_password` or from an earlier confirmation.
    pub(crate) async fn sudo_token(&self, form: &Form) -> Result<String, PageError> {
        let typed = form.get("current_password");
        if typed.is_empty() {
            return self.sudo_cookie().ok_or(PageError::Unconfirmed);
        }
        let password = Password::offered(typed.to_owned()).map_err(|_| PageError::WrongPassword)?;
        Ok(self.ctx.pages.passwords.sudo(self.caller(), &password, &self.ctx.origin()).await?)
    }

    fn sudo_cookie(&self) -> Option<String> {
        Cookie::SUDO.read(&self.ctx.http, &self.ctx.pages)
    }
}
