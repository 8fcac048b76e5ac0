//! Which handler answers which path and method.

use actix_web::{
    HttpRequest, HttpResponse, Route, guard,
    http::{Method, header},
    web::{self, ServiceConfig, to},
};

use super::{
    Reply, account, admin, discovery, docs, forward, forward_cookie, introspection, keys, me,
    probes, userinfo,
};
use crate::{
    error::Kind,
    paths::{
        EXT_AUTHZ, EXT_AUTHZ_COOKIE, FORWARD, FORWARD_COOKIE, FORWARD_COOKIE_STATUS, ME, METRICS,
    },
};

/// `None` takes any method.
type Handlers = Vec<(Option<Method>, Route)>;

/// Paths are tried in this order, so the busiest come first.
pub(crate) fn table() -> Vec<(&'static str, Handlers)> {
    const GET: Option<Method> = Some(Method::GET);
    const POST: Option<Method> = Some(Method::POST);
    const PUT: Option<Method> = Some(Method::PUT);
    const PATCH: Option<Method> = Some(Method::PATCH);
    const DELETE: Option<Method> = Some(Method::DELETE);
    use account::{
        anonymous, codes, devices, factors, history, password, profile, providers, second_step,
        sign_in, sign_out, sign_up, third_party, ticket,
    };
    use admin::{access, audit, groups, links, list, notes, search, support, user};
    vec![
        (ME, vec![(GET, to(me::get)), (POST, to(me::post)), (DELETE, to(password::delete_me))]),
        (FORWARD, vec![(None, to(forward::check))]),
        (EXT_AUTHZ, vec![(None, to(forward::check_any_path))]),
        ("/auth/v1/ext-authz", vec![(None, to(forward::check_any_path))]),
        (FORWARD_COOKIE, vec![(None, to(forward_cookie::check))]),
        (FORWARD_COOKIE_STATUS, vec![(None, to(forward_cookie::status))]),
        (EXT_AUTHZ_COOKIE, vec![(None, to(forward_cookie::check_any_path))]),
        ("/auth/v1/userinfo", vec![(GET, to(userinfo::get)), (POST, to(userinfo::post))]),
        ("/auth/v1/introspect", vec![(POST, to(introspection::post))]),
        ("/auth/v1/signin", vec![(POST, to(sign_in::with_password))]),
        ("/auth/v1/token", vec![(POST, to(sign_in::token))]),
        ("/auth/v1/token/introspect", vec![(GET, to(sign_out::introspect))]),
        ("/auth/v1/revoke", vec![(POST, to(sign_out::revoke))]),
        ("/auth/v1/user/signout", vec![(POST, to(sign_out::here))]),
        ("/auth/v1/user/authorized/devices", vec![(GET, to(devices::list))]),
        ("/auth/v1/user/authorized/devices/{device_id}", vec![(DELETE, to(devices::end))]),
        ("/auth/v1/user/revoke/all", vec![(DELETE, to(devices::end_all))]),
        ("/auth/v1/user/basic/edit", vec![(POST, to(profile::edit_basics))]),
        ("/auth/v1/user/profile", vec![(PATCH, to(profile::edit_profile))]),
        ("/auth/v1/user/sudo", vec![(POST, to(password::sudo))]),
        ("/auth/v1/user/password", vec![(PATCH, to(password::change))]),
        ("/auth/v1/user/provider", vec![(GET, to(providers::list))]),
        // A provider may be named `bind`.
        (
            "/auth/v1/user/provider/bind",
            vec![(POST, to(third_party::link)), (DELETE, to(providers::unlink))],
        ),
        ("/auth/v1/user/provider/{id}", vec![(DELETE, to(providers::unlink))]),
        ("/auth/v1/user/security/history", vec![(GET, to(history::list))]),
        ("/auth/v1/user/contact", vec![(PATCH, to(profile::change_contact))]),
        ("/auth/v1/verification", vec![(POST, to(codes::send))]),
        ("/auth/v1/verification/verify", vec![(POST, to(codes::verify))]),
        ("/auth/v1/signup", vec![(POST, to(sign_up::sign_up))]),
        ("/auth/v1/reset", vec![(POST, to(sign_up::reset))]),
        ("/auth/v1/checkIfUserExist", vec![(GET, to(sign_up::check_username))]),
        ("/auth/v1/signin/anonymously", vec![(POST, to(anonymous::sign_in))]),
        ("/auth/v1/signin/custom", vec![(POST, to(ticket::sign_in))]),
        ("/auth/v1/signin/mfa", vec![(POST, to(second_step::answer))]),
        ("/auth/v1/signin/mfa/totp", vec![(POST, to(second_step::required_app))]),
        ("/auth/v1/user/mfa", vec![(GET, to(factors::list))]),
        ("/auth/v1/user/mfa/totp", vec![(POST, to(factors::begin_app))]),
        ("/auth/v1/user/mfa/totp/verify", vec![(POST, to(factors::add_app))]),
        ("/auth/v1/user/mfa/recovery-codes", vec![(POST, to(factors::renew_recovery_codes))]),
        ("/auth/v1/user/mfa/factors/{id}", vec![(DELETE, to(factors::remove))]),
        ("/auth/v1/provider/uri", vec![(GET, to(third_party::begin))]),
        ("/auth/v1/provider/token", vec![(POST, to(third_party::finish))]),
        ("/auth/v1/signin/with/provider", vec![(POST, to(third_party::sign_in))]),
        ("/auth/v1/certs", vec![(GET, to(keys::certs))]),
        ("/.well-known/openid-configuration", vec![(GET, to(discovery::openid))]),
        ("/.well-known/oauth-authorization-server", vec![(GET, to(discovery::oauth))]),
        ("/.well-known/oauth-authorization-server/{path:.*}", vec![(GET, to(discovery::oauth))]),
        ("/admin/v1/users", vec![(GET, to(list::get)), (POST, to(user::create))]),
        (
            "/admin/v1/users/{sub}",
            vec![(GET, to(user::get)), (PATCH, to(user::patch)), (DELETE, to(user::delete))],
        ),
        ("/admin/v1/users/{sub}/sign-out", vec![(POST, to(user::sign_out))]),
        (
            "/admin/v1/users/{sub}/groups/{id}",
            vec![(PUT, to(links::join_group)), (DELETE, to(links::leave_group))],
        ),
        (
            "/admin/v1/users/{sub}/providers/{id}",
            vec![(PUT, to(links::link_provider)), (DELETE, to(links::unlink_provider))],
        ),
        ("/admin/v1/users/{sub}/password", vec![(PUT, to(access::set_password))]),
        (
            "/admin/v1/users/{sub}/mfa",
            vec![
                (GET, to(admin::factors::list_user_factors)),
                (DELETE, to(admin::factors::reset_mfa)),
            ],
        ),
        ("/admin/v1/users/{sub}/devices", vec![(GET, to(access::list_user_devices))]),
        ("/admin/v1/users/{sub}/devices/{device_id}", vec![(DELETE, to(access::end_user_device))]),
        ("/admin/v1/users/{sub}/block", vec![(POST, to(support::block))]),
        ("/admin/v1/users/{sub}/unblock", vec![(POST, to(support::unblock))]),
        ("/admin/v1/users/{sub}/unlock", vec![(POST, to(support::unlock))]),
        ("/admin/v1/users/{sub}/diagnosis", vec![(GET, to(support::diagnose))]),
        ("/admin/v1/users/{sub}/notes", vec![(GET, to(notes::list)), (POST, to(notes::add))]),
        ("/admin/v1/users/{sub}/notes/{id}", vec![(DELETE, to(notes::remove))]),
        ("/admin/v1/invitations", vec![(POST, to(support::invite))]),
        ("/admin/v1/search", vec![(GET, to(search::get))]),
        ("/admin/v1/groups", vec![(GET, to(groups::get))]),
        ("/admin/v1/audit", vec![(GET, to(audit::get))]),
        ("/healthz", vec![(GET, to(probes::health))]),
        ("/readyz", vec![(GET, to(probes::ready))]),
        (METRICS, vec![(GET, to(probes::metrics))]),
        ("/openapi.json", vec![(GET, to(docs::description))]),
        ("/docs", vec![(GET, to(docs::page))]),
        ("/docs/{file:.*}", vec![(GET, to(docs::asset))]),
    ]
}

pub(crate) fn patterns() -> Vec<&'static str> {
    table().into_iter().map(|(pattern, _)| pattern).collect()
}

pub(crate) fn mount(config: &mut ServiceConfig, wanted: impl Fn(&str) -> bool) {
    for (pattern, handlers) in table().into_iter().filter(|(pattern, _)| wanted(pattern)) {
        let allowed: Vec<&str> =
            handlers.iter().filter_map(|(method, _)| method.as_ref()).map(Method::as_str).collect();
        let allowed = allowed.join(", ");
        let otherwise = move || std::future::ready(wrong_method(&allowed));
        let resource = web::resource(pattern).default_service(to(otherwise));
        config.service(handlers.into_iter().fold(
            resource,
            |resource, (method, route)| match method {
                Some(Method::GET) => {
                    resource.route(route.guard(guard::Any(guard::Get()).or(guard::Head())))
                }
                Some(method) => resource.route(route.method(method)),
                None => resource.route(route),
            },
        ));
    }
    config.default_service(to(async |request: HttpRequest| -> Reply {
        Err(account::unrouted(request.path()))
    }));
}

fn wrong_method(allowed: &str) -> HttpResponse {
    let mut response =
        HttpResponse::from_error(Kind::WRONG_METHOD.because(format!("this route takes {allowed}")));
    if let Ok(allowed) = allowed.parse() {
        response.headers_mut().insert(header::ALLOW, allowed);
    }
    response
}
