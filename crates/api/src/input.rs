//! Queries and bodies, read within limits and refused by name.

use std::{borrow::Cow, time::Duration};

use actix_web::{HttpMessage, HttpRequest, dev::RequestHead, http::header, web};
use serde::{Deserialize, de::DeserializeOwned};
use userme_domain::{Invalid, excerpt};

use crate::error::{ApiError, Kind};

const MAX_BODY_BYTES: usize = 256 * 1024;
const BODY_TIMEOUT: Duration = Duration::from_secs(2);

/// A client may give its secret in any body, so reading one leaves this among the request's extensions.
#[derive(Deserialize)]
pub(crate) struct SecretInBody {
    pub(crate) client_secret: Option<String>,
}

/// Every value that the query gives for `name`.
pub(crate) fn query_values<'a>(
    request: &'a RequestHead,
    name: &'a str,
) -> impl Iterator<Item = Cow<'a, str>> {
    let pairs = form_urlencoded::parse(request.uri.query().unwrap_or_default().as_bytes());
    pairs.filter(move |(key, _)| key == name).map(|(_, value)| value)
}

/// The value of `name` in the query. An empty one counts as absent.
pub(crate) fn query_value<'a>(
    request: &'a RequestHead,
    name: &'a str,
) -> Result<Option<Cow<'a, str>>, Invalid> {
    let mut values = query_values(request, name).filter(|value| !value.is_empty());
    let first = values.next();
    match values.all(|other| Some(&other) == first.as_ref()) {
        true => Ok(first),
        false => Err(Invalid::new(name, "is given twice, with different values")),
    }
}

pub(crate) fn form<T: DeserializeOwned>(place: &str, text: &[u8]) -> Result<T, Invalid> {
    serde_path_to_error::deserialize(serde_urlencoded::Deserializer::new(form_urlencoded::parse(
        text,
    )))
    .map_err(|error| refusal(place, &error))
}

async fn bytes(request: &HttpRequest, payload: web::Payload) -> Result<web::Bytes, ApiError> {
    let too_large =
        || Kind::BODY_TOO_LARGE.because(format!("the body is larger than {MAX_BODY_BYTES} bytes"));
    let stated = request
        .headers()
        .get(header::CONTENT_LENGTH)
        .and_then(|length| length.to_str().ok()?.parse::<usize>().ok());
    if stated.is_some_and(|length| length > MAX_BODY_BYTES) {
        return Err(too_large());
    }
    tokio::time::timeout(BODY_TIMEOUT, payload.to_bytes_limited(MAX_BODY_BYTES))
        .await
        .map_err(|_| {
            Kind::TOO_SLOW
                .because(format!("the body did not arrive within {} s", BODY_TIMEOUT.as_secs()))
        })?
        .map_err(|_| too_large())?
        .map_err(|_| Kind::INVALID_ARGUMENT.because("the body is incomplete"))
}

/// Whatever the content type: CloudBase's SDK sends JSON as `text/plain`.
pub(crate) async fn json_body<T: DeserializeOwned>(
    request: &HttpRequest,
    payload: web::Payload,
) -> Result<T, ApiError> {
    let body = bytes(request, payload).await?;
    keep_secret(request, json(&body));
    Ok(json(&body)?)
}

/// OAuth clients send forms.
pub(crate) async fn json_or_form<T: DeserializeOwned>(
    request: &HttpRequest,
    payload: web::Payload,
) -> Result<T, ApiError> {
    let body = bytes(request, payload).await?;
    keep_secret(request, form_or_json(&body));
    Ok(form_or_json(&body)?)
}

fn form_or_json<T: DeserializeOwned>(body: &[u8]) -> Result<T, Invalid> {
    if body.trim_ascii().first().is_some_and(u8::is_ascii_alphabetic) {
        form("body", body)
    } else {
        json(body)
    }
}

/// A secret that cannot be read counts as not given.
fn keep_secret(request: &HttpRequest, secret: Result<SecretInBody, Invalid>) {
    if let Ok(secret) = secret {
        request.extensions_mut().insert(secret);
    }
}

pub(crate) fn required(field: &str, value: Option<String>) -> Result<String, Invalid> {
    value.filter(|value| !value.is_empty()).ok_or_else(|| Invalid::new(field, "is missing"))
}

/// An empty body counts as `{}`.
fn json<T: DeserializeOwned>(body: &[u8]) -> Result<T, Invalid> {
    let body = if body.trim_ascii().is_empty() { b"{}" } else { body.trim_ascii() };
    if !body.starts_with(b"{") {
        return Err(Invalid::new("body", "must be a JSON object"));
    }
    let mut parser = serde_json::Deserializer::from_slice(body);
    let value =
        serde_path_to_error::deserialize(&mut parser).map_err(|error| refusal("body", &error))?;
    parser.end().map(|()| value).map_err(|_| Invalid::new("body", "has more after its JSON object"))
}

/// Leaves out the value that serde quotes, since it may be a password.
fn refusal<E: std::fmt::Display>(place: &str, error: &serde_path_to_error::Error<E>) -> Invalid {
    let (path, message) = (error.path().to_string(), error.inner().to_string());
    let reason = match message.rsplit_once(", expected ") {
        Some(_) if message.starts_with("unknown field") => "is not a known field".to_owned(),
        Some((_, expected)) if expected.starts_with("struct") || expected.starts_with("a map") => {
            "must be a JSON object".to_owned()
        }
        Some((_, expected)) if expected.starts_with("a sequence") => "must be a list".to_owned(),
        Some((_, expected)) if expected.starts_with("i32") => {
            "must be a whole number of 32 bits".to_owned()
        }
        Some((_, expected)) => {
            format!("must be {}", expected.split(" at line ").next().unwrap_or(expected))
        }
        None => excerpt(&message),
    };
    Invalid::new(if path == "." || path == "?" { place.to_owned() } else { excerpt(&path) }, reason)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Debug, serde::Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Body {
        #[serde(rename = "password")]
        _password: String,
    }

    #[test]
    fn a_refusal_names_the_field_and_never_the_value() {
        for (body, refusal) in [
            (r#"{"password": 123456}"#, "password: must be a string"),
            (r#"{"pasword": "123456"}"#, "pasword: is not a known field"),
            (r#"["123456"]"#, "body: must be a JSON object"),
            (r#"{"password": "1"} 23456"#, "body: has more after its JSON object"),
            ("", "body: missing field `password` at line 1 column 2"),
        ] {
            assert_eq!(json::<Body>(body.as_bytes()).unwrap_err().to_string(), refusal);
        }
    }
}
