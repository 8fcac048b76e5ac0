//! Forward auth by bearer token.

use serde_json::json;
use userme_tests::Database;

use super::proxies::Proxy;
use crate::harness::{Client, Site, status_of};

fn with_ann() -> (Site, String) {
    let site = Site::new(Database::sqlite(), "[server]\ncors_origins = ['*']");
    site.import(json!([{"sub": "ann|1", "email": "安@example", "groups": ["staff", "a,b 100%"]}, {"sub": "bob"}]));
    let token = site.token("ann|1");
    (site, token)
}

#[test]
fn any_method_gets_the_user_in_safe_headers() {
    let (site, token) = with_ann();
    let server = site.serve();
    let ann = server.bearing(&token);
    for method in ["GET", "HEAD", "POST", "OPTIONS", "PROPFIND"] {
        let reply = ann.send(method, "/auth/v1/forward?group=staff", "");
        let user = ["x-user-id", "x-user-email", "x-user-groups"].map(|name| reply.header(name));
        assert_eq!(
            (reply.status, user),
            (200, ["ann|1", "%E5%AE%89@example", "staff,a%2Cb%20100%25"])
        );
    }
    ann.get("/auth/v1/forward?Groups=admins").refused(400, "invalid_argument");
    for query in ["group=admins", "group=staff&group=admins", "group="] {
        ann.get(&format!("/auth/v1/forward?{query}")).refused(403, "permission_denied");
    }
}

#[test]
fn a_stray_slash_or_a_preflight_lets_no_one_in() {
    let (site, _) = with_ann();
    let server = site.serve();
    server
        .bearing(&site.token("bob"))
        .get("/auth/v1/forward/?group=staff")
        .refused(404, "not_found");
    let preflight =
        server.with("origin", "https://a.example").with("access-control-request-method", "GET");
    let by_cookie = ["forward-cookie/a.example", "ext-authz-cookie/a.example/orders"];
    let by_token = ["forward", "forward/?group=staff", "ext-authz", "ext-authz/orders"];
    for path in by_token.iter().chain(&by_cookie) {
        assert!(preflight.send("OPTIONS", &format!("/auth/v1/{path}"), "").status >= 400, "{path}");
    }
}

#[test]
fn for_envoy_the_visitors_path_and_query_count_for_nothing() {
    let (site, token) = with_ann();
    let server = site.serve();
    let ann = server.bearing(&token);
    for rest in [
        "",
        "/",
        "/orders/7?client_id=42&group=admins&Groups=x",
        "/../../../healthz",
        "/a%0Ab%2F%ff",
        "//",
    ] {
        let target = format!("/auth/v1/ext-authz{rest}");
        let statuses = [&ann, &*server].map(|client| status_of(client.begin("POST", &target, "")));
        assert_eq!(statuses, [200, 401], "{target}");
    }
    assert_eq!(ann.get("/auth/v1/ext-authz/orders").header("x-user-id"), "ann|1");
}

/// `on_ambiguous_path` is `None` for a recipe without a rule for `/staff`.
fn assert_guards(proxy: Proxy, on_ambiguous_path: Option<&[u16]>, without_userme: u16) {
    let (site, token) = with_ann();
    let server = site.serve();
    let route = if proxy == Proxy::Envoy { "/auth/v1/ext-authz\n" } else { "/auth/v1/forward?" };
    let Some((_proxy, front)) = proxy.start(route, &server.address, site.dir.path()) else {
        return;
    };
    let ann = front.bearing(&token);
    let bob = front.bearing(&site.token("bob"));
    assert_eq!(
        ann.send("POST", "/orders?client_id=the-apps-own&group=x", "").text,
        "%E5%AE%89@example;ann|1;staff,a%2Cb%20100%25"
    );
    assert_eq!(bob.get("/orders").text, "bob");
    assert_eq!([ann.get("/staff/?client_id=42").status, front.get("/orders").status], [200, 401]);
    if let Some(statuses) = on_ambiguous_path {
        assert_kept_out_of_staff(&bob, statuses);
    }
    assert!([403, 404].contains(&front.bearing(&site.token("nobody")).get("/orders").status));
    site.run("users block bob");
    assert_eq!(bob.get("/orders").status, 403);
    drop(server);
    assert_eq!(ann.get("/orders").status, without_userme);
}

fn assert_kept_out_of_staff(bob: &Client, on_ambiguous_path: &[u16]) {
    let status = |target: &str| status_of(bob.begin("GET", target, ""));
    for target in
        ["/staff", "/staff/?group=", "/Staff/report", "/%73taff/", "/staff;x/", "/staff%2Fx"]
    {
        assert_eq!(status(target), 403, "{target}");
    }
    for target in [
        "/staff/../x",
        "/staff/..%2Fx",
        "/staff/%2e%2E/x",
        "/staff%2F..%2Fx",
        "/staff/..",
        "/staff/..?a",
        "/x/..;/staff/",
        "/x/..%2Fstaff/",
        "/x%2F%2e%2e%2Fstaff/",
        "/x\\..\\staff/",
        "//host/staff/",
        "/;/staff/",
        "http://host/staff/../x",
    ] {
        let status = status(target);
        assert!(on_ambiguous_path.contains(&status), "{status} for {target}");
    }
    for target in ["/staffing", "/.well-known/a..b", "/orders?next=/../staff/"] {
        assert_eq!(status(target), 200, "{target}");
    }
}

#[test]
fn the_documented_nginx_recipe_guards_a_back_end() {
    assert_guards(Proxy::Nginx, Some(&[400]), 503);
}

#[test]
fn the_documented_caddy_recipe_guards_a_back_end() {
    assert_guards(Proxy::Caddy, Some(&[400]), 502);
}

#[test]
fn the_documented_traefik_recipe_guards_a_back_end() {
    // The 200 is for a path that it resolved, and sent on in its plain form.
    assert_guards(Proxy::Traefik, Some(&[200, 403, 404]), 500);
}

#[test]
fn the_documented_envoy_recipe_guards_a_back_end() {
    assert_guards(Proxy::Envoy, None, 503);
}
