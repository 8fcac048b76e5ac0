//! Signing in at WeCom.

use serde_json::{Value, json};
use userme_tests::{CLIENT_SECRET, Database, Endpoint, on_both_engines, wecom};

use super::oauth_flow::PAGE;
use crate::harness::{Client, ME, Reply, Site};

on_both_engines!(a_member_gets_one_account_whether_imported_before_or_after);

/// Each provider is given as its id and its company.
fn settings(api: &Endpoint, providers: &[(&str, &str)]) -> String {
    let url = &api.url;
    let blocks = providers.iter().map(|(id, corp)| {
        format!(
            "[[providers]]\nid = '{id}'\nkind = 'wecom'\nclient_id = '{corp}'\nagent_id = 1000002\n\
             client_secret = '{CLIENT_SECRET}'\nurl = '{url}'\napi_url = '{url}'\ncreate_users = true\n"
        )
    });
    format!("[oauth]\nredirect_urls = ['{PAGE}']\n{}", String::from_iter(blocks))
}

fn redeem(server: &Client, provider: &str, code: &str) -> Reply {
    server.with("x-device-id", "a").redeem(provider, json!(code))
}

fn profile(server: &Client, provider: &str, member: &str) -> Value {
    let code = format!("member:{member}:{}", rand::random::<u32>());
    let token = redeem(server, provider, &code).ok();
    let session = server.with("x-device-id", "a").post("signin/with/provider", token).ok();
    server.within(&session).get(ME).ok()
}

fn contacts(id: &str) -> Value {
    json!({"errcode": 0, "userlist": [{"userid": id, "name": "导入", "department": [4], "status": 1}]})
}

fn a_member_gets_one_account_whether_imported_before_or_after(database: Database) {
    let api = wecom();
    let site = Site::new(database, &settings(&api, &[("wecom", "ww1")]));
    site.import(contacts("early"));
    let server = site.serve();
    let [early, late] = ["early", "late"].map(|member| profile(&server, "wecom", member));
    assert_eq!([&early["sub"], &early["name"], &late["name"]], ["early", "导入", "林小满"]);
    for (me, open_id) in [(&early, "o-early"), (&late, "o-late")] {
        let fields = ["corp_id", "open_id", "main_dep", "parent_user_id", "type"];
        assert_eq!(fields.map(|name| &me[name]), ["ww1", open_id, "12", "boss", "internal"]);
        assert_eq!(me["user_source"], 2);
    }
    assert!(site.import(contacts("late")).contains("created 0, updated 1"));
    assert_eq!(profile(&server, "wecom", "late")["sub"], late["sub"]);
    assert_eq!(profile(&server, "wecom", "offline").get("open_id"), None);
}

#[test]
fn a_member_imported_without_a_link_is_found_but_never_by_a_name_or_from_another_company() {
    let api = wecom();
    let site = Site::new(Database::sqlite(), &settings(&api, &[("work", "ww1")]));
    for user in [
        json!({"sub": "Old", "username": "Old", "user_source": 2}),
        json!({"sub": "1", "user_source": 2, "corp_id": "ww1", "open_id": "o-moved"}),
        json!({"sub": "2", "username": "renamed", "user_source": 2}),
        json!({"sub": "local", "username": "local", "user_source": 3}),
        json!({"sub": "foreign", "user_source": 2, "corp_id": "ww2"}),
        json!({"sub": "unsure", "user_source": 2}),
    ] {
        site.import(user);
    }
    let server = site.serve();
    assert_eq!(profile(&server, "work", "old")["sub"], "Old");
    assert_eq!(profile(&server, "work", "moved")["sub"], "1");
    let is_new = |me: Value| me["sub"].as_str().unwrap().len() == 19;
    for member in ["renamed", "local", "foreign"] {
        assert!(is_new(profile(&server, "work", member)), "{member}");
    }
    site.configure(&settings(&api, &[("work", "ww1"), ("other", "ww2")]));
    assert!(is_new(profile(&site.serve(), "other", "unsure")));
}

#[test]
fn a_member_whose_link_was_removed_neither_gets_the_account_back_nor_escapes_its_block() {
    let api = wecom();
    let site = Site::new(Database::sqlite(), &settings(&api, &[("wecom", "ww1")]));
    site.import(contacts("early"));
    let server = site.serve();
    assert_eq!(profile(&server, "wecom", "early")["sub"], "early");
    site.run("users update early --remove-provider wecom");
    site.run("users block early");
    let token = redeem(&server, "wecom", "member:early:1").ok();
    let device = server.with("x-device-id", "a");
    device.post("signin/with/provider", token).refused(403, "user_blocked");
    site.run("users unblock early");
    assert_ne!(profile(&server, "wecom", "early")["sub"], "early");
}

#[test]
fn only_an_active_member_in_the_apps_range_gets_in() {
    let api = wecom();
    let site = Site::new(Database::sqlite(), &settings(&api, &[("wecom", "ww1")]));
    let server = site.serve();
    for (code, cause) in [
        ("visitor", "not a member"),
        ("member:ww2/partner:1", "not a member"),
        ("member:hidden:1", "60011"),
        ("member:disabled:1", "not active"),
        ("spent", "40029"),
    ] {
        let reply = redeem(&server, "wecom", code);
        assert!(reply.refused(400, "invalid_argument").contains(cause), "{}", reply.text);
        assert!(!reply.text.contains("corp-token"));
    }
    site.run("config check --online");
    for (right, cause) in [("1000002", "301002"), (CLIENT_SECRET, "40001")] {
        site.configure(&settings(&api, &[("wecom", "ww1")]).replace(right, "777"));
        assert!(site.fails("config check --online", "").contains(cause));
    }
}

#[test]
fn a_browser_gets_the_qr_page_and_wecoms_own_client_the_silent_one() {
    let api = wecom();
    let site = Site::new(Database::sqlite(), &settings(&api, &[("wecom", "ww1")]));
    let server = site.serve();
    let back = "redirect_uri=https%3A%2F%2Fapp.example%2Flogin";
    let qr =
        format!("/wwlogin/sso/login?login_type=CorpApp&appid=ww1&agentid=1000002&{back}&state=s");
    let silent = format!(
        "/connect/oauth2/authorize?appid=ww1&{back}&response_type=code&scope=snsapi_base&state=s\
         &agentid=1000002#wechat_redirect"
    );
    // As long as an Android client's, where the mark comes late.
    let client = format!("Mozilla/5.0 ({}) wxwork/4.1.20 MicroMessenger/7.0.1", "x".repeat(220));
    for (agent, page) in [("Mozilla/5.0 Firefox/130.0", qr), (&client, silent)] {
        let device = server.with("x-device-id", "a").with("user-agent", agent);
        let reply = device.get(&format!("/auth/v1/provider/uri?provider_id=wecom&{back}&state=s"));
        assert_eq!(reply.ok()["uri"], format!("{}{page}", api.url));
    }
}
