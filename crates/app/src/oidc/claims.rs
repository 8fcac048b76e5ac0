//! A user, in the names and types of OpenID Connect Core, section 5.1.

use serde::Serialize;
use userme_domain::{Channel, Provenance, User};

use super::scope::SCOPES;
use crate::{LoginCheck, LoginError};

/// Every claim that an ID token or userinfo may hold.
pub const CLAIMS: [&str; 21] = [
    "iss",
    "sub",
    "aud",
    "exp",
    "iat",
    "auth_time",
    "nonce",
    "acr",
    "amr",
    "sid",
    "at_hash",
    "name",
    "preferred_username",
    "picture",
    "gender",
    "updated_at",
    "email",
    "email_verified",
    "phone_number",
    "phone_number_verified",
    "groups",
];

/// A claim without a value, or outside the granted scopes, is left out.
#[derive(Debug, Default, Serialize)]
pub struct UserClaims {
    sub: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    preferred_username: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    picture: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    gender: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    updated_at: Option<i64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    email: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    email_verified: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    phone_number: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    phone_number_verified: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    groups: Option<Vec<String>>,
}

impl UserClaims {
    pub(super) fn of(user: &User, scope: &str) -> Self {
        let profile = &user.profile;
        let has = |wanted: &str| scope.split(' ').any(|granted| granted == wanted);
        let text = |value: &Option<String>| value.clone().filter(|text| !text.trim().is_empty());
        let is_proved = |channel| user.provenance(channel) == Some(Provenance::Proved);
        let mut claims = Self { sub: profile.sub.to_string(), ..Self::default() };
        if has("profile") {
            claims.name = text(&profile.name);
            claims.preferred_username = profile.username.as_ref().map(ToString::to_string);
            claims.picture = text(&profile.picture);
            let gender = text(&profile.gender).map(|gender| gender.to_lowercase());
            claims.gender = gender.filter(|gender| gender != "unknown");
            claims.updated_at = profile.updated_at.map(|time| time.timestamp());
        }
        if let Some(email) = profile.email.as_ref().filter(|_| has("email")) {
            claims.email = Some(email.to_string());
            claims.email_verified = Some(is_proved(Channel::Mail));
        }
        if let Some(phone) = profile.phone_number.as_ref().filter(|_| has("phone")) {
            claims.phone_number = Some(phone.as_str().replace(' ', ""));
            claims.phone_number_verified = Some(is_proved(Channel::Sms));
        }
        if has("groups") {
            claims.groups = Some(profile.groups.iter().map(|group| group.id.clone()).collect());
        }
        claims
    }
}

/// The login check, and then the claims of the token's scopes. A token that is not an app's gets all.
pub async fn userinfo(login: &LoginCheck, token: &str) -> Result<UserClaims, LoginError> {
    let caller = login.run(token, None).await?;
    if !login.clients().admits(caller.client(login.clients()), &caller.user.profile) {
        return Err(LoginError::Denied("user is in none of the client's groups".into()));
    }
    let scope = if caller.is_app() { &caller.token.scope } else { &SCOPES.join(" ") };
    Ok(UserClaims::of(&caller.user, scope))
}
