//! The session of a signed-in administrator or member of support.

use std::{ops::Deref, pin::Pin};

use actix_web::{
    FromRequest, HttpMessage, HttpRequest,
    dev::Payload,
    web::{self, Data},
};
use userme_app::{EditRequest, require_permission};
use userme_domain::{Actor, Authority, Permission, Sub};
use userme_web::{CsrfToken, Form, read_cookie};

use crate::{Console, context::PageContext, error::ConsoleError};

pub(crate) const SESSION_COOKIE: &str = "userme_console";
/// Names a sign-in that waits for its second factor.
pub(crate) const CHALLENGE_COOKIE: &str = "userme_console_challenge";

/// An extractor that admits only active staff. Anyone else is sent to sign in.
#[derive(Clone)]
pub(crate) struct StaffSession {
    pub(crate) console: Data<Console>,
    pub(crate) sub: Sub,
    /// The session cookie's value.
    pub(crate) token: String,
    name: String,
    authority: Authority,
}

impl FromRequest for StaffSession {
    type Error = ConsoleError;
    type Future = Pin<Box<dyn Future<Output = Result<Self, ConsoleError>>>>;

    fn from_request(request: &HttpRequest, _: &mut Payload) -> Self::Future {
        let request = request.clone();
        Box::pin(async move {
            let console = request
                .app_data::<Data<Console>>()
                .cloned()
                .ok_or(ConsoleError::Unauthenticated)?;
            let token =
                read_cookie(&request, SESSION_COOKIE).ok_or(ConsoleError::Unauthenticated)?;
            let user =
                console.access.administrator(&token).await?.ok_or(ConsoleError::Unauthenticated)?;
            let name = PageContext::of(&request).display_name(&user.profile).to_owned();
            let role = user.active_role().ok_or(ConsoleError::Unauthenticated)?;
            let authority = Authority::of_staff(&user, role, None);
            let admin = Self { console, sub: user.profile.sub, token, name, authority };
            // Lets the error page show the navigation and the administrator's name.
            request.extensions_mut().insert(admin.clone());
            Ok(admin)
        })
    }
}

/// An extractor that admits only administrators. Support gets a 403.
pub(crate) struct AdminSession(StaffSession);

impl Deref for AdminSession {
    type Target = StaffSession;

    fn deref(&self) -> &StaffSession {
        &self.0
    }
}

impl FromRequest for AdminSession {
    type Error = ConsoleError;
    type Future = Pin<Box<dyn Future<Output = Result<Self, ConsoleError>>>>;

    fn from_request(request: &HttpRequest, payload: &mut Payload) -> Self::Future {
        let staff = StaffSession::from_request(request, payload);
        Box::pin(async move {
            let staff = staff.await?;
            staff.require(Permission::Administer)?;
            Ok(Self(staff))
        })
    }
}

impl StaffSession {
    pub(crate) fn require(&self, permission: Permission) -> Result<(), ConsoleError> {
        Ok(require_permission(&self.actor(), permission)?)
    }

    pub(crate) fn context(&self, request: &HttpRequest) -> PageContext {
        let mut ctx = PageContext::of(request);
        ctx.admin = Some(self.name.clone());
        ctx.is_administrator = self.authority.is_administrator();
        ctx.csrf_token = Some(self.csrf_token());
        ctx
    }

    pub(crate) fn actor(&self) -> Actor {
        Actor::SignedIn(self.authority.clone())
    }

    pub(crate) fn edit_request(&self, sub: &Sub) -> EditRequest {
        EditRequest::new(self.actor(), sub.clone())
    }

    /// Reads a posted form, and checks its CSRF token.
    pub(crate) async fn read_form(&self, body: web::Payload) -> Result<Form, ConsoleError> {
        let form = Form::read(body).await?;
        self.csrf_token().verify(&form)?;
        Ok(form)
    }

    /// Checks the session again, after something that its sender could drag out.
    pub(crate) async fn check_again(&self) -> Result<(), ConsoleError> {
        let user = self.console.access.administrator(&self.token).await?;
        let user = user.filter(|user| self.authority.holds_for(user));
        user.map(drop).ok_or(ConsoleError::Unauthenticated)
    }

    pub(crate) fn csrf_token(&self) -> CsrfToken {
        CsrfToken::for_session(&self.token)
    }
}
