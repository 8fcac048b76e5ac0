//! `/auth/v1/forward`, alone and behind the documented nginx recipe.

use std::{net::TcpStream, process::Command};

use serde_json::json;
use userme_tests::Database;

use crate::harness::{Client, Process, Site, eventually, free_port, program};

fn with_ann() -> (Site, String) {
    let site = Site::new(Database::sqlite(), "");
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
fn the_documented_nginx_recipe_guards_a_back_end() {
    let Some(nginx) = program("nginx") else { return };
    let (site, token) = with_ann();
    let (server, front, back) =
        (site.serve(), format!("127.0.0.1:{}", free_port()), format!("127.0.0.1:{}", free_port()));
    let recipe = include_str!("../../docs/forward-auth.md")
        .split("```nginx")
        .nth(1)
        .unwrap()
        .split("```")
        .next()
        .unwrap();
    let recipe = recipe
        .replace("127.0.0.1:8080", &server.address)
        .replace("127.0.0.1:3000", &back)
        .replace("listen 80", &format!("listen {front}"));
    let temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
        .map(|name| format!("{name}_temp_path {name};"))
        .concat();
    let echo = format!(
        "server {{ listen {back}; return 200 '$http_x_user_id;$http_x_user_email;$http_x_user_groups'; }}"
    );
    let settings = format!(
        "daemon off; master_process off; pid pid; events {{}} http {{ access_log off; {temporary} {recipe} {echo} }}"
    );
    std::fs::write(site.dir.path().join("nginx.conf"), settings).unwrap();
    let _nginx = Process::start(Command::new(nginx).arg("-p").arg(site.dir.path()).args([
        "-c",
        "nginx.conf",
        "-e",
        "error.log",
    ]));
    eventually("nginx starts", 20, || TcpStream::connect(&front).ok());

    let front = Client::new(&front).with("x-user-id", "forged").with("x-user-email", "forged");
    let (ann, bob) = (front.bearing(&token), front.bearing(&site.token("bob")));
    assert_eq!(
        ann.send("POST", "/orders?client_id=the-apps-own", "a body").text,
        "ann|1;%E5%AE%89@example;staff,a%2Cb%20100%25"
    );
    assert_eq!(bob.get("/orders").text, "bob;;");
    assert_eq!(
        [ann.get("/staff/").status, bob.get("/staff/?group=").status, front.get("/orders").status],
        [200, 403, 401]
    );
    assert_eq!(front.bearing(&site.token("nobody")).get("/orders").status, 403);
    site.run("users block bob");
    assert_eq!(bob.get("/orders").status, 403);
    drop(server);
    assert_eq!(ann.get("/orders").status, 503);
}
