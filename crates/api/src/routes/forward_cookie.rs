//! Forward auth by cookie. The proxy passes a refusal on to the browser, so these routes also
//! redirect it and set its cookies, on the app's own host.
//!
//! The app is named by the route that the operator has configured, and never by a header that a
//! visitor could choose. The visitor's path decides nothing but where they come back to.

use std::borrow::Cow;

use actix_web::{HttpRequest, HttpResponse, dev::RequestHead, http::header, web::Data};
use percent_encoding::{CONTROLS, percent_decode_str, percent_encode};
use userme_app::protected_apps::{EnterApp, ProtectedApp, Verdict};
use userme_domain::{excerpt, random_text};
use userme_web::{Cookies, Form, SentCookies, redirect};

use super::{Reply, forward::let_through, no_such_route};
use crate::{
    ProtectedApps, Services,
    error::{ApiError, Kind},
    wire::{Empty, render_profile},
};

const FORWARDED_URI: header::HeaderName = header::HeaderName::from_static("x-forwarded-uri");
const SESSION_COOKIE: &str = "userme_app";
/// One for all tabs, so that they neither spoil each other's sign-in nor pile cookies up.
const STATE_COOKIE: &str = "userme_state";

/// Forward auth by cookie
///
/// For a `[[protected_apps]]` block, under any HTTP method. It answers 404 until there is one.
#[utoipa::path(
    get, path = "/auth/v1/forward-cookie/{host}", operation_id = "forward_cookie", tag = "login check",
    params(
        ("host" = String, Path, description = "The host of the app's `url`, with its port if it has one."),
        ("X-Forwarded-Uri" = Option<String>, Header, nullable = false, description = "The visitor's path and query."),
    ),
    responses(
        (status = 200, description = "Let the request through, with the headers of `/auth/v1/forward`", body = Empty),
        (status = 303, description = "For a browser that is not let through. Pass it on, with its cookies"),
        (status = 401, description = "`unauthenticated`, for a script's request"),
        (status = 403, description = "`permission_denied`, for a script of a user who is in none of the app's groups"),
    ),
)]
pub(crate) async fn check(request: HttpRequest, services: Data<Services>) -> Reply {
    answer(Question::new(Route::Check, request.head()), services).await
}

/// The same, for nginx's auth_request
///
/// It never redirects. Send a request that it refuses to `/auth/v1/forward-cookie/{host}`, and pass that answer on.
#[utoipa::path(
    get, path = "/auth/v1/forward-cookie/{host}/status", operation_id = "forward_cookie_status", tag = "login check",
    params(("host" = String, Path), ("X-Forwarded-Uri" = Option<String>, Header, nullable = false)),
    responses((status = 200, description = "Let the request through, with the headers of `/auth/v1/forward`", body = Empty)),
)]
pub(crate) async fn status(request: HttpRequest, services: Data<Services>) -> Reply {
    answer(Question::new(Route::Status, request.head()), services).await
}

/// The same, for a proxy that appends the visitor's path
///
/// As Envoy's ext_authz does.
#[utoipa::path(
    get, path = "/auth/v1/ext-authz-cookie/{host}/{path}", operation_id = "ext_authz_cookie", tag = "login check",
    params(("host" = String, Path), ("path" = String, Path, description = "The visitor's path.")),
    responses((status = 200, description = "Let the request through, with the headers of `/auth/v1/forward`", body = Empty)),
)]
pub(crate) async fn check_any_path(request: HttpRequest, services: Data<Services>) -> Reply {
    answer(Question::new(Route::AnyPath, request.head()), services).await
}

#[derive(Clone, Copy)]
pub(crate) enum Route {
    Check,
    Status,
    AnyPath,
}

/// What a proxy asks. It does not keep the request, whose buffers can then serve the next one.
pub(crate) struct Question {
    route: Route,
    host: String,
    /// The visitor's path and query.
    target: String,
    cookies: SentCookies,
    is_navigation: bool,
}

impl Question {
    pub(crate) fn new(route: Route, request: &RequestHead) -> Self {
        // In each of these routes, the app's host is the fourth segment.
        let host = request.uri.path().split(['/']).nth(4).unwrap_or_default();
        Self {
            route,
            host: percent_decode_str(host).decode_utf8_lossy().into_owned(),
            target: match route {
                Route::Check | Route::Status => forwarded_uri(request),
                Route::AnyPath => appended_uri(request),
            },
            cookies: request.headers().into(),
            is_navigation: is_navigation(request),
        }
    }
}

/// It needs nothing of the router, so that a GET can be answered ahead of it.
pub(crate) async fn answer(question: Question, services: Data<Services>) -> Reply {
    let proxied = ProxiedRequest::new(&question, &services)?;
    match (question.route, proxied.callback()) {
        (Route::Status, Some(_)) => plain_answer(Verdict::SignIn),
        (Route::Status, None) => plain_answer(proxied.verdict().await?),
        // Boxed, so that the rare path does not enlarge every request's future.
        (_, Some(query)) => Box::pin(proxied.finish_sign_in(&query)).await,
        (_, None) => match proxied.verdict().await? {
            // The pages also tell a user who is no member so.
            Verdict::SignIn | Verdict::NotAMember if question.is_navigation => {
                Ok(proxied.begin_sign_in())
            }
            verdict => plain_answer(verdict),
        },
    }
}

/// A redirected script would only see a CORS error.
fn is_navigation(request: &RequestHead) -> bool {
    let headers = request.headers();
    let mut accepted = headers.get_all(header::ACCEPT).filter_map(|value| value.to_str().ok());
    accepted.any(|types| types.contains("text/html"))
        && headers.get("sec-fetch-mode").is_none_or(|mode| mode == "navigate")
        && !headers.contains_key("x-requested-with")
}

fn forwarded_uri(request: &RequestHead) -> String {
    request.headers().get(FORWARDED_URI).map_or_else(|| "/".into(), |uri| encoded(uri.as_bytes()))
}

/// It starts at the slash after /auth/v1/ext-authz-cookie/HOST.
fn appended_uri(request: &RequestHead) -> String {
    let whole = request.uri.path_and_query().map_or("", |whole| whole.as_str());
    encoded(whole.match_indices('/').nth(4).map_or("/", |(start, _)| &whole[start..]).as_bytes())
}

fn encoded(target: &[u8]) -> String {
    percent_encode(target, CONTROLS).to_string()
}

fn plain_answer(verdict: Verdict) -> Reply {
    match verdict {
        Verdict::Admit(profile) => let_through(&profile.principal),
        Verdict::NotAMember => {
            Err(Kind::PERMISSION_DENIED.because("user is in none of the app's groups"))
        }
        _ => Err(ApiError::no_token("not signed in to this app; open one of its pages to sign in")),
    }
}

/// A visitor's request to a protected app.
struct ProxiedRequest<'a> {
    question: &'a Question,
    services: &'a ProtectedApps,
    app: &'a ProtectedApp,
}

impl<'a> ProxiedRequest<'a> {
    fn new(question: &'a Question, services: &'a Services) -> Result<Self, ApiError> {
        let services = services.protected_apps.as_ref().ok_or_else(no_such_route)?;
        let host = &question.host;
        let app = services.enter.app(host).ok_or_else(|| {
            Kind::NOT_FOUND
                .because(format!("no url in protected_apps has the host {}", excerpt(host)))
        })?;
        Ok(Self { question, services, app })
    }

    async fn verdict(&self) -> Result<Verdict, ApiError> {
        let cookie = self.cookie(SESSION_COOKIE);
        Ok(self.services.check.run(self.app, cookie.as_deref(), render_profile).await?)
    }

    fn begin_sign_in(&self) -> HttpResponse {
        let existing = self.cookie(STATE_COOKIE);
        let state_cookie = existing.clone().unwrap_or_else(|| random_text::<32>().into());
        let mut response =
            self.redirect_to_pages(&EnterApp::state(&state_cookie), &self.question.target);
        if existing.is_none() {
            self.set_cookie(&mut response, STATE_COOKIE, &state_cookie);
        }
        response
    }

    /// The query, if the visitor has come back from the pages.
    fn callback(&self) -> Option<Form> {
        let query = self.question.target.strip_prefix(ProtectedApp::CALLBACK)?.strip_prefix('?')?;
        Some(Form::parse(query.as_bytes()))
    }

    /// With a code that is no good, as when two first tabs raced, the page simply starts over.
    async fn finish_sign_in(&self, query: &Form) -> Reply {
        let target = query.get("to");
        let Some(state_cookie) = self.cookie(STATE_COOKIE) else {
            // Starting over would never end. Given no state, the pages say that cookies are needed.
            return Ok(self.redirect_to_pages("", target));
        };
        let mut response = redirect(&self.app.page(target));
        let code = query.get("code");
        if let Some(value) = self.services.enter.redeem_code(self.app, &state_cookie, code).await? {
            self.set_cookie(&mut response, SESSION_COOKIE, &value);
        }
        Ok(response)
    }

    fn redirect_to_pages(&self, state: &str, target: &str) -> HttpResponse {
        let query = form_urlencoded::Serializer::new(String::new())
            .append_pair("app", self.app.host())
            .append_pair("state", state)
            .append_pair("to", ProtectedApp::usable_target(target))
            .finish();
        redirect(&format!("{}/account/enter?{query}", self.services.pages_origin))
    }

    fn cookie(&self, name: &str) -> Option<Cow<'_, str>> {
        self.question.cookies.get(&self.cookie_name(name)).filter(|value| !value.is_empty())
    }

    fn set_cookie(&self, response: &mut HttpResponse, name: &str, value: &str) {
        Cookies::new(self.app.origin(), "/").set(response, &self.cookie_name(name), value);
    }

    /// `__Host-` keeps a sibling subdomain from setting it. Browsers ignore ports, so the name has it.
    fn cookie_name(&self, name: &str) -> String {
        let prefix = if self.app.origin().starts_with("https:") { "__Host-" } else { "" };
        match self.app.host().rsplit_once(':').filter(|(_, port)| !port.ends_with(']')) {
            Some((_, port)) => [prefix, name, "_", port].concat(),
            None => [prefix, name].concat(),
        }
    }
}
