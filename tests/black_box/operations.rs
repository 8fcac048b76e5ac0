//! Starting, stopping, migrating and watching the service.

use std::{
    io::{BufRead, BufReader, Read, Write},
    net::TcpStream,
    os::unix::fs::PermissionsExt,
    process::Stdio,
    thread,
};

use serde_json::json;
use userme_tests::{Database, on_both_engines};

use crate::harness::{EXAMPLE_SUB, KeyServer, Postgres, Site, eventually, free_port};

on_both_engines!(replicas_can_start_together_on_an_empty_database, a_newer_database_is_refused);

fn replicas_can_start_together_on_an_empty_database(database: Database) {
    let site = Site::new(database, "");
    let replicas = thread::scope(|scope| {
        [(); 4].map(|()| scope.spawn(|| site.serve())).map(|start| start.join().unwrap())
    });
    site.import(json!({"sub": "ann"}));
    let token = site.token("ann");
    for replica in &replicas {
        replica.me(&token).ok();
        assert_eq!(replica.get("/auth/v1/certs").ok()["keys"].as_array().unwrap().len(), 1);
    }
}

fn a_newer_database_is_refused(database: Database) {
    let site = Site::new(database, "");
    assert!(
        site.run("migrate").contains("applied migrations 0001")
            && site.run("migrate").ends_with("is up to date")
    );
    site.database.connect().run("INSERT INTO __diesel_schema_migrations (version) VALUES ('9999')");
    assert!(site.fails("serve", "").contains("run a newer userme"));
}

#[test]
fn a_bad_url_is_an_error_and_never_a_new_database() {
    for url in [
        format!("postgres://u:hunter2@127.0.0.1:{}/db", free_port()),
        "postgress://u:hunter2@db/db".into(),
        "users.db".into(),
    ] {
        let site = Site::new(Database::at(url), "");
        let error = site.fails("serve", "");
        assert!(error.contains("postgres://") && !error.contains("hunter2"), "{error}");
        assert_eq!(std::fs::read_dir(&site.dir).unwrap().count(), 1);
    }
}

#[test]
fn with_no_settings_the_database_is_a_private_file() {
    let site = Site::new(Database::sqlite(), "");
    assert!(site.run("config check").ends_with("valid."));
    let _server = site.start(
        site.command(&["serve"]).env_remove("USERME_DATABASE__URL").env_remove("USERME_CONFIG"),
    );
    for file in std::fs::read_dir(site.dir.path().join("data")).unwrap() {
        assert_eq!(file.unwrap().metadata().unwrap().permissions().mode() & 0o777, 0o600);
    }
}

#[test]
fn the_demo_prints_a_request_that_works() {
    let site = Site::new(Database::sqlite(), "");
    let mut demo = site.start(
        site.command(&["demo"])
            .env_remove("USERME_DATABASE__URL")
            .env("TMPDIR", site.dir.path())
            .stdout(Stdio::piped()),
    );
    let mut printed =
        BufReader::new(demo.process.0.stdout.take().unwrap()).lines().map(Result::unwrap);
    let link = printed.find(|line| line.contains("/console/link")).unwrap();
    let opened = demo.get(link.strip_prefix(&format!("http://{}", demo.address)).unwrap());
    let visit = demo.with("cookie", opened.header("set-cookie").split(';').next().unwrap());
    assert!(visit.get("/console").text.contains("<strong>38</strong>"));
    let curl = printed.find(|line| line.starts_with("curl")).unwrap();
    let (token, url) = curl
        .strip_prefix("curl -H 'Authorization: Bearer ")
        .unwrap()
        .split_once("' http://")
        .unwrap();
    assert_eq!(
        demo.bearing(token).get(url.strip_prefix(&demo.address).unwrap()).ok()["sub"],
        EXAMPLE_SUB
    );
    let offer = printed.find(|line| line.contains("password")).unwrap();
    demo.try_sign_in("zhangsan", offer.rsplit(' ').next().unwrap()).ok();

    let curl = printed.find(|line| line.starts_with("curl")).unwrap();
    let mut guess =
        demo.send("POST", "/auth/v1/verification", curl.split('\'').nth(1).unwrap()).ok();
    let told = printed.find(|line| line.starts_with("The code for")).unwrap();
    guess["verification_code"] = told.rsplit(' ').next().into();
    let proof = demo.send("POST", "/auth/v1/verification/verify", guess).ok();
    assert!(!demo.log().contains("ERROR"), "{}", demo.log());
    let session = demo.send("POST", "/auth/v1/signup", proof).ok();
    assert_eq!(demo.within(&session).get("/auth/v1/user/me").ok()["email"], "you@app.example");
}

#[test]
fn sigterm_finishes_the_request_in_flight() {
    let site = Site::new(Database::sqlite(), "");
    let (token, mut server) = (site.admin_token(), site.serve());
    let (mut stream, body) = (TcpStream::connect(&server.address).unwrap(), r#"{"sub": "late"}"#);
    let head = format!(
        "authorization: Bearer {token}\r\nexpect: 100-continue\r\ncontent-length: {}",
        body.len()
    );
    write!(stream, "POST /admin/v1/users HTTP/1.1\r\nhost: test\r\n{head}\r\n\r\n").unwrap();
    stream.read_exact(&mut [0; 25]).unwrap();
    server.process.signal("TERM");
    eventually("the server stops listening", 5, || TcpStream::connect(&server.address).err());
    let mut reply = String::new();
    stream.write_all(body.as_bytes()).and_then(|()| stream.read_to_string(&mut reply)).unwrap();
    assert!(reply.starts_with("HTTP/1.1 201"), "{reply}");
    assert!(server.process.0.wait().unwrap().success());
}

#[test]
fn another_service_can_trust_the_built_in_issuer_by_discovery() {
    let address = format!("127.0.0.1:{}", free_port());
    let issuer =
        Site::new(Database::sqlite(), &format!("[builtin_issuer]\nissuer = 'http://{address}'"));
    let issuing = issuer.start(issuer.command(&["serve"]).env("USERME_SERVER__LISTEN", &address));
    assert!(
        !issuing
            .with("host", "evil.example")
            .get("/.well-known/openid-configuration")
            .text
            .contains("evil")
    );
    assert!(
        issuer
            .command(&["health"])
            .env("USERME_SERVER__LISTEN", &address)
            .output()
            .unwrap()
            .status
            .success()
    );

    let verifier = Site::new(
        Database::sqlite(),
        &format!("[builtin_issuer]\nenabled = false\n[[issuers]]\nissuer = 'http://{address}'"),
    );
    verifier.import(json!({"sub": "ann"}));
    let verifying = verifier.serve();
    verifying.me(&issuer.token("ann")).ok();
    verifying.get("/auth/v1/certs").refused(501, "unimplemented");
    verifying.try_sign_in("ann", "any password").refused(501, "unimplemented");
    verifying
        .bearing(&issuer.token("ann"))
        .send("PATCH", "/auth/v1/user/profile", json!({"name": "Ann"}))
        .ok();
    assert!(verifier.fails("token issue ann", "").contains("built-in issuer is off"));
    assert!(verifier.run("config check --online").contains("Usable keys"));
    verifier.configure(&KeyServer::start(&[]).settings(""));
    assert!(verifier.fails("config check --online", "").contains("publishes no asymmetric keys"));
}

#[test]
fn metrics_count_by_route_and_name_no_one() {
    let site = Site::new(Database::sqlite(), "[server]\nmetrics_listen = '127.0.0.1:0'");
    let (token, server) = (site.admin_token(), site.serve());
    for path in [
        "/admin/v1/users/root",
        "/admin/v1/users/root",
        "/admin/v1/users/secret",
        "/secret",
        "/readyz",
    ] {
        server.bearing(&token).get(path);
    }
    server.get("/metrics").refused(404, "not_found");
    server.metrics.get("/readyz").refused(404, "not_found");
    let text = server.metrics.get("/metrics").text;
    for line in [
        r#"userme_requests_total{route="/admin/v1/users/{sub}",outcome="ok"} 2"#,
        r#"userme_requests_total{route="/admin/v1/users/{sub}",outcome="user_not_found"} 1"#,
        r#"userme_request_duration_seconds_count{route="/readyz"} 2"#,
        r#"userme_cache_hits_total{cache="tokens"} 2"#,
        r#"userme_pool_connections{state="max"} 8"#,
        r#"userme_key_set_age_seconds{issuer="http://localhost:8080"}"#,
    ] {
        assert!(text.contains(line), "{line} is not in {text}");
    }
    assert!(!text.contains("secret") && !text.contains("root"));
}

#[test]
fn the_api_page_needs_no_other_host() {
    let site = Site::new(Database::sqlite(), "");
    let server = site.serve();
    assert!(!server.get("/docs").text.contains("//"));
    for path in ["/docs", "/docs/", "/docs/swagger-ui.css", "/docs/swagger-ui-bundle.js"] {
        assert_eq!(server.get(path).status, 200, "{path}");
    }
}

#[test]
fn secrets_come_from_files_and_a_missing_one_is_named() {
    const PASSWORD: &str = "p@ss/w%rd&x=y ?";
    let rules = |dir: &std::path::Path| {
        let rules =
            "host all postgres 127.0.0.1/32 trust\nhost all all 127.0.0.1/32 scram-sha-256\n";
        std::fs::write(dir.join("rules"), rules).unwrap();
        vec![format!("--hba_file={}/rules", dir.display())]
    };
    let Some(postgres) = Postgres::start(rules) else { return };
    postgres
        .database()
        .connect()
        .run(&format!("CREATE ROLE app SUPERUSER LOGIN PASSWORD '{PASSWORD}'"));
    let database = Database::at(postgres.database().url.replace("postgres@", "app@"));
    let site = Site::new(database, "[database]\npassword_file = 'password'");
    assert!(site.fails("serve", "").contains("database.password_file: cannot read password: "));
    std::fs::write(site.dir.path().join("password"), format!("{PASSWORD}\n")).unwrap();
    let server = site.serve();
    server.me(&site.admin_token()).ok();
    assert!(!server.log().contains("w%rd") && !site.run("config check").contains("w%"));
}
