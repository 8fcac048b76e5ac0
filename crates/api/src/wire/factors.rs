use serde::Serialize;
use userme_app::mfa::TotpSetup;
use userme_domain::{Factor, User};
use utoipa::ToSchema;

use super::Time;

#[derive(Serialize, ToSchema)]
pub(crate) struct FactorList<'a> {
    /// Oldest first.
    factors: Vec<FactorBody<'a>>,
    recovery_codes_left: usize,
}

#[derive(Serialize, ToSchema)]
#[schema(as = Factor)]
struct FactorBody<'a> {
    id: &'a str,
    #[serde(rename = "type")]
    #[schema(pattern = "^(totp|passkey)$", example = "totp")]
    kind: &'a str,
    name: &'a str,
    #[schema(value_type = String, format = DateTime)]
    created_at: Time,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<String>, format = DateTime, nullable = false)]
    last_used_at: Option<Time>,
}

impl<'a> From<&'a User> for FactorList<'a> {
    fn from(user: &'a User) -> Self {
        let body = |factor: &'a Factor| FactorBody {
            id: &factor.id,
            kind: factor.kind_name(),
            name: &factor.name,
            created_at: Time(factor.created_at),
            last_used_at: factor.last_used_at.map(Time),
        };
        Self {
            factors: user.factors.list().iter().map(body).collect(),
            recovery_codes_left: user.factors.recovery_codes_left(),
        }
    }
}

/// What to put into an authenticator app.
#[derive(Serialize, ToSchema)]
pub(crate) struct AppSetup {
    /// In base32, for typing.
    secret: String,
    /// The `otpauth://` address.
    uri: String,
    /// That address as a QR code.
    qr_svg: String,
    /// Only for a user who is signed in. It works for 15 minutes, in this session.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    enrolment_token: Option<String>,
}

impl AppSetup {
    pub(crate) fn new(setup: TotpSetup, enrolment_token: Option<String>) -> Self {
        let qr_svg = userme_web::qr_svg(&setup.uri);
        Self { secret: setup.secret, uri: setup.uri, qr_svg, enrolment_token }
    }
}
