//! A browser's session: how it starts, what it opens, and what ends it.

use serde_json::json;
use userme_tests::{Database, on_both_engines};

use super::{ON, SIGN_IN};
use crate::harness::{Browser, ME, PASSWORD, with_ann};

on_both_engines!(
    a_session_is_a_device_and_ends_on_every_replica,
    the_cookie_is_no_token_and_a_token_is_no_cookie,
);

fn a_session_is_a_device_and_ends_on_every_replica(database: Database) {
    let site = with_ann(database, ON);
    let (here, there) = (site.serve(), site.serve());
    let browser = Browser::new(&here);
    let elsewhere = browser.through(&there);
    let mut sql = site.database.connect();
    browser.sign_in();
    browser.sign_in();
    let devices = site.json("users devices ann");
    assert_eq!(
        (&devices["total"], &devices["data"][0]["client_id"]),
        (&json!(1), &json!("userme:browser"))
    );
    let device = devices["data"][0]["device_id"].as_str().unwrap();

    for commands in [
        &["block ann", "unblock ann"][..],
        &["sign-out ann"],
        &[&format!("sign-out ann --device {device}")],
    ] {
        browser.sign_in();
        assert!(elsewhere.is_signed_in());
        for command in commands {
            site.run(&format!("users {command}"));
        }
        assert_eq!(elsewhere.get("/account").location(), SIGN_IN, "{commands:?}");
    }

    browser.sign_in();
    sql.run("UPDATE users SET status = 'BLOCKED' WHERE sub = 'ann'");
    assert!(!elsewhere.is_signed_in());
    browser.try_sign_in("ann", PASSWORD).says(403, "This account is blocked");
    sql.run("UPDATE users SET status = 'ACTIVE' WHERE sub = 'ann'");
    assert!(!elsewhere.is_signed_in());

    browser.sign_in();
    for status in ["BLOCKED", "ACTIVE"] {
        site.import(json!({"sub": "ann", "status": status}));
    }
    assert!(!elsewhere.is_signed_in());

    browser.sign_in();
    sql.run("UPDATE users SET status = 'BLOCKED' WHERE sub = 'ann'");
    site.run("users unblock ann");
    assert!(!elsewhere.is_signed_in());

    browser.sign_in();
    site.run_with("users set-password ann", PASSWORD);
    assert!(!elsewhere.is_signed_in());

    browser.sign_in();
    sql.run("UPDATE sessions SET expires_at = '2020-01-01T00:00:00.000000Z'");
    assert!(!elsewhere.is_signed_in());

    browser.sign_in();
    let stolen = elsewhere.copy();
    assert!(stolen.is_signed_in());
    browser.submit("/account/sign-out", &[]).location();
    assert!(!stolen.is_signed_in());

    browser.sign_in();
    sql.run("DELETE FROM users WHERE sub = 'ann'");
    assert!(!elsewhere.is_signed_in());
}

fn the_cookie_is_no_token_and_a_token_is_no_cookie(database: Database) {
    let site = with_ann(database, &format!("{ON}[log]\nlevel = 'debug'"));
    let server = site.serve();
    let browser = Browser::new(&server);
    browser.sign_in();
    let cookie = browser.cookie("userme_session");
    let (secret, _) = cookie.split_once('.').unwrap();
    for stolen in [cookie.as_str(), secret] {
        server.me(stolen).refused(401, "unauthenticated");
        assert_eq!(
            server.refresh(&json!({"refresh_token": stolen})).json["error"],
            "invalid_grant"
        );
    }
    browser.get(ME).refused(401, "unauthenticated");

    let tokens = server.sign_in("phone");
    let ids = site.database.connect().texts("SELECT id || '.ann' FROM sessions");
    let others = [
        format!("{secret}.bob"),
        format!("{secret}.%00"),
        tokens["access_token"].as_str().unwrap().to_owned(),
        format!("{}.ann", tokens["refresh_token"].as_str().unwrap()),
    ];
    for forged in ids.iter().chain(&others) {
        let reply = server.with("cookie", &format!("userme_session={forged}")).get("/account");
        assert_eq!(reply.location(), SIGN_IN, "{forged}");
    }
    assert_eq!(server.within(&tokens).get("/account").location(), SIGN_IN);
    assert!(!server.log().contains(secret) && !server.log().contains(PASSWORD));
}

#[test]
fn each_tab_returns_to_its_own_page_and_a_second_user_ends_the_first_ones_session() {
    let site = with_ann(Database::sqlite(), ON);
    site.run_with("users set-password bob", PASSWORD);
    let server = site.serve();
    let browser = Browser::new(&server);
    let pages = ["/account?tab=1", "/account?tab=2&a=%26"];
    let tabs = pages.map(|page| browser.get(page).location().to_owned());
    let tokens = tabs.each_ref().map(|tab| browser.get(tab).field("form_key"));
    for ((page, tab), token) in pages.iter().zip(&tabs).zip(&tokens) {
        let fields = [("username", "ann"), ("password", PASSWORD), ("form_key", token)];
        assert_eq!(browser.post(tab, &fields).location(), *page);
    }
    assert_eq!(browser.get(&tabs[0]).location(), pages[0]);
    let forced = browser.get(&format!("{}&fresh=1&login_hint=bob", tabs[0]));
    assert_eq!(forced.field("username"), "bob");

    let anns = browser.copy();
    browser.try_sign_in("bob", PASSWORD).location();
    assert_eq!([browser.is_signed_in(), anns.is_signed_in()], [true, false]);
}

#[test]
fn guesses_share_the_apis_limits_and_a_browser_becomes_a_known_device() {
    let limits = "[passwords]\nfailures_per_account = 2\n[server]\ntrusted_proxies = ['127.0.0.1']";
    let site = with_ann(Database::sqlite(), &format!("{ON}{limits}"));
    let server = site.serve();
    let owner = Browser::new(&server);
    owner.sign_in();
    let abroad = server.with("x-forwarded-for", "192.0.2.7");
    let stranger = Browser::new(&abroad);
    abroad.try_sign_in("ann", "a guess").refused(400, "invalid_username_or_password");
    stranger.try_sign_in("ann", "a guess").says(400, "Wrong username or password");
    stranger.try_sign_in("ann", PASSWORD).says(429, "Too many tries");
    let in_chinese = Browser::new(&abroad.with("accept-language", "zh-CN"));
    in_chinese.try_sign_in("ann", PASSWORD).says(429, "尝试次数过多");
    owner.through(&abroad).sign_in();
}

#[test]
fn they_are_off_until_enabled_and_their_cookies_are_the_hosts_own_under_https() {
    let site = with_ann(Database::sqlite(), "");
    site.serve().get(SIGN_IN).refused(404, "not_found");
    site.configure(&format!(
        "{ON}session_days = 2\n[builtin_issuer]\nissuer = 'https://id.example'"
    ));
    let server = site.serve();
    let reply = Browser::new(&server).try_sign_in("ann", PASSWORD);
    let mut cookies = reply.headers.get_all("set-cookie").iter().map(|c| c.to_str().unwrap());
    let session = cookies.find(|cookie| cookie.starts_with("__Host-userme_session=")).unwrap();
    assert!(session.ends_with("; Path=/; HttpOnly; SameSite=Lax; Secure; Max-Age=172800"));
}
