//! `/admin/v1`.

use std::thread;

use serde_json::{Value, json};
use userme_tests::{Database, on_both_engines};

use crate::harness::{Client, Server, Site};

const USERS: &str = "/admin/v1/users";

on_both_engines!(
    a_user_is_managed_and_audited,
    a_clash_names_its_field,
    concurrent_edits_lose_nothing,
    lists_page_and_filter
);

fn start(database: Database) -> (Client, Server, Site) {
    let site = Site::new(database, "");
    let (token, server) = (site.admin_token(), site.serve());
    (server.bearing(&token), server, site)
}

fn column<'a>(page: &'a Value, field: &str) -> Vec<&'a str> {
    page["data"].as_array().unwrap().iter().map(|item| item[field].as_str().unwrap()).collect()
}

#[test]
fn every_admin_route_wants_the_type_and_the_scope() {
    let (_, server, site) = start(Database::sqlite());
    site.import(json!({"sub": "ann"}));
    let (no_scope, no_type) =
        (site.token("root"), site.run("token issue ann --scope userme:admin"));
    let paths = server.get("/openapi.json").ok()["paths"].take();
    for (path, methods) in
        paths.as_object().unwrap().iter().filter(|(path, _)| path.starts_with("/admin"))
    {
        for method in methods.as_object().unwrap().keys().map(|method| method.to_uppercase()) {
            let path = path.replace("{sub}", "ann").replace(['{', '}'], "");
            server.send(&method, &path, "{}").refused(401, "unauthenticated");
            for token in [&no_scope, &no_type] {
                server.bearing(token).send(&method, &path, "{}").refused(403, "permission_denied");
            }
        }
    }
}

fn a_user_is_managed_and_audited(database: Database) {
    let (admin, server, site) = start(database);
    let created = admin.send("POST", USERS, json!({"sub": "a|b/c", "name": "Private Name", "phone_number": "130 0000 0001", "meta": {"a": "1"}}));
    assert_eq!((created.status, &created.json["phone_number"]), (201, &json!("+86 13000000001")));
    let (user, token) = (created.header("location"), site.token("a|b/c"));
    assert_eq!(admin.get(user).header("etag"), created.header("etag"));
    admin.send("PATCH", user, &created.json).ok();
    admin.send("PATCH", user, json!({"phone_number": null, "meta": {"a": null, "b": "2"}})).ok();
    admin.send("PUT", &format!("{user}/groups/%E7%BB%84"), "").ok();
    admin
        .send("PUT", &format!("{user}/providers/sso"), json!({"provider_user_id": "private-id"}))
        .ok();
    let seen = server.me(&token).ok();
    assert_eq!(
        (&seen["phone_number"], &seen["meta"], &seen["groups"]),
        (&Value::Null, &json!({"b": "2"}), &json!([{"id": "组"}]))
    );
    assert_eq!(
        admin.send("DELETE", &format!("{user}/groups/%E7%BB%84"), "").ok()["groups"],
        json!([])
    );
    for (body, field) in [
        (json!({"email": "nope"}), "email"),
        (json!({"sort": "1"}), "sort"),
        (json!({"nmae": ""}), "nmae"),
        (json!({"sub": "x"}), "sub"),
    ] {
        assert!(
            admin.send("PATCH", user, body).refused(400, "invalid_argument").starts_with(field)
        );
    }
    admin.send("POST", &format!("{user}/sign-out"), "").ok();
    server.me(&token).refused(401, "unauthenticated");
    admin.send("DELETE", user, "").ok();
    admin.get(user).refused(404, "user_not_found");

    let trail = admin.get("/admin/v1/audit?sub=a%7Cb%2Fc").ok();
    assert_eq!(
        column(&trail, "action"),
        ["delete", "sign_out", "update", "update", "update", "update", "create"]
    );
    assert_eq!(
        (&trail["data"][5]["fields"], &trail["data"][5]["actor"]),
        (&json!(["phone_number", "meta"]), &json!("admin:root"))
    );
    assert_eq!(site.json("audit a|b/c"), trail["data"]);
    for end in site
        .database
        .sqlite_path()
        .into_iter()
        .flat_map(|path| [path.to_owned(), format!("{path}-wal")])
    {
        assert!(
            !String::from_utf8_lossy(&std::fs::read(end).unwrap())
                .to_lowercase()
                .contains("private-id")
        );
    }
}

fn a_clash_names_its_field(database: Database) {
    let (admin, _server, _site) = start(database);
    let linked = json!([{"id": "sso", "provider_user_id": "1"}]);
    admin.send("POST", USERS, json!({"sub": "ann", "username": "ann", "email": "ann@example", "phone_number": "13000000001", "providers": linked})).ok();
    for (field, value) in [
        ("username", json!("ann")),
        ("email", json!("ANN@Example")),
        ("phone_number", json!("+8613000000001")),
        ("providers", linked),
    ] {
        for (method, path) in [("POST", USERS), ("PATCH", "/admin/v1/users/root")] {
            assert!(
                admin
                    .send(method, path, json!({field: value}))
                    .refused(409, "already_exists")
                    .starts_with(field)
            );
        }
    }
}

fn concurrent_edits_lose_nothing(database: Database) {
    let (admin, _server, _site) = start(database);
    let (admin, root) = (&admin, "/admin/v1/users/root");
    let together = |edit: &(dyn Fn(usize) -> u16 + Sync)| {
        let mut statuses = thread::scope(|scope| {
            [0, 1, 2, 3].map(|n| scope.spawn(move || edit(n))).map(|edit| edit.join().unwrap())
        });
        statuses.sort_unstable();
        statuses
    };
    let guarded = admin.with("if-match", admin.get(root).header("etag"));
    assert_eq!(
        together(&|n| guarded.send("PATCH", root, json!({"name": n.to_string()})).status),
        [200, 412, 412, 412]
    );
    guarded.send("DELETE", root, "").refused(412, "failed_precondition");
    assert_eq!(
        together(&|n| admin.send("PATCH", root, json!({"meta": {n.to_string(): "set"}})).status),
        [200; 4]
    );
    assert_eq!(admin.get(root).ok()["meta"].as_object().unwrap().len(), 4);
}

fn lists_page_and_filter(database: Database) {
    let (admin, _server, site) = start(database);
    site.import(
        "sub,username,email,phone_number,status,type,groups,meta.department,sort\n\
         a,,,,BLOCKED,internal,,,2\nb,bee,B@example,,,,staff,,\nc,,,13000000001,,,staff,技术部,0\n",
    );
    for (query, subs) in [
        ("", "a b c root"),
        ("order=sort", "c a b root"),
        ("status=BLOCKED&type=internal", "a"),
        ("group=staff&order=sort", "c b"),
        ("department=%E6%8A%80%E6%9C%AF%E9%83%A8", "c"),
        ("email=b@EXAMPLE&username=bee", "b"),
        ("phone_number=+8613000000001", "c"),
    ] {
        let (mut found, mut cursor) = (Vec::new(), Some(String::new()));
        while let Some(after) = cursor {
            let page = admin.get(&format!("{USERS}?limit=1&cursor={after}&{query}")).ok();
            found.push(column(&page, "sub").concat());
            cursor = page["next_cursor"].as_str().map(str::to_owned);
        }
        assert_eq!(found.join(" "), subs, "{query}");
    }
    for query in ["stauts=BLOCKED", "limit=1001", "cursor=!", "status=GONE", "group=%00"] {
        admin.get(&format!("{USERS}?{query}")).refused(400, "invalid_argument");
    }
}
