use serde_json::{Value, json};
use utoipa::OpenApi;

use crate::{
    error::ErrorBody,
    routes::{
        account, admin, discovery, forward, forward_cookie, introspection, keys, me, probes,
        userinfo,
    },
};

#[derive(OpenApi)]
#[openapi(
    info(title = "userme", description = "Tells back ends who their caller is. Wire-compatible with CloudBase Auth."),
    paths(
        me::get,
        me::post,
        forward::check,
        forward::check_any_path,
        forward_cookie::check,
        forward_cookie::status,
        forward_cookie::check_any_path,
        account::sign_in::with_password,
        account::sign_in::token,
        account::sign_out::introspect,
        account::sign_out::revoke,
        account::sign_out::here,
        account::devices::list,
        account::devices::end,
        account::devices::end_all,
        account::profile::edit_basics,
        account::profile::edit_profile,
        account::profile::change_contact,
        account::history::list,
        account::password::sudo,
        account::password::change,
        account::providers::list,
        account::providers::unlink,
        account::password::delete_me,
        account::codes::send,
        account::codes::verify,
        account::sign_up::sign_up,
        account::sign_up::reset,
        account::sign_up::check_username,
        account::anonymous::sign_in,
        account::ticket::sign_in,
        account::third_party::begin,
        account::third_party::finish,
        account::third_party::sign_in,
        account::third_party::link,
        account::second_step::answer,
        account::second_step::required_app,
        account::factors::list,
        account::factors::begin_app,
        account::factors::add_app,
        account::factors::renew_recovery_codes,
        account::factors::remove,
        keys::certs,
        discovery::openid,
        discovery::oauth,
        userinfo::get,
        userinfo::post,
        introspection::post,
        admin::list::get,
        admin::user::create,
        admin::user::get,
        admin::user::patch,
        admin::user::delete,
        admin::user::sign_out,
        admin::links::join_group,
        admin::links::leave_group,
        admin::links::link_provider,
        admin::links::unlink_provider,
        admin::access::set_password,
        admin::access::list_user_devices,
        admin::access::end_user_device,
        admin::support::block,
        admin::support::unblock,
        admin::support::unlock,
        admin::support::diagnose,
        admin::support::invite,
        admin::notes::list,
        admin::notes::add,
        admin::notes::remove,
        admin::search::get,
        admin::groups::get,
        admin::factors::list_user_factors,
        admin::factors::reset_mfa,
        admin::audit::get,
        probes::health,
        probes::ready,
        probes::metrics,
    ),
    components(schemas(ErrorBody)),
    tags(
        (name = "login check"),
        (name = "sessions"),
        (name = "account"),
        (name = "sign-up", description = "Each answers 400 `login_type_disabled` until it is configured."),
        (name = "third parties"),
        (name = "second factors", description = "A change needs a sign-in, or sudo, within the last 15 minutes."),
        (name = "issuer", description = "The built-in issuer. While it is off, these answer `unimplemented`."),
        (name = "admin", description = "For a service key, or for an active administrator or member of support whose token has the scope `userme:admin`."),
        (name = "operations"),
    )
)]
struct Api;

const TOKEN_ERRORS: [(&str, &str); 5] = [
    ("400", "`invalid_argument` or `invalid_client`"),
    (
        "401",
        "`unauthenticated`: the token is missing, bad, expired or signed out, or its user was deleted",
    ),
    ("403", "`user_blocked`, `user_pending` or `permission_denied`"),
    ("404", "`user_not_found`"),
    (
        "503",
        "`unavailable`: the database or the issuer's keys are out of reach. The token may well be good",
    ),
];

/// The OpenAPI description of every route.
pub fn openapi_json() -> String {
    let mut document = json!(Api::openapi());
    document["components"]["securitySchemes"] =
        json!({"bearer": {"type": "http", "scheme": "bearer", "bearerFormat": "JWT"}});
    document["info"].as_object_mut().and_then(|info| info.remove("license"));
    members(&mut document["paths"]).flat_map(members).for_each(describe_errors);
    // An `Option` in a reply is left out, never null.
    members(&mut document["components"]["schemas"]["Profile"]["properties"]).for_each(forbid_null);
    // An untagged enum's variants overlap.
    let introspection = &mut document["components"]["schemas"]["Introspection"];
    *introspection = json!({"anyOf": introspection["oneOf"].take()});
    format!("{document:#}\n")
}

fn members(object: &mut Value) -> impl Iterator<Item = &mut Value> {
    object.as_object_mut().into_iter().flat_map(|object| object.values_mut())
}

fn describe_errors(operation: &mut Value) {
    let shared = if operation["security"].is_null() { &[][..] } else { &TOKEN_ERRORS };
    let responses = &mut operation["responses"];
    for (status, description) in shared.iter().chain(&[("default", "Any other error")]) {
        if responses[status].is_null() {
            responses[status] = json!({"description": description});
        }
    }
    for (_, response) in responses
        .as_object_mut()
        .into_iter()
        .flatten()
        .filter(|(status, _)| !status.starts_with(['2', '3']))
    {
        response["content"] =
            json!({"application/json": {"schema": {"$ref": "#/components/schemas/Error"}}});
    }
}

fn forbid_null(property: &mut Value) {
    if let Some(kind) = property.get("type").and_then(|kinds| kinds.get(0)).cloned() {
        property["type"] = kind;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_route_is_described() {
        let document: Value = serde_json::from_str(&openapi_json()).unwrap();
        let undescribed = [
            "/openapi.json",
            "/docs",
            "/docs/{file:.*}",
            "/auth/v1/ext-authz",
            "/.well-known/oauth-authorization-server/{path:.*}",
        ];
        for (pattern, methods) in crate::routes::table::table()
            .into_iter()
            .filter(|(pattern, _)| !undescribed.contains(pattern))
        {
            for (method, _) in methods {
                let method = method.map_or("get".into(), |method| method.as_str().to_lowercase());
                let described = match (pattern, method.as_str()) {
                    ("/auth/v1/user/provider/bind", "delete") => {
                        "/auth/v1/user/provider/{id}".into()
                    }
                    _ => pattern.replace(":.*", ""),
                };
                assert!(document["paths"][described][&method].is_object(), "{method} {pattern}");
            }
        }
    }
}
