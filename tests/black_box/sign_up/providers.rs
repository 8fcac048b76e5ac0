//! Which account an identity opens, and linking one.

use serde_json::{Value, json};
use userme_tests::{Database, on_both_engines};

use super::{
    oauth_flow::with_providers,
    rig::{ANN, with},
};
use crate::harness::{Client, ME, Reply};

on_both_engines!(
    an_email_opens_no_account_and_is_taken_only_if_verified,
    imported_users_get_their_own_accounts,
    a_union_id_splits_no_one_and_goes_with_the_link,
    linking_needs_a_recent_sign_in_and_an_identity_that_is_free,
    a_phone_finds_a_user_only_where_it_is_trusted,
);

const BIND: &str = "user/provider/bind";

impl Client {
    pub(super) fn come_from(&self, provider: &str, code: Value) -> Reply {
        self.post("signin/with/provider", self.redeem(provider, code).ok())
    }

    fn profile_from(&self, provider: &str, code: Value) -> Value {
        self.within(&self.come_from(provider, code).ok()).get(ME).ok()
    }
}

fn an_email_opens_no_account_and_is_taken_only_if_verified(database: Database) {
    let (rig, _provider) = with_providers(database, "");
    let device = rig.here.with("x-device-id", "a");
    let listed = |email, primary, verified| json!({"email": email, "primary": primary, "verified": verified});
    for (provider, code, email) in [
        (
            "corp",
            json!({"sub": "ann", "email": ANN, "email_verified": false, "name": "anonymous"}),
            None,
        ),
        ("corp", json!({"sub": "2", "email": "a@x", "userinfo": {"email_verified": true}}), None),
        (
            "corp",
            json!({"sub": "3", "userinfo": {"email": "b@x", "email_verified": "true"}}),
            Some("b@x"),
        ),
        (
            "corp",
            json!({"sub": "4", "email": "c@x", "xms_edov": "1", "picture": "\0"}),
            Some("c@x"),
        ),
        ("github", json!({"id": 1}), None),
        (
            "github",
            json!({"id": 2, "emails": [listed("d@x", true, false), listed("e@x", false, true)]}),
            None,
        ),
        (
            "github",
            json!({"id": 3, "emails": [listed("f@x", false, true), listed("g@x", true, true)]}),
            Some("g@x"),
        ),
    ] {
        let me = device.profile_from(provider, code.clone());
        assert_eq!(
            (me["email"].as_str(), me["sub"].as_str().unwrap().len()),
            (email, 19),
            "{code}"
        );
        assert!(me["user_source"] == 3 && me["name"] != "anonymous");
        assert_eq!(
            device.come_from(provider, with(code, json!({"login": "renamed"}))).ok()["sub"],
            me["sub"]
        );
    }
}

fn imported_users_get_their_own_accounts(database: Database) {
    let (rig, _provider) = with_providers(database, "");
    let device = rig.there.with("x-device-id", "a");
    let realm = json!({"realm": "main", "users": [{"id": "kc-1", "username": "kim", "enabled": true, "emailVerified": false}]});
    rig.site.run_with("users import - --link-provider corp", &realm.to_string());
    rig.site.import(json!({"Users": [{"UUId": "moved", "NickName": "露米", "WXOpenId": "o-1", "Email": "lumi@example"}]}));
    assert_eq!(device.profile_from("corp", json!({"sub": "kc-1"}))["username"], "kim");
    assert_eq!(device.profile_from("mini", json!({"openid": "o-1"}))["sub"], "moved");
    rig.sign_up("lumi@example", json!({})).ok();
    assert_eq!(device.profile_from("app", json!({"openid": "o-1"}))["name"], "露米");
    rig.site.run("users block moved");
    device.come_from("mini", json!({"openid": "o-1"})).refused(403, "user_blocked");
}

fn a_union_id_splits_no_one_and_goes_with_the_link(database: Database) {
    let (rig, _provider) = with_providers(database, "");
    let device = rig.here.with("x-device-id", "a");
    let first = device.profile_from("official", json!({"openid": "o-1"}));
    assert_eq!(first["open_id"], "o-1");
    for (provider, open_id) in [("official", "o-1"), ("wechat", "o-2"), ("mini", "o-3")] {
        assert_eq!(
            device.come_from(provider, json!({"openid": open_id, "unionid": "u"})).ok()["sub"],
            first["sub"]
        );
    }
    assert_eq!(
        device.profile_from("mini", json!({"openid": "o-3"}))["providers"]
            .as_array()
            .unwrap()
            .len(),
        4
    );

    let ann = device.within(&rig.here.sign_in("a"));
    let hers = json!({"openid": "o-9", "unionid": "v"});
    ann.post(BIND, ann.redeem("wechat", json!({"openid": "o-8", "unionid": "u"})).ok())
        .refused(409, "already_exists");
    ann.post(BIND, ann.redeem("wechat", hers.clone()).ok()).ok();
    assert_eq!(device.come_from("wechat", hers.clone()).ok()["sub"], "ann");
    device.within(&rig.here.sign_in("a")).send("DELETE", "/auth/v1/user/provider/wechat", "").ok();
    assert_eq!(device.profile_from("wechat", hers)["name"], "微信用户");
}

fn linking_needs_a_recent_sign_in_and_an_identity_that_is_free(database: Database) {
    let (rig, _provider) = with_providers(database, "[anonymous]\nenabled = true");
    let device = rig.here.with("x-device-id", "a");
    let ann = device.within(&rig.here.sign_in("b"));
    rig.site
        .database
        .connect()
        .run("UPDATE sessions SET first_seen = '2020-01-01T00:00:00.000000Z'");
    let token = ann.redeem("github", json!({})).ok();
    ann.post(BIND, &token).refused(403, "permission_denied");
    ann.sudo(crate::harness::PASSWORD).ok();
    ann.post(BIND, &token).ok();

    let session = device.post("signin/anonymously", "{}").ok();
    let guest = device.within(&session);
    guest.post(BIND, guest.redeem("github", json!({})).ok()).refused(409, "already_exists");
    guest.post(BIND, guest.redeem("closed", json!({})).ok()).refused(400, "login_type_disabled");
    guest.post(BIND, guest.redeem("github", json!({"id": 7})).ok()).ok();
    assert_eq!(guest.get(ME).ok()["name"], "octo");
    assert_ne!(device.post("signin/anonymously", "{}").ok()["sub"], session["sub"]);
    guest.send("DELETE", "/auth/v1/user/provider/github", "").refused(400, "invalid_argument");

    // As CloudBase's guide has it: not found, so sign up with the same token.
    let token = rig.here.redeem("closed", json!({"openid": "o-5"})).ok();
    rig.here.post("signin/with/provider", &token).refused(404, "not_found");
    let made = rig.sign_up("new@example", token).ok();
    assert_eq!(device.come_from("closed", json!({"openid": "o-5"})).ok()["sub"], made["sub"]);

    // Someone who claimed bob's email, and linked their own WeChat.
    rig.site.import(json!({"sub": "bob", "email_verified": false}));
    rig.site.run_with("users set-password bob", "a squatter's password");
    let squatter = device.within(&device.try_sign_in("bob", "a squatter's password").ok());
    squatter
        .post(BIND, squatter.redeem("mini", json!({"openid": "o-6", "unionid": "w"})).ok())
        .ok();
    rig.sign_up("bob@example", json!({})).ok();
    assert_ne!(
        device.come_from("mini", json!({"openid": "o-6", "unionid": "w"})).ok()["sub"],
        "bob"
    );
}

fn a_phone_finds_a_user_only_where_it_is_trusted(database: Database) {
    let (rig, _provider) = with_providers(database, "");
    let by_phone = |provider, open_id, number| {
        let parameters =
            json!({"provider_params": {"provider_code_type": "phone", "code": number}});
        let token = rig
            .here
            .post(
                "provider/token",
                with(rig.here.go_to(provider, json!({"openid": open_id})), parameters),
            )
            .ok();
        let me = rig.there.within(&rig.there.post("signin/with/provider", token).ok()).get(ME).ok();
        (me["sub"] == "ann", me["phone_number"].as_str().map(str::to_owned))
    };
    assert_eq!(by_phone("mini", "o-1", "13000000001"), (false, None));
    assert_eq!(by_phone("mini", "o-1", "13000000007"), (false, Some("+86 13000000007".into())));
    assert_eq!(by_phone("closed", "o-2", "13000000001"), (true, Some("+86 13000000001".into())));
}
