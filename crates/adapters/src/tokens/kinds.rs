//! Tells access tokens from other tokens, and service accounts from people, by each issuer's marks.

use serde_json::Value;

use super::jwt::{Claims, Jwt, text, texts};

/// The claims in which issuers name a token's kind.
const KIND_CLAIMS: [&str; 4] = ["typ", "token_use", "token_type", "tokenType"];
/// Kinds that say nothing of who is calling. All but the first two are Keycloak's.
const OTHER_KINDS: [&str; 9] = [
    "refresh",
    "logout",
    "offline",
    "serializedid",
    "registrationaccess",
    "initialaccess",
    "resetcredentials",
    "verifyemail",
    "executeactions",
];

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Access,
    Id,
    /// Marked as neither an access token nor an ID token.
    Unmarked,
    /// A logout notice, a refresh token, a proof of possession and the like.
    Other(String),
}

pub(super) fn kind(jwt: &Jwt<'_>) -> Kind {
    let has = |name: &str| jwt.claims.get(name).is_some_and(|value| !value.is_null());
    let media_type = jwt.media_type.as_deref().unwrap_or_default().to_lowercase();
    // RFC 8725: a token for one purpose has a type such as `logout+jwt`.
    let declared = media_type.trim_start_matches("application/").strip_suffix("+jwt");
    let declared =
        declared.map(|name| if name.ends_with("-at") { "at".to_owned() } else { normalized(name) });
    let claimed: Vec<String> =
        KIND_CLAIMS.iter().filter_map(|name| text(&jwt.claims, name)).map(normalized).collect();
    let is = |kinds: &[&str]| {
        declared.iter().chain(&claimed).find(|kind| kinds.contains(&kind.as_str()))
    };

    let unknown = declared.as_ref().filter(|name| !["at", "access", "id"].contains(&name.as_str()));
    if let Some(other) = unknown.or(is(&OTHER_KINDS)) {
        Kind::Other(other.clone())
    } else if jwt.claims.get("events").is_some_and(Value::is_object) {
        Kind::Other("logout or security event".into())
    } else if is(&["id"]).is_some() || has("at_hash") || has("c_hash") {
        Kind::Id
    } else if is(&["at", "access", "bearer"]).is_some() || has("scope") || has("scp") {
        Kind::Access
    } else {
        Kind::Unmarked
    }
}

/// `Refresh`, `refresh_token` and `refresh-token` are all `refresh`.
fn normalized(kind: &str) -> String {
    kind.to_lowercase().replace(['-', '_'], "").trim_end_matches("token").to_owned()
}

/// The client that the token was issued to.
pub(super) fn client(claims: &Claims) -> Option<&str> {
    ["client_id", "clientId", "cid", "azp", "appid"].iter().find_map(|name| text(claims, name))
}

/// Whether a program got this token for itself.
pub(super) fn is_for_a_service(claims: &Claims, sub: &str) -> bool {
    let text = |name: &str| text(claims, name).unwrap_or_default();
    let client = client(claims);
    let grants = ["gty", "grant_type"].into_iter().flat_map(|name| texts(claims.get(name)));
    let username = text("preferred_username");
    [
        // RFC 9068, Okta, Cognito, Hydra, Logto and Google; Spring names the client as the audience.
        client == Some(sub) || texts(claims.get("aud")) == [sub],
        // Auth0, Kinde and FusionAuth.
        grants.into_iter().any(|grant| grant.replace('-', "_") == "client_credentials"),
        sub.ends_with("@clients"),
        // Keycloak. The name alone is not enough, since a person could choose it.
        claims.contains_key("clientHost") && claims.contains_key("clientAddress"),
        username
            .strip_prefix("service-account-")
            .zip(client)
            .is_some_and(|(name, client)| name.eq_ignore_ascii_case(client)),
        // Entra marks one only on request. Otherwise it has no scopes, and its subject is its object id.
        text("idtyp") == "app",
        text("oid") == sub
            && !claims.contains_key("scp")
            && !(text("azpacr").is_empty() && text("appidacr").is_empty()),
        // authentik, WSO2, Google Cloud and Kubernetes.
        username.starts_with("ak-") && username.ends_with("-client_credentials"),
        text("aut") == "APPLICATION",
        text("email").ends_with(".gserviceaccount.com"),
        sub.starts_with("system:serviceaccount:"),
    ]
    .contains(&true)
}
