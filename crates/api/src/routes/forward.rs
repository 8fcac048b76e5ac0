use actix_web::{HttpRequest, HttpResponse, web::Data};
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use userme_domain::{Invalid, Profile, excerpt};

use super::Reply;
use crate::{
    Services,
    caller::{bearer_token, credentials},
    error::Kind,
    input::query_values,
    wire::Empty,
};

const ESCAPED: &AsciiSet = &CONTROLS.add(b' ').add(b'%').add(b',').add(b'"').add(b'\\');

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
    // A proxy may pass on the application's own parameters, but a mistyped rule must not let everyone in.
    let mut names = form_urlencoded::parse(request.query_string().as_bytes()).map(|(name, _)| name);
    if let Some(name) = names.find(|name| {
        name != "group" && ["group", "groups", "group[]"].contains(&name.to_lowercase().as_str())
    }) {
        return Err(Invalid::new(name, "is not known; the parameter is group").into());
    }
    let (token, client_id) = credentials(request.head())?;
    let caller = services.login.run(token, client_id.as_deref()).await?;
    let profile = &caller.user.profile;
    // An empty `group=` is a group that no one is in: an unset proxy variable must not let everyone in.
    if let Some(group) =
        query_values(request.head(), "group").find(|group| !profile.is_in_group(group))
    {
        return Err(Kind::PERMISSION_DENIED
            .because(format!("user is not in the group \"{}\"", excerpt(&group))));
    }
    Ok(let_through(profile))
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
    let caller = services.login.run(bearer_token(request.head())?, None).await?;
    Ok(let_through(&caller.user.profile))
}

/// All three headers are always sent: some versions of Caddy keep a visitor's own where one is missing.
pub(super) fn let_through(profile: &Profile) -> HttpResponse {
    let encoded = |text: &str| utf8_percent_encode(text, ESCAPED).to_string();
    let groups: Vec<String> = profile.groups.iter().map(|group| encoded(&group.id)).collect();
    HttpResponse::Ok()
        .insert_header(("x-user-id", encoded(profile.sub.as_str())))
        .insert_header((
            "x-user-email",
            encoded(profile.email.as_ref().map_or("", |email| email.as_str())),
        ))
        .insert_header(("x-user-groups", groups.join(",")))
        .json(Empty {})
}
