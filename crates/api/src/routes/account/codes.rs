//! Asking for a code, and trading it for a verification token.

use actix_web::{
    HttpRequest, HttpResponse,
    web::{Data, Payload},
};
use serde::{Deserialize, Serialize};
use userme_app::verification::{CODE_LIFETIME, CodeRequest, VerificationInput};
use userme_domain::{Address, Invalid, as_typed};
use utoipa::ToSchema;

use crate::{
    Services,
    caller::authenticate_anyone,
    cors::Cors,
    input::{json_body, required},
    origin::{language, origin, request_context},
    routes::Reply,
};

/// Six digits, as text or as a number.
#[derive(Deserialize, ToSchema)]
#[serde(untagged, expecting = "must be six digits")]
pub(crate) enum Code {
    Text(String),
    Number(u64),
}

impl Code {
    /// An app's code may start with 0, which a number has lost.
    pub(super) fn padded(self) -> String {
        match self {
            Self::Text(text) => text,
            Self::Number(number) => format!("{number:06}"),
        }
    }
}

impl From<Code> for String {
    fn from(code: Code) -> Self {
        match code {
            Code::Text(text) => text,
            Code::Number(number) => number.to_string(),
        }
    }
}

#[derive(Deserialize, ToSchema)]
pub(crate) struct VerificationRequest {
    #[schema(example = "zhangsan@example")]
    email: Option<String>,
    /// In the place of `email`.
    #[schema(example = "")]
    phone_number: Option<String>,
    /// With `USER`, nothing is sent unless the address has an account. The reply is the same.
    target: Option<String>,
    #[schema(ignore)]
    client_id: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct Verification {
    verification_id: String,
    expires_in: i64,
}

/// Send a code
///
/// It ends the address's earlier one. A signed-in caller sends their token, which binds the code to their session.
#[utoipa::path(
    post, path = "/auth/v1/verification", operation_id = "send_code", tag = "sign-up", request_body = VerificationRequest,
    params(("accept-language" = Option<String>, Header, nullable = false, description = "Chooses between English and Chinese.")),
    responses(
        (status = 200, description = "The same, whether or not the address has an account", body = Verification),
        (status = 403, description = "`permission_denied`: the page's origin is not listed"),
        (status = 429, description = "`resource_exhausted`"),
    ),
)]
pub(crate) async fn send(
    request: HttpRequest,
    services: Data<Services>,
    cors: Data<Cors>,
    body: Payload,
) -> Reply {
    let codes = &services.codes()?.codes;
    cors.refuse_foreign_page(request.headers())?;
    let VerificationRequest { email, phone_number, target, client_id } =
        json_body(&request, body).await?;
    // A 401 would make the SDK erase its login, and a dead token must not stop anyone from signing in anew.
    let caller = match authenticate_anyone(&request, &services).await {
        Err(outage) if outage.kind.status.is_server_error() => return Err(outage),
        outcome => outcome.ok(),
    };
    let address = address(email, phone_number, &services)?;
    let ask = CodeRequest {
        address: address
            .ok_or_else(|| Invalid::new("email", "is missing, and so is phone_number"))?,
        only_to_users: matches!(target.as_deref(), Some("USER" | "CUR_USER")),
        caller,
        language: language(&request),
    };
    let verification_id = codes.ask(ask, &request_context(&request, &services, client_id)?).await?;
    Ok(HttpResponse::Ok()
        .json(Verification { verification_id, expires_in: CODE_LIFETIME.num_seconds() }))
}

#[derive(Deserialize, ToSchema)]
pub(crate) struct Guess {
    verification_id: String,
    verification_code: Code,
}

#[derive(Serialize, ToSchema)]
struct Verified {
    /// It proves the address, once.
    verification_token: String,
    expires_in: i64,
}

/// Trade a code for a verification token
///
/// A code ends after five wrong tries.
#[utoipa::path(
    post, path = "/auth/v1/verification/verify", operation_id = "verify_code", tag = "sign-up", request_body = Guess,
    responses(
        (status = 200, description = "The code was right", body = Verified),
        (status = 400, description = "`invalid_argument`: it is wrong, expired or used up"),
        (status = 429, description = "`resource_exhausted`: too many wrong codes for the address"),
    ),
)]
pub(crate) async fn verify(request: HttpRequest, services: Data<Services>, body: Payload) -> Reply {
    let verifications = services.codes()?.codes.verifications();
    let Guess { verification_id, verification_code } = json_body(&request, body).await?;
    let verification_token = verifications
        .verify_from(
            &verification_id,
            &String::from(verification_code),
            &origin(&request, &services)?,
        )
        .await?;
    Ok(HttpResponse::Ok()
        .json(Verified { verification_token, expires_in: CODE_LIFETIME.num_seconds() }))
}

pub(super) fn verification_input(
    name: Option<String>,
    phone: Option<String>,
    token: Option<String>,
    services: &Services,
) -> Result<VerificationInput, Invalid> {
    // At sign-in, one field holds either.
    let is_email = name.as_ref().is_some_and(|name| as_typed(name).contains('@'));
    let (email, phone) = if is_email || phone.is_some() { (name, phone) } else { (None, name) };
    Ok(VerificationInput {
        address: address(email, phone, services)?,
        token: required("verification_token", token)?,
    })
}

fn address(
    email: Option<String>,
    phone: Option<String>,
    services: &Services,
) -> Result<Option<Address>, Invalid> {
    // The SDK puts +86 before a number, even an empty one.
    let given = |text: Option<String>| {
        text.map(|text| as_typed(&text)).filter(|text| !["", "+86"].contains(&text.as_str()))
    };
    match (given(email), given(phone)) {
        (None, None) => Ok(None),
        (Some(email), None) => Address::email(&email).map(Some),
        (None, Some(phone)) => Address::phone(&phone, services.region).map(Some),
        (Some(_), Some(_)) => Err(Invalid::new(
            "phone_number",
            "cannot be given with email: a code proves one address",
        )),
    }
}
