//! The pages share the API's limits and its ownership rules.

use serde_json::json;
use userme_tests::Database;

use super::rig::{ANN, NEW_PASSWORD, Rig};
use crate::harness::{Browser, PASSWORD, with_ann};

#[test]
fn a_strangers_wrong_codes_do_not_keep_the_owner_out() {
    let rig = Rig::new(Database::sqlite(), "server.trusted_proxies = ['127.0.0.1']");
    let abroad = rig.here.with("x-forwarded-for", "192.0.2.7");
    let stranger = Browser::new(&abroad);
    for _ in 0..6 {
        let (next, _) = rig.ask(&stranger, "/account/code", ANN);
        for _ in 0..5 {
            stranger.submit(&next, &[("code", "wrong")]).says(400, "That code is wrong");
        }
    }
    let (next, code) = rig.ask(&stranger, "/account/code", ANN);
    stranger.submit(&next, &[("code", &code)]).says(429, "Too many tries");
    let owner = Browser::new(&rig.here);
    assert_eq!(rig.prove(&owner, "/account/code", ANN, &[]).location(), "/account");
}

#[test]
fn edits_of_a_profile_count_against_the_apis_limit() {
    let site = with_ann(Database::sqlite(), super::ON);
    let server = site.serve();
    let ann = server.within(&server.sign_in("phone"));
    for edit in 0..99 {
        ann.post("user/basic/edit", json!({"name": format!("Ann {edit}")})).ok();
    }
    let browser = Browser::new(&server);
    browser.sign_in();
    let save = |name| browser.submit("/account", &[("save", "1"), ("name", name)]);
    save("the last").location();
    save("one too many").says(429, "Too many tries");
    assert_eq!(site.json("users get ann")["name"], "the last");
}

#[test]
fn an_address_and_a_code_may_be_typed_in_full_width() {
    let rig = Rig::new(Database::sqlite(), "");
    let browser = Browser::new(&rig.here);
    let next = browser.submit("/account/code", &[("address", " ｂｏｂ＠example\u{3000}")]);
    let code = rig.next_code("bob@example", 0);
    let wide = code.chars().map(|digit| char::from_u32(digit as u32 + 0xfee0).unwrap());
    let typed: String = wide.flat_map(|digit| [digit, ' ']).collect();
    assert_eq!(browser.submit(next.location(), &[("code", &typed)]).location(), "/account");
}

#[test]
fn a_code_to_a_claimed_email_ends_the_claimants_browser_session() {
    let rig = Rig::new(Database::sqlite(), "");
    rig.site.import(
        json!({"sub": "eve", "username": "eve", "email": "owner@example", "email_verified": false}),
    );
    rig.site.run_with("users set-password eve", PASSWORD);
    let claimant = Browser::new(&rig.there);
    claimant.try_sign_in("eve", PASSWORD).location();
    claimant.get("/account").says(200, "Not verified");
    let owner = Browser::new(&rig.here);
    rig.prove(&owner, "/account/code", "owner@example", &[]).location();
    assert_eq!([owner.is_signed_in(), claimant.is_signed_in()], [true, false]);
    claimant.try_sign_in("eve", PASSWORD).says(400, "Wrong username or password");
}

#[test]
fn a_sign_up_gives_an_account_without_a_password_its_first() {
    let rig = Rig::new(Database::sqlite(), "signup.enabled = true");
    let browser = Browser::new(&rig.here);
    let reply =
        rig.prove(&browser, "/account/sign-up", "bob@example", &[("password", NEW_PASSWORD)]);
    assert_eq!(reply.location(), "/account");
    rig.there.try_sign_in("bob", NEW_PASSWORD).ok();
}
