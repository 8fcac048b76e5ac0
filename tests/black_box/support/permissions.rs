//! Every console and admin route, under each role and scope.

use std::collections::BTreeSet;

use serde_json::json;
use userme_tests::Database;

use super::rig::Desk;
use crate::harness::{ME, PASSWORD};

#[derive(Debug, Clone, Copy, PartialEq)]
enum Needs {
    Read,
    Support,
    Edit,
    Audit,
    Administrator,
}
use Needs::{Administrator, Audit, Edit, Read, Support};

/// Each route under `/admin/v1` with a body that it takes. The one that deletes comes last.
const ADMIN_ROUTES: &[(&str, &str, &str, Needs)] = &[
    ("GET", "/users", "", Read),
    ("GET", "/search", "", Read),
    ("GET", "/groups", "", Read),
    ("GET", "/audit", "", Audit),
    ("POST", "/users", "{}", Edit),
    ("POST", "/invitations", r#"{"email": "{sub}@example"}"#, Support),
    ("GET", "/users/{sub}", "", Read),
    ("GET", "/users/{sub}/devices", "", Read),
    ("GET", "/users/{sub}/diagnosis", "", Read),
    ("GET", "/users/{sub}/mfa", "", Read),
    ("GET", "/users/{sub}/notes", "", Read),
    ("POST", "/users/{sub}/notes", r#"{"text": "a note"}"#, Support),
    ("POST", "/users/{sub}/block", r#"{"reason": "fraud"}"#, Support),
    ("POST", "/users/{sub}/unblock", "", Support),
    ("POST", "/users/{sub}/unlock", "", Support),
    ("DELETE", "/users/{sub}/notes/{id}", "", Edit),
    ("PATCH", "/users/{sub}", r#"{"email": "{sub}@other.example"}"#, Edit),
    ("POST", "/users/{sub}/sign-out", "", Edit),
    ("PUT", "/users/{sub}/groups/{id}", "", Edit),
    ("DELETE", "/users/{sub}/groups/{id}", "", Edit),
    ("PUT", "/users/{sub}/providers/{id}", r#"{"provider_user_id": "x"}"#, Edit),
    ("DELETE", "/users/{sub}/providers/{id}", "", Edit),
    ("PUT", "/users/{sub}/password", r#"{"password": "a new password here"}"#, Edit),
    ("DELETE", "/users/{sub}/devices/{device_id}", "", Edit),
    ("DELETE", "/users/{sub}/mfa", "", Edit),
    ("DELETE", "/users/{sub}", "", Edit),
];

/// Each route under `/console` that needs a session, with a form that it takes.
const CONSOLE_ROUTES: &[(&str, &str, &str, Needs)] = &[
    ("GET", "/", "", Read),
    ("GET", "/users", "", Read),
    ("GET", "/groups", "", Read),
    ("GET", "/new-groups", "", Read),
    ("GET", "/users/{sub}", "", Read),
    ("GET", "/invite", "", Support),
    ("POST", "/invite", "email={sub}@example", Support),
    ("POST", "/users/{sub}", "action=invite", Support),
    ("POST", "/users/{sub}", "action=note&text=a", Support),
    ("POST", "/users/{sub}", "action=block&reason=a", Support),
    ("POST", "/users/{sub}", "action=unblock", Support),
    ("POST", "/users/{sub}", "action=unlock", Support),
    ("POST", "/users/{sub}", "action=remove-note&note=1", Administrator),
    ("POST", "/users/{sub}", "action=reset-mfa", Administrator),
    ("POST", "/users/{sub}", "action=save", Administrator),
    ("POST", "/users/{sub}", "action=sign-out", Administrator),
    ("POST", "/users/{sub}", "action=password&password=a+new+password+here", Administrator),
    ("POST", "/users/{sub}", "action=link&provider=a&provider_user_id=b", Administrator),
    ("POST", "/users/{sub}", "action=unlink&linked=a", Administrator),
    ("POST", "/users/{sub}", "action=end-device&device=a", Administrator),
    ("GET", "/bulk", "", Administrator),
    ("POST", "/bulk", "change=join&group=a&sub={sub}", Administrator),
    ("POST", "/bulk", "change=join&group=a&sub={sub}&confirmed=on", Administrator),
    ("GET", "/new-user", "", Administrator),
    ("POST", "/new-user", "name=a", Administrator),
    ("GET", "/import", "", Administrator),
    ("POST", "/import", "", Administrator),
    ("GET", "/export", "", Administrator),
    ("GET", "/token", "", Administrator),
    ("POST", "/token", "token=a", Administrator),
    ("GET", "/audit", "", Administrator),
    ("GET", "/service-keys", "", Administrator),
    ("POST", "/service-keys", "name=a&scope=users:read", Administrator),
    ("POST", "/service-keys", "revoke=a", Administrator),
    ("GET", "/users/{sub}/delete", "", Administrator),
    ("POST", "/users/{sub}/delete", "", Administrator),
    ("POST", "/sign-out", "", Read),
];
const OPEN_CONSOLE_ROUTES: &[&str] = &["/sign-in", "/second-step", "/link"];

fn filled(text: &str, sub: &str) -> String {
    text.replace("{sub}", sub).replace("{id}", "1").replace("{device_id}", "phone")
}

#[test]
fn each_admin_route_admits_exactly_its_roles_and_scopes() {
    let desk = Desk::new(Database::sqlite(), "");
    let description = desk.here.get("/openapi.json").ok();
    let described = description["paths"].as_object().unwrap().iter().flat_map(|(path, methods)| {
        let methods = methods.as_object().unwrap().keys();
        methods.filter_map(move |method| {
            Some((method.to_uppercase(), path.strip_prefix("/admin/v1")?))
        })
    });
    let listed = ADMIN_ROUTES.iter().map(|(method, path, ..)| (method.to_string(), *path));
    assert_eq!(BTreeSet::from_iter(described), BTreeSet::from_iter(listed));

    let key = |name, scope| desk.here.bearing(&desk.key(name, scope));
    let callers: [(&str, _, &[Needs]); 7] = [
        ("user", desk.api("bob"), &[]),
        ("unscoped", desk.here.bearing(&desk.site.token("sue")), &[]),
        ("support", desk.api("sue"), &[Read, Support]),
        ("reader", key("reader", "users:read"), &[Read]),
        ("writer", key("writer", "users:write"), &[Support, Edit]),
        ("auditor", key("auditor", "audit:read"), &[Audit]),
        ("administrator", desk.api("root"), &[Read, Support, Edit, Audit]),
    ];
    for (name, client, granted) in callers {
        desk.site.run(&format!("users create --sub {name} --email {name}@example"));
        for (method, path, body, needs) in ADMIN_ROUTES {
            let path = format!("/admin/v1{}", filled(path, name));
            let reply = client.send(method, &path, filled(body, name));
            // There is no such note or device.
            let is_admitted =
                [200, 201].contains(&reply.status) || reply.json["error"] == "not_found";
            let expected = if granted.contains(needs) { is_admitted } else { reply.status == 403 };
            assert!(expected, "{name} {method} {path}: {} {}", reply.status, reply.text);
            assert_eq!(desk.here.send(method, &path, filled(body, name)).status, 401, "{path}");
        }
    }
}

#[test]
fn no_key_or_member_of_support_makes_or_changes_staff() {
    let desk = Desk::new(Database::sqlite(), "");
    desk.site.run("users create --sub ex --email ex@example --internal-user-type administrator --status BLOCKED");
    desk.site.run_with("users set-password sue", PASSWORD);
    desk.here.with("x-device-id", "phone").try_sign_in("sue@example", PASSWORD).ok();
    desk.site.run("users notes sue --add private");
    let key = desk.here.bearing(&desk.key("all", "users:read,users:write,audit:read"));
    let (support, console) = (desk.api("sue"), desk.console("sue"));
    let before = desk.site.json("audit");
    for staff in ["root", "sue", "ex"] {
        for client in [&key, &support] {
            for (method, path, body, _) in ADMIN_ROUTES {
                let is_about_them = path.contains("{sub}") || body.contains("{sub}");
                let has_no_device = path.contains("{device_id}") && staff != "sue";
                if is_about_them && !has_no_device && (*method != "GET" || path.ends_with("notes"))
                {
                    let reply = client.send(
                        method,
                        &format!("/admin/v1{}", filled(path, staff)),
                        filled(body, staff),
                    );
                    assert_eq!(reply.status, 403, "{method} {path} {staff}: {}", reply.text);
                }
            }
        }
        for (method, path, form, _) in
            CONSOLE_ROUTES.iter().filter(|route| route.0 == "POST" && route.3 == Support)
        {
            assert_eq!(
                console.send(method, &filled(path, staff), &filled(form, staff)).status,
                403,
                "{form}"
            );
        }
    }
    for role in [json!({"internal_user_type": "administrator"}), json!({"support": true})] {
        key.send("POST", "/admin/v1/users", &role).refused(403, "permission_denied");
        key.send("PATCH", "/admin/v1/users/bob", &role).refused(403, "permission_denied");
    }
    assert!(!console.send("GET", "/users/sue", "").text.contains("private"));
    assert_eq!((desk.site.json("audit"), desk.mail.received()), (before, Vec::new()));
}

#[test]
fn each_console_route_admits_exactly_its_roles() {
    let source = include_str!("../../../crates/console/src/pages/mod.rs");
    let mounted = source.split('"').filter(|text| text.starts_with('/') && !text.starts_with("//"));
    let listed =
        CONSOLE_ROUTES.iter().map(|route| route.1).chain(OPEN_CONSOLE_ROUTES.iter().copied());
    assert_eq!(BTreeSet::from_iter(mounted), BTreeSet::from_iter(listed));

    let desk = Desk::new(Database::sqlite(), "");
    let key = desk.here.bearing(&desk.key("all", "users:read,users:write,audit:read"));
    assert_eq!(
        desk.here
            .send("POST", "/console/sign-in", format!("username=ann&password={PASSWORD}"))
            .status,
        400
    );
    for (sub, is_administrator) in [("sue", false), ("root", true)] {
        let console = desk.console(sub);
        for (method, path, form, needs) in CONSOLE_ROUTES {
            let (path, form) = (filled(path, "bob"), filled(form, "bob"));
            let outside = key.send(method, &format!("/console{path}"), &form);
            assert_eq!(outside.header("location"), "/console/sign-in", "{path}");
            let reply = console.send(method, &path, &form);
            let is_signed_out = reply.header("location") == "/console/sign-in";
            assert!(
                reply.status < 500 && is_signed_out == (path == "/sign-out"),
                "{sub} {path} {form}"
            );
            assert_eq!(
                reply.status != 403,
                is_administrator || *needs != Administrator,
                "{sub} {path} {form}"
            );
        }
    }
    let export = desk
        .site
        .json("audit")
        .as_array()
        .unwrap()
        .iter()
        .find(|entry| entry["action"] == "export")
        .cloned();
    assert_eq!(export.unwrap()["actor"], "admin:root");
}

#[test]
fn the_role_shows_in_no_profile_survives_an_export_and_ends_at_once() {
    let desk = Desk::new(Database::sqlite(), "");
    let token = desk.site.token("bob");
    let profile = desk.here.bearing(&token).get(ME).text;
    desk.site.run("users update bob --support");
    assert_eq!(desk.here.bearing(&token).get(ME).text, profile);

    let copy = crate::harness::Site::new(Database::sqlite(), "");
    copy.import(desk.site.run("users export"));
    assert_eq!(copy.json("users search --support").as_array().unwrap().len(), 2);

    let (api, console) = (desk.api("bob"), desk.console("bob"));
    api.send("POST", "/admin/v1/users/ann/block", "").ok();
    assert_eq!(desk.site.json("audit")[0]["actor"], "support:bob");
    desk.site.run("users update bob --support false");
    api.get("/admin/v1/users").refused(403, "permission_denied");
    desk.site.run("users update bob --support true");
    assert_eq!(console.send("GET", "/users", "").status, 303);
}
