//! Reads who is calling from a request.

use std::borrow::Cow;

use actix_web::{HttpRequest, dev::RequestHead, http::header};
use userme_app::{Admit, Caller, require_permission};
use userme_domain::{Actor, Invalid, Permission, SERVICE_KEY_PREFIX};

use crate::{
    Services,
    error::{ApiError, Kind},
    input::query_value,
};

const DEVICE_ID: header::HeaderName = header::HeaderName::from_static("x-device-id");
const MAX_DEVICE_ID: usize = 128;

/// The login check, on a route that manages an account.
pub(crate) async fn authenticate(
    request: &HttpRequest,
    services: &Services,
) -> Result<Caller, ApiError> {
    let (token, client_id) = credentials(request.head())?;
    refuse_app(services.login.run(token, client_id.as_deref()).await?)
}

/// The login check, on the few routes that an anonymous user needs.
pub(crate) async fn authenticate_anyone(
    request: &HttpRequest,
    services: &Services,
) -> Result<Caller, ApiError> {
    let (token, client_id) = credentials(request.head())?;
    refuse_app(services.login.admitting(Admit::AnonymousToo, token, client_id.as_deref()).await?)
}

fn refuse_app(caller: Caller) -> Result<Caller, ApiError> {
    if caller.is_app() {
        return Err(
            Kind::PERMISSION_DENIED.because("an OpenID client's token cannot manage an account")
        );
    }
    Ok(caller)
}

/// The bearer token, and the client that it must be meant for.
pub(crate) fn credentials(request: &RequestHead) -> Result<(&str, Option<Cow<'_, str>>), ApiError> {
    device_id(request)?;
    let client_id = query_value(request, "client_id")?;
    Ok((bearer_token(request)?, client_id))
}

/// The caller of an admin route, who must have `permission`.
pub(crate) async fn permitted(
    request: &HttpRequest,
    services: &Services,
    permission: Permission,
) -> Result<Actor, ApiError> {
    let (token, _) = credentials(request.head())?;
    let actor = match &services.service_keys {
        Some(keys) if token.starts_with(SERVICE_KEY_PREFIX) => {
            keys.authenticate(token).await?.ok_or_else(|| {
                Kind::UNAUTHENTICATED.because("the service key is unknown, revoked or expired")
            })?
        }
        _ => authenticate(request, services).await?.as_staff()?,
    };
    require_permission(&actor, permission)?;
    Ok(actor)
}

pub(crate) fn bearer_token(request: &RequestHead) -> Result<&str, ApiError> {
    let mut values = request.headers().get_all(header::AUTHORIZATION);
    let value = values
        .next()
        .ok_or_else(|| ApiError::no_token("no bearer token: send Authorization: Bearer TOKEN"))?;
    if values.next().is_some() {
        return Err(Kind::UNAUTHENTICATED.because("the Authorization header is given twice"));
    }
    let credentials = str::from_utf8(value.as_bytes()).ok().and_then(after_bearer);
    credentials.ok_or_else(|| {
        ApiError::no_token("no bearer token: the Authorization header must read Bearer TOKEN")
    })
}

fn after_bearer(header: &str) -> Option<&str> {
    let (scheme, token) = header.split_once(' ')?;
    Some(token.trim_matches(' '))
        .filter(|token| scheme.eq_ignore_ascii_case("bearer") && !token.is_empty())
}

pub(crate) fn device_id(request: &RequestHead) -> Result<Option<&str>, Invalid> {
    let Some(value) = request.headers().get(DEVICE_ID).filter(|value| !value.is_empty()) else {
        return Ok(None);
    };
    let usable = value.to_str().ok().filter(|id| id.len() <= MAX_DEVICE_ID && !id.contains('\t'));
    let refusal = || {
        Invalid::new(
            "x-device-id",
            format!("must be at most {MAX_DEVICE_ID} printable ASCII characters"),
        )
    };
    usable.map(Some).ok_or_else(refusal)
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn the_scheme_takes_any_case_and_spacing(scheme in "[bB][eE][aA][rR][eE][rR] {1,4}", token in "[!-~]{1,40}") {
            let (right, wrong) = (format!("{scheme}{token}"), format!("x{scheme}{token}"));
            prop_assert_eq!((after_bearer(&right), after_bearer(&wrong), after_bearer(&scheme)), (Some(token.as_str()), None, None));
        }
    }
}
