use std::borrow::Cow;

use actix_web::{
    HttpRequest, HttpResponse,
    dev::RequestHead,
    http::{
        StatusCode,
        header::{CONTENT_TYPE, HeaderName, HeaderValue},
    },
    web::Data,
};
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use userme_app::Admit;
use userme_domain::{Invalid, Principal, excerpt};

use super::Reply;
use crate::{
    Services,
    caller::{bearer_token, credentials},
    error::{ApiError, Kind},
    input::query_values,
    wire::{Empty, render_profile},
};

const ESCAPED: &AsciiSet = &CONTROLS.add(b' ').add(b'%').add(b',').add(b'"').add(b'\\');
const USER_ID: HeaderName = HeaderName::from_static("x-user-id");
const USER_EMAIL: HeaderName = HeaderName::from_static("x-user-email");
const USER_GROUPS: HeaderName = HeaderName::from_static("x-user-groups");

/// Whether a proxy takes the answer for its verdict. A stray ending, such as a slash, does not change that.
pub(crate) fn is_asked_by_proxy(path: &str) -> bool {
    path.starts_with("/auth/v1/forward") || path.starts_with("/auth/v1/ext-authz")
}

/// Forward auth, for a reverse proxy
///
/// The same check as `/auth/v1/user/me`, under any HTTP method. Header values are percent-encoded UTF-8.
#[utoipa::path(
    get, path = "/auth/v1/forward", operation_id = "forward_auth", tag = "login check", security(("bearer" = [])),
    params(
        ("group" = Option<Vec<String>>, Query, description = "The user must be in every group given."),
        ("client_id" = Option<String>, Query, description = "If given, the token must be meant for this client."),
    ),
    responses((status = 200, description = "Let the request through", body = Empty, headers(
        ("X-User-Id" = String),
        ("X-User-Email" = String, description = "Empty if the user has none."),
        ("X-User-Groups" = String, description = "Separated by commas."),
    ))),
)]
pub(crate) async fn check(request: HttpRequest, services: Data<Services>) -> Reply {
    answer(Question::in_query(request.head()), services).await
}

/// Forward auth, for a proxy that appends the visitor's path
///
/// As Envoy's ext_authz does. The method, the rest of the path and the query are the visitor's, and count for nothing.
#[utoipa::path(
    get, path = "/auth/v1/ext-authz/{path}", operation_id = "ext_authz", tag = "login check", security(("bearer" = [])),
    params(("path" = String, Path, description = "Any path, or none.")),
    responses((status = 200, description = "Let the request through, with the headers of `/auth/v1/forward`", body = Empty)),
)]
pub(crate) async fn check_any_path(request: HttpRequest, services: Data<Services>) -> Reply {
    answer(Question::without_query(request.head()), services).await
}

/// What a proxy asks. It does not keep the request, whose buffers can then serve the next one.
pub(crate) struct Question {
    token: String,
    client_id: Option<String>,
    groups: Vec<String>,
}

impl Question {
    pub(crate) fn in_query(request: &RequestHead) -> Result<Self, ApiError> {
        // A proxy may pass on the application's own parameters, but a mistyped rule must not let everyone in.
        let query = request.uri.query().unwrap_or_default();
        let mut names = form_urlencoded::parse(query.as_bytes()).map(|(name, _)| name);
        if let Some(name) = names.find(|name| {
            name != "group"
                && ["group", "groups", "group[]"].contains(&name.to_lowercase().as_str())
        }) {
            return Err(Invalid::new(name, "is not known; the parameter is group").into());
        }
        let (token, client_id) = credentials(request)?;
        Ok(Self {
            token: token.to_owned(),
            client_id: client_id.map(String::from),
            groups: query_values(request, "group").map(String::from).collect(),
        })
    }

    pub(crate) fn without_query(request: &RequestHead) -> Result<Self, ApiError> {
        Ok(Self { token: bearer_token(request)?.to_owned(), client_id: None, groups: Vec::new() })
    }
}

/// It needs nothing of the router, so that a GET can be answered ahead of it.
pub(crate) async fn answer(
    question: Result<Question, ApiError>,
    services: Data<Services>,
) -> Reply {
    let Question { token, client_id, groups } = question?;
    let profile = services
        .login
        .profile(Admit::FullUsers, &token, client_id.as_deref(), render_profile)
        .await?;
    // An empty `group=` is a group that no one is in: an unset proxy variable must not let everyone in.
    if let Some(group) = groups.iter().find(|group| !profile.principal.is_in_group(group)) {
        return Err(Kind::PERMISSION_DENIED
            .because(format!("user is not in the group \"{}\"", excerpt(group))));
    }
    let_through(&profile.principal)
}

/// All three headers are always sent: some versions of Caddy keep a visitor's own where one is missing.
pub(super) fn let_through(user: &Principal) -> Reply {
    let mut groups = String::new();
    for (place, group) in user.groups().enumerate() {
        groups.push_str(if place == 0 { "" } else { "," });
        groups.push_str(&encoded(group));
    }
    let mut response = HttpResponse::with_body(StatusCode::OK, "{}").map_into_boxed_body();
    let headers = response.headers_mut();
    headers.insert(CONTENT_TYPE, HeaderValue::from_static("application/json"));
    for (name, text) in [
        (USER_ID, encoded(user.sub())),
        (USER_EMAIL, encoded(user.email())),
        (USER_GROUPS, groups.into()),
    ] {
        headers.insert(name, HeaderValue::from_str(&text).map_err(ApiError::internal)?);
    }
    Ok(response)
}

fn encoded(text: &str) -> Cow<'_, str> {
    utf8_percent_encode(text, ESCAPED).into()
}
