//! RP-initiated logout.

use userme_tests::Database;

use super::rig::{Rig, form, settings, text};
use crate::harness::{Browser, eventually};

const BYE: &str = "https://wiki.example/bye";

fn end_session(fields: &[(&str, &str)]) -> String {
    format!("/account/end-session?{}", form(fields))
}

#[test]
fn a_hint_of_this_session_signs_out_at_once_even_if_it_has_expired() {
    let mut rig = Rig::start(Database::sqlite(), "");
    rig.site.configure(&settings("[sessions]\naccess_token_secs = 1"));
    rig.server = rig.site.serve();
    rig.browser = Browser::new(&rig.server);
    rig.browser.sign_in();
    let tokens = rig.tokens("");
    eventually("the tokens expire", 20, || (rig.userinfo(&tokens).status == 401).then_some(()));
    rig.site.run("keys rotate");
    let fields = [
        ("id_token_hint", text(&tokens, "id_token")),
        ("post_logout_redirect_uri", BYE),
        ("state", "a&b"),
    ];
    let posted = rig.server.with("sec-fetch-site", "cross-site").send(
        "POST",
        "/account/end-session",
        form(&fields),
    );
    assert_eq!(posted.header("set-cookie"), "");
    assert_eq!(rig.browser.get(posted.location()).location(), format!("{BYE}?state=a%26b"));
    assert!(!rig.browser.is_signed_in());
    assert_eq!(rig.refresh("wiki", &tokens).status, 400);
    assert_eq!(
        rig.browser.get(&end_session(&fields)).location(),
        format!("{BYE}?state=a%26b"),
        "again"
    );
}

#[test]
fn without_a_hint_of_this_session_the_user_is_asked() {
    let mut rig = Rig::signed_in();
    let anns = rig.tokens("");
    rig.site.run_with("users set-password bob", "bob's own password\n");
    rig.browser = Browser::new(&rig.server);
    for named in [("client_id", "wiki"), ("id_token_hint", text(&anns, "id_token"))] {
        rig.browser.try_sign_in("bob", "bob's own password").location();
        let page = rig.browser.get(&end_session(&[named, ("post_logout_redirect_uri", BYE)]));
        page.says(200, "Sign out?");
        let values = ["form_key", "client_id", "post_logout_redirect_uri"]
            .map(|name| (name, page.field(name)));
        let fields = values.each_ref().map(|(name, value)| (*name, value.as_str()));
        assert_eq!(rig.browser.post("/account/end-session/confirm", &fields[1..]).status, 403);
        assert!(rig.browser.is_signed_in());
        assert_eq!(rig.browser.post("/account/end-session/confirm", &fields).location(), BYE);
        assert!(!rig.browser.is_signed_in());
    }
    rig.userinfo(&anns).ok();
}

#[test]
fn only_a_registered_address_is_gone_to() {
    let rig = Rig::signed_in();
    let tokens = rig.tokens("");
    let hint = ("id_token_hint", text(&tokens, "id_token"));
    for fields in [
        [hint, ("post_logout_redirect_uri", "https://wiki.example/bye/x")],
        [("client_id", "other"), ("post_logout_redirect_uri", BYE)],
        [hint, ("client_id", "other")],
        [("id_token_hint", text(&tokens, "access_token")), ("post_logout_redirect_uri", BYE)],
    ] {
        let page = rig.browser.get(&end_session(&fields));
        assert_eq!((page.status, page.header("location")), (400, ""));
    }
    assert!(rig.browser.is_signed_in());
    let of_no_client = end_session(&[("post_logout_redirect_uri", BYE)]);
    assert!(rig.server.get(&of_no_client).location().starts_with("/account/sign-in"));
}
