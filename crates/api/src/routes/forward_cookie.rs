//! Forward auth by cookie. The proxy passes a refusal on to the browser, so these routes also
//! redirect it and set its cookies, on the app's own host.
//!
//! The app is named by the route that the operator has configured, and never by a header that a
//! visitor could choose. The visitor's path decides nothing but where they come back to.

use actix_web::{HttpRequest, HttpResponse, http::header, web::Data};
use percent_encoding::{CONTROLS, percent_encode};
use userme_app::protected_apps::{EnterApp, ProtectedApp, Verdict};
use userme_domain::{excerpt, random_text};
use userme_web::{Cookies, Form, read_cookie, redirect};

use super::{Reply, forward::let_through, no_such_route};
use crate::{
    ProtectedApps, Services,
    error::{ApiError, Kind},
    wire::Empty,
};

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
    ProxiedRequest::new(&request, &services, forwarded_uri(&request))?.answer().await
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
    let proxied = ProxiedRequest::new(&request, &services, forwarded_uri(&request))?;
    let verdict =
        if proxied.callback().is_some() { Verdict::SignIn } else { proxied.verdict().await? };
    plain_answer(verdict)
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
    let whole = request.uri().path_and_query().map_or("", |whole| whole.as_str());
    // It starts at the slash after /auth/v1/ext-authz-cookie/HOST.
    let target = whole.match_indices('/').nth(4).map_or("/", |(start, _)| &whole[start..]);
    ProxiedRequest::new(&request, &services, encoded(target.as_bytes()))?.answer().await
}

fn forwarded_uri(request: &HttpRequest) -> String {
    request.headers().get("x-forwarded-uri").map_or("/".into(), |uri| encoded(uri.as_bytes()))
}

fn encoded(target: &[u8]) -> String {
    percent_encode(target, CONTROLS).to_string()
}

fn plain_answer(verdict: Verdict) -> Reply {
    match verdict {
        Verdict::Admit(caller) => Ok(let_through(&caller.user.profile)),
        Verdict::NotAMember => {
            Err(Kind::PERMISSION_DENIED.because("user is in none of the app's groups"))
        }
        _ => Err(ApiError::no_token("not signed in to this app; open one of its pages to sign in")),
    }
}

/// A visitor's request to a protected app.
struct ProxiedRequest<'a> {
    request: &'a HttpRequest,
    services: &'a ProtectedApps,
    app: &'a ProtectedApp,
    /// The visitor's path and query.
    target: String,
}

impl<'a> ProxiedRequest<'a> {
    fn new(
        request: &'a HttpRequest,
        services: &'a Services,
        target: String,
    ) -> Result<Self, ApiError> {
        let services = services.protected_apps.as_ref().ok_or_else(no_such_route)?;
        let host = request.match_info().get("host").unwrap_or_default();
        let app = services.enter.app(host).ok_or_else(|| {
            Kind::NOT_FOUND
                .because(format!("no url in protected_apps has the host {}", excerpt(host)))
        })?;
        Ok(Self { request, services, app, target })
    }

    async fn answer(&self) -> Reply {
        if let Some(query) = self.callback() {
            return self.finish_sign_in(&query).await;
        }
        match self.verdict().await? {
            // The pages also tell a user who is no member so.
            Verdict::SignIn | Verdict::NotAMember if self.is_navigation() => {
                Ok(self.begin_sign_in())
            }
            verdict => plain_answer(verdict),
        }
    }

    async fn verdict(&self) -> Result<Verdict, ApiError> {
        Ok(self.services.check.run(self.app, self.cookie(SESSION_COOKIE).as_deref()).await?)
    }

    /// A redirected script would only see a CORS error.
    fn is_navigation(&self) -> bool {
        let headers = self.request.headers();
        let mut accepted = headers.get_all(header::ACCEPT).filter_map(|value| value.to_str().ok());
        accepted.any(|types| types.contains("text/html"))
            && headers.get("sec-fetch-mode").is_none_or(|mode| mode == "navigate")
            && !headers.contains_key("x-requested-with")
    }

    fn begin_sign_in(&self) -> HttpResponse {
        let existing = self.cookie(STATE_COOKIE);
        let state_cookie = existing.clone().unwrap_or_else(random_text::<32>);
        let mut response = self.redirect_to_pages(&EnterApp::state(&state_cookie), &self.target);
        if existing.is_none() {
            self.set_cookie(&mut response, STATE_COOKIE, &state_cookie);
        }
        response
    }

    /// The query, if the visitor has come back from the pages.
    fn callback(&self) -> Option<Form> {
        let query = self.target.strip_prefix(ProtectedApp::CALLBACK)?.strip_prefix('?')?;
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

    fn cookie(&self, name: &str) -> Option<String> {
        read_cookie(self.request, &self.cookie_name(name)).filter(|value| !value.is_empty())
    }

    fn set_cookie(&self, response: &mut HttpResponse, name: &str, value: &str) {
        Cookies::new(self.app.origin(), "/").set(response, &self.cookie_name(name), value);
    }

    /// `__Host-` keeps a sibling subdomain from setting it. Browsers ignore ports, so the name has it.
    fn cookie_name(&self, name: &str) -> String {
        let prefix = if self.app.origin().starts_with("https:") { "__Host-" } else { "" };
        match self.app.host().rsplit_once(':').filter(|(_, port)| !port.ends_with(']')) {
            Some((_, port)) => format!("{prefix}{name}_{port}"),
            None => format!("{prefix}{name}"),
        }
    }
}
