//! What every handler and template is given.

use std::{
    future::{Ready, ready},
    ops::Deref,
    rc::Rc,
    sync::Arc,
};

use actix_web::{
    FromRequest, HttpMessage, HttpRequest, HttpResponse, ResponseError, dev,
    http::StatusCode,
    web::{Data, Payload},
};
use askama::Template;
use userme_app::{Origin, RequestContext, session::BrowserSession};
use userme_domain::{User, hex_digest, random_text};
use userme_web::{CsrfToken, Form, Language, Translator, check_origin};

use crate::{
    cookies::Cookie,
    error::PageError,
    messages::CATALOG,
    services::Pages,
    sign_in_link::{SignInLink, with_query},
};

/// 128 bits.
const DEVICE_ID_DIGITS: usize = 32;

pub(crate) type PageResult = Result<HttpResponse, PageError>;

/// The secret that was made for a browser without a device cookie. The middleware sets it.
#[derive(Clone)]
pub(crate) struct NewDevice(pub(crate) String);

/// An extractor for a page that anyone may open.
#[derive(Clone)]
pub(crate) struct PageRequest {
    pub(crate) http: HttpRequest,
    pub(crate) pages: Data<Pages>,
    pub(crate) query: Rc<Form>,
    pub(crate) device_secret: String,
    /// Each form includes it through `parts/csrf.html`.
    pub(crate) csrf_token: CsrfToken,
    /// Known only on the pages that need a user.
    pub(crate) user: Option<Arc<User>>,
    /// Why the form that was just posted was refused.
    pub(crate) error: Option<PageError>,
    translator: Translator,
}

/// Gives templates `ctx.t(id)`, `ctx.t_with(id, variables)` and `ctx.language()`.
impl Deref for PageRequest {
    type Target = Translator;

    fn deref(&self) -> &Translator {
        &self.translator
    }
}

impl FromRequest for PageRequest {
    type Error = PageError;
    type Future = Ready<Result<Self, PageError>>;

    fn from_request(request: &HttpRequest, _: &mut dev::Payload) -> Self::Future {
        let pages = request.app_data::<Data<Pages>>();
        let pages = pages.ok_or_else(|| PageError::internal("the pages are not mounted here"));
        ready(pages.map(|pages| Self::new(request, pages)))
    }
}

impl PageRequest {
    pub(crate) fn new(http: &HttpRequest, pages: &Data<Pages>) -> Self {
        let device_secret = Cookie::DEVICE.read(http, pages).unwrap_or_else(|| {
            let mut extensions = http.extensions_mut();
            extensions.get_or_insert_with(|| NewDevice(random_text::<32>())).0.clone()
        });
        Self {
            http: http.clone(),
            pages: pages.clone(),
            query: Rc::new(Form::from_query(http)),
            csrf_token: CsrfToken::for_session(&device_secret),
            device_secret,
            user: None,
            error: None,
            translator: CATALOG.translator(Language::of(http)),
        }
    }

    /// The device id is a digest of the cookie, since it is listed to the user and to operators.
    pub(crate) fn origin(&self) -> Origin {
        let mut device_id = hex_digest(&["device", &self.device_secret]);
        device_id.truncate(DEVICE_ID_DIGITS);
        let mut origin = (self.pages.origin_of)(&self.http);
        origin.device_id = Some(device_id);
        origin
    }

    pub(crate) fn request_context(&self) -> RequestContext {
        RequestContext { client_id: None, origin: self.origin() }
    }

    /// The language of the mail and SMS that this request causes.
    pub(crate) fn message_language(&self) -> userme_ports::Language {
        match self.language() {
            Language::Chinese => userme_ports::Language::Chinese,
            _ => userme_ports::Language::English,
        }
    }

    /// The browser's session, if it has one that is open now.
    pub(crate) async fn session(&self) -> Result<Option<BrowserSession>, PageError> {
        match Cookie::SESSION.read(&self.http, &self.pages) {
            Some(cookie) => Ok(self.pages.sessions.by_cookie(&cookie).await?),
            None => Ok(None),
        }
    }

    /// Reads a posted form, and checks its origin and its CSRF token.
    pub(crate) async fn read_form(&self, body: Payload) -> Result<Form, PageError> {
        check_origin(&self.http, &self.pages.public_origin)?;
        let form = Form::read(body).await?;
        self.csrf_token.verify(&form)?;
        Ok(form)
    }

    /// For showing a form again with its error. An error that is answered by a redirect is passed on.
    pub(crate) fn with_error(&self, error: PageError) -> Result<Self, PageError> {
        if error.is_redirect() {
            return Err(error);
        }
        error.log();
        Ok(Self { error: Some(error), ..self.clone() })
    }

    /// The status code is that of the form's error, if it has one.
    pub(crate) fn render(&self, page: &impl Template) -> PageResult {
        let status = self.error.as_ref().map_or(StatusCode::OK, PageError::status_code);
        Ok(userme_web::html(status, page.render().map_err(PageError::internal)?))
    }

    pub(crate) fn sign_in_link(&self) -> SignInLink<'_> {
        SignInLink::from_query(&self.query)
    }

    /// This page's path and query, without the parameters that apply only once.
    pub(crate) fn here(&self) -> String {
        let lasts = |(name, _): &(&str, &str)| ![Language::PARAMETER, "done"].contains(name);
        with_query(self.http.path(), self.query.pairs().filter(lasts))
    }

    /// Where the user confirms who they are, and then comes back here.
    pub(crate) fn confirm_url(&self) -> String {
        SignInLink::to(&self.here()).url_of("confirm")
    }

    pub(crate) fn here_in(&self, language: &Language) -> String {
        with_query(&self.here(), [(Language::PARAMETER, language.code())])
    }

    /// The attributes that tie an input to the error, if the error is about one of these fields.
    pub(crate) fn invalid(&self, fields: &str) -> &'static str {
        let field = self.error.as_ref().map_or("", PageError::field);
        match fields.split(' ').any(|name| name == field) {
            true => r#"aria-invalid="true" aria-errormessage="error""#,
            false => "",
        }
    }

    /// The success message for the action that redirected here.
    pub(crate) fn notice(&self) -> Option<String> {
        Some(match self.query.get("done") {
            "sign-out" => self.t("notice-signed-out"),
            "reset" => self.t("notice-reset"),
            "delete" => self.t("notice-deleted"),
            "save" => self.t("notice-saved"),
            "password" => self.t("notice-password"),
            "link" => self.t("notice-linked"),
            "unlink" => self.t("notice-unlinked"),
            "end-device" => self.t("notice-device-ended"),
            "add-factor" => self.t("notice-factor-added"),
            "remove-factor" => self.t("notice-factor-removed"),
            "resend" => self.t("notice-resent"),
            _ => return None,
        })
    }

    /// The signed-in user's name, or else their username, email, phone or id.
    pub(crate) fn display_name(&self) -> Option<&str> {
        let profile = &self.user.as_ref()?.profile;
        let name = profile.name.as_deref().filter(|name| !name.trim().is_empty());
        name.or(self.sign_in_name()).or(Some(profile.sub.as_str()))
    }

    /// What the signed-in user types to sign in with a password.
    pub(crate) fn sign_in_name(&self) -> Option<&str> {
        let profile = &self.user.as_ref()?.profile;
        (profile.username.as_ref().map(|name| name.as_str()))
            .or(profile.email.as_ref().map(|email| email.as_str()))
            .or(profile.phone_number.as_ref().map(|phone| phone.as_str()))
    }
}
