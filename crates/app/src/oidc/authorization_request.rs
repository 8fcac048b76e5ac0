//! Reads an authorization request: OpenID Connect Core, section 3.1.2.1.

use serde_json::Value;
use userme_domain::excerpt;

use super::{
    error::OidcError,
    redirect::{Parameters, is_registered, query, with_query},
    scope,
};
use crate::{Clients, RegisteredClient};

/// The parameters that are read. Any other is ignored.
pub(super) const KNOWN: [&str; 15] = [
    "client_id",
    "redirect_uri",
    "response_type",
    "response_mode",
    "scope",
    "state",
    "nonce",
    "prompt",
    "max_age",
    "login_hint",
    "id_token_hint",
    "claims",
    "code_challenge",
    "code_challenge_method",
    "ui_locales",
];
/// The request travels in the sign-in page's address, which has a limit of its own.
const MAX_QUERY_BYTES: usize = 6000;
const MAX_STATE_BYTES: usize = 4096;

/// An error that the client is told of, at its redirect address.
pub(super) struct Refusal {
    pub(super) code: &'static str,
    pub(super) description: String,
}

impl Refusal {
    pub(super) fn new(code: &'static str, description: impl ToString) -> Self {
        Self { code, description: description.to_string() }
    }

    pub(super) fn invalid(description: impl ToString) -> Self {
        Self::new("invalid_request", description)
    }
}

/// A client and an address that belong together. Until that is known, nothing may be redirected.
pub(super) struct ReplyTo<'a> {
    pub(super) client: &'a RegisteredClient,
    pub(super) redirect_uri: &'a str,
    state: Option<&'a str>,
    issuer: &'a str,
}

impl<'a> ReplyTo<'a> {
    pub(super) fn read(
        parameters: Parameters<'a>,
        clients: &'a Clients,
        issuer: &'a str,
    ) -> Result<Self, OidcError> {
        let invalid = OidcError::InvalidRequest;
        parameters.check_unique(&["client_id", "redirect_uri"])?;
        let required =
            |name| parameters.get(name).ok_or_else(|| invalid(format!("{name} is missing")));
        let id = required("client_id")?;
        let client = clients.get(id).filter(|client| client.speaks_openid()).ok_or_else(|| {
            invalid(format!("client_id {} is not a client with redirect_urls", excerpt(id)))
        })?;
        let redirect_uri = required("redirect_uri")?;
        if !is_registered(&client.redirect_urls, redirect_uri) {
            let shown = excerpt(redirect_uri);
            return Err(invalid(format!(
                "redirect_uri {shown} is not among the client's redirect_urls"
            )));
        }
        let state = parameters.get("state");
        if state.is_some_and(|state| state.len() > MAX_STATE_BYTES) {
            return Err(invalid(format!("state is longer than {MAX_STATE_BYTES} bytes")));
        }
        Ok(Self { client, redirect_uri, state, issuer })
    }

    pub(super) fn with_code(&self, code: &str) -> String {
        self.address([("code", Some(code))])
    }

    pub(super) fn with_error(&self, Refusal { code, description }: &Refusal) -> String {
        // RFC 6749 allows only these characters in a description.
        let plain =
            description.replace(|c: char| !matches!(c, ' '..='~') || "\"\\".contains(c), "?");
        self.address([("error", Some(*code)), ("error_description", Some(&plain))])
    }

    /// RFC 9207: errors name their issuer too.
    fn address<'b>(
        &'b self,
        pairs: impl IntoIterator<Item = (&'b str, Option<&'b str>)>,
    ) -> String {
        let common = [("state", self.state), ("iss", Some(self.issuer))];
        with_query(self.redirect_uri, &query(pairs.into_iter().chain(common)))
    }
}

pub(super) struct AuthorizationRequest<'a> {
    pub(super) scope: String,
    pub(super) nonce: Option<&'a str>,
    pub(super) code_challenge: Option<&'a str>,
    /// `prompt=none`: no page may be shown.
    pub(super) is_silent: bool,
    /// In seconds. `prompt=login` makes it zero.
    pub(super) max_age: Option<u64>,
    /// The known parameters, to repeat the request with after a sign-in.
    pub(super) query: String,
}

impl<'a> AuthorizationRequest<'a> {
    pub(super) fn read(
        parameters: Parameters<'a>,
        client: &RegisteredClient,
    ) -> Result<Self, Refusal> {
        parameters.check_unique(&KNOWN).map_err(Refusal::invalid)?;
        check_supported(parameters)?;
        let query = query(KNOWN.map(|name| (name, parameters.get(name))));
        if query.len() > MAX_QUERY_BYTES {
            return Err(Refusal::invalid(format!(
                "the request is longer than {MAX_QUERY_BYTES} bytes"
            )));
        }
        let prompts: Vec<&str> =
            parameters.get("prompt").unwrap_or_default().split_whitespace().collect();
        let is_silent = prompts.contains(&"none");
        if is_silent && prompts.len() > 1 {
            return Err(Refusal::invalid("prompt=none cannot go with another prompt"));
        }
        let wants_form = prompts.contains(&"login") || prompts.contains(&"select_account");
        let max_age = parameters.get("max_age").map(str::parse).transpose();
        let max_age =
            max_age.map_err(|_| Refusal::invalid("max_age must be a number of seconds"))?;
        let claims: Value = serde_json::from_str(parameters.get("claims").unwrap_or("{}"))
            .map_err(|_| Refusal::invalid("claims must be JSON"))?;
        Ok(Self {
            scope: scope::granted(parameters.get("scope"), &claims),
            nonce: parameters.get("nonce"),
            code_challenge: code_challenge(parameters, client)?,
            is_silent,
            max_age: if wants_form { Some(0) } else { max_age },
            query,
        })
    }
}

fn check_supported(parameters: Parameters<'_>) -> Result<(), Refusal> {
    for (name, code) in [
        ("request", "request_not_supported"),
        ("request_uri", "request_uri_not_supported"),
        ("registration", "registration_not_supported"),
    ] {
        if parameters.get(name).is_some() {
            return Err(Refusal::new(code, format!("the {name} parameter is not supported")));
        }
    }
    match (parameters.get("response_type"), parameters.get("response_mode")) {
        (None, _) => Err(Refusal::invalid("response_type is missing")),
        (Some("code"), None | Some("query")) => Ok(()),
        (Some("code"), _) => Err(Refusal::invalid("response_mode must be query")),
        _ => Err(Refusal::new("unsupported_response_type", "response_type must be code")),
    }
}

fn code_challenge<'a>(
    parameters: Parameters<'a>,
    client: &RegisteredClient,
) -> Result<Option<&'a str>, Refusal> {
    let is_digest = |text: &str| {
        text.len() == 43
            && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte))
    };
    match (parameters.get("code_challenge"), parameters.get("code_challenge_method")) {
        (None, None) if client.has_secret() && !client.require_pkce => Ok(None),
        (None, _) => Err(Refusal::invalid("code_challenge is missing; this client must use PKCE")),
        (Some(challenge), Some("S256")) if is_digest(challenge) => Ok(Some(challenge)),
        (Some(_), Some("S256")) => {
            Err(Refusal::invalid("code_challenge must be 43 characters of base64url"))
        }
        (Some(_), _) => Err(Refusal::invalid("code_challenge_method must be S256")),
    }
}
