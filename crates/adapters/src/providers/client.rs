//! The OAuth client that every provider uses.

use reqwest::{RequestBuilder, StatusCode};
use serde_json::Value;
use url::{Url, form_urlencoded};
use userme_domain::excerpt;
use userme_ports::{AuthorizationRequest, ProviderCode, ProviderError};

use crate::http::{Http, Reply};

/// How userme is registered at a provider. It has no `Debug`, to keep the secret out of logs.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct ClientOptions {
    pub id: String,
    /// Empty for a public client.
    pub secret: String,
    /// `None`: the provider's default.
    pub scope: Option<String>,
    /// Where its sign-in pages are. `None`: the vendor's address.
    pub url: Option<Url>,
    /// Where its API is. `None`: the vendor's address.
    pub api_url: Option<Url>,
    /// Whether the user's phone is worth another request.
    pub wants_phone: bool,
}

pub(super) struct Client {
    pub(super) options: ClientOptions,
    pub(super) http: Http,
}

pub(super) type Pairs<'a> = [(&'a str, &'a str)];

/// An error response of a token endpoint (RFC 6749, 5.2).
pub(super) struct TokenError {
    pub(super) status: StatusCode,
    pub(super) error: String,
    /// The error and its description, fit to show.
    pub(super) cause: String,
}

impl From<TokenError> for ProviderError {
    fn from(error: TokenError) -> Self {
        Self::Refused(error.cause)
    }
}

impl Client {
    pub(super) fn new(options: ClientOptions) -> Self {
        Self { options, http: Http::default() }
    }

    /// Shortens a provider's error text, and hides the client secret, which it may quote.
    pub(super) fn quoted(&self, text: &str) -> String {
        let secret = self.options.secret.as_str();
        let forms = [secret, &encoded(secret)];
        excerpt(
            &forms
                .iter()
                .filter(|form| !form.is_empty())
                .fold(text.to_owned(), |text, form| text.replace(form, "[secret]")),
        )
    }

    /// Calls a token endpoint, which may refuse inside a 200. The outer error is an outage.
    pub(super) async fn tokens(
        &self,
        url: &Url,
        form: &Pairs<'_>,
        authenticate: impl FnOnce(RequestBuilder) -> RequestBuilder,
    ) -> Result<Result<Value, TokenError>, ProviderError> {
        let body = form_urlencoded::Serializer::new(String::new()).extend_pairs(form).finish();
        let reply = self.http.post(url, |request| {
            authenticate(request)
                .header("content-type", "application/x-www-form-urlencoded")
                .body(body)
        });
        let reply = reply.await.map_err(ProviderError::Unavailable)?;
        let is_outage =
            reply.status.is_server_error() || reply.status == StatusCode::TOO_MANY_REQUESTS;
        let json = reply.json().unwrap_or_default();
        let Some(error) = json["error"].as_str().filter(|_| !is_outage) else {
            return successful_json(Ok(reply)).map(Ok);
        };
        let cause = self.quoted(format!("{error} {}", text(&json, "error_description")).trim());
        match error {
            "server_error" | "temporarily_unavailable" => Err(ProviderError::Unavailable(cause)),
            _ => Ok(Err(TokenError { status: reply.status, error: error.to_owned(), cause })),
        }
    }
}

pub(super) fn successful_json(reply: Result<Reply, String>) -> Result<Value, ProviderError> {
    reply.and_then(|reply| reply.successful()?.lenient_json()).map_err(ProviderError::Unavailable)
}

/// `path` under the configured base, or else under `default`.
pub(super) fn endpoint(
    base: &Option<Url>,
    default: &str,
    path: &str,
) -> Result<Url, ProviderError> {
    let base = base.as_ref().map_or(default, Url::as_str).trim_end_matches('/');
    Url::parse(&format!("{base}{path}"))
        .map_err(|error| ProviderError::Unavailable(error.to_string()))
}

pub(super) fn with_query(mut url: Url, query: &Pairs<'_>, extra: &[(String, String)]) -> Url {
    url.query_pairs_mut().extend_pairs(query).extend_pairs(extra);
    url
}

pub(super) fn encoded(text: &str) -> String {
    form_urlencoded::byte_serialize(text.as_bytes()).collect()
}

/// Empty if it is absent. A number is spelled out.
pub(super) fn text(object: &Value, name: &str) -> String {
    match &object[name] {
        Value::String(text) => text.clone(),
        Value::Number(number) => number.to_string(),
        _ => String::new(),
    }
}

/// A person's name, without the characters that were damaged on the way.
pub(super) fn display_name(object: &Value, name: &str) -> String {
    text(object, name).replace(|c: char| c.is_control() || c == char::REPLACEMENT_CHARACTER, "")
}

/// A code that no provider has issued. The refusal shows whether the client's credentials are good.
pub(super) fn probe_code() -> ProviderCode {
    let page = "https://localhost/".into();
    let request = AuthorizationRequest { page, verifier: "0".repeat(43), nonce: String::new() };
    ProviderCode::new("probe".into(), request)
}

pub(super) fn parameter<'a>(pairs: &'a [(String, String)], name: &str) -> Option<&'a str> {
    pairs.iter().find(|(given, _)| given == name).map(|(_, value)| value.as_str())
}

/// RFC 9207: a code that another issuer gave must not be sent to this one.
pub(super) fn check_iss(
    code: &ProviderCode,
    is_own: impl Fn(&str) -> bool,
) -> Result<(), ProviderError> {
    match code.parameters.iter().find(|(name, value)| name == "iss" && !is_own(value)) {
        Some((_, iss)) => Err(ProviderError::Refused(format!(
            "the callback's iss names another issuer, \"{}\"",
            excerpt(iss)
        ))),
        _ => Ok(()),
    }
}

pub(super) fn needed(object: &Value, name: &str) -> Result<String, ProviderError> {
    let text = Some(text(object, name)).filter(|text| !text.is_empty());
    text.ok_or_else(|| ProviderError::Unavailable(format!("its reply has no {name}")))
}
