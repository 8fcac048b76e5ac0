use std::sync::{
    Arc,
    atomic::{AtomicU16, Ordering::SeqCst},
};

use serde_json::{Value, json};
use userme_tests::{Database, Endpoint, Received, on_both_engines};

use super::rig::{PKCE, Rig, answer, query_of, request, settings, text, verified};
use crate::harness::{Browser, Client, PASSWORD, Site, eventually, now};

on_both_engines!(
    every_way_of_ending_a_session_tells_its_client_once,
    a_logout_outlives_a_dead_client_a_killed_server_and_a_copy,
);

fn logout_url(client: &Endpoint) -> String {
    format!("backchannel_logout_url = '{}/logout'\n", client.url)
}

fn logout_token(request: &Received) -> String {
    assert_eq!(request.headers["content-type"], "application/x-www-form-urlencoded");
    query_of(&format!("?{}", request.body))["logout_token"].clone()
}

fn sessions_ended(client: &Endpoint, server: &Client) -> Vec<Value> {
    let sid = |request| verified(server, &logout_token(request), "logout+jwt")["sid"].take();
    client.received().iter().map(sid).collect()
}

fn every_way_of_ending_a_session_tells_its_client_once(database: Database) {
    let client = Endpoint::start(|_| (200, String::new()));
    let webhook = Endpoint::start(|_| (200, String::new()));
    let hook = format!("[[webhooks]]\nurl = '{}'\nsecret = '{}'", webhook.url, "A".repeat(32));
    let rig = Rig::start(database, &(logout_url(&client) + &hook));
    let _replica = rig.site.serve();
    let admin = rig.server.bearing(&rig.site.admin_token());
    // A command that has not the settings queues logouts too.
    rig.site.configure("");
    let run = |line| drop(rig.site.run(line));
    let sql = |statement| rig.site.database.connect().run(statement);
    let by_admin = |method, path: &str, body: Value| drop(admin.send(method, path, body).ok());
    let end_device = || {
        let device = rig.site.database.connect().texts("SELECT device_id FROM sessions").remove(0);
        by_admin("DELETE", &format!("/admin/v1/users/ann/devices/{device}"), json!({}));
    };
    let ways: [(&str, &dyn Fn()); 11] = [
        ("the sign-out page", &|| drop(rig.browser.submit("/account/sign-out", &[]))),
        ("ending the device", &end_device),
        ("users block", &|| run("users block ann")),
        ("users sign-out", &|| run("users sign-out ann")),
        ("a new password", &|| {
            drop(rig.site.run_with("users set-password ann", &format!("{PASSWORD}\n")))
        }),
        ("the admin API", &|| {
            by_admin("PATCH", "/admin/v1/users/ann", json!({"status": "BLOCKED"}))
        }),
        ("an import", &|| drop(rig.site.import("sub,status\nann,BLOCKED\n"))),
        ("a block in SQL", &|| sql("UPDATE users SET status = 'BLOCKED' WHERE sub = 'ann'")),
        ("a sign-out in SQL", &|| {
            sql(
                "UPDATE users SET signed_out_at = (SELECT max(counts_from) FROM sessions) WHERE sub = 'ann'",
            )
        }),
        ("the browser session's removal", &|| {
            sql("DELETE FROM sessions WHERE client_id = 'userme:browser'")
        }),
        ("users delete", &|| run("users delete ann")),
    ];
    let mut expected = Vec::new();
    for (way, end) in ways {
        run("users unblock ann");
        rig.browser.sign_in();
        let tokens = rig.tokens("");
        expected.push(rig.id_claims(&tokens)["sid"].take());
        // Neither another client's session, a harmless change nor a dry run concerns this client.
        answer(&rig.browser.get(&request("native", PKCE)));
        rig.site.import(json!({"sub": "ann", "name": way}));
        rig.site.run_with("users import - --dry-run", "sub,status\nann,BLOCKED\n");
        rig.userinfo(&tokens).ok();
        end();
        assert_eq!(rig.userinfo(&tokens).status, 401, "{way}");
        eventually(way, 60, || (client.received().len() >= expected.len()).then_some(()));
    }
    assert_eq!(sessions_ended(&client, &rig.server), expected);
    assert!(webhook.received().iter().all(|request| request.body.contains("\"user.")));

    let token = logout_token(&client.received()[0]);
    let claims = verified(&rig.server, &token, "logout+jwt");
    assert_eq!([&claims["aud"], &claims["sub"]], ["wiki", "ann"]);
    assert_eq!(claims["events"], json!({"http://schemas.openid.net/event/backchannel-logout": {}}));
    assert!(claims["nonce"].is_null() && claims["jti"].is_string());
    assert!(
        claims["iat"].as_i64() <= Some(now() as i64)
            && claims["iat"].as_i64() < claims["exp"].as_i64()
    );
    assert!(rig.server.me(&token).refused(401, "unauthenticated").contains("logout"));
}

fn a_logout_outlives_a_dead_client_a_killed_server_and_a_copy(database: Database) {
    let status = Arc::new(AtomicU16::new(500));
    let answer = status.clone();
    let client = Endpoint::start(move |_| (answer.load(SeqCst), String::new()));
    let mut rig = Rig::start(Database::sqlite(), &logout_url(&client));
    let mut enter = || {
        rig.browser = Browser::new(&rig.server);
        rig.browser.sign_in();
        let tokens = rig.tokens("");
        (rig.id_claims(&tokens)["sid"].take(), tokens)
    };
    let (kept, _) = enter();
    let (revoked, tokens) = enter();
    rig.post("wiki", "revoke", &[("token", text(&tokens, "refresh_token"))]).ok();
    eventually("it is tried again", 60, || (client.received().len() >= 2).then_some(()));
    let backlog = "userme_webhook_backlog{webhook=\"back-channel logout: wiki\"}";
    eventually(backlog, 60, || {
        rig.server.get("/metrics").text.contains(&format!("{backlog} 1\n")).then_some(())
    });
    drop(rig.server);

    let new = Site::new(database, &settings(&logout_url(&client)));
    rig.site.run(&format!("copy {}", new.database.url));
    new.run("users block ann");
    let failed = client.received().len();
    status.store(204, SeqCst);
    let server = new.serve();
    eventually("both arrive", 60, || {
        let ended = sessions_ended(&client, &server);
        (ended[failed..].contains(&kept) && ended[failed..].contains(&revoked)).then_some(())
    });
    let tokens: Vec<String> = client.received().iter().map(logout_token).collect();
    assert_ne!(tokens[0], tokens[1], "each attempt has a new jti");
}
