//! Reads the claims of a token whose signature has been verified.

use std::sync::Arc;

use serde_json::Value;
use userme_domain::{
    ProfileClaims, Refusal, Sub, Timestamp, TrustedIssuer, UserKey, VerifiedToken, excerpt,
};

use super::{
    jwt::{Claims, Jwt, text, texts},
    kinds::{self, Kind},
};

/// `iat` in microseconds. Whole seconds cannot tell a token from before a sign-out from one after it.
pub(super) const PRECISE_IAT: &str = "iat_us";

/// How one issuer's claims are read.
pub(super) struct ClaimRules {
    pub(super) trusted: Arc<TrustedIssuer>,
    pub(super) audience_claim: String,
    pub(super) subject_claim: Option<String>,
    pub(super) provider: Option<String>,
    pub(super) groups_claim: Option<String>,
    pub(super) id_tokens: bool,
    pub(super) only_proved_addresses: bool,
    pub(super) builtin: bool,
}

impl ClaimRules {
    pub(super) fn read(&self, jwt: &Jwt<'_>) -> Result<VerifiedToken, Refusal> {
        let claims = &jwt.claims;
        // Some issuers give a service's token no subject at all.
        let has_subject = claims.contains_key("sub");
        let sub = if has_subject { text(claims, "sub") } else { text(claims, "client_id") };
        let service = !self.builtin && sub.is_some_and(|sub| kinds::is_for_a_service(claims, sub));
        match kinds::kind(jwt) {
            Kind::Other(kind) => return Err(Refusal::Purpose(excerpt(&kind))),
            Kind::Id if self.builtin || !self.id_tokens => return Err(Refusal::IdToken),
            Kind::Unmarked if !self.id_tokens && !service => return Err(Refusal::IdToken),
            _ => {}
        }
        let sub = self.subject(claims, sub)?;
        let user = match &self.provider {
            Some(id) => UserKey::Provider { id: id.clone(), provider_user_id: sub.to_string() },
            None => UserKey::Sub(sub),
        };
        let audiences = texts(claims.get(&self.audience_claim));
        if audiences.is_empty() {
            return Err(missing(&self.audience_claim));
        }
        let expires_at = time(claims, "exp")?.ok_or_else(|| missing("exp"))?;
        let mut token = VerifiedToken::new(self.trusted.clone(), user, audiences, expires_at);
        token.issued_at = time(claims, "iat")?;
        token.not_before = time(claims, "nbf")?;
        token.scope = texts(claims.get("scope").or(claims.get("scp"))).join(" ");
        token.service = service;
        token.anonymous = !has_subject
            || token.has_scope("anonymous")
            || is_true(claims, "is_anonymous")
            || matches!(text(claims, "role"), Some("anon" | "service_role"));
        if self.builtin {
            let precise = claims
                .get(PRECISE_IAT)
                .and_then(Value::as_i64)
                .and_then(Timestamp::from_timestamp_micros);
            token.issued_at = precise.or(token.issued_at);
            token.session = text(claims, "sid").map(str::to_owned);
        }
        if self.trusted.create_users && !service {
            token.claims = Some(Box::new(self.profile(claims)));
        }
        Ok(token)
    }

    fn subject(&self, claims: &Claims, sub: Option<&str>) -> Result<Sub, Refusal> {
        let (name, value) = match self.subject_claim.as_deref() {
            None | Some("sub") => ("sub", sub),
            // Anyone can give another's address, so only a proved one names a user.
            Some("email") if !is_true(claims, "email_verified") => ("email_verified", None),
            Some(name) => (name, text(claims, name)),
        };
        value.and_then(|value| Sub::parse(value).ok()).ok_or_else(|| missing(name))
    }

    fn profile(&self, claims: &Claims) -> ProfileClaims {
        let owned = |name: &str| text(claims, name).map(str::to_owned);
        let groups = match self.groups_claim.as_deref().and_then(|path| at_path(claims, path)) {
            // Zitadel maps each role to the organisations that granted it.
            Some(Value::Object(roles)) => {
                let held = roles
                    .iter()
                    .filter(|(_, grant)| !matches!(grant, Value::Null | Value::Bool(false)));
                held.map(|(role, _)| role.clone()).collect()
            }
            listed => texts(listed),
        };
        let address = |name: &str, proof: &str| {
            owned(name).filter(|_| !self.only_proved_addresses || is_true(claims, proof))
        };
        ProfileClaims {
            name: owned("name").or_else(|| owned("nickname")),
            picture: owned("picture"),
            username: owned("preferred_username"),
            email: address("email", "email_verified"),
            email_verified: is_true(claims, "email_verified"),
            phone_number: address("phone_number", "phone_number_verified"),
            gender: owned("gender"),
            // Keycloak writes a group as a path.
            groups: groups.iter().map(|group| group.trim_start_matches('/').to_owned()).collect(),
        }
    }
}

fn missing(name: &str) -> Refusal {
    Refusal::MissingClaim(name.to_owned())
}

fn is_true(claims: &Claims, name: &str) -> bool {
    claims.get(name).is_some_and(|value| value == true || value == "true")
}

fn time(claims: &Claims, name: &str) -> Result<Option<Timestamp>, Refusal> {
    let Some(value) = claims.get(name).filter(|value| !value.is_null()) else { return Ok(None) };
    const YEAR_9999: f64 = 253_402_300_799.0;
    let micros = value.as_f64().map(|seconds| (seconds.clamp(0.0, YEAR_9999) * 1e6) as i64);
    micros.and_then(Timestamp::from_timestamp_micros).map(Some).ok_or_else(|| missing(name))
}

/// Follows `realm_access.roles`. A name may hold dots itself, as Auth0's `https://app.example/roles` does.
fn at_path<'a>(claims: &'a Claims, path: &str) -> Option<&'a Value> {
    claims.get(path).or_else(|| {
        path.match_indices('.')
            .find_map(|(dot, _)| at_path(claims.get(&path[..dot])?.as_object()?, &path[dot + 1..]))
    })
}
