//! CloudBase's account API, as its SDK uses it.

pub(crate) mod anonymous;
pub(crate) mod codes;
pub(crate) mod devices;
pub(crate) mod factors;
pub(crate) mod history;
pub(crate) mod password;
pub(crate) mod profile;
pub(crate) mod providers;
pub(crate) mod second_step;
pub(crate) mod sign_in;
pub(crate) mod sign_out;
pub(crate) mod sign_up;
pub(crate) mod third_party;
pub(crate) mod ticket;

use super::no_such_route;
use crate::error::ApiError;

/// CloudBase's routes for what userme does not do, by how they start after `/auth/v1/`.
const ABSENT: [(&str, &[&str]); 4] = [
    ("looking up other users", &["checkUsername", "user/query"]),
    (
        "this way of using a third party",
        &["signin/", "provider", "qrcode/", "user/trans/", "user/authorize"],
    ),
    ("signing in by device code", &["device/code", "user/device/"]),
    ("a captcha", &["captcha/"]),
];

pub(crate) fn absent(feature: &str) -> ApiError {
    ApiError::unimplemented(&format!("{feature} is not part of userme"))
}

/// The refusal for a path that no route takes.
pub(crate) fn unrouted(path: &str) -> ApiError {
    let rest = path.strip_prefix("/auth/v1/").unwrap_or_default();
    match ABSENT.iter().find(|(_, starts)| starts.iter().any(|start| rest.starts_with(start))) {
        Some((feature, _)) => absent(feature),
        None if path.starts_with("/auth/v2/") => absent("version 2 of CloudBase's API"),
        None => no_such_route(),
    }
}
