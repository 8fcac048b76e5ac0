//! Which client a request names, and whether it has given that client's secret.

use actix_web::{HttpMessage, HttpRequest, http::header};
use base64::{Engine, prelude::BASE64_STANDARD};
use percent_encoding::percent_decode_str;

use crate::{
    Services,
    error::ApiError,
    input::{SecretInBody, query_value},
};

/// The client from the body, the query, or `Authorization: Basic`. One that has a secret must have
/// given it, in that header or in the body. Call this after the body has been read.
pub(crate) fn authenticated_client(
    request: &HttpRequest,
    services: &Services,
    in_body: Option<String>,
) -> Result<Option<String>, ApiError> {
    let clients = services.login.clients();
    let in_query = query_value(request.head(), "client_id")?.map(String::from);
    // RFC 6749 form-encodes both halves and many clients do not, so both readings count.
    let basic = basic_credentials(request).map(|(name, secret)| {
        let name = if clients.knows(&name) { name } else { form_decoded(&name) };
        (name, [form_decoded(&secret), secret])
    });
    let in_header = basic.as_ref().map(|(name, _)| name.clone());
    let client_id = [in_body, in_query, in_header].into_iter().flatten().find(|id| !id.is_empty());
    let mut secrets = Vec::new();
    if let Some((_, readings)) = basic.filter(|(name, _)| Some(name) == client_id.as_ref()) {
        secrets.extend(readings);
    }
    secrets.extend(
        request.extensions().get::<SecretInBody>().and_then(|body| body.client_secret.clone()),
    );
    clients.check_secret(client_id.as_deref(), &secrets)?;
    Ok(client_id)
}

fn basic_credentials(request: &HttpRequest) -> Option<(String, String)> {
    let (scheme, encoded) =
        request.headers().get(header::AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
    let bytes =
        BASE64_STANDARD.decode(encoded).ok().filter(|_| scheme.eq_ignore_ascii_case("basic"))?;
    let text = String::from_utf8(bytes).ok()?;
    let (name, secret) = text.split_once(':').unwrap_or((&text, ""));
    Some((name.to_owned(), secret.to_owned()))
}

fn form_decoded(text: &str) -> String {
    percent_decode_str(&text.replace('+', " ")).decode_utf8_lossy().into_owned()
}
