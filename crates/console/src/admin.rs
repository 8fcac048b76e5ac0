//! Who is at the console, and whether a form is their own.

use std::pin::Pin;

use actix_web::{
    FromRequest, HttpMessage, HttpRequest,
    dev::Payload,
    web::{self, Data},
};
use userme_app::EditRequest;
use userme_domain::{Actor, Sub};
use userme_web::{CsrfToken, Form, read_cookie};

use crate::{Console, fault::Fault, frame::Frame};

pub(crate) const VISIT_COOKIE: &str = "userme_console";

/// A handler that takes one is open to active administrators alone.
#[derive(Clone)]
pub(crate) struct Admin {
    pub(crate) console: Data<Console>,
    pub(crate) sub: Sub,
    pub(crate) key: String,
    name: String,
}

impl FromRequest for Admin {
    type Error = Fault;
    type Future = Pin<Box<dyn Future<Output = Result<Self, Fault>>>>;

    fn from_request(request: &HttpRequest, _: &mut Payload) -> Self::Future {
        let request = request.clone();
        Box::pin(async move {
            let console = request.app_data::<Data<Console>>().cloned().ok_or(Fault::SignedOut)?;
            let key = read_cookie(&request, VISIT_COOKIE).ok_or(Fault::SignedOut)?;
            let user = console.access.administrator(&key).await?.ok_or(Fault::SignedOut)?;
            let name = Frame::of(&request).called(&user.profile).to_owned();
            let admin = Self { console, sub: user.profile.sub, key, name };
            // For the page that tells of a fault.
            request.extensions_mut().insert(admin.clone());
            Ok(admin)
        })
    }
}

impl Admin {
    pub(crate) fn frame(&self, request: &HttpRequest) -> Frame {
        let mut frame = Frame::of(request);
        frame.admin = Some(self.name.clone());
        frame.csrf_token = Some(self.csrf_token());
        frame
    }

    pub(crate) fn actor(&self) -> Actor {
        Actor::Administrator(self.sub.clone())
    }

    pub(crate) fn edit_of(&self, sub: &Sub) -> EditRequest {
        EditRequest::new(self.actor(), sub.clone())
    }

    /// Reads a posted form, and checks its CSRF token.
    pub(crate) async fn form(&self, body: web::Payload) -> Result<Form, Fault> {
        let form = Form::read(body).await?;
        self.csrf_token().verify(&form)?;
        Ok(form)
    }

    pub(crate) fn csrf_token(&self) -> CsrfToken {
        CsrfToken::for_session(&self.key)
    }
}
