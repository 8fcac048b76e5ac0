//! Which scopes a request is granted.

use serde_json::Value;

/// The scopes that mean something. Any other is left out, so no app can ask for `userme:admin`.
pub const SCOPES: [&str; 5] = ["openid", "profile", "email", "phone", "groups"];
const DEFAULT: &str = "profile email";

/// Always with `openid`, which marks an access token as an app's.
/// A claim that the `claims` parameter names adds its scope, since clients are first-party.
pub(super) fn granted(requested: Option<&str>, claims: &Value) -> String {
    let named = ["userinfo", "id_token"].into_iter().filter_map(|place| claims[place].as_object());
    let wanted: Vec<&str> = requested
        .unwrap_or(DEFAULT)
        .split(' ')
        .chain(named.flatten().filter_map(|(claim, _)| scope_of(claim)))
        .collect();
    let granted = SCOPES.into_iter().filter(|scope| *scope == "openid" || wanted.contains(scope));
    granted.collect::<Vec<_>>().join(" ")
}

fn scope_of(claim: &str) -> Option<&'static str> {
    match claim {
        "name" | "preferred_username" | "picture" | "gender" | "updated_at" => Some("profile"),
        "email" | "email_verified" => Some("email"),
        "phone_number" | "phone_number_verified" => Some("phone"),
        "groups" => Some("groups"),
        _ => None,
    }
}
