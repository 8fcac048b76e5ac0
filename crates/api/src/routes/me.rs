use std::sync::Arc;

use actix_web::{
    HttpRequest, HttpResponse,
    dev::RequestHead,
    http::{
        StatusCode,
        header::{CONTENT_TYPE, HeaderName, HeaderValue},
    },
    web::{Bytes, Data},
};
use userme_app::Admit;
use userme_ports::CachedProfile;

use super::Reply;
use crate::{ProfileBody, Services, caller::credentials, input::query_value, wire::render_profile};

const SDK_VERSION: HeaderName = HeaderName::from_static("x-sdk-version");

struct ReplyOf(Arc<CachedProfile>);

impl AsRef<[u8]> for ReplyOf {
    fn as_ref(&self) -> &[u8] {
        &self.0.reply
    }
}

/// Who is this caller?
///
/// The stored profile of the token's user, as of a moment after the request arrived.
#[utoipa::path(
    get, path = "/auth/v1/user/me", operation_id = "get_me", tag = "login check", security(("bearer" = [])),
    params(
        ("client_id" = Option<String>, Query, description = "If given, the token must be meant for this client."),
        ("allow_anonymous" = Option<bool>, Query, nullable = false, description = "With `true`, an anonymous user gets 200 and not 403."),
        ("x-sdk-version" = Option<String>, Header, nullable = false, description = "CloudBase's SDK sends it. It counts as `allow_anonymous=true`."),
        ("x-device-id" = Option<String>, Header, nullable = false, max_length = 128, description = "Not a credential."),
        ("x-request-id" = Option<String>, Header, nullable = false, description = "Echoed and logged."),
    ),
    responses((status = 200, description = "The caller", body = ProfileBody)),
)]
pub(crate) async fn get(request: HttpRequest, services: Data<Services>) -> Reply {
    answer(request.head(), services).await
}

/// It needs nothing of the router, so that a GET can be answered ahead of it.
///
/// It does not keep the request, whose buffers can then serve the next one while this waits.
pub(crate) fn answer(
    request: &RequestHead,
    services: Data<Services>,
) -> impl Future<Output = Reply> + use<> {
    let credentials = credentials(request)
        .map(|(token, client_id)| (token.to_owned(), client_id.map(String::from)));
    let admit = admitted(request);
    async move {
        let (token, client_id) = credentials?;
        Ok(reply(
            services.login.profile(admit, &token, client_id.as_deref(), render_profile).await?,
        ))
    }
}

/// Back ends take any 200 for a login, so an anonymous user gets one only from those who ask for it.
fn admitted(request: &RequestHead) -> Admit {
    let asked = match query_value(request, "allow_anonymous") {
        Ok(None) => request.headers().contains_key(SDK_VERSION),
        given => given.is_ok_and(|value| value.as_deref() == Some("true")),
    };
    if asked { Admit::AnonymousToo } else { Admit::FullUsers }
}

fn reply(profile: Arc<CachedProfile>) -> HttpResponse {
    let mut response = HttpResponse::with_body(StatusCode::OK, Bytes::from_owner(ReplyOf(profile)))
        .map_into_boxed_body();
    response.headers_mut().insert(CONTENT_TYPE, HeaderValue::from_static("application/json"));
    response
}

/// The same, by POST
///
/// OpenID Connect asks this of a userinfo endpoint. The body is ignored.
#[utoipa::path(
    post, path = "/auth/v1/user/me", operation_id = "post_me", tag = "login check", security(("bearer" = [])),
    responses((status = 200, description = "The caller", body = ProfileBody)),
)]
pub(crate) async fn post(request: HttpRequest, services: Data<Services>) -> Reply {
    get(request, services).await
}
